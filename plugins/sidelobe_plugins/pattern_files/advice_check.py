"""Try each piece of advice on the file before it is offered.

A format or a step of reading suggests options, but cannot know whether they help. So when a file
draws an error or a warning, `AdviceChecker` reads it again with each suggested change. A change
*works* if the message is then gone, and the file gives a pattern, either at once or after more
advice is followed. The change *confirms* the present reading if the gains stay the same.

The work of these trials is limited. It is counted in bytes parsed and values tabulated, and not in
seconds, so that a file gives the same message on every machine.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, Diagnostic, SidelobeError, SuggestedChange
from sidelobe.geometry import peak_of
from sidelobe.plugin import suggest_values, warnings_of
from sidelobe_plugins.pattern_files.advice_text import (
    quote_options,
    reword,
    with_suggestions_from_text,
)
from sidelobe_plugins.pattern_files.reading.source_files import FileContent

MIN_WORK_LIMIT = 8_000_000
"""The trials may do this much work, or 1.5 times that of the first reading if that is more."""

_WORK_OF_ANY_TRIAL = 40_000
_MAX_FURTHER_STEPS = 5
_SAME_GAIN_DB = 0.005
_ANY_PEAK_GAIN = suggest_values(max_gain_dbi=10.0)

Options = Mapping[str, Any]


class _WorkLimitError(Exception):
    """No more trials may be made on this file."""


class AdviceChecker:
    """Checks the advice that one reading of a file gave.

    `options` are those of that reading, and `schemas` has the JSON Schema of each possible option.
    `build` reads the same `content` with other options, and does not check its own advice.
    """

    def __init__(
        self,
        content: FileContent,
        options: Options,
        schemas: Mapping[str, Any],
        build: Callable[[Options], AntennaPattern],
    ) -> None:
        self._content, self._options, self._schemas = content, options, schemas
        self._build = build
        self._work_limit = content.work + max(MIN_WORK_LIMIT, 1.5 * content.work)
        self._last_problem: Diagnostic | None = None

    def check(self, diagnostic: Diagnostic, reading: AntennaPattern | None) -> Diagnostic:
        """Return the diagnostic with only the advice that works, in its record and its message.

        `reading` is the pattern that drew a warning. It is None for an error.
        """
        diagnostic = with_suggestions_from_text(diagnostic, self._schemas)
        self._last_problem = None
        working: list[SuggestedChange] = []
        untried: list[SuggestedChange] = []
        for change in diagnostic.suggestions:
            try:
                checked = self._try_change(change, diagnostic, reading)
            except _WorkLimitError:
                untried.append(change)
                continue
            if checked is not None and checked not in working:
                working.append(checked)
        message = reword(diagnostic, working, untried)
        if reading is None and self._last_problem and not (working or untried):
            # No advice works, and the reason is often a second fault behind the first.
            obstacle = reword(self._last_problem, [], [])
            if obstacle != message:
                message += (
                    f"; Sidelobe tried the option {quote_options(diagnostic.suggestions)}, but "
                    f"the file then gave another error: {obstacle}"
                )
        return replace(diagnostic, message=message, suggestions=tuple(working))

    def _try_change(
        self, change: SuggestedChange, diagnostic: Diagnostic, reading: AntennaPattern | None
    ) -> SuggestedChange | None:
        """Return the change with its field `confirms` set, or None if it does not work."""
        options = change.apply(self._options)
        outcome = self._read(options)
        confirms = False
        if isinstance(outcome, SidelobeError):
            if not self._leads_to_pattern(options, outcome, [diagnostic.message]):
                return None
        elif any(warning.message == diagnostic.message for warning in warnings_of(outcome)):
            return None
        elif reading is not None:
            confirms = _have_same_gains(reading, outcome)
        return replace(change, confirms=None if reading is None else confirms)

    def _leads_to_pattern(
        self, options: Options, error: SidelobeError, earlier_messages: list[str]
    ) -> bool:
        """Return whether the error is a new one, whose own advice ends in a pattern."""
        problem = with_suggestions_from_text(error.diagnostics[0], self._schemas)
        self._last_problem = problem
        if problem.message in earlier_messages or len(earlier_messages) > _MAX_FURTHER_STEPS:
            return False
        # Only the user knows the peak gain, and any value shows whether the file can be read.
        peak_gain = [_ANY_PEAK_GAIN] if problem.path == ("max_gain_dbi",) else []
        for change in (*peak_gain, *problem.suggestions):
            if self._undoes_advice(change, options):
                continue
            changed = change.apply(options)
            outcome = self._read(changed)
            if not isinstance(outcome, SidelobeError):
                return True
            if self._leads_to_pattern(changed, outcome, [*earlier_messages, problem.message]):
                return True
        return False

    def _undoes_advice(self, change: SuggestedChange, options: Options) -> bool:
        """Return whether a change replaces an option that earlier advice has set."""
        advised = {name for name in options if options[name] != self._options.get(name)}
        # Advice on `headings` keeps the headings that were given, and names further columns.
        replaced = {path[0] for path in change.values if path} - {"headings"}
        return not advised.isdisjoint(replaced | {path[0] for path in change.removed})

    def _read(self, options: Options) -> AntennaPattern | SidelobeError:
        """Read the file with these options, and return the pattern or the error."""
        if self._content.work >= self._work_limit:
            raise _WorkLimitError
        self._content.work += _WORK_OF_ANY_TRIAL
        try:
            return self._build(options)
        except SidelobeError as error:
            return error.with_traceback(None)


def _have_same_gains(first: AntennaPattern, second: AntennaPattern) -> bool:
    """Compare two patterns over the sphere, and more closely around the peak of the first."""
    if first.has_cross_polar != second.has_cross_polar:
        return False
    peak = peak_of(first)
    azimuths, elevations, offsets = _directions_to_compare()
    azimuths = np.r_[azimuths, peak.azimuth_deg + offsets, peak.azimuth_deg + 0 * offsets]
    elevations = np.r_[elevations, peak.elevation_deg + 0 * offsets, peak.elevation_deg + offsets]
    directions = azimuths, elevations.clip(-90, 90)
    differences = [first.gain(*directions) - second.gain(*directions)]
    if first.has_cross_polar:
        differences += [first.cross_polar_gain(*directions) - second.cross_polar_gain(*directions)]
    return bool(np.abs(differences).max() <= _SAME_GAIN_DB)


@cache
def _directions_to_compare() -> tuple[Array, Array, Array]:
    """Return azimuths and elevations on a spiral over the sphere, and offsets from the peak."""
    elevations = np.linspace(-90, 90, 2001)
    golden_angle_deg = 180 * (3 - np.sqrt(5))
    near_peak = np.geomspace(0.01, 1, 20)
    offsets = np.r_[-near_peak, near_peak, -180:180]
    return golden_angle_deg * np.arange(elevations.size) % 360, elevations, offsets
