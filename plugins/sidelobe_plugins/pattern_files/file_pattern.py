"""The `file` pattern and `sidelobe.read`, which give the gains in a vendor's pattern file.

This module declares the options for reading a file, and runs the steps in the `reading` package.
The result is a `tabulated` pattern, with an offset in dB and possibly a rotation. The file may be
in any format of the registry that builds the pattern.
"""

import dataclasses
import os
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, Self

from sidelobe import (
    AntennaPattern,
    Array,
    Diagnostic,
    PatternFileError,
    Registry,
    hookimpl,
    parameter,
)
from sidelobe._contracts.access import build_quietly, issue_warnings
from sidelobe._pickles.restore import pickled_as
from sidelobe.formats import PatternData, TextFile, ValueKind
from sidelobe.geometry import Peak, peak_of
from sidelobe.plugin import default_registry, to_plain_data
from sidelobe.toolkit import Standing
from sidelobe_plugins.pattern_files.stated_facts import StatedFacts, placeholders_of
from sidelobe_plugins.pattern_files.tabulated import InterpolatedPattern, optional_parameter

if TYPE_CHECKING:
    from sidelobe_plugins.pattern_files.frames import Frame
    from sidelobe_plugins.pattern_files.reading.parsing import ParsedFile
    from sidelobe_plugins.pattern_files.reading.source_files import FileContent, SourceFile
    from sidelobe_plugins.pattern_files.reading.tabulation import GainTable

_WORK_PER_VALUE = 10  # the cost of tabulating a value, where parsing a byte costs 1
_WORK_PER_ENTRY = 10
_MAX_CHECKS_KEPT = 1000


class FilePattern(InterpolatedPattern):
    """A vendor's pattern file, in any known format.

    Choose this pattern when you have the manufacturer's file for the real antenna, or the
    output of a solver. The format is detected from the content. An option that is left out
    takes the value that the file or its format states.

    Equations
    ---------
        G    gain in dBi
        G0   max_gain_dbi, or else the gain that the file states; dBd + 2.15 gives dBi
        v    one value in the file; values says what kind of number it is

        Angles are in degrees, and log is to base 10.

        g = v               if values is dbi
          = v + 2.15        if values is dbd
          = 10 log v        if values is linear
          = G0 + v          if values is relative
          = G0 − v          if values is loss
          = G0 + 20 log v   if values is field
          = G0 + 10 log v   if values is power

        All the samples g are shifted by one amount, so that the highest is G0, in two cases: if
        normalize is true, and if max_gain_dbi is given for values that are dbi, dbd or linear.

        Between the samples (x0, g0) and (x1, g1) of a cut, the gain is linear in dB:

        G = g0 + (g1 − g0) (x − x0)/(x1 − x0)   for x0 ≤ x < x1

        A grid is interpolated in the same way, in azimuth and then in elevation. The gain away
        from one or two cuts is estimated as in the pattern tabulated; see "sidelobe describe
        tabulated".
    """

    name = "file"
    reference = "The vendor's data"
    standing = Standing(
        "user-data",
        kind="own data",
        keywords=(
            "import",
            "measured",
            "measurement",
            "manufacturer",
            "simulated",
            "MSI",
            "Planet",
            "PLN",
            "PAFX",
            "NSMA",
            "ADF",
            "NGMN",
            "Atoll",
            "EDX",
            "SPLAT",
            "Radio Mobile",
            "CSV",
            "NEC",
            "EZNEC",
            "MMANA",
            "CST",
            "HFSS",
            "FEKO",
            "GRASP",
            "Remcom",
            "STK",
        ),
    )
    examples = ({"path": Path(__file__).with_name("example.msi")},)

    path: Path = parameter(
        "The path of the file. In a station file, the path is relative to the station file."
    )
    format: str | None = optional_parameter(
        "The name of the format. By default, the format is detected from the content."
    )
    max_gain_dbi: float | None = optional_parameter(
        "The peak gain. It replaces the file's own, and is required if the file states none.",
        minimum=-100,
        maximum=150,
    )
    select: str | int | None = optional_parameter(
        "Picks one of several antennas, or one file in a ZIP archive. Give a name, a model, or a "
        "number from 1 as in `number:3`. A `*` stands for any text."
    )
    frequency_ghz: float | None = optional_parameter(
        "Picks the file's pattern that is nearest to this frequency.", exclusiveMinimum=0
    )
    electrical_tilt_deg: float | None = optional_parameter(
        "Picks the file's pattern for this tilt, which is positive downward. It does not tilt "
        "the pattern.",
        minimum=-90,
        maximum=90,
    )
    polarization: str | None = optional_parameter(
        "Picks one of the file's polarizations, by default the first. For a file of field "
        "components, give total (the default), theta, phi, x, y, z, vertical, horizontal, rhcp, "
        "lhcp, co or cross."
    )
    column: str | int | None = optional_parameter(
        "Picks a table's column of gains, by its heading or by its number from 1."
    )
    headings: str | Sequence[str] | None = optional_parameter(
        "New headings for a table's columns, from the first column on, such as `phi,theta`. A "
        "blank keeps the file's heading, and `-` leaves the column out."
    )
    quantity: Literal["directivity", "gain", "realized_gain"] | None = optional_parameter(
        "Picks the quantity to read. Directivity can be computed from any file that covers the "
        "whole sphere. By default, this is the quantity that the file holds."
    )
    values: ValueKind | None = optional_parameter(
        "What the numbers in the file are. relative and loss are in dB, and field and power are "
        "ratios to the peak. linear is a power ratio to an isotropic antenna."
    )
    normalize: bool | None = optional_parameter(
        "Shift the pattern so that it peaks at its stated gain."
    )
    azimuth_direction: Literal["clockwise", "anticlockwise"] | None = optional_parameter(
        "Which way the file's azimuth grows, seen from above."
    )
    vertical_direction: Literal["up", "down"] | None = optional_parameter(
        "Which way the file's vertical angle grows at the front horizon."
    )
    vertical_origin: Literal["horizon", "zenith", "nadir"] | None = optional_parameter(
        "Where the file's vertical angle is 0. An angle from the zenith always grows downward."
    )
    boresight: Literal["x", "y", "z", "-x", "-y", "-z"] | None = optional_parameter(
        "The axis of the file along which the antenna points. The default is x, where theta is "
        "90° and phi is 0°."
    )
    roll_deg: float | None = optional_parameter(
        "Turns the antenna clockwise about its boresight. At 0°, the z axis is up, or the y axis "
        "if the antenna points along z.",
        minimum=-360,
        maximum=360,
    )
    repeats: Literal["first", "last", "highest"] | None = optional_parameter(
        "Which value to use where theta and phi give a direction twice. The default is the first "
        "value, which has a positive theta or else the lower phi."
    )
    partial: bool | None = optional_parameter("Accept a file that covers only part of the sphere.")

    _registry: Registry = default_registry()
    _carries_files = False

    _shift_db = 0.0
    """The offset from the table's values to gains in dBi."""
    _stated = StatedFacts()
    """What the file states about the antenna besides its gains and its frequency."""
    _is_whole_grid = False
    """Whether the file gives a grid over the whole sphere."""
    _is_generic = False
    """Whether the file is a plain table, and not in a vendor's own format."""
    _unmeasured_deg: Mapping[str, tuple[tuple[float, float], ...]] = MappingProxyType({})
    """The ranges of angles that the file marks as not measured, by the name of their cut."""
    _frame: "Frame | None" = None
    """The rotation to the file's axes, or None if they are the pattern's."""
    _trial_content: "FileContent | None" = None
    """The content of the file, if this pattern is built only to try a piece of advice."""

    def _use_registry(self, registry: Registry) -> None:
        self._registry = registry

    def prepare(self) -> None:
        """Read the file, and keep only the advice in its messages that works."""
        # Imported here, because every command loads this module and few read a file.
        from sidelobe_plugins.pattern_files.reading import parsing, source_files

        file = source_files.SourceFile(
            self.path, bool(self.partial), self._options_as_text(parsing.FORMAT_OPTIONS)
        )
        if self._trial_content is not None:
            self._read(file, self._trial_content)
            return
        content = source_files.FileContent(file)
        try:
            self._read(file, content)
        except PatternFileError as error:
            text, problems = str(error), error.diagnostics
        else:
            self._warnings[:] = self._check_advice(content, self._warnings, reading=self)
            return
        # The advice is tried here, once the traceback no longer keeps the file's data in memory.
        checked = self._check_advice(content, problems, reading=None)
        for before, after in zip(problems, checked, strict=True):
            text = text.replace(before.message, after.message)
        raise PatternFileError(text, diagnostics=checked)

    def _check_advice(
        self, content: "FileContent", diagnostics: Sequence[Diagnostic], reading: Self | None
    ) -> list[Diagnostic]:
        """Return the diagnostics with only the advice that works. `reading` is None for errors."""
        if not diagnostics or content.first_parse is None:
            return list(diagnostics)
        from sidelobe_plugins.pattern_files.advice_check import AdviceChecker

        def build(options: Mapping[str, Any]) -> AntennaPattern:
            trial = type(self).__new__(type(self))
            trial._registry, trial._trial_content = self._registry, content
            trial._initialise(options)
            return trial

        checker = AdviceChecker(content, self._given, _option_schemas(), build)
        # A register names one file at many frequencies, which matter only if it has several.
        _, parsed = content.first_parse
        ignored = ("frequency_ghz",) if len(parsed.entries) == 1 else ()
        options = repr(sorted(item for item in self._given.items() if item[0] not in ignored))
        if len(parsed.checked_advice) > _MAX_CHECKS_KEPT:
            parsed.checked_advice.clear()
        checked = []
        for diagnostic in diagnostics:
            key = options, repr(diagnostic)
            result = parsed.checked_advice.get(key) or checker.check(diagnostic, reading)
            parsed.checked_advice[key] = result
            checked.append(result)
        return checked

    def _read(self, file: "SourceFile", content: "FileContent") -> None:
        """Run the steps of reading, and collect their warnings."""
        from sidelobe_plugins.pattern_files.advice import unanswered_warnings
        from sidelobe_plugins.pattern_files.reading import (
            gain_levels,
            parsing,
            plausibility,
            selection,
        )

        select = _as_text(self.select)
        parsed = parsing.parse_file(file, content, self.format, select, self._registry)
        wanted = selection.Wanted(
            None if parsed.is_selected else select,
            self.frequency_ghz,
            self.electrical_tilt_deg,
            self.polarization,
            lambda number: (
                "polarization" in placeholders_of(parsed.entries[number - 1].file_format)
            ),
        )
        selection_notes: list[Diagnostic] = []
        content.work += _WORK_PER_ENTRY * len(parsed.entries)
        index = selection.select_entry(file, parsed.names, wanted, selection_notes)
        entry = parsed.entries[index]
        data, file_format = entry.with_values(file), entry.file_format
        content.work += _WORK_PER_VALUE * gain_levels.count_values(data)
        gain_table = self._get_or_build_table(file, parsed, index, data)
        level_notes = self._set_level(file, data, gain_table)

        # The caches hold weak references, so this keeps their entries alive for other patterns.
        self._shared = parsed, gain_table
        self._stated_frequency_ghz = data.frequency_ghz
        self._keep_stated_facts(data, parsed.names.own_name(index + 1))
        self._is_whole_grid = gain_table.mean_db is not None
        self._is_generic = file_format.generic
        self._unmeasured_deg = gain_table.unmeasured_deg
        self._table = gain_table.pattern
        self._frame = gain_table.frame if gain_table.frame.is_turned else None
        self._peak = self._find_peak()
        self.has_cross_polar = self._table.has_cross_polar
        if not -100 <= self._peak.gain_dbi <= 150:
            raise file.error(
                None,
                f"a peak gain of {self._peak.gain_dbi:g} dBi is not plausible; check the unit of "
                "the values",
            )

        notes = [*selection_notes, *data.notes, *gain_table.notes, *level_notes]
        if self._frame is None:
            is_picked_by_tilt = self.electrical_tilt_deg is not None
            notes += plausibility.tilt_warnings(data, self._table, is_picked_by_tilt)
        # `partial=false` is the default, and so confirms nothing.
        given = {name for name in self._given if name != "partial" or self.partial}
        self._warnings[:0] = unanswered_warnings(notes, given, _option_schemas)
        # This warning is about the value of `select`, so giving that option does not answer it.
        self._warnings[:0] = parsed.names.number_warnings(wanted.select)

    def _keep_stated_facts(self, data: PatternData, name: str) -> None:
        """Keep what the file states about the antenna, unless `roll_deg` makes it untrue."""
        tilt_deg = None if self.roll_deg else data.electrical_tilt_deg
        self._stated = StatedFacts(name or data.model, tilt_deg, data.band_ghz)
        # With samples, `data.polarization` is only the component that is read by default.
        if self.polarization is None and not data.samples and not self.roll_deg:
            self.polarization = data.polarization or None

    def _options_as_text(self, names: Sequence[str]) -> dict[str, str]:
        """Return those of the named options that have a value, as text for a format."""
        texts = {name: _as_text(getattr(self, name)) for name in names}
        return {name: text for name, text in texts.items() if text is not None}

    def _get_or_build_table(
        self, file: TextFile, parsed: "ParsedFile", index: int, data: PatternData
    ) -> "GainTable":
        """Return the table of one entry, sharing it with patterns that have the same options."""
        from sidelobe_plugins.formats._mixed_units import MixedUnitData
        from sidelobe_plugins.pattern_files.reading.tabulation import TableOptions, build_table

        names = [field.name for field in dataclasses.fields(TableOptions)]
        options = TableOptions(**{name: getattr(self, name) for name in names})
        has_peak_gain = self.max_gain_dbi is not None
        # Columns in different units are brought together with the peak gain, so it changes them.
        level = (self.max_gain_dbi, self.normalize) if isinstance(data, MixedUnitData) else None
        key = index, options, has_peak_gain, level
        gain_table = parsed.tables.get(key)
        if gain_table is None:
            is_generic = parsed.entries[index].file_format.generic
            gain_table = build_table(file, data, is_generic, options, has_peak_gain)
            parsed.tables[key] = gain_table
        return gain_table

    def _set_level(
        self, file: TextFile, data: PatternData, gain_table: "GainTable"
    ) -> list[Diagnostic]:
        """Set the offset to dBi and the quantity that results. Return the notes on the level."""
        from sidelobe_plugins.pattern_files.reading import gain_levels, plausibility

        notes: list[Diagnostic] = []
        has_peak_gain = self.max_gain_dbi is not None
        can_give_quantity = data.quantity or self.quantity == "directivity"
        if self.quantity and can_give_quantity and not has_peak_gain:
            self._shift_db = gain_levels.offset_for_quantity(file, data, gain_table, self.quantity)
        else:
            self._shift_db = gain_levels.offset_for_peak_gain(
                file, data, gain_table, self.max_gain_dbi, self.normalize, notes
            )
        if not (has_peak_gain or self._shift_db) and self.normalize is not False:
            of_mean = [] if self.normalize else [*plausibility.mean_gain_warnings(data, gain_table)]
            self._warnings += of_mean or plausibility.normalized_gain_warnings(data, gain_table)
        if not self.quantity and not has_peak_gain:
            self.quantity = data.quantity  # type: ignore[assignment]
        return notes

    def _find_peak(self) -> Peak:
        """Return the table's peak in dBi and in the pattern's frame. Boresight wins a tie."""
        peak = peak_of(self._table)
        peak = peak._replace(gain_dbi=round(peak.gain_dbi + self._shift_db, 11))
        if self._frame is None:
            return peak
        if self.gain(0.0, 0.0) > peak.gain_dbi - 1e-9:
            return Peak(peak.gain_dbi, 0.0, 0.0)
        return self._frame.peak_in_pattern(peak)

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        return self._look_up(self._table.formula, azimuth_deg, elevation_deg)

    def cross_polar_formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the cross-polar gain in dBi."""
        return self._look_up(self._table.cross_polar_formula, azimuth_deg, elevation_deg)

    def _look_up(self, formula: Callable[..., Array], *direction: Array) -> Array:
        """Evaluate a formula of the table in the file's frame, and return gains in dBi."""
        if self._frame:
            direction = self._frame.to_file(*direction)
        gains = formula(*direction)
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
        return frozenset(self.parameters.items()), self._table, self._shift_db

    def __reduce__(self) -> tuple[Any, ...]:
        # The table is pickled too, because a worker on another machine may not have the file.
        stored = {
            "quantity": self.quantity,
            "polarization": self.polarization,
            "stated": self._stated._asdict(),
            "table": self._table,
            "shift_db": self._shift_db,
            "stated_frequency_ghz": self._stated_frequency_ghz,
            "is_whole_grid": self._is_whole_grid,
            "is_generic": self._is_generic,
            "unmeasured_deg": dict(self._unmeasured_deg),
            "axes": None if self._frame is None else self._frame.axes,
            "warnings": self._warnings,
            "inputs": [tuple(record) for record in self._inputs],
        }
        return pickled_as("file-pattern", to_plain_data(self._given), stored)


@cache
def _option_schemas() -> Mapping[str, Any]:
    """Return the JSON Schema of each option of the `file` pattern, by name."""
    schemas: Mapping[str, Any] = FilePattern.schema()["properties"]
    return schemas


def _as_text(option: str | int | Sequence[str] | None) -> str | None:
    """Return an option as text, with the items of a list joined by commas."""
    if option is None or isinstance(option, str):
        return option
    return str(option) if isinstance(option, int) else ",".join(option)


def read(
    path: str | os.PathLike[str], *, registry: Registry | None = None, **options: Any
) -> AntennaPattern:
    """Read a vendor's pattern file as a pattern.

    Parameters
    ----------
    path : str or path-like
        The file, or a ZIP archive that contains it. The format is detected from the content.
    registry : Registry, optional
        The registry whose file formats are tried. By default, the default registry.
    **options
        The parameters of the ``file`` pattern. ``sidelobe describe file`` lists them all. These
        are the most common:

        - ``max_gain_dbi`` is the peak gain in dBi, which replaces the file's own.
        - ``select`` picks one of several antennas by its name, model or number.
        - ``frequency_ghz`` picks the pattern that is nearest to this frequency in GHz.
        - ``electrical_tilt_deg`` picks the pattern for this downward tilt in degrees.
        - ``polarization`` picks one of several polarizations.

    Returns
    -------
    AntennaPattern
        The pattern. It holds its data, so it no longer needs the file.

    Raises
    ------
    PatternFileError
        If the file is missing or damaged, or is ambiguous without an option.
    ParameterError
        If an option is unknown or has an impossible value.

    Warns
    -----
    ValidityWarning
        If the reader had to guess, or the data look wrong. The warning's ``diagnostics`` suggest
        the options that confirm or change the reading. Each option has been tried on the file.

    Examples
    --------
    The example first writes an MSI file of a half-wave dipole, so that there is a file to read.

    >>> import sidelobe
    >>> sidelobe.write(sidelobe.create("dipole"), "dipole.msi")
    >>> pattern = sidelobe.read("dipole.msi")
    >>> round(pattern.gain(30, 0), 2)
    2.15

    An option replaces what the file states.

    >>> round(sidelobe.read("dipole.msi", max_gain_dbi=5).gain(30, 0), 2)
    5.0
    """
    pattern = build_quietly(FilePattern, {"path": path, **options}, registry or default_registry())
    issue_warnings(pattern)
    return pattern


@hookimpl
def sidelobe_patterns() -> list[type[AntennaPattern]]:
    """Register the `file` pattern."""
    return [FilePattern]
