"""The `f1336-sector-below-6ghz` pattern, from ITU-R F.1336-5, recommends 3.1.

The gain is G0 + Ghr + R·Gvr, where Ghr and Gvr are the relative horizontal and vertical patterns.
The weight R falls from 1 at boresight to 0 at the back.
"""

from math import sqrt
from typing import Any, Literal

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import (
    Piecewise,
    Standing,
    below,
    beyond,
    log10,
    log_slope,
    parabola,
    up_to,
    warn_outside,
)
from sidelobe_plugins._shared import sources
from sidelobe_plugins.f1336 import _common


def _factor_parameter(description: str, default: Any) -> Any:
    """Declare one of the Recommendation's k factors, which lie from 0 to 1."""
    return parameter(description, default=default, minimum=0, maximum=1)


class SectorBelow6Ghz(_common.Sector):
    """Sector antenna, 400 MHz to about 6 GHz.

    Improved performance includes IMT base stations. For θ3 of 22.5° or more, the outer slope of
    the elevation pattern is empty (Note 3).
    """

    name = "f1336-sector-below-6ghz"
    reference = "ITU-R F.1336-5, recommends 3.1, (1e) and (3a)"
    standing = Standing("text", sources.F1336_SCAN, kind="base station", bands_ghz=[(0.4, 6)])
    validity = "0.4 to about 6 GHz; (3a) is meant for φ3 up to about 120° and θ3 under 45°."
    examples = (
        {"max_gain_dbi": 18, "azimuth_beamwidth_deg": 65},
        {
            "max_gain_dbi": 15,
            "azimuth_beamwidth_deg": 90,
            "sidelobes": "average",
            "performance": "improved",
            "electrical_downtilt_deg": 6,
        },
    )
    accepts_floats = True

    sidelobes: Literal["peak", "average"] = parameter("Side-lobe model.", default="peak")
    performance: Literal["typical", "improved"] = parameter(
        "Side-lobe performance; selects k_h and k_v.", default="typical"
    )
    k_h: float = _factor_parameter(
        "Azimuth factor. Default: 0.8 typical, 0.7 improved.",
        lambda sector: 0.8 if sector.performance == "typical" else 0.7,
    )
    k_v: float = _factor_parameter(
        "Elevation factor. Default: 0.7 typical, 0.3 improved.",
        lambda sector: 0.7 if sector.performance == "typical" else 0.3,
    )
    k_p: float = _factor_parameter("Minimum-gain factor of the peak pattern.", 0.7)
    k_a: float = _factor_parameter("Minimum-gain factor of the average pattern.", 0.7)

    def prepare(self) -> None:
        """Build the horizontal and vertical curves, each against the angle over its beamwidth."""
        warn_outside(self, "frequency_ghz", 0.4, 6)
        theta3, k_h, k_v = self.elevation_beamwidth_deg, self.k_h, self.k_v
        if self.sidelobes == "peak":
            drop_db, k, x_k = 0, self.k_p, sqrt(1 - 0.36 * k_v)
        else:
            drop_db, k, x_k = 3, self.k_a, sqrt(1.33 - 0.33 * k_v)
        g180 = -12 - drop_db + 10 * log10(1 + 8 * k) - 15 * log10(180 / theta3)

        offset = 3 * (1 - 0.5**-k_h)
        # max(G180, ...), written as the x at which the curve meets G180.
        x_floor = sqrt(g180 / -12) if g180 > -3 else ((g180 + offset) / -12) ** (1 / (2 - k_h))
        self._horizontal = Piecewise(
            up_to(min(0.5, x_floor), parabola(0, 12)),
            below(x_floor, lambda x: -12 * x ** (2 - k_h) - offset),
            beyond(g180),
        )
        self._back_level_db = float(self._horizontal(180 / self.azimuth_beamwidth_deg))

        outer = []
        if theta3 < 22.5:
            power_at_4 = 4**-1.5 + k_v
            c = 10 * log10((180 / theta3) ** 1.5 * power_at_4 / (1 + 8 * k)) / log10(22.5 / theta3)
            level = 12 - c * log10(4) - 10 * log10(power_at_4)
            outer = [below(90 / theta3, log_slope(-level - drop_db, c))]
        self._vertical = Piecewise(
            below(x_k, parabola(0, 12)),
            below(4, lambda x: -12 - drop_db + 10 * log10(x**-1.5 + k_v)),
            *outer,
            beyond(g180),
        )
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        horizontal = self._horizontal(abs(azimuth_deg) / self.azimuth_beamwidth_deg)
        theta = _common.angle_from_beam(elevation_deg, self.electrical_downtilt_deg)
        vertical = self._vertical(theta / self.elevation_beamwidth_deg)
        return self.max_gain_dbi + horizontal + (1 - horizontal / self._back_level_db) * vertical


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [SectorBelow6Ghz]
