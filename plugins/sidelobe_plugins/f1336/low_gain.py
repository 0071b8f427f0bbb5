"""The `f1336-low-gain` pattern: a small circular-beam antenna, from F.1336-5, recommends 4."""

from math import log10, sqrt
from typing import Literal

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import (
    CurvePattern,
    Piecewise,
    Standing,
    below,
    beyond,
    frequency_parameter,
    gain_parameter,
    log_slope,
    parabola,
    size_of_gain,
    warn_outside,
)
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins._shared.dish_curves import f1245_curve


class LowGain(CurvePattern):
    """Low-gain antenna with a circular beam, 1 to 3 GHz.

    Choose this pattern for a small directional antenna of under about 20 dBi, such as that of a
    subscriber in a point-to-multipoint system. The average side lobes are those of ``f1245`` at
    the same gain. Behind the antenna, they can lie above the peak side lobes.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If sidelobes is peak:
            φ3 = √(27000 · 10^(−0.1 G0))
            φ1 = 1.9 φ3
            φ2 = φ1 · 10^((G0 − 6)/32)

            G = G0 − 12 (ψ/φ3)²          for 0 ≤ ψ < 1.08 φ3
              = G0 − 14                  for 1.08 φ3 ≤ ψ < φ1
              = G0 − 14 − 32 log(ψ/φ1)   for φ1 ≤ ψ < φ2
              = −8                       for φ2 ≤ ψ ≤ 180

        If sidelobes is average:
            r  = 10^((G0 − 7.7)/20)
            ψm = (20/r) √(G0 − 2 − 15 log r)

            G = G0 − 0.0025 (r ψ)²        for 0 ≤ ψ < ψm
              = 39 − 5 log r − 25 log ψ   for ψm ≤ ψ < 48
              = −3 − 5 log r              for 48 ≤ ψ ≤ 180

        Above 47.7 dBi, which is far outside the source's range, the average side lobes are
        those of f1245 for r > 100.
    """

    name = "f1336-low-gain"
    reference = "ITU-R F.1336-5, recommends 4"
    standing = Standing(
        "text",
        sources.F1336_SCAN,
        kind="terminal",
        bands_ghz=[(1, 3)],
        keywords=(*keywords.WIRELESS_ACCESS, *keywords.WI_FI, "subscriber", "CPE", "Yagi", "patch"),
    )
    validity = "1 to 3 GHz; under about 20 dBi."
    examples = ({"max_gain_dbi": 15}, {"max_gain_dbi": 12, "sidelobes": "average"})

    max_gain_dbi: float = gain_parameter()
    sidelobes: Literal["peak", "average"] = parameter(
        "Choose peak side lobes for one interferer, and average side lobes for many.",
        default="peak",
    )
    frequency_ghz: float | None = frequency_parameter()

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        warn_outside(self, "frequency_ghz", 1, 3)
        warn_outside(self, "max_gain_dbi", high=20)
        g0 = self.max_gain_dbi
        if self.sidelobes == "average":
            self.use_curves(g0, f1245_curve(g0, size_of_gain(g0)))
            return
        phi3 = sqrt(27_000 * 10 ** (-0.1 * g0))
        phi1 = 1.9 * phi3
        curve = Piecewise(
            below(1.08 * phi3, parabola(g0, 12 / phi3**2)),
            below(phi1, g0 - 14),
            below(phi1 * 10 ** ((g0 - 6) / 32), log_slope(g0 - 14 + 32 * log10(phi1), 32)),
            beyond(-8),
        )
        self.use_curves(g0, curve)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [LowGain]
