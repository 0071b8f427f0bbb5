"""Regions of the Earth over which sites are spread evenly."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sidelobe import Array
from sidelobe.geometry import EQUATORIAL_RADIUS_M
from sidelobe_plugins.studies.geodesy.positions import ECCENTRICITY_SQUARED, Position
from sidelobe_plugins.studies.geodesy.trigonometry import sin_cos, to_angles


def _curvature_radii_km(latitude_deg: float) -> tuple[float, float]:
    """Along the meridian and across it."""
    w2 = 1 - ECCENTRICITY_SQUARED * math.sin(math.radians(latitude_deg)) ** 2
    across = EQUATORIAL_RADIUS_M / 1e3 / math.sqrt(w2)
    return across * (1 - ECCENTRICITY_SQUARED) / w2, across


@dataclass(frozen=True)
class Ring:
    """Between two ground distances from a centre, by the ellipsoid's curvature there."""

    center: Position
    inner_radius_km: float
    outer_radius_km: float

    def _caps(self) -> tuple[float, float, float]:
        """The local radius, and the share of a sphere within each edge."""
        radius = math.sqrt(math.prod(_curvature_radii_km(self.center.latitude_deg)))
        inner, outer = (
            math.sin(min(edge / radius, math.pi) / 2) ** 2
            for edge in (self.inner_radius_km, self.outer_radius_km)
        )
        return radius, inner, outer

    @property
    def km2(self) -> float:
        """The area."""
        radius, inner, outer = self._caps()
        return 4 * math.pi * radius**2 * (outer - inner)

    def draw(self, generator: "np.random.Generator", count: int) -> tuple[Array, Array]:
        """Latitudes and longitudes."""
        _, inner, outer = self._caps()
        share = generator.uniform(inner, outer, count)
        return self._at(share, generator.uniform(-180, 180, count))

    @property
    def middle(self) -> tuple[float, float]:
        """Latitude and longitude."""
        return self.center.latitude_deg, self.center.longitude_deg

    def rim(self, count: int) -> tuple[Array, Array]:
        """Latitudes and longitudes in order around the outer edge."""
        return self._at(np.full(count, self._caps()[2]), np.linspace(-180, 180, count))

    def widened(self, reach_m: float) -> "Ring":
        """With all that is within this distance of its outer edge."""
        return replace(self, outer_radius_km=self.outer_radius_km + reach_m / 1e3)

    def _at(self, share: Array, bearing_deg: Array) -> tuple[Array, Array]:
        radius = self._caps()[0]
        along, across = _curvature_radii_km(self.center.latitude_deg)
        east, north = sin_cos(bearing_deg)
        # Each site's vertical, in the centre's own east, north and up.
        sideways, up = 2 * np.sqrt(share * (1 - share)), 1 - 2 * share
        east *= sideways * (radius / across)
        north *= sideways * (radius / along)
        sine, cosine = sin_cos(float(self.center.latitude_deg))
        offset, latitude = to_angles(up * cosine - north * sine, east, up * sine + north * cosine)
        return latitude, offset + self.center.longitude_deg


@dataclass(frozen=True)
class Box:
    """Between two parallels, and eastward from one meridian to another."""

    south_deg: float
    north_deg: float
    west_deg: float
    east_deg: float

    def _spans(self) -> tuple[float, float, float]:
        """The sines of both latitudes, and the width in degrees."""
        south, north = (math.sin(math.radians(each)) for each in (self.south_deg, self.north_deg))
        return south, north, (self.east_deg - self.west_deg) % 360 or 360

    @property
    def km2(self) -> float:
        """The area."""
        south, north, width = self._spans()
        radii = _curvature_radii_km((self.south_deg + self.north_deg) / 2)
        return math.prod(radii) * (north - south) * math.radians(width)

    def draw(self, generator: "np.random.Generator", count: int) -> tuple[Array, Array]:
        """Latitudes and longitudes."""
        south, north, width = self._spans()
        latitude = np.arcsin(generator.uniform(south, north, count)) * (180 / math.pi)
        return latitude, generator.uniform(self.west_deg, self.west_deg + width, count)

    @property
    def middle(self) -> tuple[float, float]:
        """Latitude and longitude."""
        return (self.south_deg + self.north_deg) / 2, self.west_deg + self._spans()[2] / 2

    def rim(self, count: int) -> tuple[Array, Array]:
        """Latitudes and longitudes in order around the edge."""
        around, corners = np.linspace(0, 4, count), range(5)
        south, north, west = self.south_deg, self.north_deg, self.west_deg
        east = west + self._spans()[2]
        return (
            np.interp(around, corners, (south, north, north, south, south)),
            np.interp(around, corners, (west, west, east, east, west)),
        )

    def widened(self, reach_m: float) -> "Box":
        """With all that is within this distance of it."""
        reach_deg = math.degrees(reach_m / 1e3 / _curvature_radii_km(0)[0])
        south, north = max(self.south_deg - reach_deg, -90), min(self.north_deg + reach_deg, 90)
        across_deg = reach_deg / math.cos(math.radians(max(-south, north)))
        if self._spans()[2] + 2 * across_deg >= 360:
            return Box(south, north, -180, 180)
        return Box(south, north, self.west_deg - across_deg, self.east_deg + across_deg)
