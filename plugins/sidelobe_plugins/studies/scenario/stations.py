"""The records that describe one station in a study.

A `Site` joins an antenna on its mounting to a transmitter, a receiver or both. It stands at a
`SiteLocation` on the Earth, or is carried by a satellite as an `OrbitalMount` describes. A receiver
holds the protection criteria by which the study judges it.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sidelobe import AntennaPattern, Station
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.orbits.orbits import Orbits
from sidelobe_plugins.studies.scenario.criteria import (
    C_OVER_I,
    C_OVER_N_PLUS_I,
    EPFD,
    I_OVER_N,
    INTERFERENCE,
    Criterion,
    Quantity,
)
from sidelobe_plugins.studies.scenario.pointing import RandomPointing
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
    spurious_from_mhz: float | None = None
    """The offset from the band's edges beyond which a transmitter's spurious level replaces the
    skirts. It is 0 if the transmitter has only that level, and None if it has no such level."""
    has_own_antenna: bool = False
    """Whether the emission under the skirts leaves through an `out_of_band_antenna`."""

    def limit_leakage(self, by_mask: Any, in_band: Any) -> Any:
        """Limit the share that is received under the skirts, so that no more arrives than is sent.

        With its own antenna, the leakage can be the stronger part even beside the whole carrier,
        as in a null of an array. `PowerShares.radiated` then limits the sum, after the gains.
        """
        return np.minimum(by_mask, 1.0 if self.has_own_antenna else np.round(1 - in_band, 12))


@dataclass(frozen=True, kw_only=True, slots=True)
class Transmitter:
    """A transmitter that spreads its power evenly over its band.

    Without a mask, it emits nothing outside that band.
    """

    power_dbw: float
    """The total power into the feeder while the transmitter is on, however the file states it."""
    bandwidth_mhz: float
    feeder_loss_db: float = 0
    extra_loss_db: float = 0
    activity: float = 1
    """The probability that the transmitter is on in a trial."""
    mask: SpectrumMask | None = None
    out_of_band_antenna: AntennaPattern | None = None
    """The pattern of the emission outside the band, if it differs from the station's antenna."""
    duty_cycle: float = 1
    """The ratio of the mean power to the power while the transmitter is on."""
    spurious_dbw_per_mhz: float = -math.inf
    """The spurious level into the feeder. `mask` says at which frequencies it holds."""
    has_field_strength: bool = False
    """Whether the file states the power as a field strength."""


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
    """The bandwidth in which a pfd, an epfd or an interference power is stated."""
    criteria: tuple[Criterion, ...] = ()
    mask: SpectrumMask | None = None

    @property
    def noise_w(self) -> float:
        """The thermal noise power kTB at the receiver's input in W, or NaN if it is not stated."""
        temperature_k = self.noise_temperature_k or math.nan
        if self.noise_figure_db is not None:
            temperature_k = _REFERENCE_TEMPERATURE_K * 10 ** (self.noise_figure_db / 10)
        return float(_BOLTZMANN_J_PER_K * temperature_k * self.bandwidth_mhz * 1e6)

    @property
    def exempt_transmitter(self) -> str | None:
        """The wanted transmitter, unless the receiver has a pfd mask, which holds that one too."""
        has_mask = any(each.quantity.measure.limit_by_elevation for each in self.criteria)
        return None if has_mask else self.wanted

    @property
    def quantities(self) -> list[Quantity]:
        """The quantities that a study reports: those of the criteria, and any others it can.

        A reference bandwidth that no criterion uses asks for the epfd.
        """
        limited = [criterion.quantity for criterion in self.criteria]
        has_noise, has_carrier = not math.isnan(self.noise_w), self.wanted is not None
        others = [
            quantity
            for quantity in (INTERFERENCE, I_OVER_N, C_OVER_I, C_OVER_N_PLUS_I)
            if has_noise >= quantity.needs_noise and has_carrier >= quantity.needs_carrier
        ]
        is_bandwidth_used = any(quantity.measure.in_reference_bandwidth for quantity in limited)
        if self.reference_bandwidth_khz and not is_bandwidth_used:
            others.append(EPFD)
        return list(dict.fromkeys(limited + others))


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
    random_pointing: RandomPointing | None = field(default=None, kw_only=True)
    """The pointing in a study, if it is random. Outside a study, each angle is at its median."""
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
    def moves(self) -> bool:
        """Whether the position or the pointing changes from trial to trial."""
        return bool(self.orbital_mount or self.follows or self.random_pointing)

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
