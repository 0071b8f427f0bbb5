"""The `bo1443` pattern: the three-dimensional satellite television dish of ITU-R BO.1443."""

import numpy as np

import sidelobe
from sidelobe import Array
from sidelobe.toolkit import (
    Piecewise,
    SizedDish,
    Standing,
    below,
    beyond,
    higher,
    log10,
    log_slope,
    off_axis_angle,
    plane_angle,
    sin_deg,
    warn_outside,
)
from sidelobe_plugins._shared import keywords
from sidelobe_plugins._shared.dish_curves import (
    large_dish_curve,
    medium_dish_curve,
    medium_dish_lines,
)
from sidelobe_plugins._shared.masks import check_sidelobe_gain


class Bo1443(SizedDish):
    """Satellite television receiver, for interference from non-geostationary satellites.

    Choose this pattern for a home dish when satellites move through its side lobes, as in a
    calculation of epfd. Up to a D/λ of 25.5, the pattern is that of an offset dish, with a
    spillover lobe above boresight.

    Equations
    ---------
        G   gain in dBi
        ψ   off-axis angle from boresight, from 0 to 180
        α   angle around boresight, from 0 to 360: 0 is to the right and 90 is above
        r   diameter_wavelengths, which is diameter_m divided by the wavelength

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        G0 = 20 log r + 8.1
        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)

        G1, ψr = −1 + 15 log r, 15.85 r^−0.6   for r > 100
               = 29 − 25 log(95/r), 95/r       for r ≤ 100

        If r > 100:
            G = M               for 0 ≤ ψ < ψm
              = G1              for ψm ≤ ψ < ψr
              = 29 − 25 log ψ   for ψr ≤ ψ < 10
              = 34 − 30 log ψ   for 10 ≤ ψ < 34.1
              = −12             for 34.1 ≤ ψ < 80
              = −7              for 80 ≤ ψ < 120
              = −12             for 120 ≤ ψ ≤ 180
        If 25.5 < r ≤ 100:
            G = M               for 0 ≤ ψ < ψm
              = G1              for ψm ≤ ψ < ψr
              = 29 − 25 log ψ   for ψr ≤ ψ < 33.1
              = −9              for 33.1 ≤ ψ ≤ 80
              = −4              for 80 < ψ ≤ 120
              = −9              for 120 < ψ ≤ 180
        If r ≤ 25.5:
            T = −8 + 8 max(sin α, 0)
            k = 90                                     for 56.25 ≤ α < 123.75
              = 120                                    otherwise
            G = M                                      for 0 ≤ ψ < ψm
              = G1                                     for ψm ≤ ψ < ψr
              = 29 − 25 log ψ                          for ψr ≤ ψ < 36.3
              = −10                                    for 36.3 ≤ ψ < 50
              = −10 + (T + 10) log(ψ/50)/log(k/50)     for 50 ≤ ψ < k
              = −17 + (T + 17) log(180/ψ)/log(180/k)   for k ≤ ψ ≤ 180
    """

    name = "bo1443"
    reference = "ITU-R BO.1443-3"
    standing = Standing(
        "second-hand",
        "two implementations (SHARC-Orbit, Radians); the origin of the plane angle on the first",
        kind="earth station",
        bands_ghz=[(11.7, 12.7)],
        keywords=(
            *keywords.SATELLITE_TELEVISION,
            *keywords.DISH,
            "TVRO",
            "epfd",
            "NGSO",
            "non-GSO",
        ),
    )
    validity = "The bands of Appendix 30, 11.7 to 12.7 GHz; D/λ of 11 or more."
    examples = (
        {"diameter_m": 0.45, "frequency_ghz": 12},
        {"diameter_wavelengths": 50},
        {"diameter_wavelengths": 120},
    )

    def prepare(self) -> None:
        """Build the curve for this size. `formula` adds the spillover lobe of a small dish."""
        super().prepare()
        warn_outside(self, "diameter_wavelengths", 11)
        r = self.diameter_wavelengths
        self.peak_gain_dbi = g0 = 20 * log10(r) + 8.1
        check_sidelobe_gain(g0, 0)
        if r > 25.5:
            self._curve = large_dish_curve(g0, r) if r > 100 else medium_dish_curve(g0, r)
        else:
            near = medium_dish_lines(g0, r)
            self._curve = Piecewise(*near, below(36.3, log_slope(29, 25)), beyond(-10))
            self._spillover_start_deg = max(50, *(limit for limit, _ in near))

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        psi = off_axis_angle(azimuth_deg, elevation_deg)
        if self.diameter_wavelengths > 25.5:
            return self._curve(psi)
        # From 50° the spillover lobe rises to a peak at 90° or 120°, and falls to -17 dBi at 180°.
        # Both sides are straight against log ψ, and the peak depends on the plane angle α.
        alpha = plane_angle(azimuth_deg, elevation_deg)
        spillover_peak_dbi = -8 + 8 * higher(sin_deg(alpha), 0.0)
        log_peak = np.where((alpha >= 56.25) & (alpha < 123.75), log10(90), log10(120))
        log_psi = log10(higher(psi, 50.0))
        rising = -10 + (spillover_peak_dbi + 10) * (log_psi - log10(50)) / (log_peak - log10(50))
        falling = -17 + (spillover_peak_dbi + 17) * (log10(180) - log_psi) / (log10(180) - log_peak)
        spillover = np.where(log_psi < log_peak, rising, falling)
        return np.where(psi < self._spillover_start_deg, self._curve(psi), spillover)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Bo1443]
