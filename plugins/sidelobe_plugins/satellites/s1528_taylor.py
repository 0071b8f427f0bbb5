"""The `s1528-taylor` pattern: a satellite beam with Taylor illumination, from ITU-R S.1528.

A Taylor pattern is the field of a uniform circular aperture, 2 J1(u)/u, whose first nulls are moved
so that the nearest side lobes have a chosen level. To move a null, the formula divides by a factor
that is zero at the old position, and multiplies by one that is zero at the new position. The
division is 0/0 at the old position, so a series is used close to it.
"""

from math import acosh, hypot, pi
from typing import Any

import numpy as np

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import (
    Standing,
    circular_aperture_field,
    cos_deg,
    decibels,
    frequency_parameter,
    gain_parameter,
    higher,
    look_up,
    sin_deg,
    warn_outside,
)
from sidelobe_plugins._shared.aperture import MIN_GAIN_NOTE, check_min_gain, min_gain_parameter

_NEAR_ZERO = 1e-3  # within this of a zero of J1, a series replaces 0/0


def _size_parameter(description: str, **default: Any) -> Any:
    """Declare a dimension of the aperture, in metres."""
    return parameter(description, minimum=1e-6, maximum=1000, **default)


class S1528Taylor(sidelobe.AntennaPattern):
    """Beam of a non-geostationary satellite, with the side lobes of a Taylor illumination."""

    name = "s1528-taylor"
    reference = "ITU-R S.1528-0, recommends 1.4"
    standing = Standing(
        "second-hand",
        "two implementations (SHARC, antenna-r) for four side lobes; antenna-r for other counts",
        kind="satellite",
        bands_ghz=[(0, 30)],
    )
    validity = f"Below 30 GHz. {MIN_GAIN_NOTE}"
    departures = (
        "Behind the aperture, where the formula would mirror the beam, the gain is the floor."
    )
    examples = (
        {"max_gain_dbi": 30, "frequency_ghz": 12, "width_m": 0.3, "min_gain_dbi": -20},
        {
            "max_gain_dbi": 38,
            "frequency_ghz": 20,
            "width_m": 0.6,
            "height_m": 0.3,
            "sidelobe_count": 6,
        },
    )

    max_gain_dbi: float = gain_parameter()
    frequency_ghz: float = frequency_parameter("Frequency.", required=True)
    width_m: float = _size_parameter("Radial size W, in the azimuth plane.")
    height_m: float = _size_parameter(
        "Transverse size H. Default: W.", default=lambda beam: beam.width_m
    )
    sidelobe_ratio_db: float = parameter(
        "Peak over the nominal side lobes, R.", default=20.0, exclusiveMinimum=0, maximum=100
    )
    sidelobe_count: int = parameter(
        "Side lobes n that are shaped.", default=4, minimum=1, maximum=100
    )
    min_gain_dbi: float = min_gain_parameter()

    def prepare(self) -> None:
        """Find the nulls of the uniform aperture, and the positions to which they move."""
        from scipy.special import j0, jn_zeros

        warn_outside(self, "frequency_ghz", high=30)
        check_min_gain(self.max_gain_dbi, self.min_gain_dbi)
        self._pi_over_wavelength = pi / float(sidelobe.formulas.wavelength_m(self.frequency_ghz))
        n, a = self.sidelobe_count, acosh(10 ** (self.sidelobe_ratio_db / 20)) / pi
        self._bessel_zeros = jn_zeros(1, n)
        self._bessel_slopes = j0(self._bessel_zeros)
        sigma = float(self._bessel_zeros[-1]) / hypot(a, n - 0.5)
        # Pairs of one of the first n - 1 nulls of the uniform aperture and its new position in u.
        self._moved_nulls = [
            (float(self._bessel_zeros[i - 1]), sigma * hypot(a, i - 0.5)) for i in range(1, n)
        ]
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        cos_elevation = cos_deg(elevation_deg)
        across = self.width_m * cos_elevation * sin_deg(azimuth_deg)
        upward = self.height_m * sin_deg(elevation_deg)
        u = self._pi_over_wavelength * np.sqrt(across * across + upward * upward)
        field = self._uniform_field(u)
        for uniform_null, taylor_null in self._moved_nulls:
            divisor = np.where(abs(u - uniform_null) < _NEAR_ZERO, 1.0, 1 - (u / uniform_null) ** 2)
            field = field * (1 - (u / taylor_null) ** 2) / divisor
        front = higher(decibels(field * field, self.max_gain_dbi), self.min_gain_dbi)
        return np.where((abs(azimuth_deg) > 90) & (cos_elevation > 0), self.min_gain_dbi, front)

    def _uniform_field(self, u: Array) -> Array:
        """Compute 2 J1(u)/u. Close to a null j that moves, also divide it by 1 - u²/j²."""
        nearest = u / pi - 0.75  # the i-th zero is near (i + 1/4) π
        j, slope = look_up(self._bessel_zeros, nearest), look_up(self._bessel_slopes, nearest)
        d = u - j
        series = 1 - d / (2 * j) + d * d * (3 / (j * j) - 1) / 6
        limit = -2 * slope * j * j * series / (higher(u, 1.0) * (u + j))
        is_close = (abs(d) < _NEAR_ZERO) & (j < self._bessel_zeros[-1])
        return np.where(is_close, limit, circular_aperture_field(u))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [S1528Taylor]
