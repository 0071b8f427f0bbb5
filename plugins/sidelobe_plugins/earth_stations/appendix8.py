"""The `ap8-earth-station` pattern, which Appendix 8 uses between geostationary networks."""

import sidelobe
from sidelobe.toolkit import CurvePattern, Dish, Standing
from sidelobe_plugins._shared import sources
from sidelobe_plugins._shared.dish_curves import f699_curve


class Appendix8(Dish, CurvePattern):
    """Earth-station pattern for deciding whether geostationary networks must coordinate."""

    name = "ap8-earth-station"
    reference = "Radio Regulations Appendix 8 (2001)"
    standing = Standing("second-hand", sources.ITU_MANUAL, kind="earth station")
    examples = ({"diameter_m": 4.5, "frequency_ghz": 14}, {"diameter_wavelengths": 40})

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        self.use_curves(g0, f699_curve(g0, r, large=r >= 100))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Appendix8]
