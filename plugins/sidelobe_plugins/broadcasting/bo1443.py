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
from sidelobe_plugins._shared.dish_curves import (
    large_dish_curve,
    medium_dish_curve,
    medium_dish_lines,
)
from sidelobe_plugins._shared.masks import check_sidelobe_gain


class Bo1443(SizedDish):
    """Satellite television receiver, for interference from non-geostationary satellites.

    Up to D/λ = 25.5 the dish is offset, with a spillover lobe above boresight.
    """

    name = "bo1443"
    reference = "ITU-R BO.1443-3"
    standing = Standing(
        "second-hand",
        "two implementations (SHARC-Orbit, Radians); the origin of the plane angle on the first",
        kind="earth station",
        bands_ghz=[(11.7, 12.7)],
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
