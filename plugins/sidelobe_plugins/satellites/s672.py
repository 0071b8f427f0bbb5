"""The `s672` pattern: the circular beam of a geostationary satellite, from ITU-R S.672."""

from typing import Literal

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import (
    CurvePattern,
    Mask,
    MaskRule,
    Piecewise,
    Standing,
    beamwidth_parameter,
    down_to,
    gain_parameter,
    parabola,
    up_to,
)
from sidelobe_plugins._shared import keywords, sources

# The angle in half-beamwidths at which the main lobe ends, for each near side-lobe level.
_MAIN_LOBE_END = {-10: 1.83, -20: 2.58, -25: 2.88, -30: 3.16}


class S672(CurvePattern, Mask):
    """Circular beam of a geostationary satellite.

    Choose this pattern for a round spot beam of a fixed-satellite network, when you know its
    gain and its beamwidth. For an elliptical beam, see ``s672-elliptical``.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        B    beamwidth_deg
        L    near_sidelobe_level_db

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        u = 2 ψ/B

        a = 1.83   for L = −10
          = 2.58   for L = −20
          = 2.88   for L = −25
          = 3.16   for L = −30

        G = G0 − 3 u²                        for 0 ≤ u ≤ a
          = G0 + L                           for a < u ≤ 6.32
          = max(G0 + L + 20 − 25 log u, 0)   for u > 6.32

        The source gives no gain for u < 1. Sidelobe continues the first line to boresight.
    """

    name = "s672"
    reference = "ITU-R S.672-4, Annex 1"
    standing = Standing(
        "second-hand",
        f"{sources.ITU_MANUAL}; for -25 and -30 dB, public implementations",
        kind="satellite",
        keywords=(*keywords.GEOSTATIONARY_SATELLITE, "FSS", "fixed-satellite", "mask"),
    )
    departures = "The main-lobe parabola is continued inside the 3 dB beam."
    examples = ({"max_gain_dbi": 33, "beamwidth_deg": 4},)

    max_gain_dbi: float = gain_parameter()
    beamwidth_deg: float = beamwidth_parameter("The full 3 dB beamwidth B.")
    near_sidelobe_level_db: Literal[-10, -20, -25, -30] = parameter(
        "The level L of the near side lobes, relative to the maximum gain.", default=-20
    )

    def prepare(self) -> None:
        """Build the curve against the angle in half-beamwidths."""
        g0, level = self.max_gain_dbi, self.near_sidelobe_level_db
        curve = Piecewise(
            up_to(_MAIN_LOBE_END[level], parabola(g0, 3)),
            up_to(6.32, g0 + level),
            *down_to(0, g0 + level + 20, 25),
        )
        self.rule = MaskRule(from_deg=self.beamwidth_deg / 2)
        self.use_curves(g0, curve, unit_deg=self.beamwidth_deg / 2)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [S672]
