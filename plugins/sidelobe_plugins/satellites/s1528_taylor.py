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
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins._shared.aperture import MIN_GAIN_NOTE, check_min_gain, min_gain_parameter

_NEAR_ZERO = 1e-3  # within this of a zero of J1, a series replaces 0/0


def _size_parameter(description: str, **default: Any) -> Any:
    """Declare a dimension of the aperture, in metres."""
    return parameter(description, minimum=1e-6, maximum=1000, **default)


class S1528Taylor(sidelobe.AntennaPattern):
    """Beam of a non-geostationary satellite, with the side lobes of a Taylor illumination.

    Choose this pattern when you know the size of the satellite's aperture, and the envelope of
    ``s1528`` would overstate the sum of many beams. It has separate lobes and deep nulls, so
    set ``min_gain_dbi`` for a sharing study.

    Equations
    ---------
        G      gain in dBi
        φ      azimuth from boresight, from −180 to 180
        θ      elevation, from −90 to 90
        ψ      off-axis angle from boresight, from 0 to 180
        G0     max_gain_dbi
        f      frequency_ghz
        W      width_m
        H      height_m
        R      sidelobe_ratio_db
        n      sidelobe_count
        N      min_gain_dbi
        J1     Bessel function of the first kind and of order 1
        j(i)   the i-th positive zero of J1: 3.8317, 7.0156, 10.1735, 13.3237 and so on

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        λ    = 0.299792458/f
        u    = (π/λ) √((W cos θ sin φ)² + (H sin θ)²)
        A    = arccosh(10^(R/20))/π
        s    = j(n)/√(A² + (n − 0.5)²)
        Q(i) = (1 − u²/(s² (A² + (i − 0.5)²)))/(1 − u²/j(i)²)

        E = 1                                   for u = 0
          = (2 J1(u)/u) Π[i = 1 … n − 1] Q(i)   for u > 0

        G = max(G0 + 20 log |E|, N)   for 0 ≤ ψ ≤ 90
          = N                         for 90 < ψ ≤ 180

        Where u equals j(i), E takes its limit. The source sets no floor N; Sidelobe adds it.
    """

    name = "s1528-taylor"
    reference = "ITU-R S.1528, recommends 1.4, as corrected in the draft of edition 1"
    standing = Standing(
        "text",
        sources.S1528_TEXTS,
        kind="satellite",
        bands_ghz=[(0, 30)],
        keywords=(*keywords.NON_GEOSTATIONARY_SATELLITE, "Bessel"),
        later_edition="ITU-R S.1528-1 (2026) as approved, which was not compared with its draft",
    )
    validity = f"Below 30 GHz. {MIN_GAIN_NOTE}"
    departures = (
        "Edition 0 prints the wrong sign before the logarithm, always takes three "
        "factors, and misprints σ; the draft corrects these. Behind the aperture, where "
        "the formula would mirror the beam, the gain is min_gain_dbi."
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
    frequency_ghz: float = frequency_parameter(
        "The frequency, which sets the size of the aperture in wavelengths.", required=True
    )
    width_m: float = _size_parameter(
        "The width W of the aperture in the azimuth plane, which is the source's radial size."
    )
    height_m: float = _size_parameter(
        "The height H of the aperture, which is the source's transverse size. Default: width_m.",
        default=lambda beam: beam.width_m,
    )
    sidelobe_ratio_db: float = parameter(
        "The ratio R of the maximum gain to the nominal level of the near side lobes.",
        default=20.0,
        exclusiveMinimum=0,
        maximum=100,
    )
    sidelobe_count: int = parameter(
        "The number n of side lobes that the illumination shapes, which the source calls l.",
        default=4,
        minimum=1,
        maximum=100,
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
