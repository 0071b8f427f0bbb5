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
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins.f1336 import _common


def _factor_parameter(description: str, default: Any) -> Any:
    """Declare one of the Recommendation's k factors, which lie from 0 to 1."""
    return parameter(description, default=default, minimum=0, maximum=1)


class SectorBelow6Ghz(_common.Sector):
    """Sector antenna with a fixed beam, 400 MHz to about 6 GHz.

    Choose this pattern for the passive panel of a mobile or fixed base station. For an IMT base
    station, set ``performance`` to ``improved``. For an active antenna that steers its beam
    towards each user, choose ``m2101``.

    Equations
    ---------
        G    gain in dBi
        φ    azimuth from boresight, from −180 to 180
        θ    elevation, from −90 to 90
        G0   max_gain_dbi
        φ3   azimuth_beamwidth_deg
        θ3   elevation_beamwidth_deg
        β    electrical_downtilt_deg
        kh   k_h
        kv   k_v
        kp   k_p
        ka   k_a

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If elevation_beamwidth_deg is not given:
            θ3 = 31000 · 10^(−0.1 G0)/φ3
        If sidelobes is peak:
            d, K, xk = 0, kp, √(1 − 0.36 kv)
        If sidelobes is average:
            d, K, xk = 3, ka, √(1.33 − 0.33 kv)

        G180 = −12 − d + 10 log(1 + 8 K) − 15 log(180/θ3)
        C    = 10 log((180/θ3)^1.5 (4^−1.5 + kv)/(1 + 8 K))/log(22.5/θ3)
        L    = 12 − C log 4 − 10 log(4^−1.5 + kv)

        H(x) = max(−12 x², G180)                             for 0 ≤ x ≤ 0.5
             = max(−12 x^(2 − kh) − 3 (1 − 0.5^−kh), G180)   for x > 0.5

        V(x) = −12 x²                          for 0 ≤ x < xk
             = −12 − d + 10 log(x^−1.5 + kv)   for xk ≤ x < 4
             = −L − d − C log x                for 4 ≤ x < 90/θ3
             = G180                            for x ≥ 90/θ3

        s = θ + β
        t = 90 s/(90 + β)   for s ≥ 0
          = 90 s/(90 − β)   for s < 0
        R = (H(|φ|/φ3) − H(180/φ3))/(H(0) − H(180/φ3))
        G = G0 + H(|φ|/φ3) + R V(|t|/θ3)

        For θ3 ≥ 22.5, the third range of V is empty, and C is not needed (Note 3).
    """

    name = "f1336-sector-below-6ghz"
    reference = "ITU-R F.1336-5, recommends 3.1, (1e) and (3a)"
    standing = Standing(
        "text",
        sources.F1336_SCAN,
        kind="base station",
        bands_ghz=[(0.4, 6)],
        keywords=(
            *keywords.WIRELESS_ACCESS,
            *keywords.CELL_SITE,
            "2G",
            "3G",
            "4G",
            "5G",
            "GSM",
            "UMTS",
            "LTE",
            "NR",
            "IMT",
            "non-AAS",
            "cellular",
            "mobile",
            "macro cell",
            "passive panel",
            "WiMAX",
        ),
    )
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

    sidelobes: Literal["peak", "average"] = parameter(
        "Choose peak side lobes for one interferer, and average side lobes for many.",
        default="peak",
    )
    performance: Literal["typical", "improved"] = parameter(
        "Whether the side lobes are typical or improved. IMT base stations count as improved. "
        "This selects the defaults of k_h and k_v.",
        default="typical",
    )
    k_h: float = _factor_parameter(
        "The factor that raises the side lobes in azimuth. Default: 0.8 if typical, and 0.7 if "
        "improved.",
        lambda sector: 0.8 if sector.performance == "typical" else 0.7,
    )
    k_v: float = _factor_parameter(
        "The factor that raises the side lobes in elevation. Default: 0.7 if typical, and 0.3 if "
        "improved.",
        lambda sector: 0.7 if sector.performance == "typical" else 0.3,
    )
    k_p: float = _factor_parameter(
        "The factor that raises the minimum gain with peak side lobes.", 0.7
    )
    k_a: float = _factor_parameter(
        "The factor that raises the minimum gain with average side lobes.", 0.7
    )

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
