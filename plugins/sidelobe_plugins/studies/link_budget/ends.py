"""The two ends of the links: a victim, and columns of sites with their beams."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from sidelobe import AntennaPattern, Array, Station, formulas
from sidelobe._propagation.draws import key_of, mixed
from sidelobe_plugins.studies.geodesy.positions import Place, Position
from sidelobe_plugins.studies.link_budget.mounts import Mount
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.orbits.ephemeris import Flight
from sidelobe_plugins.studies.scenario.constellation import OrbitalMount
from sidelobe_plugins.studies.scenario.radios import Receiver
from sidelobe_plugins.studies.scenario.site import Site

_DEAF_DBI = -300.0

Gain: TypeAlias = Callable[[Array, Array], Array]


def size_m(antenna: AntennaPattern, frequency_ghz: float) -> float:
    """The antenna's diameter, or else that of a dish of its gain."""
    if diameter_m := getattr(antenna, "diameter_m", None):
        return float(diameter_m)
    wavelengths = getattr(antenna, "diameter_wavelengths", None)
    wavelengths = wavelengths or max(10 ** ((antenna.peak_gain_dbi - 7.7) / 20), 1.0)
    return float(wavelengths * formulas.wavelength_m(frequency_ghz))


def site_keys(position: tuple[Any, ...]) -> Any:
    """Equal for antennas on one spot, which share its clutter."""
    return mixed(*(np.rint(np.multiply(angle, 1e6)).astype(np.int64) for angle in position[:2]))


@dataclass(frozen=True, kw_only=True)
class Sites:
    """Where emitters are. Each field is a column with a value for each site, or one for all."""

    names: Any
    position: Position
    ground_height_m: Any
    """NaN where it is not known."""
    frequency_ghz: Any
    size_m: Any

    @cached_property
    def place(self) -> Place:
        """Worked out once for all victims."""
        return Place(self.position)


@dataclass(frozen=True, kw_only=True)
class Beams:
    """What the sites send. The fields broadcast to a row for each beam and a column a site."""

    power_dbw: Any
    """Into the antenna, after the feeder."""
    extra_loss_db: Any
    gain_dbi: Gain
    """Towards a bearing and an elevation from each site."""
    out_of_band_gain_dbi: Gain | None = None


@dataclass(frozen=True)
class Victim:
    """A receiver, ready for many paths. One that moves has a column for each."""

    name: str
    station: Station
    receiver: Receiver
    place: Place
    ground_height_m: Any
    frequency_ghz: float
    size_m: float
    steered: Gain | None = None
    """Replaces the station's own gain."""
    orbit: tuple[OrbitalMount, Flight] | None = None
    mount: Mount | None = None
    followed: Flight | None = None
    """The satellite that it points toward, from the ground."""
    aims: tuple[Array, Array] | None = None
    """Columns of the bearing and elevation of that satellite."""

    @classmethod
    def of(cls, name: str, site: Site) -> "Victim":
        """From a station that has a position, a receiver and a frequency."""
        assert site.location and site.receiver and site.frequency_ghz
        return cls(
            name,
            site.station,
            site.receiver,
            Place(site.location.position),
            site.location.ground_height_m,
            site.frequency_ghz,
            size_m(site.station.antenna, site.frequency_ghz),
        )

    @classmethod
    def in_orbit(cls, name: str, site: Site, clock: Clock) -> "Victim":
        """From a station that rides an orbit. It is at the first step."""
        assert site.orbital_mount and site.receiver and site.frequency_ghz
        flight = Flight.of_one(f"the victim {name!r}", site.orbital_mount.orbits, clock)
        size, nowhere = size_m(site.antenna, site.frequency_ghz), Place(Position(0.0, 0.0, 0.0))
        fields = site.station, site.receiver, nowhere, np.nan, site.frequency_ghz, size
        return cls(name, *fields, orbit=(site.orbital_mount, flight)).during(range(1))

    @property
    def key(self) -> int:
        """Of its site, for the draws."""
        return key_of(self.name) if self.orbit else int(site_keys(self.place.position)[0])

    @property
    def moves(self) -> bool:
        """Whether its place or its aim changes from step to step."""
        return bool(self.orbit or self.followed)

    def is_listening(self, steps: Any) -> Any:
        """At each step. One that follows a satellite listens only while that is up."""
        aims = self.during(steps).aims if self.followed else None
        return np.ones(len(steps), bool) if aims is None else aims[1] >= 0

    def gain_dbi(self, bearing_deg: Array, elevation_deg: Array) -> Array:
        """Towards a bearing and an elevation."""
        if self.aims:
            (azimuth, tilt), own = self.aims, self.station
            aimed = Station(
                own.antenna, azimuth_deg=azimuth, elevation_deg=tilt, roll_deg=own.roll_deg
            )
            return np.where(tilt >= 0, aimed.gain(bearing_deg, elevation_deg), _DEAF_DBI)
        return (self.steered or (self.mount or self.station).gain)(bearing_deg, elevation_deg)

    def during(self, steps: Any) -> "Victim":
        """With a column for each of these steps, if it moves."""
        if self.followed:
            offset = self.place.offset_to(self.followed.track(steps))
            return replace(self, aims=self.place.direction_of(*offset))
        if self.orbit is None:
            return self
        orbital_mount, flight = self.orbit
        states = flight.states(flight.everyone, flight.clock.times_s(steps)).at(0)
        mount = Mount.of(self.station.antenna, orbital_mount, states)
        return replace(self, place=mount.place, mount=mount)

    def at(self, index: Any) -> "Victim":
        """Some of its columns, if it has any."""
        if self.aims:
            return replace(self, aims=(self.aims[0][index], self.aims[1][index]))
        mount = self.mount and self.mount[index]
        return replace(self, place=mount.place, mount=mount) if mount else self

    def repeated(self, times: int) -> "Victim":
        """Each of its columns so many times over, if it has any."""
        columns = self.aims[0] if self.aims else self.place.x
        return (
            self.at(np.repeat(np.arange(columns.size), times)) if self.aims or self.mount else self
        )
