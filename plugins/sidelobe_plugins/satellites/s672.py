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
from sidelobe_plugins._shared import sources

# The angle in half-beamwidths at which the main lobe ends, for each near side-lobe level.
_MAIN_LOBE_END = {-10: 1.83, -20: 2.58, -25: 2.88, -30: 3.16}


class S672(CurvePattern, Mask):
    """Circular beam of a geostationary satellite."""

    name = "s672"
    reference = "ITU-R S.672-4, Annex 1"
    standing = Standing(
        "second-hand",
        f"{sources.ITU_MANUAL}; for -25 and -30 dB, public implementations",
        kind="satellite",
    )
    departures = "The main-lobe parabola is continued inside the 3 dB beam."
    examples = ({"max_gain_dbi": 33, "beamwidth_deg": 4},)

    max_gain_dbi: float = gain_parameter()
    beamwidth_deg: float = beamwidth_parameter("Full 3 dB beamwidth.")
    near_sidelobe_level_db: Literal[-10, -20, -25, -30] = parameter(
        "Near side-lobe level L, relative to the peak.", default=-20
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
