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
from sidelobe_plugins._shared import sources
from sidelobe_plugins._shared.dish_curves import f1245_curve


class LowGain(CurvePattern):
    """Low-gain antenna with a circular beam, 1 to 3 GHz.

    The average pattern is F.1245's at the same gain. At the back it can lie above the peak one.
    """

    name = "f1336-low-gain"
    reference = "ITU-R F.1336-5, recommends 4"
    standing = Standing("text", sources.F1336_SCAN, kind="terminal", bands_ghz=[(1, 3)])
    validity = "1 to 3 GHz; under about 20 dBi."
    examples = ({"max_gain_dbi": 15}, {"max_gain_dbi": 12, "sidelobes": "average"})

    max_gain_dbi: float = gain_parameter()
    sidelobes: Literal["peak", "average"] = parameter("Side-lobe model.", default="peak")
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
