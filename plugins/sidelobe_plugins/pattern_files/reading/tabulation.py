"""Build a `tabulated` pattern from one entry of a file.

This is the third step of reading. It applies the user's options, converts the entry's cuts, grid or
samples to arrays in decibels, and collects the warnings about them. The table stays in the file's
own axes and at the file's own level, so patterns that differ only in peak gain can share it.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sidelobe import Array, Diagnostic, ParameterError
from sidelobe._contracts.access import build_quietly
from sidelobe.formats import PatternData, TextFile
from sidelobe.plugin import warnings_of
from sidelobe_plugins.formats._mixed_units import MixedUnitData
from sidelobe_plugins.pattern_files.advice import with_choices
from sidelobe_plugins.pattern_files.frames import Frame
from sidelobe_plugins.pattern_files.interpolation.surfaces import ZENITH_ANGLES_CODE
from sidelobe_plugins.pattern_files.interpolation.two_cuts import HORIZONTAL_CUT_LOWERED
from sidelobe_plugins.pattern_files.reading import fillers, mixed_units, plausibility
from sidelobe_plugins.pattern_files.reading.cuts_and_grids import (
    TableArrays,
    cuts_and_grid_to_arrays,
    to_clockwise,
    to_elevations,
)
from sidelobe_plugins.pattern_files.reading.gain_levels import (
    ABSOLUTE_KINDS,
    co_polar_values,
    resolve_value_kind,
)
from sidelobe_plugins.pattern_files.reading.gaps import GapReporter
from sidelobe_plugins.pattern_files.reading.polarization import FieldComponents
from sidelobe_plugins.pattern_files.reading.samples import samples_to_arrays
from sidelobe_plugins.pattern_files.tabulated import Tabulated

# Each of these options replaces the field of `PatternData` that has the same name.
_OVERRIDES = ("values", "azimuth_direction", "vertical_direction", "vertical_origin", "boresight")


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """The options of a `file` pattern on which its table depends."""

    values: str | None
    azimuth_direction: str | None
    vertical_direction: str | None
    vertical_origin: str | None
    boresight: str | None
    roll_deg: float | None
    polarization: str | None
    repeats: str | None
    method: str
    single_cut: str | None
    # Patterns that differ only in these two options share a table, unless its units are mixed.
    max_gain_dbi: float | None = field(compare=False)
    normalize: bool | None = field(compare=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class GainTable:
    """The gains of one entry, in the file's own axes and at the file's own level."""

    pattern: Tabulated
    frame: Frame
    value_kind: str
    """What the file's numbers were taken to be: one of `ValueKind`."""
    mean_db: float | None
    """The mean of the total gain over the sphere, or None if the file does not cover the sphere."""
    unmeasured_deg: dict[str, tuple[tuple[float, float], ...]]
    """The ranges of angles that the file marks as not measured, by the name of their cut."""
    notes: list[Diagnostic]
    """The warnings about the table, before those that the user's options answer are dropped."""
    level_notes: list[Diagnostic]
    """More warnings, which apply only if relative values are used without normalizing them."""

    @property
    def is_absolute(self) -> bool:
        """Whether the table is in dBi, and not relative to the peak gain."""
        return self.value_kind in ABSOLUTE_KINDS


def build_table(
    file: TextFile, data: PatternData, is_generic: bool, options: TableOptions, has_peak_gain: bool
) -> GainTable:
    """Build the table of one entry, or raise `PatternFileError`.

    `is_generic` says that the file is a plain table and not in a vendor's own format.
    `has_peak_gain` says that the user gave `max_gain_dbi`.
    """
    data = _apply_overrides(data, options)
    frame = Frame(data.boresight or "x", options.roll_deg or 0.0)
    notes: list[Diagnostic] = []
    other_kinds = {}
    if isinstance(data, MixedUnitData):
        kind = resolve_value_kind(file, mixed_units.in_main_unit(data), has_peak_gain, notes)
        data = mixed_units.convert_to_main_unit(
            file, data, kind, options.max_gain_dbi, options.normalize, notes
        )
        other_kinds = {name: unit.kind for name, unit in data.other_units.items()}
    else:
        kind = resolve_value_kind(file, data, has_peak_gain, notes)
    if is_generic:
        data = mixed_units.with_cross_polar_fillers_low(data, kind, notes)
    gaps = GapReporter(
        file,
        notes,
        strict=is_generic or bool(data.samples),
        complete=bool(data.samples and data.samples.complete),
        is_table=is_generic,
        value_kind=kind,
        other_kinds=other_kinds,
    )
    mean_db = None
    try:
        if data.samples:
            components = FieldComponents(file, data, kind, frame)
            arrays, total = _arrays_from_samples(data, components, options, gaps, notes)
        else:
            arrays = total = cuts_and_grid_to_arrays(data, kind, gaps)
        if gaps.covers_sphere and "gain_dbi" in total:
            mean_db = _mean_gain_db(total["azimuth_deg"], total["elevation_deg"], total["gain_dbi"])
        parameters = {**arrays, "method": options.method, "single_cut": options.single_cut}
        pattern = build_quietly(Tabulated, {**parameters, **_stated_planes(data)})
        notes += plausibility.shape_warnings(arrays, data.vertical_origin)
    except ParameterError as error:
        raise file.error(None, _as_file_problem(error)) from None
    if is_generic:
        notes += fillers.grid_warnings(arrays, gaps)
    if data.samples and data.vertical_origin == "zenith" and not data.boresight:
        notes += plausibility.boresight_warnings(pattern)
    level_notes = _level_notes(data, kind, arrays, pattern)
    for warning in warnings_of(pattern):
        # A note on the level already says that the vertical cut is low, and suggests an option.
        if not (level_notes and warning == HORIZONTAL_CUT_LOWERED):
            notes.append(warning)
    return GainTable(
        pattern=pattern,
        frame=frame,
        value_kind=kind,
        mean_db=mean_db,
        unmeasured_deg=gaps.unmeasured_deg,
        notes=notes,
        level_notes=level_notes,
    )


def _apply_overrides(data: PatternData, options: TableOptions) -> PatternData:
    """Return the entry with the user's options in place of what the file or its format states."""
    overrides: dict[str, Any] = {name: getattr(options, name) for name in _OVERRIDES}
    if (data.values, options.values) == ("linear", "power"):
        # Both are power ratios, and the file also states that their reference is isotropic.
        del overrides["values"]
    return replace(data, **{name: value for name, value in overrides.items() if value})


def _stated_planes(data: PatternData) -> dict[str, float]:
    """Return the planes that the file states for its two cuts, as parameters of `tabulated`."""
    planes: dict[str, float] = {}
    if data.azimuth is None or data.elevation is None:
        return planes
    if data.azimuth.plane_deg is not None:
        elevations = to_elevations(data, np.array([data.azimuth.plane_deg]))
        planes["horizontal_cut_elevation_deg"] = float(elevations[0])
    if data.elevation.plane_deg is not None:
        azimuths = to_clockwise(data, np.array([data.elevation.plane_deg]))
        planes["vertical_cut_azimuth_deg"] = float(azimuths[0])
    return planes


def _arrays_from_samples(
    data: PatternData,
    components: FieldComponents,
    options: TableOptions,
    gaps: GapReporter,
    notes: list[Diagnostic],
) -> tuple[TableArrays, TableArrays]:
    """Return the arrays of the chosen polarization, and those from which to compute the mean gain.

    The second are those of the total gain, if the mean is needed and the file has both components.
    """
    layers = components.select(options.polarization, notes)
    arrays = samples_to_arrays(data, layers, options.repeats, gaps, notes)
    wants_directivity = gaps.file.options.get("quantity") == "directivity"
    if components.selected == "total" or not (data.quantity or wants_directivity):
        return arrays, arrays
    total = components.total()
    if total is not None:
        # The directions are the same, so their gaps have been reported already.
        unreported = GapReporter(gaps.file, [], strict=True, complete=gaps.complete)
        return arrays, samples_to_arrays(data, [total], options.repeats, unreported, [])
    if wants_directivity:
        message = (
            f"the directivity is computed as if the {components.selected} part were all that the "
            "antenna radiates; normalize=true confirms this"
        )
        notes.append(with_choices(message, normalize=[True]))
    return arrays, arrays


def _as_file_problem(error: ParameterError) -> Diagnostic:
    """Restate an error about the arrays of the `tabulated` pattern as one about the file."""
    first = error.diagnostics[0]
    if first.code == ZENITH_ANGLES_CODE:
        return with_choices(first.message, "invalid-pattern-file", vertical_origin=["zenith"])
    if first.code == "impossible-parameters":
        return Diagnostic("invalid-pattern-file", first.message)
    # These failed the schema, and only their paths say which array is meant.
    return Diagnostic("invalid-pattern-file", "; ".join(map(str, error.diagnostics)))


def _level_notes(
    data: PatternData, kind: str, arrays: TableArrays, pattern: Tabulated
) -> list[Diagnostic]:
    """Return the warnings about relative values that do not peak at 0 dB."""
    if kind in ABSOLUTE_KINDS:
        return []
    raw_values = co_polar_values(data)
    if not raw_values.size:
        return []
    co_polar_names = ("gain_dbi", "azimuth_gain_dbi", "elevation_gain_dbi")
    highest_db = max(arrays[name].max() for name in co_polar_names if name in arrays)
    return list(
        plausibility.relative_value_warnings(raw_values, kind, highest_db, pattern.peak_gain_dbi)
    )


def _mean_gain_db(azimuths: Array, elevations: Array, gains: Array) -> float:
    """Return the mean of a grid's power over the sphere, in dB, by the trapezoid rule."""
    azimuth_order = np.argsort(azimuths)
    steps = np.diff(azimuths[azimuth_order], append=azimuths.min() + 360)
    column_weights = np.empty(azimuths.size)
    column_weights[azimuth_order] = steps + np.roll(steps, 1)

    elevation_order = np.argsort(elevations)
    ascending_rad = np.radians(elevations[elevation_order])
    edges = np.r_[-np.pi / 2, (ascending_rad[1:] + ascending_rad[:-1]) / 2, np.pi / 2]
    row_weights = np.empty(elevations.size)
    row_weights[elevation_order] = np.diff(edges) * np.cos(ascending_rad) + 1e-30

    highest = gains.max()
    row_powers = np.array([10 ** ((row - highest) / 10) @ column_weights for row in gains])
    total_weight = column_weights.sum() * row_weights.sum()
    return float(highest + 10 * np.log10(row_powers @ row_weights / total_weight))
