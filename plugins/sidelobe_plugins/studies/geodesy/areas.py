"""The areas and layouts in which the sites of a population lie.

In a `Ring` or a `Box`, each trial of a study draws new sites, uniformly by area. On a `HexGrid`, or
in `FixedSites`, the sites are the same in every trial. All four classes have a `draw` method, so
the simulation treats them alike. The boundary of an area tells a study which terrain to load.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array
from sidelobe.geometry import EQUATORIAL_RADIUS_M, Geodesics
from sidelobe_plugins.studies.geodesy.positions import (
    ECCENTRICITY_SQUARED,
    Position,
    sin_cos,
    to_angles,
)


def _curvature_radii_km(latitude_deg: float) -> tuple[float, float]:
    """Return the ellipsoid's radii of curvature along the meridian and at right angles to it."""
    w_squared = 1 - ECCENTRICITY_SQUARED * math.sin(math.radians(latitude_deg)) ** 2
    east_west_km = EQUATORIAL_RADIUS_M / 1e3 / math.sqrt(w_squared)
    return east_west_km * (1 - ECCENTRICITY_SQUARED) / w_squared, east_west_km


@dataclass(frozen=True)
class Ring:
    """The area between two ground distances from a centre.

    The Earth is taken as a sphere with the ellipsoid's curvature at the centre. A distance is then
    expressed as a cap fraction: the fraction of the sphere's surface that lies within it. Sites
    with uniform cap fractions are uniform by area.
    """

    center: Position
    inner_radius_km: float
    outer_radius_km: float

    @property
    def _earth_radius_km(self) -> float:
        """The Gaussian mean radius of curvature at the centre."""
        return math.sqrt(math.prod(_curvature_radii_km(self.center.latitude_deg)))

    def _cap_fractions(self) -> tuple[float, float]:
        """Return the cap fractions of the inner edge and the outer edge."""
        earth_radius_km = self._earth_radius_km
        inner, outer = (
            math.sin(min(edge_km / earth_radius_km, math.pi) / 2) ** 2
            for edge_km in (self.inner_radius_km, self.outer_radius_km)
        )
        return inner, outer

    @property
    def area_km2(self) -> float:
        """The area in square kilometres."""
        inner, outer = self._cap_fractions()
        return 4 * math.pi * self._earth_radius_km**2 * (outer - inner)

    def draw(self, generator: "np.random.Generator", count: int) -> tuple[Array, Array]:
        """Return the latitudes and longitudes of `count` random sites, uniform by area."""
        inner, outer = self._cap_fractions()
        cap_fraction = generator.uniform(inner, outer, count)
        bearing_deg = generator.uniform(-180, 180, count)
        return self._coordinates_at(cap_fraction, bearing_deg)

    @property
    def middle(self) -> tuple[float, float]:
        """The latitude and longitude of the centre."""
        return self.center.latitude_deg, self.center.longitude_deg

    def boundary(self, count: int) -> tuple[Array, Array]:
        """Return the latitudes and longitudes of `count` points, in order around the outer edge."""
        _, outer = self._cap_fractions()
        return self._coordinates_at(np.full(count, outer), np.linspace(-180, 180, count))

    def widened(self, reach_m: float) -> "Ring":
        """Return this ring with its outer edge moved outward by a distance."""
        return replace(self, outer_radius_km=self.outer_radius_km + reach_m / 1e3)

    def _coordinates_at(self, cap_fraction: Array, bearing_deg: Array) -> tuple[Array, Array]:
        """Convert cap fractions and bearings from the centre to latitudes and longitudes."""
        earth_radius_km = self._earth_radius_km
        north_south_km, east_west_km = _curvature_radii_km(self.center.latitude_deg)
        # Find each site's vertical, on the centre's east, north and up axes.
        east, north = sin_cos(bearing_deg)
        horizontal, up = 2 * np.sqrt(cap_fraction * (1 - cap_fraction)), 1 - 2 * cap_fraction
        east *= horizontal * (earth_radius_km / east_west_km)
        north *= horizontal * (earth_radius_km / north_south_km)
        sin_lat, cos_lat = sin_cos(float(self.center.latitude_deg))
        longitude_offset_deg, latitude_deg = to_angles(
            up * cos_lat - north * sin_lat, east, up * sin_lat + north * cos_lat
        )
        return latitude_deg, longitude_offset_deg + self.center.longitude_deg


@dataclass(frozen=True)
class Box:
    """The area between two parallels, and eastward from one meridian to another."""

    south_deg: float
    north_deg: float
    west_deg: float
    east_deg: float

    @property
    def _width_deg(self) -> float:
        """The span of longitude. A box whose two meridians are the same goes round the Earth."""
        return (self.east_deg - self.west_deg) % 360 or 360

    def _latitude_sines(self) -> tuple[float, float]:
        """Return the sines of the south and north edges. Area is uniform in this sine."""
        return math.sin(math.radians(self.south_deg)), math.sin(math.radians(self.north_deg))

    @property
    def area_km2(self) -> float:
        """The area in square kilometres."""
        sin_south, sin_north = self._latitude_sines()
        radii_km = _curvature_radii_km((self.south_deg + self.north_deg) / 2)
        return math.prod(radii_km) * (sin_north - sin_south) * math.radians(self._width_deg)

    def draw(self, generator: "np.random.Generator", count: int) -> tuple[Array, Array]:
        """Return the latitudes and longitudes of `count` random sites, uniform by area."""
        sin_south, sin_north = self._latitude_sines()
        latitude_deg = np.arcsin(generator.uniform(sin_south, sin_north, count)) * (180 / math.pi)
        longitude_deg = generator.uniform(self.west_deg, self.west_deg + self._width_deg, count)
        return latitude_deg, longitude_deg

    @property
    def middle(self) -> tuple[float, float]:
        """The latitude and longitude halfway between the edges."""
        return (self.south_deg + self.north_deg) / 2, self.west_deg + self._width_deg / 2

    def boundary(self, count: int) -> tuple[Array, Array]:
        """Return the latitudes and longitudes of `count` points, in order around the edge."""
        sides_travelled, corners = np.linspace(0, 4, count), range(5)
        south, north, west = self.south_deg, self.north_deg, self.west_deg
        east = west + self._width_deg
        return (
            np.interp(sides_travelled, corners, (south, north, north, south, south)),
            np.interp(sides_travelled, corners, (west, west, east, east, west)),
        )

    def widened(self, reach_m: float) -> "Box":
        """Return a box that holds every point within a distance of this box."""
        smallest_radius_km, _ = _curvature_radii_km(0)
        latitude_margin_deg = math.degrees(reach_m / 1e3 / smallest_radius_km)
        south = max(self.south_deg - latitude_margin_deg, -90)
        north = min(self.north_deg + latitude_margin_deg, 90)
        # A degree of longitude is shortest on the edge that is nearest to a pole.
        longitude_margin_deg = latitude_margin_deg / math.cos(math.radians(max(-south, north)))
        if self._width_deg + 2 * longitude_margin_deg >= 360:
            return Box(south, north, -180, 180)
        west, east = self.west_deg - longitude_margin_deg, self.east_deg + longitude_margin_deg
        return Box(south, north, west, east)


@dataclass(frozen=True, eq=False)
class FixedSites:
    """A list of sites that are at the same coordinates in every trial."""

    latitude_deg: Array
    longitude_deg: Array
    names: tuple[str, ...] = ()
    """The name of the station at each site. It is empty if the sites are not stations."""

    def __getitem__(self, index: slice) -> "FixedSites":
        return FixedSites(self.latitude_deg[index], self.longitude_deg[index], self.names[index])

    def draw(self, generator: "np.random.Generator", count: int) -> tuple[Array, Array]:
        """Return `count` latitudes and longitudes by repeating the list. Nothing is random."""
        latitude_deg = repeat_to_length(self.latitude_deg, count)
        return latitude_deg, repeat_to_length(self.longitude_deg, count)

    @property
    def middle(self) -> tuple[float, float]:
        """The latitude and longitude of the first site, which stands for the whole list."""
        return float(self.latitude_deg[0]), float(self.longitude_deg[0])


def repeat_to_length(column: Any, count: int) -> NDArray[Any]:
    """Return `count` values, made by repeating a whole array or sequence as often as needed."""
    repeats = math.ceil(count / len(column))
    return np.tile(column, repeats)[:count]


@dataclass(frozen=True)
class HexGrid:
    """Sites on a hexagonal grid, as in a cellular network: one central site and rings around it.

    The grid is laid out on a plane. Each site is then placed on the ellipsoid at the same bearing
    and ground distance from the centre.
    """

    center: Position
    site_distance_m: float
    rings: int
    bearing_deg: float = 0
    """The bearing from the central site to one of its six neighbours."""

    @property
    def count(self) -> int:
        """The number of sites."""
        return 1 + 3 * self.rings * (self.rings + 1)

    @cached_property
    def fixed_sites(self) -> FixedSites:
        """The sites, ring by ring from the centre outward."""
        # A site is a whole number of steps along each of two axes that are 60° apart.
        steps = slice(-self.rings, self.rings + 1)
        first_axis, second_axis = np.mgrid[steps, steps]
        ring = np.max(np.abs([first_axis, second_axis, first_axis + second_axis]), axis=0)
        offsets = (first_axis + second_axis * np.exp(1j * math.pi / 3)).reshape(-1)
        offsets = offsets[np.argsort(ring.reshape(-1), kind="stable")[: self.count]]
        bearing_deg = self.bearing_deg + np.angle(offsets, deg=True)
        distance_m = self.site_distance_m * abs(offsets)
        from_centre = Geodesics(*np.broadcast_arrays(*self.middle, bearing_deg, distance_m))
        latitude_deg, longitude_deg = from_centre.at(np.ones(1))
        return FixedSites(latitude_deg[:, 0], longitude_deg[:, 0])

    def draw(self, generator: "np.random.Generator", count: int) -> tuple[Array, Array]:
        """Return `count` latitudes and longitudes by repeating the grid. Nothing is random."""
        return self.fixed_sites.draw(generator, count)

    @property
    def middle(self) -> tuple[float, float]:
        """The latitude and longitude of the central site."""
        return self.center.latitude_deg, self.center.longitude_deg

    def boundary(self, count: int) -> tuple[Array, Array]:
        """Return the latitudes and longitudes of `count` points on a circle around the sites."""
        return self.widened(0.0).boundary(count)

    def widened(self, reach_m: float) -> Ring:
        """Return a disc that holds every point within a distance of any site."""
        return Ring(self.center, 0.0, (self.rings * self.site_distance_m + reach_m) / 1e3)
