"""Sites at known places: a hexagonal grid, or a list."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe.geometry import Geodesics
from sidelobe_plugins.studies.geodesy.areas import Ring
from sidelobe_plugins.studies.geodesy.positions import Position


@dataclass(frozen=True, eq=False)
class Spots:
    """The same places in every trial."""

    latitude_deg: Array
    longitude_deg: Array
    names: tuple[str, ...] = ()
    """Of the stations that stand there, if any do."""

    def __getitem__(self, index: slice) -> "Spots":
        return Spots(self.latitude_deg[index], self.longitude_deg[index], self.names[index])

    def draw(self, generator: "np.random.Generator", count: int) -> tuple[Array, Array]:
        """Latitudes and longitudes: each place in turn, over and over."""
        return repeated(self.latitude_deg, count), repeated(self.longitude_deg, count)

    @property
    def middle(self) -> tuple[float, float]:
        """The first place."""
        return float(self.latitude_deg[0]), float(self.longitude_deg[0])


def repeated(column: Any, count: int) -> Any:
    """The column over and over, to this length."""
    return np.tile(column, -(-count // len(column)))[:count]


@dataclass(frozen=True)
class Hex:
    """Each site keeps its bearing and ground distance from the centre of a flat grid."""

    center: Position
    site_distance_m: float
    rings: int
    bearing_deg: float = 0
    """Of a nearest neighbour."""

    @property
    def count(self) -> int:
        """Of sites."""
        return 1 + 3 * self.rings * (self.rings + 1)

    @cached_property
    def spots(self) -> Spots:
        """From the centre outward."""
        along, aslant = np.mgrid[-self.rings : self.rings + 1, -self.rings : self.rings + 1]
        ring = np.max(np.abs([along, aslant, along + aslant]), axis=0).reshape(-1)
        points = (along + aslant * np.exp(1j * math.pi / 3)).reshape(-1)
        points = points[np.argsort(ring, kind="stable")[: self.count]]
        bearing_deg = self.bearing_deg + np.angle(points, deg=True)
        columns = np.broadcast_arrays(*self.middle, bearing_deg, self.site_distance_m * abs(points))
        latitude, longitude = Geodesics(*columns).at(np.ones(1))
        return Spots(latitude[:, 0], longitude[:, 0])

    def draw(self, generator: "np.random.Generator", count: int) -> tuple[Array, Array]:
        """As `Spots.draw`."""
        return self.spots.draw(generator, count)

    @property
    def middle(self) -> tuple[float, float]:
        """Latitude and longitude."""
        return self.center.latitude_deg, self.center.longitude_deg

    def rim(self, count: int) -> tuple[Array, Array]:
        """Of a circle around the sites."""
        return self.widened(0.0).rim(count)

    def widened(self, reach_m: float) -> Ring:
        """With all that is within this distance of it."""
        return Ring(self.center, 0.0, (self.rings * self.site_distance_m + reach_m) / 1e3)
