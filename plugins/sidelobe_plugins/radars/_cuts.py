"""The principal-plane cuts of a rectangular radar aperture, by ITU-R M.1851.

A cut gives the level in dB relative to the peak, against the angle x from the beam in degrees.
`TwoCutRadar` adds an azimuth cut to an elevation cut. It is the base class of the rectangular and
the cosecant-squared pattern.
"""

from collections.abc import Callable
from math import comb, log, pi
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import beamwidth_parameter, decibels, gain_parameter, higher, log10, sin_deg

Taper: TypeAlias = Literal["uniform", "cosine", "cosine2", "cosine3", "cosine4"]


class _TaperConstants(NamedTuple):
    """The constants of M.1851 for one illumination. Levels are in dB relative to the peak."""

    cosine_power: int
    beamwidth_factor: float
    """K, for which the beamwidth in degrees is K λ/length."""
    mask_slope: float
    """The factor a in the side-lobe mask, -a ln(b x/beamwidth)."""
    mask_scale: float
    """The factor b in the side-lobe mask."""
    peak_mask_start_db: float
    """The level at which the peak mask takes over from the main lobe."""
    average_mask_start_db: float
    average_offset_db: float
    """The level of the average mask relative to the peak mask."""
    floor_db: float


_TAPERS = {
    "uniform": _TaperConstants(0, 50.8, 8.584, 2.876, -5.75, -12.16, -3.72, -30.0),
    "cosine": _TaperConstants(1, 68.8, 17.51, 2.33, -14.4, -20.6, -4.32, -50.0),
    "cosine2": _TaperConstants(2, 83.2, 26.882, 1.962, -22.3, -29.0, -4.6, -60.0),
    "cosine3": _TaperConstants(3, 95.0, 35.84, 1.756, -31.5, -37.6, -4.2, -70.0),
    "cosine4": _TaperConstants(4, 106.0, 45.88, 1.56, -39.4, -42.5, -2.61, -80.0),
}
BEAMWIDTH_VALIDITY = "Beamwidths up to 30°, which is Sidelobe's own limit."


def theoretical_db(taper: Taper, width_deg: float) -> Callable[[Any], Any]:
    """Return the theoretical cut of a line source with cosⁿ illumination and this beamwidth."""
    n, k = _TAPERS[taper].cosine_power, _TAPERS[taper].beamwidth_factor

    def field(half_turns: Any) -> Any:
        return sum(comb(n, i) * _sinc(half_turns + (n / 2 - i)) for i in range(n + 1))

    peak = float(field(0.0))
    return lambda x: decibels((field(k / width_deg * sin_deg(x)) / peak) ** 2)


def _sinc(half_turns: Any) -> Any:
    """Compute sin(πy)/(πy) for a float or an array y, in a form that can be compiled."""
    y = abs(half_turns) + 1e-30  # avoids 0/0
    return sin_deg(180 * y) / (pi * y)


def principal_cut(taper: Taper, width_deg: float, sidelobes: str) -> Callable[[Array], Array]:
    """Return the cut for angles from 0° to 180°, limited below by the floor of the taper.

    For peak or average side lobes, a smooth mask replaces the theoretical cut outside the main
    lobe.
    """
    constants = _TAPERS[taper]
    a, b, floor = constants.mask_slope, constants.mask_scale, constants.floor_db
    theory = theoretical_db(taper, width_deg)
    if sidelobes == "theoretical":
        return lambda x: np.where(x <= 90, higher(theory(x), floor), floor)
    if sidelobes == "peak":
        mask_start_db, offset = constants.peak_mask_start_db, 0.0
    else:
        mask_start_db, offset = constants.average_mask_start_db, constants.average_offset_db

    def masked(x: Array) -> Array:
        lobe = theory(x)
        mask = offset - a * log(10) * log10(b / width_deg * x + 1e-300)
        return np.where((x <= 90) & (lobe >= mask_start_db), lobe, higher(mask, floor))

    return masked


def level_parameter(description: str, default: Any) -> Any:
    """Declare a level in dB relative to the peak."""
    return parameter(description, default=default, minimum=-200, maximum=0)


class TwoCutRadar(sidelobe.AntennaPattern):
    """The base class of radars whose gain is G0 + max(azimuth cut + elevation cut, floor).

    The `prepare` of a subclass must store the elevation cut in `_vertical`.
    """

    validity = BEAMWIDTH_VALIDITY
    departures = "The two implementations differ on the overall floor, so it is a parameter."

    max_gain_dbi: float = gain_parameter()
    azimuth_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth φ3 in azimuth.", maximum=30
    )
    elevation_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth θ3 in elevation.", maximum=30
    )
    taper: Taper = parameter(
        "The illumination of the aperture. Choose uniform for a first side lobe 13.2 to 20 dB "
        "below the peak, cosine for 20 to 30 dB, cosine2 for 30 to 39 dB, cosine3 for 39 to 45 "
        "dB, and cosine4 for more.",
        default="uniform",
    )
    sidelobes: Literal["peak", "average", "theoretical"] = parameter(
        "Choose peak side lobes for one interferer, average for many, or theoretical for the "
        "lobes with their nulls.",
        default="peak",
    )
    floor_level_db: float = level_parameter(
        "The lowest level of the pattern, relative to the maximum gain. Default: -30, -50, -60, "
        "-70 or -80 dB, for the tapers from uniform to cosine4.",
        default=lambda radar: _TAPERS[radar.taper].floor_db,
    )

    _vertical: Callable[[Array], Array]

    def prepare(self) -> None:
        """Build the azimuth cut."""
        self._horizontal = principal_cut(self.taper, self.azimuth_beamwidth_deg, self.sidelobes)
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        level = self._horizontal(abs(azimuth_deg)) + self._vertical(elevation_deg)
        return self.max_gain_dbi + higher(level, self.floor_level_db)
