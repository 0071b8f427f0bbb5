"""Directions around an antenna, and lines along the Earth.

All angles are in degrees. An azimuth grows clockwise as seen from above, and an elevation grows
upward. The components of a vector are forward, right and up.
"""

from sidelobe._contracts.access import peak_of
from sidelobe._engine.evaluation import wrap_angle
from sidelobe._engine.peak import Peak, angle_grid
from sidelobe._engine.rotation import (
    around_axis,
    to_angles,
    to_pattern_frame,
    to_station_frame,
    to_vector,
    vertical_circle,
)
from sidelobe._propagation.geodesics import (
    EQUATORIAL_RADIUS_M,
    FLATTENING,
    MEAN_RADIUS_M,
    Geodesics,
)

__all__ = [
    "EQUATORIAL_RADIUS_M",
    "FLATTENING",
    "MEAN_RADIUS_M",
    "Geodesics",
    "Peak",
    "angle_grid",
    "around_axis",
    "peak_of",
    "to_angles",
    "to_pattern_frame",
    "to_station_frame",
    "to_vector",
    "vertical_circle",
    "wrap_angle",
]
