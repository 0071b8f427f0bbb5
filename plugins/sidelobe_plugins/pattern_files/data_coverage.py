"""Tell which directions of a pattern are data, and which were filled in.

A table gives a gain in every direction, even where its source had no samples. The analysis asks
this module where the samples are, so that it does not judge an antenna by filled-in gains. A
pattern that is a formula counts as having data everywhere, but `inner_tables` finds the tables that
it is built on.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sidelobe import AntennaPattern, Array, Station
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.pattern_files.file_pattern import FilePattern
from sidelobe_plugins.pattern_files.frames import Frame
from sidelobe_plugins.pattern_files.interpolation.linear import Curve, Numbers, is_half_circle
from sidelobe_plugins.pattern_files.interpolation.surfaces import has_narrow_beam
from sidelobe_plugins.pattern_files.reading.gaps import find_holes, pole_tolerance_deg
from sidelobe_plugins.pattern_files.stated_facts import polarization_label
from sidelobe_plugins.pattern_files.tabulated import Tabulated

_MAX_END_STEP_DEG = 15.0
_PLANES = ("azimuth", "elevation")
_POLARIZATIONS = {"H": "horizontal", "V": "vertical"}


class CutCoverage(NamedTuple):
    """The unbroken range of angles around boresight in which a cut has samples."""

    low_deg: float = -180.0
    high_deg: float = 180.0
    samples_deg: Array | None = None
    """The angles of the samples, or None if the pattern is a formula."""
    is_estimate: bool = False
    """Whether some or all of the range was filled in, although it is still worth comparing."""
    holes_deg: tuple[tuple[float, float], ...] = ()
    """The start and the end of each range without samples, beyond which the data continue."""

    @property
    def reach_deg(self) -> float:
        """The off-axis angle up to which both sides have data, or 0 for an estimate."""
        return 0.0 if self.is_estimate else max(min(-self.low_deg, self.high_deg), 0.0)

    def stops_short_of(self, angle_deg: float) -> bool:
        """Return whether the range is not empty, and ends before this angle on either side."""
        return self.low_deg < self.high_deg and min(-self.low_deg, self.high_deg) < angle_deg

    def describe_hole(self) -> str:
        """Name the hole that limits the reach, as in "a hole from 20° to 45°", or return ""."""
        reach_deg = self.reach_deg
        holes = [
            f"from {start:g}° to {end:g}°"
            for start, end in self.holes_deg
            if reach_deg and reach_deg in (start, -end)
        ]
        return f"{'holes' if len(holes) > 1 else 'a hole'} {' and '.join(holes)}" if holes else ""

    def contains(self, angles_deg: Array) -> NDArray[np.bool_]:
        """Return whether each angle lies within the range."""
        return (angles_deg >= self.low_deg) & (angles_deg <= self.high_deg)


_NO_DATA = CutCoverage(0.0, 0.0)


def cut_coverage(pattern: AntennaPattern, plane: str, cross_polar: bool = False) -> CutCoverage:
    """Return the range of the "azimuth" or "elevation" cut in which the pattern has data."""
    table = table_of(pattern)
    if table is None:
        return CutCoverage()
    if table.gain_dbi is not None:
        by_plane = _grid_coverage(pattern, table)
        # If the file is incomplete and its axes show no gap, it was filled in between its samples.
        is_filled = isinstance(pattern, FilePattern) and not pattern._is_whole_grid
        is_filled &= all(coverage.reach_deg == 180 for coverage in by_plane.values())
        return by_plane[plane]._replace(is_estimate=True) if is_filled else by_plane[plane]
    if isinstance(pattern, FilePattern) and (pattern.roll_deg or 0) % 180:
        # The roll moves each of the file's cuts out of its plane, so both must have data.
        both = [_unrolled_coverage(pattern, table, each, cross_polar) for each in _PLANES]
        return min(both, key=lambda coverage: coverage.reach_deg)
    return _unrolled_coverage(pattern, table, plane, cross_polar)


def _unrolled_coverage(
    pattern: AntennaPattern, table: Tabulated, plane: str, cross_polar: bool
) -> CutCoverage:
    """Return the coverage of a table of cuts, in one plane of the table's own axes."""
    if plane == "elevation" and (table.single_cut or table.elevation_gain_dbi is None):
        in_azimuth = _unrolled_coverage(pattern, table, "azimuth", cross_polar)
        return _coverage_from_azimuth_cut(table, in_azimuth)
    prefix = "cross_polar_" if cross_polar else ""
    if getattr(table, f"{prefix}{plane}_gain_dbi") is None:
        return _NO_DATA
    return given_cut_coverage(pattern, plane, cut_angles(table, plane, cross_polar), cross_polar)


def cut_angles(table: Tabulated, plane: str, cross_polar: bool) -> Array:
    """Return the angles at which one of a table's cuts was given."""
    own = getattr(table, f"cross_polar_{plane}_deg") if cross_polar else None
    angles: Array = getattr(table, f"{plane}_deg") if own is None else own
    return angles


def given_cut_coverage(
    pattern: AntennaPattern, plane: str, angles: Array, cross_polar: bool
) -> CutCoverage:
    """Return the range that a cut with these angles covers, even if the pattern does not use it."""
    strict = isinstance(pattern, FilePattern) and pattern._is_generic
    if plane == "elevation" and np.abs(angles).max() <= 90:
        coverage = _elevation_coverage(angles, 0.0, strict)
    else:
        coverage = _circle_coverage(angles, strict)
    low, high, holes = coverage.low_deg, coverage.high_deg, set(coverage.holes_deg)
    for start, end in unmeasured_ranges(pattern, plane, cross_polar):
        if start < 0 < end:
            low, high = 0.0, 0.0
        elif start >= 0:
            high = min(high, start)
        else:
            low = max(low, end)
        if start > -180 and end < 180:
            holes.add((start, end))
    return coverage._replace(low_deg=low, high_deg=high, holes_deg=tuple(sorted(holes)))


def unmeasured_ranges(
    pattern: AntennaPattern, plane: str, cross_polar: bool
) -> tuple[tuple[float, float], ...]:
    """Return the ranges of a cut that its file marks as not measured, with a value such as -999."""
    if not isinstance(pattern, FilePattern):
        return ()
    return pattern._unmeasured_deg.get(f"cross_polar_{plane}" if cross_polar else plane, ())


def _coverage_from_azimuth_cut(table: Tabulated, azimuth: CutCoverage) -> CutCoverage:
    """Return the coverage in elevation of a table that uses only its azimuth cut."""
    # Above and below the axis, the two sides of the cut are mixed, so both must have data.
    holes = {*azimuth.holes_deg, *((-end, -start) for start, end in azimuth.holes_deg)}
    rotated = azimuth._replace(
        low_deg=-azimuth.reach_deg, high_deg=azimuth.reach_deg, holes_deg=tuple(sorted(holes))
    )
    if table.single_cut:
        return rotated if table.single_cut == "symmetric" else _NO_DATA
    assert table.azimuth_deg is not None and table.azimuth_gain_dbi is not None
    is_rotated = has_narrow_beam(Curve(table.azimuth_deg, table.azimuth_gain_dbi))
    return rotated._replace(is_estimate=True) if is_rotated else _NO_DATA


def describe_missing_angles(pattern: AntennaPattern) -> str:
    """Return a phrase that says where a table's data end, or an empty string if they are complete.

    An elevation cut needs only its front half to count as complete.
    """
    for plane, needed_deg in (("azimuth", 180), ("elevation", 90)):
        coverage = cut_coverage(pattern, plane)
        if coverage.stops_short_of(needed_deg) and not lacks_cut(pattern, plane):
            if coverage.describe_hole():
                return f"the {plane} data have {coverage.describe_hole()}"
            low, high = coverage.low_deg + 0, coverage.high_deg + 0
            return f"the {plane} data cover only {low:g}° to {high:g}°"
    return ""


def inner_tables(pattern: AntennaPattern) -> list[AntennaPattern]:
    """Return the `file` and `tabulated` patterns that another pattern holds, at any depth.

    An array holds its element as a parameter, and a plugin may keep what it has read in any
    attribute. The search also enters stations, lists, tuples and mappings.
    """
    tables: list[AntennaPattern] = []
    waiting: list[object] = [pattern]
    seen = set()
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, FilePattern | Tabulated):
            tables.append(item)
        elif isinstance(item, AntennaPattern):
            waiting += vars(item).values()
        elif isinstance(item, Station):
            waiting.append(item.antenna)
        elif isinstance(item, Mapping):
            waiting += item.values()
        elif isinstance(item, list | tuple):
            waiting += item
    return [table for table in tables if table is not pattern]


def lacks_cut(pattern: AntennaPattern, plane: str, cross_polar: bool = False) -> bool:
    """Return whether the pattern is a table of cuts that has no cut in this plane."""
    table = table_of(pattern)
    if table is None or table.gain_dbi is not None:
        return False
    if plane == "elevation" and table.single_cut:
        return table.single_cut == "flat"
    prefix = "cross_polar_" if cross_polar else ""
    return getattr(table, f"{prefix}{plane}_gain_dbi") is None


def is_within_grid(
    pattern: AntennaPattern, azimuth_deg: Numbers, elevation_deg: Numbers
) -> Numbers:
    """Return whether each direction lies within a grid's samples, or True if there is no grid."""
    table = table_of(pattern)
    if table is None or table.gain_dbi is None:
        return True
    if isinstance(pattern, FilePattern) and pattern._is_whole_grid:
        return True
    azimuths, rows = _grid_axes(table)
    directions, centre = np.broadcast_arrays(azimuth_deg, elevation_deg), 0.0
    frame = frame_of(pattern)
    if frame is not None:
        directions, centre = frame.to_file(*directions), float(frame.to_file(0.0, 0.0)[1])
    in_azimuth, in_elevation = _circle_coverage(azimuths), _elevation_coverage(rows, centre)
    return in_azimuth.contains(directions[0]) & in_elevation.contains(directions[1])


def grid_directions(pattern: AntennaPattern) -> tuple[Array, Array] | None:
    """Return the azimuths and elevations of a grid's samples, or None if there is no grid.

    They are in the pattern's axes, and broadcast to the rows and columns of the grid.
    """
    table = table_of(pattern)
    if table is None or table.gain_dbi is None:
        return None
    azimuths, rows = _grid_axes(table)
    directions = np.unique(wrap_angle(azimuths)), rows[:, None].clip(-90, 90)
    frame = frame_of(pattern)
    return directions if frame is None else frame.to_pattern(*np.broadcast_arrays(*directions))


def has_data_between_cuts(pattern: AntennaPattern) -> bool:
    """Return whether the pattern is a formula or a grid, and not only cuts."""
    table = table_of(pattern)
    return table is None or table.gain_dbi is not None


def two_cut_table(pattern: AntennaPattern) -> Tabulated | None:
    """Return the table of a pattern that is estimated from two cuts in its own axes, or None."""
    table = table_of(pattern)
    if table is None or table.single_cut or frame_of(pattern) is not None:
        return None
    has_both = table.azimuth_gain_dbi is not None and table.elevation_gain_dbi is not None
    return table if has_both else None


def given_cuts(pattern: AntennaPattern) -> dict[str, Curve]:
    """Return the cuts of a two-cut pattern in dBi, by their names in `PatternData`.

    The result is empty for any other pattern.
    """
    table = two_cut_table(pattern)
    if table is None:
        return {}
    shift_db = pattern.peak_gain_dbi - table.peak_gain_dbi
    names = ("azimuth", "elevation", "cross_polar_azimuth", "cross_polar_elevation")
    cuts = {name: table._curve(f"{name}_gain_dbi") for name in names}
    return {name: cut.shifted(shift_db) for name, cut in cuts.items() if cut is not None}


def stated_frequency_ghz(pattern: AntennaPattern) -> float | None:
    """Return the frequency that a file states, or else the pattern's `frequency_ghz`, or None."""
    stated = pattern._stated_frequency_ghz if isinstance(pattern, FilePattern) else None
    frequency = stated or pattern.parameters.get("frequency_ghz")
    return float(frequency) if isinstance(frequency, int | float) else None


def stated_polarization(pattern: AntennaPattern) -> str | None:
    """Return "horizontal" or "vertical" if the pattern's `polarization` names one, or else None."""
    if is_rolled_file(pattern) and not has_data_between_cuts(pattern):
        return None  # the parameter names the polarization of the cuts before the roll
    return polarization_word(str(pattern.parameters.get("polarization")))


def is_rolled_file(pattern: AntennaPattern) -> bool:
    """Return whether a file was read with `roll_deg`, which also turns its polarization."""
    return isinstance(pattern, FilePattern) and bool(pattern.roll_deg)


def polarization_word(name: str) -> str | None:
    """Return "horizontal" or "vertical" for any spelling of those two, such as "H", or None."""
    return _POLARIZATIONS.get(polarization_label(name))


def table_of(pattern: AntennaPattern) -> Tabulated | None:
    """Return the table behind a `file` or `tabulated` pattern, or None for any other pattern."""
    table = pattern._table if isinstance(pattern, FilePattern) else pattern
    return table if isinstance(table, Tabulated) else None


def _grid_axes(table: Tabulated) -> tuple[Array, Array]:
    """Return the azimuths of a grid, and its elevations in ascending order."""
    assert table.azimuth_deg is not None and table.elevation_deg is not None
    return table.azimuth_deg, np.unique(table.elevation_deg)


def frame_of(pattern: AntennaPattern) -> Frame | None:
    """Return the rotation to a file's axes, or None if the pattern has none."""
    return pattern._frame if isinstance(pattern, FilePattern) else None


def _grid_coverage(pattern: AntennaPattern, table: Tabulated) -> dict[str, CutCoverage]:
    """Return the coverage of a grid along its azimuth cut and its elevation cut."""
    azimuths, rows = _grid_axes(table)
    in_azimuth = _circle_coverage(azimuths)
    frame = frame_of(pattern)
    if frame is not None:
        # The file's axes are not the pattern's, so only a cone about boresight is sure to be data.
        centre = float(frame.to_file(0.0, 0.0)[1])
        low, high, *_ = _elevation_coverage(rows, centre)
        reach = min(centre - low if low > -90 else 180, high - centre if high < 90 else 180)
        step = max(np.diff(np.unique(axis)).max(initial=0) for axis in (azimuths, rows)) or 180
        samples = np.union1d(np.arange(0, 180, step), -np.arange(0, 180, step))
        cone = CutCoverage(-reach, reach, samples, is_estimate=in_azimuth.reach_deg < 180)
        return dict.fromkeys(_PLANES, cone if reach > 0 else _NO_DATA)
    in_elevation = _elevation_coverage(rows)
    if in_azimuth.reach_deg == 180:
        # The elevation cut continues over a pole, and meets the same rows behind the antenna.
        behind = wrap_angle(180 - rows)
        low, high = (
            180 * np.sign(end) if abs(end) == 90 else end
            for end in (in_elevation.low_deg, in_elevation.high_deg)
        )
        in_elevation = in_elevation._replace(
            low_deg=float(low), high_deg=float(high), samples_deg=np.union1d(rows, behind)
        )
    return {
        "azimuth": in_azimuth if rows[0] <= 0 <= rows[-1] else _NO_DATA,
        "elevation": in_elevation,
    }


def _elevation_coverage(
    elevations_deg: Array, centre_deg: float = 0.0, strict: bool = False
) -> CutCoverage:
    """Return the unbroken range of elevations around `centre_deg`.

    Samples that stop about one step before a pole count as reaching it. `find_holes` explains
    `strict`.
    """
    rows = np.unique(elevations_deg)
    if rows.size < 2:
        return _NO_DATA
    steps, ends = np.diff(rows), rows[[0, -1]]
    is_at_pole = 90 - ends * (-1, 1) <= pole_tolerance_deg(steps)
    low, high = np.where(is_at_pole, (-90.0, 90.0), ends)
    holes = np.flatnonzero(find_holes(steps, strict))
    lows, highs = np.r_[low, rows[holes + 1]], np.r_[rows[holes], high]
    found = np.flatnonzero((lows <= centre_deg) & (centre_deg <= highs))
    if not found.size:
        return _NO_DATA
    holes_deg = tuple(zip(highs[:-1].tolist(), lows[1:].tolist(), strict=True))
    return CutCoverage(float(lows[found[0]]), float(highs[found[0]]), rows, holes_deg=holes_deg)


def _circle_coverage(angles_deg: Array, strict: bool = False) -> CutCoverage:
    """Return the unbroken range around 0° of angles that may run around a full circle."""
    is_mirrored = is_half_circle(angles_deg)
    angles = np.unique(np.r_[-angles_deg, angles_deg] if is_mirrored else angles_deg)
    if angles.size < 2:
        return _NO_DATA
    steps = np.diff(angles, append=angles[0] + 360)
    # However the angles are written, the step across the back may be where a cut ends.
    may_end = (angles - 180) % 360 + steps > 360 + 1e-9
    may_end[-1] = True
    neighbouring_steps = np.maximum(np.roll(steps, 1), np.roll(steps, -1))
    if 180 not in np.abs(angles[[0, -1]]):
        # Without a sample at 180°, wide steps near the ends do not prove that the cut is whole.
        neighbouring_steps = np.minimum(neighbouring_steps, _MAX_END_STEP_DEG)
    is_gap = may_end & (steps > 1.5 * np.maximum(np.median(steps[:-1]), neighbouring_steps))
    is_gap[:-1] |= find_holes(steps[:-1], strict)
    starts, widths, samples = angles[is_gap] % 360, steps[is_gap], np.unique(wrap_angle(angles))
    if (starts + widths > 360 + 1e-9).any():
        return _NO_DATA
    low, high = (starts + widths - 360).max(initial=-180), starts.min(initial=180)
    # A gap that reaches the back of the antenna is where the cut ends, and is not a hole.
    holes_deg = tuple(
        (round(start, 9), round(start + width, 9))
        for start, width in sorted(zip(wrap_angle(starts).tolist(), widths.tolist(), strict=True))
        if start > -180 and start + width < 180
    )
    return CutCoverage(round(float(low), 9), round(float(high), 9), samples, holes_deg=holes_deg)
