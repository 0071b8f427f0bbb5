"""The `s580` pattern: the design objective for earth-station side lobes in ITU-R S.580."""

import sidelobe
from sidelobe.toolkit import (
    CurvePattern,
    Dish,
    Mask,
    MaskRule,
    Piecewise,
    Standing,
    up_to,
    warn_outside,
)
from sidelobe_plugins._shared.dish_curves import S465_ENVELOPE, appendix7_curve


class S580(Dish, CurvePattern, Mask):
    """Earth-station design objective for 90 % of the side-lobe peaks."""

    name = "s580"
    reference = "ITU-R S.580-6"
    standing = Standing("text", "the S.580-6 and S.465-6 texts", kind="earth station")
    validity = "D/λ of 50 or more; from max(1, 100/(D/λ)) degrees outward."
    departures = "Nearer the axis than the objective reaches, the lines are ap7-earth-station's."
    examples = ({"diameter_m": 3.7, "frequency_ghz": 14}, {"diameter_wavelengths": 60})

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        warn_outside(self, "diameter_wavelengths", 50)
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        curve = Piecewise(
            *appendix7_curve(g0, r, large=r >= 100).lines_until(20, inclusive=True),
            up_to(26.3, -3.5),
            *S465_ENVELOPE.lines,
        )
        self.rule = MaskRule(from_deg=max(1, 100 / r))
        self.use_curves(g0, curve)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [S580]
