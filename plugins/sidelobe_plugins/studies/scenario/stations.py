"""The records that describe one station in a study.

A `Site` joins an antenna on its mounting to a transmitter, a receiver or both. It stands at a
`SiteLocation` on the Earth, or is carried by a satellite as an `OrbitalMount` describes. A receiver
holds the protection criteria by which the study judges it.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from sidelobe import AntennaPattern, Station
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.orbits.orbits import Orbits
from sidelobe_plugins.studies.scenario.criteria import Criterion
from sidelobe_plugins.studies.scenario.propagation import Propagation

_BOLTZMANN_J_PER_K = 1.380649e-23
_REFERENCE_TEMPERATURE_K = 290.0

Skirt: TypeAlias = tuple[tuple[float, float], ...]
"""One side of a spectrum mask, as points of (offset from the band's edge in MHz, level in dB).

The first offset is 0. The last level also applies at all greater offsets.
"""


class SpectrumMask(NamedTuple):
    """A transmitter's emission, or a receiver's selectivity, below and above its band.

    The level inside the band is 0 dB.
    """

    below: Skirt
    above: Skirt


@dataclass(frozen=True, kw_only=True, slots=True)
class Transmitter:
    """A transmitter that spreads its power evenly over its band.

    Without a mask, it emits nothing outside that band.
    """

    power_dbw: float
    bandwidth_mhz: float
    feeder_loss_db: float = 0
    extra_loss_db: float = 0
    activity: float = 1
    """The probability that the transmitter is on in a trial."""
    mask: SpectrumMask | None = None
    out_of_band_antenna: AntennaPattern | None = None
    """The pattern of the emission outside the band, if it differs from the station's antenna."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Receiver:
    """A receiver with a flat response over its band.

    Without a mask, it receives nothing from outside that band.
    """

    bandwidth_mhz: float
    noise_temperature_k: float | None = None
    noise_figure_db: float | None = None
    feeder_loss_db: float = 0
    wanted: str | None = None
    """The name of the station that transmits the wanted signal."""
    reference_bandwidth_khz: float | None = None
    """The bandwidth in which the epfd is stated. Without it, no epfd is computed."""
    criteria: tuple[Criterion, ...] = ()
    mask: SpectrumMask | None = None

    @property
    def noise_w(self) -> float:
        """The thermal noise power kTB at the receiver's input, in W."""
        temperature_k = self.noise_temperature_k
        if not temperature_k:
            noise_figure_db = self.noise_figure_db or 0
            temperature_k = _REFERENCE_TEMPERATURE_K * 10 ** (noise_figure_db / 10)
        return float(_BOLTZMANN_J_PER_K * temperature_k * self.bandwidth_mhz * 1e6)


class SiteLocation(NamedTuple):
    """The position of an antenna, and the height of the ground under it."""

    position: Position
    ground_height_m: float
    """NaN if neither the file nor the terrain gives it. The ground is then at sea level."""
    is_absolute: bool = False
    """True if the file gave `height_m`, and False if it gave a height above ground."""


class PointingTarget(NamedTuple):
    """The station or position that a station's `toward` key names."""

    target: str | Position
    sets_tilt: bool
    """False if the target sets only the antenna's azimuth, and not its elevation."""
    position: Position
    """Where the target is."""


@dataclass(frozen=True, kw_only=True)
class OrbitalMount:
    """The orbits of one or more satellites, and the pointing of the antenna on each.

    If `toward` is given, the antennas point at that position. Otherwise they keep fixed angles in
    the frame of the orbit, where azimuth is measured from the direction of flight, and an
    elevation of -90° points at the centre of the Earth.
    """

    orbits: Orbits
    azimuth_deg: float = 0.0
    elevation_deg: float = -90.0
    roll_deg: float = 0.0
    toward: Position | None = None

    @property
    def angles(self) -> dict[str, float]:
        """The three pointing angles, as keyword arguments for `Station`."""
        return mounting_angles(self)


@dataclass(frozen=True, slots=True)
class Site:
    """A station, with everything that a study needs to know about it."""

    station: Station
    location: SiteLocation | None
    frequency_ghz: float | None
    transmitter: Transmitter | None
    receiver: Receiver | None
    propagation: Propagation | None
    """The station's own models. They are for the paths from it or, if it only receives, to it."""
    aim: PointingTarget | None = None
    orbital_mount: OrbitalMount | None = field(default=None, kw_only=True)
    """The orbit of a station in space, which has no `location`."""
    follows: str | None = field(default=None, kw_only=True)
    """The name of the satellite that the antenna tracks. Outside a study, it faces the zenith."""
    has_uplink: bool = field(default=False, kw_only=True)
    """Whether the station has users that transmit."""

    @property
    def antenna(self) -> AntennaPattern:
        """The antenna pattern, without its mounting."""
        return self.station.antenna

    @property
    def target(self) -> Position | None:
        """The position at which `toward` aims the antenna in both azimuth and elevation."""
        return self.aim.position if self.aim and self.aim.sets_tilt else None

    @property
    def receiving_propagation(self) -> Propagation | None:
        """The models that replace the study's on the paths to this station."""
        return None if self.transmitter or self.has_uplink else self.propagation

    @property
    def out_of_band_antenna(self) -> AntennaPattern | None:
        """The pattern of the emission outside the band, or None if it is the same antenna."""
        return self.transmitter.out_of_band_antenna if self.transmitter else None


def mounting_angles(mounted: Station | OrbitalMount) -> dict[str, Any]:
    """Return the azimuth, elevation and roll of a mounting, as keyword arguments for `Station`."""
    return {
        "azimuth_deg": mounted.azimuth_deg,
        "elevation_deg": mounted.elevation_deg,
        "roll_deg": mounted.roll_deg,
    }
