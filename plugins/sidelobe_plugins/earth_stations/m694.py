"""The `m694` pattern: the dish of a ship earth station, from ITU-R M.694."""

import sidelobe
from sidelobe.toolkit import CurvePattern, Dish, Piecewise, Standing, beyond, warn_outside
from sidelobe_plugins._shared import sources
from sidelobe_plugins._shared.dish_curves import f699_lines

_BAND_GHZ = (1.5, 1.6605)


class M694(Dish, CurvePattern):
    """Ship earth station of the maritime mobile-satellite service."""

    name = "m694"
    reference = "ITU-R M.694-0"
    standing = Standing(
        "second-hand", sources.ITU_MANUAL, kind="earth station", bands_ghz=[_BAND_GHZ]
    )
    validity = "Dishes of 0.8 to 1.3 m, at about 1.5 to 1.66 GHz. Edition 1 was not seen."
    examples = ({"diameter_m": 1.2, "frequency_ghz": 1.64}, {"max_gain_dbi": 21})

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        warn_outside(self, "frequency_ghz", *_BAND_GHZ)
        warn_outside(self, "diameter_m", 0.8, 1.3)
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        lines = f699_lines(g0, r, large=False, end_deg=120 * r**-0.4)
        self.use_curves(g0, Piecewise(*lines, beyond(0)))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [M694]
