"""The `file` pattern: a vendor file, read through the formats of the registry that builds it."""

import dataclasses
import os
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from sidelobe import AntennaPattern, Array, Diagnostic, Registry, hookimpl, parameter
from sidelobe._contracts.access import build_quietly, issue_warnings, shared_schema
from sidelobe._contracts.fileformat import SolverAxis
from sidelobe._contracts.parameters import comparable
from sidelobe.formats import ValueKind
from sidelobe.geometry import Peak, peak_of
from sidelobe.plugin import default_registry
from sidelobe.toolkit import Standing
from sidelobe_plugins.pattern_files.tabulated import Interpolated, optional

if TYPE_CHECKING:
    from sidelobe_plugins.pattern_files.frames import Frame

# A table's reader weighs these itself, column by column.
_NEVER_SETTLING = ("column", "headings")


class FilePattern(Interpolated):
    """A vendor's pattern file, in any known format.

    An option that is left out takes the value that the file or its format states.
    """

    name = "file"
    reference = "The vendor's data"
    standing = Standing("user-data", kind="own data")
    examples = ({"path": Path(__file__).with_name("example.msi")},)

    path: Path = parameter("The file; in a station file, relative to that file.")
    format: str | None = optional("The format's name. Default: detected from the content.")
    max_gain_dbi: float | None = optional(
        "Peak gain; needed where the format has none, and replaces the file's own.",
        minimum=-100,
        maximum=150,
    )
    select: str | int | None = optional(
        "One of several antennas, or of the files in a ZIP archive, by name or by number from 1."
    )
    frequency_ghz: float | None = optional(
        "Picks the nearest of the file's frequencies.", exclusiveMinimum=0
    )
    polarization: str | None = optional(
        "One of a vendor's polarizations; default: the first. For components: total (the default), "
        "theta, phi, x, y, z, vertical, horizontal, rhcp, lhcp, co or cross."
    )
    column: str | int | None = optional("A table's column of gains, by heading or number from 1.")
    headings: str | Sequence[str] | None = optional(
        "Headings for a table's columns, from the first on, such as `phi,theta`. A blank keeps "
        "the file's own, and `-` leaves the column out."
    )
    quantity: Literal["directivity", "gain", "realized_gain"] | None = optional(
        "Which of these to read. Directivity is found from any whole sphere. Left out, it tells "
        "which the file holds."
    )
    values: ValueKind | None = optional(
        "What the numbers are. relative and loss are in dB, field and power are ratios to the "
        "peak, and linear is a power ratio to an isotropic antenna."
    )
    normalize: bool | None = optional("Shift the pattern so that it peaks at its stated gain.")
    azimuth_direction: Literal["clockwise", "anticlockwise"] | None = optional(
        "Which way the file's azimuth grows, seen from above."
    )
    vertical_direction: Literal["up", "down"] | None = optional(
        "Which way the file's vertical angle grows at the front horizon."
    )
    vertical_origin: Literal["horizon", "zenith", "nadir"] | None = optional(
        "Where the file's vertical angle is 0. From the zenith, it always grows downward."
    )
    boresight: SolverAxis | None = optional(
        "The file's axis that the antenna points along. Default: x, where theta is 90 and phi 0."
    )
    roll_deg: float | None = optional(
        "Turns the antenna clockwise about its boresight. At 0, z is up; y, if it points along z.",
        minimum=-360,
        maximum=360,
    )
    repeats: Literal["first", "last", "highest"] | None = optional(
        "Which value to use where theta and phi give a direction twice. Default: the first, which "
        "has a positive theta or else the lower phi."
    )
    partial: bool | None = optional("Accept a file that covers only part of the sphere.")

    _registry: Registry = default_registry()
    _carries_files = False
    _shift_db = 0.0
    _is_whole_grid = _is_generic = False
    _frame: "Frame | None" = None

    def _use_registry(self, registry: Registry) -> None:
        self._registry = registry

    def prepare(self) -> None:
        # Imported here, since every command loads this module and few read a file.
        from sidelobe_plugins.pattern_files import level, parsing, selection, sources, tabulation

        asked = {name: _as_text(getattr(self, name)) for name in parsing.PARSER_OPTIONS}
        options = {name: text for name, text in asked.items() if text is not None}
        file, notes = sources.Source(self.path, bool(self.partial), options), list[str]()
        parsed = parsing.parse(file, self.format, _as_text(self.select), self._registry)
        entries = [data for data, _ in parsed.entries]
        select = None if parsed.is_selected else _as_text(self.select)
        index = selection.choose(
            file, entries, select, self.frequency_ghz, self.polarization, notes
        )
        data, file_format = parsed.entries[index]
        names = [each.name for each in dataclasses.fields(tabulation.Shaping)]
        shaping = tabulation.Shaping(**{name: getattr(self, name) for name in names})
        has_level = self.max_gain_dbi is not None
        built = parsed.tables.get(key := (index, shaping, has_level))
        if built is None:
            built = tabulation.tabulate(file, data, file_format.generic, shaping, has_level)
            parsed.tables[key] = built
        notes += built.notes
        if self.quantity and not has_level and (data.quantity or self.quantity == "directivity"):
            self._shift_db = level.shift_to_quantity(file, data, built, self.quantity)
        else:
            self._shift_db = level.shift_to_gain(
                file, data, built, self.max_gain_dbi, self.normalize, notes
            )
        if not (has_level or self._shift_db) and self.normalize is None:
            self._warnings += [
                Diagnostic("suspect-input", n) for n in level.doubts_about_mean(data, built)
            ]
        self.quantity = self.quantity or (None if has_level else data.quantity)  # type: ignore[assignment]
        self._shared, self._stated_frequency_ghz = (parsed, built), data.frequency_ghz
        self._is_whole_grid, self._is_generic = built.mean_db is not None, file_format.generic
        self._table, self._frame = built.table, built.frame if built.frame.is_turned else None
        self._peak, self.has_cross_polar = self._find_peak(), self._table.has_cross_polar
        if not -100 <= self._peak.gain_dbi <= 150:
            raise file.error(None, f"a peak gain of {self._peak.gain_dbi:g} dBi is not plausible")
        self._warnings[:0] = [
            Diagnostic("suspect-input", note)
            for note in dict.fromkeys(notes)
            if not self._settles(note)
        ]

    def _find_peak(self) -> Peak:
        peak = peak_of(self._table)
        peak = peak._replace(gain_dbi=round(peak.gain_dbi + self._shift_db, 11))
        if self._frame is None:
            return peak
        is_ahead = self.gain(0.0, 0.0) > peak.gain_dbi - 1e-9
        return Peak(peak.gain_dbi, 0.0, 0.0) if is_ahead else self._frame.peak_from(peak)

    def _settles(self, note: str) -> bool:
        """Whether the user gave an option that the note names."""
        named = set(re.findall(r"\b(\w+(?==)|max_gain_dbi)", note)) - set(_NEVER_SETTLING)
        if "normalize" in named:
            # A doubt about the level stands whatever kind of relative value is given.
            named.discard("values")
        return any(name != "partial" or self.partial for name in named & self._given.keys())

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        return self._look_up(self._table.formula, azimuth_deg, elevation_deg)

    def cross_polar_formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        return self._look_up(self._table.cross_polar_formula, azimuth_deg, elevation_deg)

    def _look_up(self, table: Callable[..., Array], *direction: Array) -> Array:
        gains = table(*(self._frame.to_file(*direction) if self._frame else direction))
        return gains + self._shift_db if self._shift_db else gains

    def replace(self, **changes: Any) -> Self:
        """Read the file again with other options."""
        changed = self._build(self._given | changes, self._registry)
        issue_warnings(changed)
        return changed

    def _label(self) -> str:
        return self.path.name

    @cached_property
    def _identity(self) -> Any:
        return comparable(self.parameters), self._table, self._shift_db

    def __reduce__(self) -> tuple[Any, ...]:
        # The data travel along: a worker on another machine has no such file.
        state = {k: v for k, v in vars(self).items() if k not in ("_registry", "_shared")}
        return _blank, (), state


def _blank() -> FilePattern:
    blank = FilePattern.__new__(FilePattern)
    # A pickle holds only the options that its release had.
    vars(blank).update(dict.fromkeys(shared_schema(FilePattern)["properties"]))
    return blank


def _as_text(option: str | int | Sequence[str] | None) -> str | None:
    if option is None or isinstance(option, str):
        return option
    return str(option) if isinstance(option, int) else ",".join(option)


def read(
    path: str | os.PathLike[str], *, registry: Registry | None = None, **options: Any
) -> AntennaPattern:
    """Read a vendor file as a pattern. The options are the parameters of the `file` pattern."""
    pattern = build_quietly(FilePattern, {"path": path, **options}, registry or default_registry())
    issue_warnings(pattern)
    return pattern


@hookimpl
def sidelobe_patterns() -> list[type[AntennaPattern]]:
    return [FilePattern]
