"""Aim an antenna that points `toward` a target along the radio path, not the straight line.

The station file's `toward` gives the angles of the straight line to the target. Beyond the horizon
that line runs into the ground. A model such as P.452 takes the antenna gains along the refracted
ray, or toward the radio horizon, so an antenna on the straight line would miss its own target.

Under such a model the antenna is therefore tilted to the first of these that applies:

1. The elevation of the path itself, if the target is the other end of that path, or lies in the
   same direction and behind the same horizon.
2. The radio horizon of a smooth Earth, if the target lies beyond it.

Otherwise the antenna stays on the straight line. The ground between an antenna and its target is
not read, because a terrain model would wrongly tilt a working link that only just clears a hill.
"""

from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe.geometry import to_pattern_frame, wrap_angle
from sidelobe_plugins.studies.geodesy.positions import (
    GROUND_PATH_CEILING_M,
    LocalFrame,
    Position,
    is_beyond_radio_horizon,
)
from sidelobe_plugins.studies.link_budget.endpoints import FloatOrArray

_SAME_LINE_DEG = 0.01  # a target this close to the straight path counts as its other end
_SAME_HORIZON_DEG = 1.0  # the difference in bearing within which two paths share a horizon


class PathEnd(NamedTuple):
    """One end of some paths, and the direction in which the paths leave it."""

    place: LocalFrame
    surface_m: FloatOrArray
    """The height of the smooth Earth around the antenna."""
    bearing_deg: Array
    straight_elevation_deg: Array
    radio_elevation_deg: Array
    """The elevation at which the propagation model takes the gain."""
    horizon_m: FloatOrArray
    """The distance to the horizon along the path, or NaN on a line of sight."""
    length_m: Array


def direction_for_gain(
    end: PathEnd, target: Position, effective_radius_m: FloatOrArray
) -> tuple[Array, Array]:
    """Return the bearing and the elevation at which to evaluate the antenna on each path.

    The antenna keeps its mounting on the straight line to `target`, which is NaN where there is no
    target. Tilting the antenna up gives the same gain as turning the path down by the same angle.
    """
    x, y, z = end.place.offset_to(LocalFrame(target))
    range_m = np.sqrt(x * x + y * y + z * z)
    azimuth_deg, straight_deg = end.place.direction_of(x, y, z)
    bearing_error_deg = np.abs(wrap_angle(end.bearing_deg - azimuth_deg))
    is_other_end = (
        (bearing_error_deg < _SAME_LINE_DEG)
        & (np.abs(straight_deg - end.straight_elevation_deg) < _SAME_LINE_DEG)
        & np.isclose(range_m, end.length_m, rtol=0.01)
    )
    is_on_ground = target.height_m <= GROUND_PATH_CEILING_M
    is_behind_same_horizon = (
        (bearing_error_deg < _SAME_HORIZON_DEG)
        & (range_m > end.horizon_m)
        & (straight_deg < end.radio_elevation_deg)
        & is_on_ground
    )

    surface_m = np.minimum(end.surface_m, target.height_m)
    height_m = np.maximum(end.place.position.height_m - surface_m, 0)
    is_hidden = is_on_ground & is_beyond_radio_horizon(
        height_m, target.height_m - surface_m, range_m, effective_radius_m
    )
    horizon_deg = -np.degrees(np.arccos(effective_radius_m / (effective_radius_m + height_m)))
    aim_deg = np.where(is_hidden, np.maximum(horizon_deg, straight_deg), straight_deg)
    aim_deg = np.where(is_other_end | is_behind_same_horizon, end.radio_elevation_deg, aim_deg)

    tilt_deg, azimuth_deg = np.nan_to_num(aim_deg - straight_deg), np.nan_to_num(azimuth_deg)
    offset_deg, elevation_deg = to_pattern_frame(
        end.bearing_deg, end.radio_elevation_deg, azimuth_deg, tilt_deg, 0.0
    )
    is_tilted = tilt_deg != 0
    return (
        np.where(is_tilted, azimuth_deg + offset_deg, end.bearing_deg),
        np.where(is_tilted, elevation_deg, end.radio_elevation_deg),
    )
