"""The `ap30b-earth-station` pattern: the dish of the fixed-satellite plan in Appendix 30B."""

from typing import Literal

import sidelobe
from sidelobe import ParameterError, parameter
from sidelobe.toolkit import ApertureDish, CurvePattern, Piecewise, Standing, beyond
from sidelobe_plugins._shared import sources
from sidelobe_plugins._shared.aperture import efficiency_parameter
from sidelobe_plugins._shared.dish_curves import f699_back_gain_dbi, f699_lines


class Appendix30B(ApertureDish, CurvePattern):
    """Earth station of the fixed-satellite plan."""

    name = "ap30b-earth-station"
    reference = "Radio Regulations Appendix 30B (2001, 2003)"
    standing = Standing(
        "second-hand", sources.ITU_MANUAL, kind="earth station", bands_ghz=sources.AP30B_BANDS_GHZ
    )
    validity = "In 2003 the typical form gave way to s580. Later editions were not seen."
    departures = "The Appendix is meant for D/λ over 100; the lines below that are the Bureau's."
    examples = (
        {"diameter_m": 2.7, "frequency_ghz": 13},
        {"diameter_wavelengths": 60, "performance": "typical"},
    )

    efficiency: float = efficiency_parameter(0.7)
    performance: Literal["improved", "typical"] = parameter(
        "Side lobes of 29 - 25 log ψ, or of 32 - 25 log ψ.", default="improved"
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        gain_at_1_deg = 29 if self.performance == "improved" else 32
        back_deg, large = 10 ** ((gain_at_1_deg + 10) / 25), r >= 100
        if 100 / r > back_deg:
            raise ParameterError(f"D/λ is {r:.4g}, but the lines need {100 / back_deg:.4g} or more")
        lines = f699_lines(g0, r, large, back_deg, gain_at_1_deg)
        self.use_curves(g0, Piecewise(*lines, beyond(f699_back_gain_dbi(r, large))))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Appendix30B]
