"""Transmitters and receivers."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from sidelobe import AntennaPattern

_BOLTZMANN_J_PER_K = 1.380649e-23
_REFERENCE_TEMPERATURE_K = 290.0

Skirt: TypeAlias = tuple[tuple[float, float], ...]
"""Points of MHz beyond the band's edge, from 0, and level in dB. The last level holds."""


class Mask(NamedTuple):
    """Emission or selectivity outside a band, in which it is 0 dB."""

    below: Skirt
    above: Skirt


@dataclass(frozen=True, kw_only=True, slots=True)
class Transmitter:
    """A flat band. Without a mask, nothing is sent outside it."""

    power_dbw: float
    bandwidth_mhz: float
    feeder_loss_db: float = 0
    extra_loss_db: float = 0
    activity: float = 1
    mask: Mask | None = None
    out_of_band_antenna: AntennaPattern | None = None


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """A level, and the share of trials that may exceed it."""

    level_db: float
    is_epfd: bool = False
    """Whether the level is in dB(W/m²), and not I/N."""
    max_exceedance_percent: float = 0

    @property
    def max_i_over_n_db(self) -> float | None:
        """The level, if it is on I/N."""
        return None if self.is_epfd else self.level_db

    def limit_w(self, noise_w: float) -> float:
        """The interference, or the epfd in W/m², that only just meets the level."""
        return float((1.0 if self.is_epfd else noise_w) * 10 ** (self.level_db / 10))


@dataclass(frozen=True, kw_only=True, slots=True)
class Receiver:
    """A flat band. Without a mask, nothing is heard outside it."""

    bandwidth_mhz: float
    noise_temperature_k: float | None = None
    noise_figure_db: float | None = None
    feeder_loss_db: float = 0
    wanted: str | None = None
    reference_bandwidth_khz: float | None = None
    criteria: tuple[Criterion, ...] = ()
    mask: Mask | None = None

    @property
    def noise_w(self) -> float:
        """kTB at the receiver's input."""
        temperature_k = self.noise_temperature_k or (
            _REFERENCE_TEMPERATURE_K * 10 ** ((self.noise_figure_db or 0) / 10)
        )
        return float(_BOLTZMANN_J_PER_K * temperature_k * self.bandwidth_mhz * 1e6)
