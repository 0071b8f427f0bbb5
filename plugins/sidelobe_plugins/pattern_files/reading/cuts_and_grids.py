"""Convert a file's cuts and grid to the arrays of a `tabulated` pattern.

Formats return angles and values in the file's own conventions. Here azimuths become clockwise,
vertical angles become elevations above the horizon, and values become decibels.
"""

from typing import TypeAlias

import numpy as np

from sidelobe import Array
from sidelobe.formats import Cut, Grid, PatternData
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.pattern_files.interpolation.linear import is_half_circle
from sidelobe_plugins.pattern_files.reading.fillers import without_fillers
from sidelobe_plugins.pattern_files.reading.gain_levels import to_decibels
from sidelobe_plugins.pattern_files.reading.gaps import GapReporter, zenith_angles_error

TableArrays: TypeAlias = dict[str, Array]
"""The array parameters of a `tabulated` pattern by name, with gains in dBi or in relative dB."""

_CUT_NAMES = ("azimuth", "elevation", "cross_polar_azimuth", "cross_polar_elevation")


def cuts_and_grid_to_arrays(data: PatternData, kind: str, gaps: GapReporter) -> TableArrays:
    """Convert an entry's grid and cuts, whose values are of the given kind, and check for gaps."""
    arrays = _grid_to_arrays(data, data.grid, kind, gaps) if data.grid else {}
    for name in _CUT_NAMES:
        cut: Cut | None = getattr(data, name)
        if cut is None:
            continue
        is_vertical = name.endswith("elevation")
        gains = to_decibels(gaps.file, kind, cut.values, cut.line)
        angles = (to_elevations if is_vertical else _to_azimuths)(data, cut.angles_deg)
        converted = Cut(angles, gains, cut.line)
        what = f"{name.replace('_', ' ')} cut"
        gaps.refuse_repeated_angles(what, converted)
        if is_vertical and np.abs(angles).max() <= 90:
            gaps.check_elevations(angles)
        else:
            is_cross_polar = name.startswith("cross_polar")
            gaps.check_circle(
                what, converted, is_vertical=is_vertical, is_cross_polar=is_cross_polar
            )
        if name == "azimuth" and data.elevation is None:
            gaps.note_lone_azimuth_cut(converted)
        measured = without_fillers(name, converted, gaps)
        arrays[f"{name}_deg"], arrays[f"{name}_gain_dbi"] = measured.angles_deg, measured.values
    return arrays


def _grid_to_arrays(data: PatternData, grid: Grid, kind: str, gaps: GapReporter) -> TableArrays:
    """Convert a grid, and check it for gaps."""
    file = gaps.file
    azimuths = _to_azimuths(data, grid.azimuth_deg)
    elevations = to_elevations(data, grid.elevation_deg)
    if np.abs(elevations).max() > 90 + 1e-9 and data.vertical_origin == "horizon":
        raise file.error(grid.line, zenith_angles_error("the elevations run", grid.elevation_deg))
    gains = to_decibels(file, kind, grid.values, grid.line)
    arrays = {"azimuth_deg": azimuths, "elevation_deg": elevations, "gain_dbi": gains}
    if grid.cross_polar_values is not None:
        arrays["cross_polar_gain_dbi"] = to_decibels(file, kind, grid.cross_polar_values, grid.line)
    gaps.check_circle("grid", Cut(azimuths, gains, grid.line))
    gaps.check_elevations(elevations)
    return arrays


def to_clockwise(data: PatternData, angles: Array) -> Array:
    """Convert the file's azimuths to azimuths that grow clockwise."""
    angles = np.asarray(angles, dtype=np.float64)
    return 0.0 - angles if data.azimuth_direction == "anticlockwise" else angles


def _to_azimuths(data: PatternData, angles: Array) -> Array:
    """Make azimuths clockwise, except for a half circle, which is mirrored and has no direction."""
    angles = np.asarray(angles, dtype=np.float64)
    return angles if is_half_circle(angles) else to_clockwise(data, angles)


def to_elevations(data: PatternData, angles: Array) -> Array:
    """Convert the file's vertical angles to elevations. Those behind the antenna exceed ±90°."""
    angles = np.asarray(angles, dtype=np.float64)
    if data.vertical_origin == "zenith":
        angles = 90 - angles
    else:
        angles = 0.0 - angles if data.vertical_direction == "down" else angles
        angles = angles - 90 if data.vertical_origin == "nadir" else angles
    # A front half may be written as 270 to 360 and 0 to 90.
    wrapped: Array = wrap_angle(angles)
    return wrapped if np.abs(wrapped).max() <= 90 else angles
