"""Turn a file's own cuts and grids into the arrays of a `tabulated` pattern."""

from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe.formats import Cut, PatternData
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.pattern_files.coverage import Coverage, zenith_advice
from sidelobe_plugins.pattern_files.interpolation import is_half_circle
from sidelobe_plugins.pattern_files.values import decibels

_CUTS = ("azimuth", "elevation", "cross_polar_azimuth", "cross_polar_elevation")


def to_arrays(data: PatternData, kind: str, coverage: Coverage) -> dict[str, Any]:
    """Parameters for `tabulated`, with gains in dB: absolute, or relative to the peak gain."""
    file = coverage.file
    arrays: dict[str, Any] = {}
    if grid := data.grid:
        arrays["azimuth_deg"] = _azimuths(data, grid.azimuth_deg)
        arrays["elevation_deg"] = elevations = to_elevations(data, grid.elevation_deg)
        if np.abs(elevations).max() > 90 + 1e-9 and data.vertical_origin == "horizon":
            raise file.error(grid.line, zenith_advice("the elevations run", grid.elevation_deg))
        arrays["gain_dbi"] = decibels(file, kind, grid.values, grid.line)
        if grid.cross_polar_values is not None:
            arrays["cross_polar_gain_dbi"] = decibels(
                file, kind, grid.cross_polar_values, grid.line
            )
        coverage.check_circle("grid", Cut(arrays["azimuth_deg"], arrays["gain_dbi"], grid.line))
        coverage.check_elevations(elevations)
    for name in _CUTS:
        cut: Cut | None = getattr(data, name)
        if cut is None:
            continue
        is_vertical = name.endswith("elevation")
        gains = decibels(file, kind, cut.values, cut.line)
        angles = (to_elevations if is_vertical else _azimuths)(data, cut.angles_deg)
        what = f"{name.replace('_', ' ')} cut"
        coverage.refuse_repeats(what, Cut(angles, gains, cut.line))
        if is_vertical and np.abs(angles).max() <= 90:
            coverage.check_elevations(angles)
        else:
            coverage.check_circle(what, Cut(angles, gains, cut.line))
        if name == "azimuth" and data.elevation is None:
            coverage.note_lone_azimuth_cut(Cut(angles, gains))
        arrays[f"{name}_deg"], arrays[f"{name}_gain_dbi"] = angles, gains
    return arrays


def clockwise(data: PatternData, angles: Array) -> Array:
    """The file's azimuths as the pattern's."""
    angles = np.asarray(angles, dtype=np.float64)
    return 0.0 - angles if data.azimuth_direction == "anticlockwise" else angles


def _azimuths(data: PatternData, angles: Array) -> Array:
    angles = np.asarray(angles, dtype=np.float64)
    return angles if is_half_circle(angles) else clockwise(data, angles)


def to_elevations(data: PatternData, angles: Array) -> Array:
    """The file's vertical angles, up from the front horizon. Those behind go beyond ±90."""
    angles = np.asarray(angles, dtype=np.float64)
    if data.vertical_origin == "zenith":
        angles = 90 - angles
    else:
        angles = 0.0 - angles if data.vertical_direction == "down" else angles
        angles = angles - 90 if data.vertical_origin == "nadir" else angles
    # A front half may be written as 270 to 360 and 0 to 90.
    wrapped: Array = wrap_angle(angles)
    return wrapped if np.abs(wrapped).max() <= 90 else angles
