"""Satellites in motion: the contract, and circular orbits."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe.geometry import EQUATORIAL_RADIUS_M
from sidelobe_plugins.studies.orbits.clock import Clock

GRAVITY_M3_S2 = 3.986004418e14
_J2 = 1.08262668e-3


class States(NamedTuple):
    """Vectors on the last axis. They are NaN for a satellite that is gone."""

    position_m: Array
    velocity_m_s: Array

    def at(self, index: Any) -> "States":
        """Some of them."""
        return States(self.position_m[index], self.velocity_m_s[index])

    def extremes(self) -> tuple[Array, Array, Array]:
        """The radii of perigee and apogee, and the angular rate at perigee, of Kepler's ellipse."""
        position, velocity = self
        momentum = np.linalg.norm(np.cross(position, velocity), axis=-1)
        energy = (velocity**2).sum(axis=-1) / 2 - GRAVITY_M3_S2 / np.linalg.norm(position, axis=-1)
        eccentricity = np.sqrt(np.maximum(1 + 2 * energy * (momentum / GRAVITY_M3_S2) ** 2, 0))
        perigee_m = momentum**2 / GRAVITY_M3_S2 / (1 + eccentricity)
        apogee_m = perigee_m * (1 + eccentricity) / np.maximum(1 - eccentricity, 1e-9)
        return perigee_m, apogee_m, momentum / perigee_m**2


class Orbits(ABC):
    """The orbits of some satellites, which are known by their numbers from 0."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def inertial(self, index: Any, clock: Clock, times_s: Array) -> States:
        """On the true equator and mean equinox: a row for each satellite, a column a time."""


@dataclass(frozen=True, kw_only=True)
class Walker(Orbits):
    """Circular orbits i: t/p/f, with the steady drift that the Earth's flattening (J2) gives."""

    altitude_km: float
    inclination_deg: float
    satellites: int = 1
    planes: int = 1
    phasing: int = 0
    node_deg: float = 0
    node_spread_deg: float = 360
    phase_deg: float = 0

    def __len__(self) -> int:
        return self.satellites

    def inertial(self, index: Any, clock: Clock, times_s: Array) -> States:
        radius_m = EQUATORIAL_RADIUS_M + 1e3 * self.altitude_km
        tilt = math.radians(self.inclination_deg)
        sin_tilt, cos_tilt = math.sin(tilt), math.cos(tilt)
        motion = math.sqrt(GRAVITY_M3_S2 / radius_m**3)
        drift = 1.5 * _J2 * (EQUATORIAL_RADIUS_M / radius_m) ** 2 * motion
        rate = motion + drift * (4 * cos_tilt**2 - 1)
        plane, slot = np.divmod(np.asarray(index)[:, None], self.satellites // self.planes)
        node_deg = self.node_deg + self.node_spread_deg * plane / self.planes
        turns = (slot * self.planes + plane * self.phasing) / self.satellites
        node = np.radians(node_deg) - drift * cos_tilt * times_s
        phase = np.radians(self.phase_deg + 360 * turns) + rate * times_s
        sin_node, cos_node, sine, cosine = np.sin(node), np.cos(node), np.sin(phase), np.cos(phase)

        def in_plane(along: Array, across: Array) -> Array:
            level = across * cos_tilt
            x, y = along * cos_node - level * sin_node, along * sin_node + level * cos_node
            return np.stack([x, y, across * sin_tilt], axis=-1)

        return States(radius_m * in_plane(cosine, sine), radius_m * rate * in_plane(-sine, cosine))
