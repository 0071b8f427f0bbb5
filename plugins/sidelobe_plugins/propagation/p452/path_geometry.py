"""The parameters of each path that ITU-R P.452-18 lists in its Table 4.

`analyse_paths` takes the paths, their terrain profiles, the user's description of the ground, and
the refractivity. It returns a `PathGeometry`, from which the loss of every mechanism is computed. A
profile is given by `di`, the distances from the transmitter in km, and `hi`, the heights above sea
level in m. Both have a row for each path. The last functions locate a path on the Earth.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

from sidelobe import Array, Paths, Profiles
from sidelobe_plugins.propagation._common import BOTH_ENDS, BoolArray, IntArray, above_ground_m
from sidelobe_plugins.propagation.p452 import climate
from sidelobe_plugins.propagation.p452.profile_analysis import EARTH_RADIUS_KM, analyse_profiles
from sidelobe_plugins.propagation.p452.refractivity import RefractivityMaps, UniformRefractivity

_SHORTEST_KM = 1e-6  # stands for the ground length of a vertical path
_EQUATORIAL_RADIUS_KM = 6378.137  # WGS 84
_ECCENTRICITY_SQUARED = 6.69437999014e-3


@dataclass(frozen=True)
class GroundDescription:
    """What the user has specified about the ground, apart from its heights."""

    zones: climate.ZoneSections | Literal["from-terrain"] | Array
    """The radio-climatic zones. An array has a zone code for each point of a profile file."""
    cover_m: float | Array
    """The height of trees or buildings: one for all land, or one for each point of the file."""
    coast_km: tuple[float | None, float | None]
    """The distances from the transmitter and the receiver to the coast, if they were given."""


@dataclass(frozen=True)
class PathGeometry:
    """The parameters of a set of paths, as arrays with one value for each path.

    The names are the Recommendation's symbols. In each pair, such as `hts` and `hrs`, the name with
    `t` is for the transmitter and the one with `r` is for the receiver.
    """

    delta_n: Array
    """ΔN at the centre of the path, in N-units/km."""
    n0: Array
    """N0 at the centre of the path, in N-units."""
    ae: Array
    """The median effective radius of the Earth, in km."""
    d: Array
    """The great-circle length of the path, in km."""
    hts: Array
    """The height of the antenna above sea level, in m."""
    hrs: Array
    dlt: Array
    """The distance from the antenna to its horizon, in km."""
    dlr: Array
    hstd: Array
    """The height above sea level of the smooth surface of the diffraction model, in m."""
    hsrd: Array
    hte: Array
    """The effective height of the antenna in the ducting model, in m."""
    hre: Array
    hm: Array
    """The terrain roughness, in m."""
    omega: Array
    """The fraction of the path that is over sea."""
    dtm: Array
    """The longest continuous section over land, inland or coastal, in km."""
    dlm: Array
    """The longest continuous inland section, in km."""
    dct: Array
    """The distance over land from the antenna to the coast, in km."""
    dcr: Array
    slope_t: Array
    """Stim − Str over bare ground, in m/km. It is positive on a trans-horizon path."""
    slope_r: Array
    nu_actual_50: Array
    """The diffraction parameter ν of the Bullington point, divided by √(0.002 d/λ).

    There is one for the actual and for the smooth profile, each with the median Earth radius
    (`50`) and with the radius exceeded for β0 % of the time (`beta`).
    """
    nu_actual_beta: Array
    nu_smooth_50: Array
    nu_smooth_beta: Array
    sea_level_km: Array
    """The length of terrain at exactly 0 m, which may be sea. It is 0 on a smooth Earth."""
    latitude_deg: Array
    """The latitude of the centre of the path."""

    @property
    def trans_horizon(self) -> BoolArray:
        """Whether the terrain blocks the line of sight."""
        return self.slope_t > 0

    @property
    def theta_t(self) -> Array:
        """The elevation in mrad of the transmitter's horizon, or of a receiver in view."""
        return self._horizon_elevation(self.hrs - self.hts, self.slope_t)  # (138) to (140)

    @property
    def theta_r(self) -> Array:
        """The elevation in mrad of the receiver's horizon, or of a transmitter in view."""
        return self._horizon_elevation(self.hts - self.hrs, self.slope_r)  # (142), (143)

    @property
    def theta(self) -> Array:
        """The angular distance of the path, in mrad."""
        return 1000 * self.d / self.ae + self.theta_t + self.theta_r  # (145)

    @property
    def dfs(self) -> Array:
        """The distance between the antennas that is used for the free-space loss, in km."""
        return np.hypot(self.d, (self.hts - self.hrs) / 1000)  # (8a)

    @property
    def beta0(self) -> Array:
        """β0, the percentage of time with anomalous propagation near the ground."""
        return climate.beta0_percent(self.latitude_deg, self.dtm, self.dlm)

    def _horizon_elevation(self, rise_m: Array, slope: Array) -> Array:
        """Compute an elevation in mrad from the other antenna's relative height and the slope."""
        tangent = (rise_m / self.d + np.maximum(slope, 0)) / 1000 - self.d / (2 * self.ae)
        return 1000 * np.arctan(tangent)


def analyse_paths(
    paths: Paths,
    groups: Iterable[Profiles],
    ground: GroundDescription,
    refractivity: UniformRefractivity | RefractivityMaps,
) -> PathGeometry:
    """Compute the parameters of every path.

    Each of the `groups` holds the profiles of some of the paths.
    """
    htg, hrg = (above_ground_m(paths, end) for end in BOTH_ENDS)
    values = {field.name: np.full(htg.shape, np.nan) for field in fields(PathGeometry)}
    bearing_rad = _bearing_rad(paths)

    def centres_deg(index: IntArray | slice, length_km: Array) -> tuple[Array, Array]:
        start = paths.transmitter_latitude_deg[index], paths.transmitter_longitude_deg[index]
        return _point_on_great_circle(*start, bearing_rad[index], length_km / 2)

    for group in groups:
        di, hi = group.distance_m / 1000, np.asarray(group.height_m, dtype=float)
        is_vertical = di[:, -1] < _SHORTEST_KM
        if is_vertical.any():
            di[is_vertical] = np.linspace(0, _SHORTEST_KM, di.shape[1])
        # There can be thousands of groups, so their centres are found only if maps need them.
        if isinstance(refractivity, UniformRefractivity):
            delta_n: Array | float = refractivity.delta_n
        else:
            delta_n, _ = refractivity.at(*centres_deg(group.index, di[:, -1]))
        ae = _effective_radius_km(delta_n)
        zones = _zones_by_point(ground, di, hi)
        columns = analyse_profiles(
            di, hi, _cover_m(ground, di, zones), htg[group.index], hrg[group.index], ae
        )
        columns["sea_level_km"] = _sea_level_km(di, hi) * group.is_terrain
        if zones is not None:
            columns |= climate.zone_statistics_of_points(di, zones)
        for name, column in columns.items():
            values[name][group.index] = column
    if isinstance(ground.zones, climate.ZoneSections):
        values |= ground.zones.statistics(values["d"])
    for name, coast_km in zip(("dct", "dcr"), ground.coast_km, strict=True):
        if coast_km is not None:
            values[name][:] = coast_km
    values["latitude_deg"], longitude_deg = centres_deg(slice(None), values["d"])
    values["delta_n"], values["n0"] = refractivity.at(values["latitude_deg"], longitude_deg)
    values["ae"][:] = _effective_radius_km(values["delta_n"])
    return PathGeometry(**values)


def _effective_radius_km(delta_n: Array | float) -> Array | float:
    """Compute the median effective radius of the Earth from ΔN."""
    return EARTH_RADIUS_KM * 157 / (157 - delta_n)  # (5), (6a)


def _zones_by_point(ground: GroundDescription, di: Array, hi: Array) -> IntArray | Array | None:
    """Return the zone code of each profile point, or None if the zones are given by distance."""
    if isinstance(ground.zones, climate.ZoneSections):
        return None
    if isinstance(ground.zones, str):
        return climate.zones_of_terrain(di, hi)
    return np.broadcast_to(ground.zones, di.shape)


def _cover_m(ground: GroundDescription, di: Array, zones: IntArray | Array | None) -> Array | None:
    """Return the height of ground cover at the inner points, or None if the ground is bare."""
    if not np.any(ground.cover_m):
        return None
    if isinstance(ground.cover_m, np.ndarray):
        return ground.cover_m[1:-1]
    if isinstance(ground.zones, climate.ZoneSections):
        zones = ground.zones.at(di)
    assert zones is not None
    return np.where(zones[:, 1:-1] == climate.SEA, 0, ground.cover_m)  # Table 3


def _sea_level_km(di: Array, hi: Array) -> Array:
    """Return the length of each profile that lies at exactly 0 m."""
    is_sea_level = hi[:, 1:-1] == 0
    if not is_sea_level.any():
        return np.zeros(len(hi))
    length_km: Array = (is_sea_level * (di[:, 2:] - di[:, :-2])).sum(axis=1) / 2
    return length_km


def _end_points_rad(paths: Paths) -> tuple[Array, Array, Array]:
    """Return the latitudes of both ends and their difference in longitude, in radians."""
    return (
        np.radians(paths.transmitter_latitude_deg),
        np.radians(paths.receiver_latitude_deg),
        np.radians(paths.receiver_longitude_deg - paths.transmitter_longitude_deg),
    )


def _bearing_rad(paths: Paths) -> Array:
    """Compute the bearing of the great circle from each transmitter to its receiver."""
    latitude_t, latitude_r, longitude_difference = _end_points_rad(paths)
    north = np.cos(latitude_t) * np.sin(latitude_r) - np.sin(latitude_t) * np.cos(
        latitude_r
    ) * np.cos(longitude_difference)
    bearing: Array = np.arctan2(np.cos(latitude_r) * np.sin(longitude_difference), north)
    return bearing


def _point_on_great_circle(
    latitude_deg: Array, longitude_deg: Array, bearing_rad: Array, distance_km: Array
) -> tuple[Array, Array]:
    """Compute the latitude and longitude in degrees at a distance and bearing from a place."""
    latitude, arc = np.radians(latitude_deg), distance_km / EARTH_RADIUS_KM
    sine = np.sin(latitude) * np.cos(arc) + np.cos(latitude) * np.sin(arc) * np.cos(bearing_rad)
    outward = np.cos(latitude) * np.cos(arc) - np.sin(latitude) * np.sin(arc) * np.cos(bearing_rad)
    eastward_rad = np.arctan2(np.sin(arc) * np.sin(bearing_rad), outward)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1))), longitude_deg + np.degrees(eastward_rad)


def ground_distance_km(paths: Paths) -> Array:
    """Compute the distance along the ground between the ends of each path.

    The chord is computed on the ellipsoid and then turned into an arc. A sphere alone would be
    wrong by up to 0.6 %.
    """

    def meridian_position(latitude: Array) -> tuple[Array, Array]:
        """Return the distances in km of a surface point from the Earth's axis and equator plane."""
        normal = _EQUATORIAL_RADIUS_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
        return normal * np.cos(latitude), normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)

    latitude_t, latitude_r, longitude_difference = _end_points_rad(paths)
    (radial_t, axial_t), (radial_r, axial_r) = (
        meridian_position(latitude_t),
        meridian_position(latitude_r),
    )
    chord = np.hypot(
        np.hypot(
            radial_r * np.cos(longitude_difference) - radial_t,
            radial_r * np.sin(longitude_difference),
        ),
        axial_r - axial_t,
    )
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS_KM), 1))
