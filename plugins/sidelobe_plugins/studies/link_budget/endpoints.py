"""The two ends of the links in a budget: the transmitting sites with their beams, and the victim.

`TransmitterSites` and `Beams` hold many transmitters as arrays, with a column for each site and a
row for each beam. `Victim` is the receiving end. If the victim moves, or stands for the many sites
of an uplink, it also holds arrays, with a column for each time step or path. `SatelliteAntennas`
turns antennas with the satellites that carry them, for either end of a link.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import AntennaPattern, Array, Station, formulas
from sidelobe._propagation.draws import hash_integers, hash_name
from sidelobe.geometry import to_pattern_frame
from sidelobe_plugins.studies.geodesy.positions import EcefPoint, LocalFrame, Position
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.orbits.ephemeris import Ephemeris
from sidelobe_plugins.studies.orbits.orbits import StateVectors
from sidelobe_plugins.studies.scenario.criteria import RECEIVED_POWER, Criterion, Measure
from sidelobe_plugins.studies.scenario.pointing import Angles, RandomPointing
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.stations import OrbitalMount, Receiver, Site, mounting_angles
from sidelobe_plugins.studies.scenario.study import Study

BoolArray: TypeAlias = NDArray[np.bool_]
IndexArray: TypeAlias = NDArray[np.intp]
KeyArray: TypeAlias = NDArray[np.uint64]
"""Hashes that identify sites. A site's random draws depend on its key, not on its array index."""
Steps: TypeAlias = range | list[int] | IndexArray
"""The numbers of some time steps."""
FloatOrArray: TypeAlias = Any
"""One float for all the columns, or an array. Only the caller knows which, so it is not checked."""
GainFunction: TypeAlias = Callable[[Array, Array], Array]
"""A function from a bearing and an elevation, in degrees, to a gain in dBi."""

_NO_RECEPTION_DBI = -300.0  # the gain of a tracking antenna while its satellite is not up


def antenna_size_m(antenna: AntennaPattern, frequency_ghz: float) -> float:
    """Return the antenna's diameter, or else the diameter of a dish with the same peak gain."""
    diameter_m = getattr(antenna, "diameter_m", None)
    if diameter_m:
        return float(diameter_m)
    wavelengths = getattr(antenna, "diameter_wavelengths", None)
    if not wavelengths:
        # ITU-R F.699 relates a dish's gain to its size by G = 20 log(D/λ) + 7.7.
        wavelengths = max(10 ** ((antenna.peak_gain_dbi - 7.7) / 20), 1.0)
    return float(wavelengths * formulas.wavelength_m(frequency_ghz))


def site_keys(position: tuple[FloatOrArray, ...]) -> KeyArray:
    """Return a key for each site, made from its latitude and longitude.

    Antennas on one mast get the same key, so that they draw the same clutter loss.
    """
    microdegrees = (np.rint(np.multiply(angle, 1e6)).astype(np.int64) for angle in position[:2])
    keys: KeyArray = hash_integers(*microdegrees)
    return keys


@dataclass(frozen=True, kw_only=True)
class TransmitterSites:
    """The sites of some transmitters. A field has a value for each site, or one for all of them."""

    names: str | NDArray[np.object_]
    position: Position
    ground_height_m: FloatOrArray
    """NaN where the height of the ground is not known."""
    frequency_ghz: FloatOrArray
    size_m: FloatOrArray
    """The size of the antenna, which sets the extent of its near field."""
    bandwidth_mhz: FloatOrArray = 0.0
    target: Position | None = None
    """The position that each antenna points toward, which is NaN for one with fixed angles."""

    @cached_property
    def place(self) -> LocalFrame:
        """The Earth-fixed coordinates and local axes, which are computed once for all victims."""
        return LocalFrame(self.position)


@dataclass(frozen=True, kw_only=True)
class Beams:
    """The power and gain of the beams that some sites transmit.

    The values broadcast to an array with a row for each beam and a column for each site.
    """

    power_dbw: FloatOrArray
    """The power into the antenna while it transmits, after the feeder loss."""
    extra_loss_db: FloatOrArray
    gain_dbi: GainFunction
    out_of_band_gain_dbi: GainFunction | None = None
    """The gain for the emission outside the band, if that has another pattern."""
    spurious_dbw_per_mhz: FloatOrArray = -np.inf
    """The spurious level into the antenna, after the feeder loss."""
    duty_cycle: FloatOrArray = 1.0
    """The ratio of the mean power to `power_dbw`. It applies to the spurious level too."""


@dataclass(frozen=True)
class SatelliteAntennas:
    """Antennas on satellites, with a column for each position of a satellite."""

    place: LocalFrame
    station: Station
    frame_tilt_deg: Array
    """The geodetic minus the geocentric latitude. The vertical of the orbit's frame points away
    from the Earth's centre, so it is tilted from the local vertical by this angle."""

    @classmethod
    def of(
        cls, antenna: AntennaPattern, orbital_mount: OrbitalMount, states: StateVectors
    ) -> "SatelliteAntennas":
        """Point the antenna from each Earth-fixed position and velocity in `states`."""
        point = EcefPoint(*states.position_m.T)
        place = LocalFrame(point.geodetic())
        angles = mounting_angles(orbital_mount)
        if orbital_mount.toward is not None:
            offset = place.offset_to(LocalFrame(orbital_mount.toward))
            angles["azimuth_deg"], angles["elevation_deg"] = place.direction_of(*offset)
            return cls(place, Station(antenna, **angles), np.zeros(len(states.position_m)))
        geocentric_deg = np.degrees(np.arctan2(point.z, np.hypot(point.x, point.y)))
        frame_tilt_deg = place.position.latitude_deg - geocentric_deg
        flight_direction = place.direction_of(*states.velocity_m_s.T)
        heading_deg, _ = _to_orbit_frame(*flight_direction, frame_tilt_deg)
        angles["azimuth_deg"] = heading_deg + orbital_mount.azimuth_deg
        return cls(place, Station(antenna, **angles), frame_tilt_deg)

    def __getitem__(self, index: int | IndexArray) -> "SatelliteAntennas":
        angles = {
            key: angle[index] if np.ndim(angle) else angle
            for key, angle in mounting_angles(self.station).items()
        }
        station = Station(self.station.antenna, **angles)
        return SatelliteAntennas(self.place[index], station, self.frame_tilt_deg[index])

    def with_antenna(self, antenna: AntennaPattern) -> "SatelliteAntennas":
        """Return the same satellites and pointing, with another antenna pattern."""
        return replace(self, station=Station(antenna, **mounting_angles(self.station)))

    def gain(self, bearing_deg: Array, elevation_deg: Array) -> Array:
        """Return the gain in dBi toward a local bearing and elevation from each satellite."""
        direction = _to_orbit_frame(bearing_deg, elevation_deg, self.frame_tilt_deg)
        gain_dbi: Array = self.station.gain(*direction)
        return gain_dbi


def _to_orbit_frame(
    bearing_deg: Array, elevation_deg: Array, frame_tilt_deg: Array
) -> tuple[Array, Array]:
    """Convert a local direction to the frame whose vertical points away from the Earth's centre."""
    return to_pattern_frame(bearing_deg, elevation_deg, 0.0, frame_tilt_deg, 0.0)


def _constant_gain_dbi(gain_dbi: float, bearing_deg: Array, elevation_deg: Array) -> Array:
    return np.full(np.shape(bearing_deg), gain_dbi)


@dataclass(frozen=True)
class Victim:
    """A receiving station, prepared for the computation of many paths.

    If the victim moves, `during` gives it a column for each time step. `at` and `repeated` then
    arrange those columns so that there is one for each path.
    """

    name: str
    station: Station
    receiver: Receiver
    place: LocalFrame
    ground_height_m: FloatOrArray
    frequency_ghz: float
    size_m: float
    steered_gain_dbi: GainFunction | None = None
    """The gain of steered beams, which is used in place of the station's gain."""
    orbit: tuple[OrbitalMount, Ephemeris] | None = None
    """The mount and the ephemeris of a victim in orbit."""
    satellite_antennas: SatelliteAntennas | None = None
    """The antenna of a victim in orbit, as it is turned in each column."""
    tracked_ephemeris: Ephemeris | None = None
    """The ephemeris of the satellite that a victim on the ground tracks."""
    tracking_deg: tuple[Array, Array] | None = None
    """The bearing and the elevation of the tracked satellite in each column."""
    target: Position | None = None
    """The position that the antenna of a fixed victim points toward."""
    propagation: Propagation | None = None
    """The models that replace the study's on the paths to this victim."""
    random_pointing: RandomPointing | None = None
    draw_pointing: Callable[[Steps], Angles] | None = None
    """The function that gives the random pointing in each of some trials."""
    drawn_deg: Angles | None = None
    """The random pointing in each column."""
    measure: Measure = RECEIVED_POWER
    """What the trials add up. Each measure has its copy of the victim; see `simulation.meters`."""
    is_sky_grid: bool = False
    """Whether the links get 0 dBi, because the gain in each cell of the sky is applied later."""

    @classmethod
    def of(cls, name: str, site: Site) -> "Victim":
        """Build the victim for a station that has a position, a receiver and a frequency."""
        assert site.location and site.receiver and site.frequency_ghz
        return cls(
            name=name,
            station=site.station,
            receiver=site.receiver,
            place=LocalFrame(site.location.position),
            ground_height_m=site.location.ground_height_m,
            frequency_ghz=site.frequency_ghz,
            size_m=antenna_size_m(site.antenna, site.frequency_ghz),
            target=site.target,
            random_pointing=site.random_pointing,
            propagation=site.receiving_propagation,
        )

    @classmethod
    def in_orbit(cls, name: str, site: Site, clock: Clock) -> "Victim":
        """Build the victim for a station in orbit, at its position in the first time step."""
        assert site.orbital_mount and site.receiver and site.frequency_ghz
        ephemeris = Ephemeris.of_required_satellite(
            f"the victim {name!r}", site.orbital_mount.orbits, clock
        )
        victim = cls(
            name=name,
            station=site.station,
            receiver=site.receiver,
            place=LocalFrame(Position(0.0, 0.0, 0.0)),  # a placeholder, which `during` replaces
            ground_height_m=np.nan,
            frequency_ghz=site.frequency_ghz,
            size_m=antenna_size_m(site.antenna, site.frequency_ghz),
            orbit=(site.orbital_mount, ephemeris),
            propagation=site.receiving_propagation,
        )
        return victim.during(range(1))

    @property
    def key(self) -> int:
        """The key that identifies the victim's site in random draws."""
        return hash_name(self.name) if self.orbit else int(site_keys(self.place.position)[0])

    @property
    def moves(self) -> bool:
        """Whether the victim's position or pointing changes from step to step."""
        return bool(self.orbit or self.tracked_ephemeris or self.random_pointing)

    @property
    def meter_key(self) -> tuple[str, Measure, bool]:
        """What tells this record apart from the other meters of the study."""
        return self.name, self.measure, self.is_sky_grid

    @property
    def uncounted_names(self) -> tuple[str, ...]:
        """The stations whose power is not added up: the victim itself, and its wanted transmitter.

        A pfd mask holds every transmitter, so it counts the wanted one too.
        """
        if self.receiver.wanted is None or self.measure.limit_by_elevation:
            return (self.name,)
        return self.name, self.receiver.wanted

    @property
    def criteria(self) -> list[Criterion]:
        """The receiver's criteria that are judged on what this record adds up."""
        return list(filter(self.judges, self.receiver.criteria))

    def judges(self, criterion: Criterion) -> bool:
        """Return whether a criterion of the receiver is judged on what this record adds up."""
        covers_sky = self.random_pointing is not None and self.random_pointing.is_sky
        needs_grid = covers_sky and not criterion.is_mean_of_run
        return criterion.quantity.measure == self.measure and needs_grid == self.is_sky_grid

    def propagation_from(self, own: Propagation | None, study: Study) -> Propagation:
        """Return the models of a path: the transmitter's `own`, the victim's, or the study's."""
        if own is None or own is study.propagation or self.measure.in_free_space:
            return self.propagation or study.propagation
        return own

    def is_receiving(self, steps: Steps) -> BoolArray:
        """Return whether the victim receives in each step.

        A victim that tracks a satellite receives only while the satellite is above the horizon.
        """
        tracking_deg = self.during(steps).tracking_deg if self.tracked_ephemeris else None
        if tracking_deg is None:
            return np.ones(len(steps), bool)
        _, elevation_deg = tracking_deg
        return elevation_deg >= 0

    def gain_dbi(self, bearing_deg: Array, elevation_deg: Array) -> Array:
        """Return the receiving gain toward a bearing and an elevation."""
        if self.is_sky_grid:
            return np.zeros(np.shape(bearing_deg))
        if self.drawn_deg:
            turned = Station(self.station.antenna, **self.drawn_deg._asdict())
            return np.asarray(turned.gain(bearing_deg, elevation_deg))
        if self.tracking_deg:
            satellite_bearing_deg, satellite_elevation_deg = self.tracking_deg
            tracking = Station(
                self.station.antenna,
                azimuth_deg=satellite_bearing_deg,
                elevation_deg=satellite_elevation_deg,
                roll_deg=self.station.roll_deg,
            )
            gain_dbi: Array = tracking.gain(bearing_deg, elevation_deg)
            return np.where(satellite_elevation_deg >= 0, gain_dbi, _NO_RECEPTION_DBI)
        if self.steered_gain_dbi:
            return self.steered_gain_dbi(bearing_deg, elevation_deg)
        mounted = self.satellite_antennas or self.station
        gain_dbi = mounted.gain(bearing_deg, elevation_deg)
        return gain_dbi

    def at_peak_gain(self) -> "Victim":
        """Return a victim that does not turn, and has its peak gain in every direction."""
        peak_dbi = self.station.peak_gain_dbi
        gain_dbi = partial(_constant_gain_dbi, peak_dbi)
        return replace(self, random_pointing=None, is_sky_grid=False, steered_gain_dbi=gain_dbi)

    def during(self, steps: Steps) -> "Victim":
        """Return the victim with a column for each step, or unchanged if it does not move."""
        if self.tracked_ephemeris:
            offset = self.place.offset_to(self.tracked_ephemeris.track(steps))
            return replace(self, tracking_deg=self.place.direction_of(*offset))
        if self.random_pointing and self.draw_pointing and not self.is_sky_grid:
            return replace(self, drawn_deg=self.draw_pointing(steps))
        if self.orbit is None:
            return self
        orbital_mount, ephemeris = self.orbit
        states = ephemeris.states(ephemeris.all_satellites, ephemeris.clock.times_s(steps)).select(
            0
        )
        antennas = SatelliteAntennas.of(self.station.antenna, orbital_mount, states)
        return replace(self, place=antennas.place, satellite_antennas=antennas)

    def at(self, index: IndexArray) -> "Victim":
        """Return the victim with the indexed columns, or unchanged if it has no columns."""
        if self.tracking_deg:
            bearing_deg, elevation_deg = self.tracking_deg
            return replace(self, tracking_deg=(bearing_deg[index], elevation_deg[index]))
        if self.drawn_deg:
            return replace(self, drawn_deg=Angles(*(angle[index] for angle in self.drawn_deg)))
        if self.satellite_antennas:
            antennas = self.satellite_antennas[index]
            return replace(self, place=antennas.place, satellite_antennas=antennas)
        return self

    def repeated(self, times: int) -> "Victim":
        """Return the victim with each column repeated, or unchanged if it has no columns."""
        turning_deg = self.tracking_deg or self.drawn_deg
        if turning_deg:
            column_count = turning_deg[0].size
        elif self.satellite_antennas:
            column_count = self.place.x.size
        else:
            return self
        return self.at(np.repeat(np.arange(column_count), times))
