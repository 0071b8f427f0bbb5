"""Places on the WGS-84 ellipsoid, the directions between them, and the horizon."""

from typing import Any, NamedTuple

import numpy as np

from sidelobe.geometry import EQUATORIAL_RADIUS_M, FLATTENING, MEAN_RADIUS_M
from sidelobe_plugins.studies.geodesy.trigonometry import sin_cos, to_angles

ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)
GROUND_PATH_CEILING_M = 20_000.0
HIGHEST_GROUND_M = 9000.0
_LOWEST_GEOID_M = -110.0


class Position(NamedTuple):
    """Geodetic coordinates, as floats or as arrays."""

    latitude_deg: Any
    longitude_deg: Any
    height_m: Any


class Point:
    """Earth-fixed coordinates in metres, as floats or as arrays."""

    def __init__(self, x: Any, y: Any, z: Any) -> None:
        self.x, self.y, self.z = x, y, z

    def offset_to(self, other: "Point") -> tuple[Any, Any, Any]:
        """The Earth-fixed vector to another point."""
        return other.x - self.x, other.y - self.y, other.z - self.z

    def geodetic(self) -> Position:
        """By Bowring's iteration, which is within a millimetre after two steps."""
        from_axis = np.hypot(self.x, self.y)
        bulge = ECCENTRICITY_SQUARED * EQUATORIAL_RADIUS_M
        north, out = self.z, from_axis * (1 - ECCENTRICITY_SQUARED)
        for _ in range(2):
            north = north * (1 - FLATTENING)
            length = np.sqrt(north * north + out * out)
            sine, cosine = north / length, out / length
            north = self.z + bulge / (1 - FLATTENING) * sine * sine * sine
            out = from_axis - bulge * cosine * cosine * cosine
        length = np.sqrt(north * north + out * out)
        sine, cosine = north / length, out / length
        surface = EQUATORIAL_RADIUS_M * np.sqrt(1 - ECCENTRICITY_SQUARED * sine * sine)
        return Position(
            np.degrees(np.arctan2(north, out)),
            np.degrees(np.arctan2(self.y, self.x)),
            from_axis * cosine + self.z * sine - surface,
        )


class Place(Point):
    """Positions with the terms that every path from them needs, computed once."""

    def __init__(self, position: Position) -> None:
        self.position = position
        self._sin_lat, self._cos_lat = sin_cos(position.latitude_deg)
        self._sin_lon, self._cos_lon = sin_cos(position.longitude_deg)
        normal = EQUATORIAL_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * self._sin_lat**2)
        from_axis = (normal + position.height_m) * self._cos_lat
        self.x, self.y = from_axis * self._cos_lon, from_axis * self._sin_lon
        self.z = (normal * (1 - ECCENTRICITY_SQUARED) + position.height_m) * self._sin_lat

    def __getitem__(self, index: Any) -> "Place":
        """Some of the positions, or repeats of them. Every coordinate must be an array."""
        some = object.__new__(Place)
        vars(some).update({k: v[index] for k, v in vars(self).items() if k != "position"})
        some.position = Position(*(column[index] for column in self.position))
        return some

    def moved(self, bearing_deg: Any, distance_m: Any) -> tuple[Any, Any]:
        """Latitude and longitude along the ground, by the curvature here: 0.1 m out at 20 km."""
        w2 = 1 - ECCENTRICITY_SQUARED * self._sin_lat**2
        across = distance_m * np.sqrt(w2) / EQUATORIAL_RADIUS_M
        east, north = sin_cos(bearing_deg)
        east, north = east * across, north * across * (w2 / (1 - ECCENTRICITY_SQUARED))
        arc = np.sqrt(east * east + north * north)
        shrink, up = np.sinc(arc / np.pi), np.cos(arc)
        east, north = east * shrink, north * shrink
        turn, latitude = to_angles(
            up * self._cos_lat - north * self._sin_lat,
            east,
            up * self._sin_lat + north * self._cos_lat,
        )
        return latitude, turn + self.position.longitude_deg

    def direction_of(self, x: Any, y: Any, z: Any) -> tuple[Any, Any]:
        """Bearing and elevation of an Earth-fixed vector."""
        outward = self._cos_lon * x + self._sin_lon * y
        east = self._cos_lon * y - self._sin_lon * x
        north = self._cos_lat * z - self._sin_lat * outward
        return to_angles(north, east, self._cos_lat * outward + self._sin_lat * z)


def aim(origin: Position, target: Position) -> tuple[float, float, float]:
    """Bearing, elevation and distance of one position from another; straight down bears north."""
    import pymap3d

    azimuth, elevation, distance = pymap3d.geodetic2aer(*target, *origin)
    return float(azimuth), float(elevation), float(distance)


def travel(
    latitude_deg: float, longitude_deg: float, bearing_deg: float, distance_m: float
) -> tuple[float, float]:
    """The latitude and longitude at the end of a geodesic."""
    from pymap3d.vincenty import vreckon

    latitude, longitude = vreckon(latitude_deg, longitude_deg, distance_m, bearing_deg % 360)
    return float(latitude), (float(longitude) + 180) % 360 - 180


def is_blocked(
    first: Place, second: Place, distance_m: Any, grounds_m: tuple[Any, Any], radius_factor: float
) -> Any:
    """Whether a smooth Earth is in the way. Only paths that stay low bend with the atmosphere."""
    heights = first.position.height_m, second.position.height_m
    on_ground = np.maximum(*heights) <= GROUND_PATH_CEILING_M
    if not np.any(on_ground):
        return cuts_ellipsoid(first, second)
    surface_m = np.minimum(*map(_surface_under, heights, grounds_m))
    above_surface = heights[0] - surface_m, heights[1] - surface_m
    beyond_horizon = _beyond_radio_horizon(
        *above_surface, distance_m, radius_factor * MEAN_RADIUS_M
    )
    if np.all(on_ground):
        return beyond_horizon
    return np.where(on_ground, beyond_horizon, cuts_ellipsoid(first, second))


def _surface_under(height_m: Any, ground_m: Any) -> Any:
    """Sea level, unless the antenna or its ground is lower.

    An antenna under the ellipsoid on unknown ground may be a tall mast where the geoid is low, so
    it gets the horizon of one.
    """
    is_under = (height_m < 0) & ~np.less(ground_m, height_m)
    return np.fmin(np.where(is_under, height_m + _LOWEST_GEOID_M, 0.0), ground_m)


def _beyond_radio_horizon(first_m: Any, second_m: Any, distance_m: Any, radius_m: float) -> Any:
    def horizon(height_m: Any) -> Any:
        height_m = np.maximum(height_m, 0.0)
        return radius_m * np.arctan(np.sqrt(height_m * (2 * radius_m + height_m)) / radius_m)

    # Compared as straight-line distances, so that fixed heights need no trigonometry per path.
    half_angle = np.minimum((horizon(first_m) + horizon(second_m)) / (2 * MEAN_RADIUS_M), 1.5)
    tangent = np.tan(half_angle) ** 2
    radii = (MEAN_RADIUS_M + first_m) * (MEAN_RADIUS_M + second_m)
    reach_squared = (first_m - second_m) ** 2 + 4 * radii * tangent / (1 + tangent)
    return distance_m * distance_m > reach_squared + 1e-3


def cuts_ellipsoid(first: Point, second: Point) -> Any:
    """Whether the straight line between two points passes through the Earth."""
    # Stretching the polar axis turns the ellipsoid into a sphere and keeps lines straight.
    stretch = 1 / (1 - FLATTENING)
    x, y, z = first.x, first.y, first.z * stretch
    dx, dy, dz = first.offset_to(second)
    dz = dz * stretch
    along = -(x * dx + y * dy + z * dz) / np.maximum(dx * dx + dy * dy + dz * dz, 1e-12)
    nearest_squared = (x + along * dx) ** 2 + (y + along * dy) ** 2 + (z + along * dz) ** 2
    return (along > 0) & (along < 1) & (nearest_squared < EQUATORIAL_RADIUS_M**2)
