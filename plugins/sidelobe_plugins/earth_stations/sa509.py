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
from sidelobe_plugins._shared import keywords


class Sa509(SizedDish, CurvePattern):
    """Large dish of a space-research earth station or radio telescope.

    Choose this pattern for a dish of at least 100 wavelengths that tracks spacecraft or
    observes the sky. For a radio telescope and a constellation of satellites, choose
    ``ra1631``.

    Equations
    ---------
        G   gain in dBi
        ψ   off-axis angle from boresight, from 0 to 180
        r   diameter_wavelengths, which is diameter_m divided by the wavelength
        η   efficiency

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        d = 0   if sidelobes is peak
          = 3   if sidelobes is average

        G0 = 10 log(η (π r)²)
        ψ0 = (20/r) √3
        ψ1 = ψ0 √((17 + d)/3)
        ψ2 = 10^((49 − G0)/25)

        G = G0 − 3 (ψ/ψ0)²      for 0 ≤ ψ < ψ1
          = G0 − 17 − d         for ψ1 ≤ ψ < ψ2
          = 32 − d − 25 log ψ   for ψ2 ≤ ψ < 48
          = −10 − d             for 48 ≤ ψ < 80
          = −5 − d              for 80 ≤ ψ < 120
          = −10 − d             for 120 ≤ ψ ≤ 180
    """

    name = "sa509"
    reference = "ITU-R SA.509-3"
    standing = Standing(
        "second-hand",
        "public implementations",
        kind="earth station",
        bands_ghz=[(0, 30)],
        keywords=(*keywords.DISH, "ground station", "radio astronomy", "RAS", "deep space", "SRS"),
    )
    validity = "Below 30 GHz; D/λ of 100 or more."
    examples = (
        {"diameter_m": 34, "frequency_ghz": 8.4, "efficiency": 0.7},
        {"diameter_wavelengths": 200, "efficiency": 0.6, "sidelobes": "average"},
    )

    efficiency: float = parameter(
        "The aperture efficiency η, which sets the maximum gain.", exclusiveMinimum=0, maximum=1
    )
    sidelobes: Literal["peak", "average"] = parameter(
        "Choose peak side lobes for one interferer, and average side lobes for many.",
        default="peak",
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
