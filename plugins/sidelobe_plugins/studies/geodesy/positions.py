"""Positions on the WGS-84 ellipsoid, the directions between them, and blockage by the Earth.

A position has three forms. `Position` is latitude, longitude and height, as a station file gives
them. `EcefPoint` is Earth-centred, Earth-fixed (ECEF) x, y and z, which is all that a distance
needs. `LocalFrame` has both, and also the east, north and up axes that a bearing and an elevation
need. The link budget uses these forms for every path, so each can hold whole arrays of positions.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sidelobe import geometry, toolkit
from sidelobe._compiler.on_demand import compilable
from sidelobe.geometry import EQUATORIAL_RADIUS_M, FLATTENING, MEAN_RADIUS_M

FloatOrArray: TypeAlias = Any
"""A float, or an array of floats. The caller knows which, but a type checker cannot."""

ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)
GROUND_PATH_CEILING_M = 20_000.0
"""A path is terrestrial if neither of its ends is higher than this."""
HIGHEST_GROUND_M = 9000.0
"""No ground on Earth is higher than this."""
_LOWEST_GEOID_M = -110.0  # sea level is nowhere further below the ellipsoid

# These two functions take most of the time in a study's geometry, so a compiled study compiles
# them too.
sin_cos = compilable(toolkit.sin_cos_deg)
to_angles = compilable(geometry.to_angles)


class Position(NamedTuple):
    """The geodetic coordinates of one position, or of an array of positions."""

    latitude_deg: FloatOrArray
    longitude_deg: FloatOrArray
    height_m: FloatOrArray


class EcefPoint:
    """The Earth-centred, Earth-fixed coordinates of one or many positions, in metres."""

    def __init__(self, x: FloatOrArray, y: FloatOrArray, z: FloatOrArray) -> None:
        self.x, self.y, self.z = x, y, z

    def offset_to(self, other: "EcefPoint") -> tuple[FloatOrArray, FloatOrArray, FloatOrArray]:
        """Return the ECEF vector from this point to another, in metres."""
        return other.x - self.x, other.y - self.y, other.z - self.z

    def geodetic(self) -> Position:
        """Convert the point to latitude, longitude and height.

        This uses Bowring's iteration, which is within a millimetre after two steps.
        """
        from_axis_m = np.hypot(self.x, self.y)
        correction_m = ECCENTRICITY_SQUARED * EQUATORIAL_RADIUS_M
        # The tangent of the estimated latitude is `north / outward`.
        north, outward = self.z, from_axis_m * (1 - ECCENTRICITY_SQUARED)
        for _ in range(2):
            north = north * (1 - FLATTENING)  # from geodetic to parametric latitude
            length = np.sqrt(north * north + outward * outward)
            sine, cosine = north / length, outward / length
            north = self.z + correction_m / (1 - FLATTENING) * sine * sine * sine
            outward = from_axis_m - correction_m * cosine * cosine * cosine
        length = np.sqrt(north * north + outward * outward)
        sine, cosine = north / length, outward / length
        surface_m = EQUATORIAL_RADIUS_M * np.sqrt(1 - ECCENTRICITY_SQUARED * sine * sine)
        return Position(
            np.degrees(np.arctan2(north, outward)),
            np.degrees(np.arctan2(self.y, self.x)),
            from_axis_m * cosine + self.z * sine - surface_m,
        )


class LocalFrame(EcefPoint):
    """One or many positions, each with its local east, north and up axes.

    The sines and cosines of the coordinates are computed once, because every path needs them.
    """

    def __init__(self, position: Position) -> None:
        self.position = position
        self._sin_lat, self._cos_lat = sin_cos(position.latitude_deg)
        self._sin_lon, self._cos_lon = sin_cos(position.longitude_deg)
        # The radius of curvature in the prime vertical, usually written N.
        normal_m = EQUATORIAL_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * self._sin_lat**2)
        from_axis_m = (normal_m + position.height_m) * self._cos_lat
        self.x, self.y = from_axis_m * self._cos_lon, from_axis_m * self._sin_lon
        self.z = (normal_m * (1 - ECCENTRICITY_SQUARED) + position.height_m) * self._sin_lat

    def __getitem__(self, index: Any) -> "LocalFrame":
        """Select or repeat positions by any NumPy index. Every coordinate must be an array."""
        selected = object.__new__(LocalFrame)
        for name, column in vars(self).items():
            if name != "position":
                setattr(selected, name, column[index])
        selected.position = Position(*(column[index] for column in self.position))
        return selected

    def destination(
        self, bearing_deg: FloatOrArray, distance_m: FloatOrArray
    ) -> tuple[FloatOrArray, FloatOrArray]:
        """Return the latitude and longitude at a bearing and a ground distance from here.

        This fast approximation uses the local curvature of the ellipsoid. Its error is 0.1 m at
        20 km. `geodesic_destination` is accurate at any distance.
        """
        w_squared = 1 - ECCENTRICITY_SQUARED * self._sin_lat**2
        # The angle that the distance subtends if it runs east or west.
        east_west_rad = distance_m * np.sqrt(w_squared) / EQUATORIAL_RADIUS_M
        east, north = sin_cos(bearing_deg)
        east = east * east_west_rad
        north = north * east_west_rad * (w_squared / (1 - ECCENTRICITY_SQUARED))
        arc_rad = np.sqrt(east * east + north * north)
        # Now find the destination's vertical, on the local east, north and up axes.
        sine_per_rad, up = np.sinc(arc_rad / np.pi), np.cos(arc_rad)
        east, north = east * sine_per_rad, north * sine_per_rad
        longitude_offset_deg, latitude_deg = to_angles(
            up * self._cos_lat - north * self._sin_lat,
            east,
            up * self._sin_lat + north * self._cos_lat,
        )
        return latitude_deg, longitude_offset_deg + self.position.longitude_deg

    def direction_of(
        self, x: FloatOrArray, y: FloatOrArray, z: FloatOrArray
    ) -> tuple[FloatOrArray, FloatOrArray]:
        """Return the bearing and the elevation of an ECEF vector, in degrees."""
        outward = self._cos_lon * x + self._sin_lon * y
        east = self._cos_lon * y - self._sin_lon * x
        north = self._cos_lat * z - self._sin_lat * outward
        return to_angles(north, east, self._cos_lat * outward + self._sin_lat * z)


def look_angles(origin: Position, target: Position) -> tuple[float, float, float]:
    """Return the bearing and elevation of a target in degrees, and its slant range in metres.

    A target that is straight below the origin has a bearing of 0.
    """
    import pymap3d

    bearing_deg, elevation_deg, range_m = pymap3d.geodetic2aer(*target, *origin)
    return float(bearing_deg), float(elevation_deg), float(range_m)


def geodesic_destination(
    latitude_deg: float, longitude_deg: float, bearing_deg: float, distance_m: float
) -> tuple[float, float]:
    """Return the latitude and longitude at the end of a geodesic, by Vincenty's method."""
    from pymap3d.vincenty import vreckon

    latitude, longitude = vreckon(latitude_deg, longitude_deg, distance_m, bearing_deg % 360)
    return float(latitude), (float(longitude) + 180) % 360 - 180


def is_blocked_by_earth(
    first: LocalFrame,
    second: LocalFrame,
    distance_m: FloatOrArray,
    grounds_m: tuple[FloatOrArray, FloatOrArray],
    radius_factor: float,
) -> Any:
    """Return, for each path between two positions, whether a smooth Earth blocks it.

    A terrestrial path bends in the atmosphere, so it is compared with the radio horizon for the
    effective Earth radius factor `radius_factor`. Any higher path is a straight line.

    `distance_m` is the straight-line distance. `grounds_m` has the ground height at each end,
    which is NaN if it is unknown. The smooth Earth is at the lower of the two.
    """
    first_m, second_m = first.position.height_m, second.position.height_m
    is_terrestrial = np.maximum(first_m, second_m) <= GROUND_PATH_CEILING_M
    if not np.any(is_terrestrial):
        return cuts_ellipsoid(first, second)
    surface_m = np.minimum(
        _smooth_surface_m(first_m, grounds_m[0]), _smooth_surface_m(second_m, grounds_m[1])
    )
    is_beyond_horizon = is_beyond_radio_horizon(
        first_m - surface_m, second_m - surface_m, distance_m, radius_factor * MEAN_RADIUS_M
    )
    if np.all(is_terrestrial):
        return is_beyond_horizon
    return np.where(is_terrestrial, is_beyond_horizon, cuts_ellipsoid(first, second))


def _smooth_surface_m(height_m: FloatOrArray, ground_m: FloatOrArray) -> FloatOrArray:
    """Return the height of the smooth Earth under an antenna.

    That is the antenna's ground, or sea level if the ground is unknown. An antenna below the
    ellipsoid, on unknown ground, may be on a tall mast where the geoid is low. It gets the horizon
    of such a mast, so that no real path is treated as blocked.
    """
    is_below_ellipsoid = (height_m < 0) & ~np.less(ground_m, height_m)
    lowest_m = np.fmin(np.where(is_below_ellipsoid, height_m + _LOWEST_GEOID_M, 0.0), ground_m)
    return np.where((ground_m > 0) & (ground_m <= height_m), ground_m, lowest_m)


def is_beyond_radio_horizon(
    first_m: FloatOrArray,
    second_m: FloatOrArray,
    distance_m: FloatOrArray,
    effective_radius_m: FloatOrArray,
) -> Any:
    """Return whether antennas at these heights are further apart than their two horizons."""

    def horizon_distance_m(height_m: FloatOrArray) -> FloatOrArray:
        height_m = np.maximum(height_m, 0.0)
        tangent_length_m = np.sqrt(height_m * (2 * effective_radius_m + height_m))
        return effective_radius_m * np.arctan(tangent_length_m / effective_radius_m)

    # The limit is converted to a straight-line distance, so that fixed heights need no
    # trigonometry for each path.
    ground_limit_m = horizon_distance_m(first_m) + horizon_distance_m(second_m)
    half_angle_rad = np.minimum(ground_limit_m / (2 * MEAN_RADIUS_M), 1.5)
    tan_squared = np.tan(half_angle_rad) ** 2
    radii_product = (MEAN_RADIUS_M + first_m) * (MEAN_RADIUS_M + second_m)
    limit_squared = (first_m - second_m) ** 2 + 4 * radii_product * tan_squared / (1 + tan_squared)
    return distance_m * distance_m > limit_squared + 1e-3


def cuts_ellipsoid(first: EcefPoint, second: EcefPoint) -> Any:
    """Return, for each pair of points, whether the straight line between them enters the Earth."""
    # Stretching the polar axis turns the ellipsoid into a sphere and keeps lines straight.
    stretch = 1 / (1 - FLATTENING)
    x, y, z = first.x, first.y, first.z * stretch
    dx, dy, dz = first.offset_to(second)
    dz = dz * stretch
    # The line comes nearest to the Earth's centre at this fraction of its length.
    fraction = -(x * dx + y * dy + z * dz) / np.maximum(dx * dx + dy * dy + dz * dz, 1e-12)
    nearest_squared = (x + fraction * dx) ** 2 + (y + fraction * dy) ** 2 + (z + fraction * dz) ** 2
    return (fraction > 0) & (fraction < 1) & (nearest_squared < EQUATORIAL_RADIUS_M**2)
