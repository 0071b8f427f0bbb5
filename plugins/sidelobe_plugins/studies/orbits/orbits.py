"""The interface that every kind of orbit follows, and circular Walker constellations.

An `Orbits` object gives the position and velocity of its satellites in an inertial frame. The other
kind, for the element sets of TLE and OMM files, is in `element_sets`. `ephemeris` converts either
kind to the Earth-fixed frame.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array
from sidelobe.geometry import EQUATORIAL_RADIUS_M
from sidelobe_plugins.studies.orbits.clock import Clock

SatelliteIndices: TypeAlias = NDArray[np.intp]
"""Some satellites of an `Orbits` object, which numbers its satellites from 0."""

EARTH_GM_M3_S2 = 3.986004418e14
"""The Earth's gravitational parameter, GM."""
_J2 = 1.08262668e-3  # the term of the gravity field that the Earth's flattening causes


class StateVectors(NamedTuple):
    """The positions and velocities of satellites, with x, y and z on the last axis.

    The position of a satellite that has decayed is NaN.
    """

    position_m: Array
    velocity_m_s: Array

    def select(self, index: Any) -> "StateVectors":
        """Select state vectors by any NumPy index."""
        return StateVectors(self.position_m[index], self.velocity_m_s[index])

    def apsides(self) -> tuple[Array, Array, Array]:
        """Describe the Keplerian ellipse through each state vector.

        Return the perigee radius and the apogee radius in metres, and the angular rate at perigee
        in radians per second.
        """
        position, velocity = self
        # Angular momentum and energy are both for unit mass.
        momentum = np.linalg.norm(np.cross(position, velocity), axis=-1)
        energy = (velocity**2).sum(axis=-1) / 2 - EARTH_GM_M3_S2 / np.linalg.norm(position, axis=-1)
        eccentricity = np.sqrt(np.maximum(1 + 2 * energy * (momentum / EARTH_GM_M3_S2) ** 2, 0))
        perigee_m = momentum**2 / EARTH_GM_M3_S2 / (1 + eccentricity)
        apogee_m = perigee_m * (1 + eccentricity) / np.maximum(1 - eccentricity, 1e-9)
        return perigee_m, apogee_m, momentum / perigee_m**2


class Orbits(ABC):
    """The orbits of one or more satellites, which are numbered from 0."""

    @abstractmethod
    def __len__(self) -> int:
        """Return the number of satellites."""

    @abstractmethod
    def inertial_states(
        self, satellites: SatelliteIndices, clock: Clock, times_s: Array
    ) -> StateVectors:
        """Return state vectors with a row for each satellite and a column for each time.

        The frame is that of SGP4: the true equator and mean equinox (TEME).
        """


@dataclass(frozen=True, kw_only=True)
class Walker(Orbits):
    """A Walker constellation: circular orbits in evenly spaced planes.

    In the usual notation i: t/p/f, i is `inclination_deg`, t is `satellites`, p is `planes` and f
    is `phasing`. The orbits drift at the steady rates that the Earth's flattening (J2) causes.
    """

    altitude_km: float
    inclination_deg: float
    satellites: int = 1
    planes: int = 1
    phasing: int = 0
    node_deg: float = 0
    """The right ascension of the first plane's ascending node, at the start of the run."""
    node_spread_deg: float = 360
    """The range of right ascension over which the planes are spread."""
    phase_deg: float = 0
    """The first satellite's angle from its ascending node, at the start of the run."""

    def __len__(self) -> int:
        return self.satellites

    def inertial_states(
        self, satellites: SatelliteIndices, clock: Clock, times_s: Array
    ) -> StateVectors:
        """Return the state vectors on the circular orbits, with the drift that J2 causes."""
        radius_m = EQUATORIAL_RADIUS_M + 1e3 * self.altitude_km
        inclination_rad = math.radians(self.inclination_deg)
        sin_inclination, cos_inclination = math.sin(inclination_rad), math.cos(inclination_rad)
        mean_motion_rad_s = math.sqrt(EARTH_GM_M3_S2 / radius_m**3)
        j2_rate_rad_s = 1.5 * _J2 * (EQUATORIAL_RADIUS_M / radius_m) ** 2 * mean_motion_rad_s
        phase_rate_rad_s = mean_motion_rad_s + j2_rate_rad_s * (4 * cos_inclination**2 - 1)

        plane, slot = np.divmod(np.asarray(satellites)[:, None], self.satellites // self.planes)
        start_node_deg = self.node_deg + self.node_spread_deg * plane / self.planes
        start_turns = (slot * self.planes + plane * self.phasing) / self.satellites
        node_rad = np.radians(start_node_deg) - j2_rate_rad_s * cos_inclination * times_s
        phase_rad = np.radians(self.phase_deg + 360 * start_turns) + phase_rate_rad_s * times_s
        sin_node, cos_node = np.sin(node_rad), np.cos(node_rad)
        sin_phase, cos_phase = np.sin(phase_rad), np.cos(phase_rad)

        def from_orbital_plane(along_node: Array, across_node: Array) -> Array:
            """Rotate a vector in the orbital plane to the inertial frame."""
            equatorial = across_node * cos_inclination
            x = along_node * cos_node - equatorial * sin_node
            y = along_node * sin_node + equatorial * cos_node
            return np.stack([x, y, across_node * sin_inclination], axis=-1)

        return StateVectors(
            radius_m * from_orbital_plane(cos_phase, sin_phase),
            radius_m * phase_rate_rad_s * from_orbital_plane(-sin_phase, cos_phase),
        )
