"""Where a table's gains are data, and where they are filled in."""

from typing import Any, NamedTuple

import numpy as np

from sidelobe import AntennaPattern, Array
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.pattern_files.coverage import are_holes, pole_slack
from sidelobe_plugins.pattern_files.file_pattern import FilePattern
from sidelobe_plugins.pattern_files.frames import Frame
from sidelobe_plugins.pattern_files.interpolation import Curve, is_half_circle
from sidelobe_plugins.pattern_files.surfaces import is_dish
from sidelobe_plugins.pattern_files.tabulated import Tabulated

_WIDEST_END_DEG = 15.0
_POLARIZATIONS = {"h": "horizontal", "v": "vertical"}


class Extent(NamedTuple):
    """The unbroken stretch of a cut, around boresight, that its samples span."""

    low_deg: float = -180.0
    high_deg: float = 180.0
    samples_deg: Array | None = None
    """None for a formula."""
    is_estimate: bool = False
    """Whether the stretch is worth comparing, but the reader supplied some or all of it."""

    @property
    def reach_deg(self) -> float:
        """How far there are data on both sides."""
        return 0.0 if self.is_estimate else max(min(-self.low_deg, self.high_deg), 0.0)

    def stops_short_of(self, angle_deg: float) -> bool:
        """Whether there is a stretch, and it ends nearer than this on either side."""
        return self.low_deg < self.high_deg and min(-self.low_deg, self.high_deg) < angle_deg

    def holds(self, angles_deg: Any) -> Any:
        """Which angles lie in the stretch."""
        return (angles_deg >= self.low_deg) & (angles_deg <= self.high_deg)


_NOTHING = Extent(0.0, 0.0)


def extent_of(pattern: AntennaPattern, plane: str, cross_polar: bool = False) -> Extent:
    """For the `azimuth` or the `elevation` cut."""
    if (table := _table_of(pattern)) is None:
        return Extent()
    if table.gain_dbi is not None:
        extents = _of_grid(pattern, table)
        # A file that lacks something, where its axes show no gap, was filled in between.
        is_filled = isinstance(pattern, FilePattern) and not pattern._is_whole_grid
        is_filled &= all(each.reach_deg == 180 for each in extents.values())
        return extents[plane]._replace(is_estimate=True) if is_filled else extents[plane]
    prefix = "cross_polar_" * cross_polar
    gains = getattr(table, f"{prefix}{plane}_gain_dbi")
    if plane == "elevation" and (table.single_cut or table.elevation_gain_dbi is None):
        level = extent_of(pattern, "azimuth", cross_polar)
        # Above and below the axis, the two sides of the cut are mixed.
        turned = level._replace(low_deg=-level.reach_deg, high_deg=level.reach_deg)
        if table.single_cut:
            return turned if table.single_cut == "symmetric" else _NOTHING
        assert table.azimuth_deg is not None and table.azimuth_gain_dbi is not None
        is_turned = is_dish(Curve(table.azimuth_deg, table.azimuth_gain_dbi))
        return turned._replace(is_estimate=True) if is_turned else _NOTHING
    if gains is None:
        return _NOTHING
    own = getattr(table, f"{prefix}{plane}_deg")
    angles = getattr(table, f"{plane}_deg") if own is None else own
    is_front = plane == "elevation" and np.abs(angles).max() <= 90
    strict = isinstance(pattern, FilePattern) and pattern._is_generic
    return _between_poles(angles, 0.0, strict) if is_front else _spanned(angles, strict)


def shortfall(pattern: AntennaPattern) -> str:
    """Says so, if a table's cuts or grid stop short. The front of an elevation cut is usual."""
    for plane, needed_deg in (("azimuth", 180), ("elevation", 90)):
        low, high, *_ = extent = extent_of(pattern, plane)
        if extent.stops_short_of(needed_deg) and not lacks_cut(pattern, plane):
            return f"the {plane} data cover only {low + 0:g}° to {high + 0:g}°"
    return ""


def lacks_cut(pattern: AntennaPattern, plane: str, cross_polar: bool = False) -> bool:
    """Whether the pattern is a table of cuts, with none for this plane."""
    if (table := _table_of(pattern)) is None or table.gain_dbi is not None:
        return False
    if plane == "elevation" and table.single_cut:
        return table.single_cut == "flat"
    return getattr(table, f"{'cross_polar_' * cross_polar}{plane}_gain_dbi") is None


def is_within_grid(pattern: AntennaPattern, azimuth_deg: Any, elevation_deg: Any) -> Any:
    """Which directions lie among a grid's samples; True if the pattern is no grid."""
    if (table := _table_of(pattern)) is None or table.gain_dbi is None:
        return True
    if isinstance(pattern, FilePattern) and pattern._is_whole_grid:
        return True
    azimuths, rows = _axes(table)
    directions, centre = np.broadcast_arrays(azimuth_deg, elevation_deg), 0.0
    if (frame := _frame_of(pattern)) is not None:
        directions, centre = frame.to_file(*directions), float(frame.to_file(0.0, 0.0)[1])
    around, upward = _spanned(azimuths), _between_poles(rows, centre)
    return around.holds(directions[0]) & upward.holds(directions[1])


def has_data_between_cuts(pattern: AntennaPattern) -> bool:
    """Whether the pattern is a formula or a grid."""
    return (table := _table_of(pattern)) is None or table.gain_dbi is not None


def stated_frequency_ghz(pattern: AntennaPattern) -> float | None:
    """The frequency of a file's data, or else the pattern's own."""
    stated = pattern._stated_frequency_ghz if isinstance(pattern, FilePattern) else None
    frequency = stated or pattern.parameters.get("frequency_ghz")
    return float(frequency) if isinstance(frequency, int | float) else None


def stated_polarization(pattern: AntennaPattern) -> str | None:
    """`horizontal` or `vertical`, if the pattern's `polarization` says which."""
    own = str(pattern.parameters.get("polarization")).lower()
    return own if own in _POLARIZATIONS.values() else _POLARIZATIONS.get(own)


def _table_of(pattern: AntennaPattern) -> Tabulated | None:
    table = pattern._table if isinstance(pattern, FilePattern) else pattern
    return table if isinstance(table, Tabulated) else None


def _axes(table: Tabulated) -> tuple[Array, Array]:
    assert table.azimuth_deg is not None and table.elevation_deg is not None
    return table.azimuth_deg, np.unique(table.elevation_deg)


def _frame_of(pattern: AntennaPattern) -> Frame | None:
    return pattern._frame if isinstance(pattern, FilePattern) else None


def _of_grid(pattern: AntennaPattern, table: Tabulated) -> dict[str, Extent]:
    azimuths, rows = _axes(table)
    around = _spanned(azimuths)
    if (frame := _frame_of(pattern)) is not None:
        # The file's axes are not the pattern's, so only a cone about boresight is sure to be data.
        centre = float(frame.to_file(0.0, 0.0)[1])
        low, high, *_ = _between_poles(rows, centre)
        reach = min(centre - low if low > -90 else 180, high - centre if high < 90 else 180)
        step = max(np.diff(np.unique(each)).max(initial=0) for each in (azimuths, rows)) or 180
        samples = np.union1d(np.arange(0, 180, step), -np.arange(0, 180, step))
        cone = Extent(-reach, reach, samples, is_estimate=around.reach_deg < 180)
        return dict.fromkeys(("azimuth", "elevation"), cone if reach > 0 else _NOTHING)
    low, high, *_ = upward = _between_poles(rows)
    if around.reach_deg == 180:
        # Over a pole, the rows come again behind.
        behind = wrap_angle(180 - rows)
        low, high = (180 * np.sign(end) if abs(end) == 90 else end for end in (low, high))
        upward = Extent(float(low), float(high), np.union1d(rows, behind))
    return {"azimuth": around if rows[0] <= 0 <= rows[-1] else _NOTHING, "elevation": upward}


def _between_poles(elevations_deg: Array, centre_deg: float = 0.0, strict: bool = False) -> Extent:
    """The stretch around a centre. One that stops about a step short of a pole reaches it."""
    rows = np.unique(elevations_deg)
    if rows.size < 2:
        return _NOTHING
    steps, ends = np.diff(rows), rows[[0, -1]]
    is_at_pole = 90 - ends * (-1, 1) <= pole_slack(steps)
    low, high = np.where(is_at_pole, (-90.0, 90.0), ends)
    holes = np.flatnonzero(are_holes(steps, strict))
    lows, highs = np.r_[low, rows[holes + 1]], np.r_[rows[holes], high]
    found = np.flatnonzero((lows <= centre_deg) & (centre_deg <= highs))
    return Extent(float(lows[found[0]]), float(highs[found[0]]), rows) if found.size else _NOTHING


def _spanned(angles_deg: Array, strict: bool = False) -> Extent:
    is_mirrored = is_half_circle(angles_deg)
    angles = np.unique(np.r_[-angles_deg, angles_deg] if is_mirrored else angles_deg)
    if angles.size < 2:
        return _NOTHING
    steps = np.diff(angles, append=angles[0] + 360)
    # However the angles are written, the step across the back may be where a cut ends.
    may_end = (angles - 180) % 360 + steps > 360 + 1e-9
    may_end[-1] = True
    beside = np.maximum(np.roll(steps, 1), np.roll(steps, -1))
    if 180 not in np.abs(angles[[0, -1]]):
        # With no sample behind, wide steps towards the ends do not show that the cut goes on.
        beside = np.minimum(beside, _WIDEST_END_DEG)
    is_gap = may_end & (steps > 1.5 * np.maximum(np.median(steps[:-1]), beside))
    is_gap[:-1] |= are_holes(steps[:-1], strict)
    starts, widths, samples = angles[is_gap] % 360, steps[is_gap], np.unique(wrap_angle(angles))
    if (starts + widths > 360 + 1e-9).any():
        return _NOTHING
    low, high = (starts + widths - 360).max(initial=-180), starts.min(initial=180)
    return Extent(round(float(low), 9), round(float(high), 9), samples)
