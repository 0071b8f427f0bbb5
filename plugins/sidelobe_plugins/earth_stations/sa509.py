"""The `sa509` pattern: a large space-research or radio-astronomy dish, from ITU-R SA.509."""

from math import sqrt
from typing import Literal

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import (
    CurvePattern,
    Piecewise,
    SizedDish,
    Standing,
    below,
    beyond,
    gain_of_size,
    log_slope,
    parabola,
    warn_outside,
)


class Sa509(SizedDish, CurvePattern):
    """Large dish of a space-research earth station or radio telescope."""

    name = "sa509"
    reference = "ITU-R SA.509-3"
    standing = Standing(
        "second-hand", "public implementations", kind="earth station", bands_ghz=[(0, 30)]
    )
    validity = "Below 30 GHz; D/λ of 100 or more."
    examples = (
        {"diameter_m": 34, "frequency_ghz": 8.4, "efficiency": 0.7},
        {"diameter_wavelengths": 200, "efficiency": 0.6, "sidelobes": "average"},
    )

    efficiency: float = parameter("Aperture efficiency η.", exclusiveMinimum=0, maximum=1)
    sidelobes: Literal["peak", "average"] = parameter(
        "Peak for one interferer, average for many.", default="peak"
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        warn_outside(self, "frequency_ghz", high=30)
        warn_outside(self, "diameter_wavelengths", 100)
        g0 = gain_of_size(self.diameter_wavelengths, self.efficiency)
        half_beam_deg = 20 * sqrt(3) / self.diameter_wavelengths
        drop_db = 0 if self.sidelobes == "peak" else 3
        curve = Piecewise(
            below(half_beam_deg * sqrt((17 + drop_db) / 3), parabola(g0, 3 / half_beam_deg**2)),
            below(10 ** ((49 - g0) / 25), g0 - 17 - drop_db),
            below(48, log_slope(32 - drop_db, 25)),
            below(80, -10 - drop_db),
            below(120, -5 - drop_db),
            beyond(-10 - drop_db),
        )
        self.use_curves(g0, curve)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Sa509]
