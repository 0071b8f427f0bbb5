"""The `ap7-earth-station` pattern, which Appendix 7 uses to find coordination areas."""

import sidelobe
from sidelobe.toolkit import CurvePattern, Dish, Standing, warn_outside
from sidelobe_plugins._shared import sources
from sidelobe_plugins._shared.dish_curves import appendix7_curve


class Appendix7(Dish, CurvePattern):
    """Earth-station pattern for coordination areas."""

    name = "ap7-earth-station"
    reference = "Radio Regulations Appendix 7, per the ITU Antenna Patterns Reference Manual (2007)"
    standing = Standing("second-hand", sources.ITU_MANUAL, kind="earth station")
    validity = "D/λ of 35 or more."
    examples = ({"diameter_m": 4.5, "frequency_ghz": 14}, {"diameter_wavelengths": 60})

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        warn_outside(self, "diameter_wavelengths", 35)
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        self.use_curves(g0, appendix7_curve(g0, r, large=r >= 100))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Appendix7]
