"""Antennas on satellites, whose frame turns as they fly."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, Station
from sidelobe._contracts.access import pointing_of
from sidelobe._contracts.station import with_antenna
from sidelobe.geometry import to_pattern_frame
from sidelobe_plugins.studies.geodesy.positions import Place, Point
from sidelobe_plugins.studies.orbits.orbits import States
from sidelobe_plugins.studies.scenario.constellation import OrbitalMount


@dataclass(frozen=True)
class Mount:
    """Columns of satellites, each with its antenna turned as the ride says."""

    place: Place
    station: Station
    lean_deg: Array
    """The station's frame is square to the radius, which leans from the local vertical."""

    @classmethod
    def of(cls, antenna: AntennaPattern, orbital_mount: OrbitalMount, states: States) -> "Mount":
        """From Earth-fixed states, one in each row."""
        point = Point(*states.position_m.T)
        place, angles = Place(point.geodetic()), dict[str, Any](orbital_mount.angles)
        if orbital_mount.toward is not None:
            aim = place.direction_of(*place.offset_to(Place(orbital_mount.toward)))
            angles["azimuth_deg"], angles["elevation_deg"] = aim
            return cls(place, Station(antenna, **angles), np.zeros(len(states.position_m)))
        geocentric_deg = np.degrees(np.arctan2(point.z, np.hypot(point.x, point.y)))
        lean_deg = place.position.latitude_deg - geocentric_deg
        heading_deg, _ = _leaned(*place.direction_of(*states.velocity_m_s.T), lean_deg)
        angles["azimuth_deg"] = heading_deg + orbital_mount.azimuth_deg
        return cls(place, Station(antenna, **angles), lean_deg)

    def __getitem__(self, index: Any) -> "Mount":
        angles = {k: v[index] if np.ndim(v) else v for k, v in pointing_of(self.station).items()}
        station = Station(self.station.antenna, **angles)
        return Mount(self.place[index], station, self.lean_deg[index])

    def carrying(self, antenna: AntennaPattern) -> "Mount":
        """The same, with another antenna on it."""
        return Mount(self.place, with_antenna(self.station, antenna), self.lean_deg)

    def gain(self, bearing_deg: Array, elevation_deg: Array) -> Any:
        """Towards a bearing and an elevation from each satellite."""
        return self.station.gain(*_leaned(bearing_deg, elevation_deg, self.lean_deg))


def _leaned(bearing_deg: Array, elevation_deg: Array, lean_deg: Array) -> tuple[Array, Array]:
    return to_pattern_frame(bearing_deg, elevation_deg, 0.0, lean_deg, 0.0)
