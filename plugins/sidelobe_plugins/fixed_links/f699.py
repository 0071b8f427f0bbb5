"""The `f699` pattern: the peak side lobes of a fixed-link dish, from ITU-R F.699."""

from math import log10

import sidelobe
from sidelobe.toolkit import (
    CurvePattern,
    Dish,
    Piecewise,
    Standing,
    beyond,
    warn_outside,
)
from sidelobe_plugins._shared.dish_curves import f699_back_gain_dbi, f699_lines


class F699(Dish, CurvePattern):
    """Peak side lobes of a point-to-point dish, for a single interferer.

    With no frequency, the lines for 1 to 70 GHz apply.
    """

    name = "f699"
    reference = "ITU-R F.699-8, recommends 2"
    standing = Standing("text", "the F.699-8 text", kind="fixed link", bands_ghz=[(0.1, 86)])
    validity = "0.1 to 86 GHz; under 1 GHz, D/λ above 0.63."
    examples = (
        {"diameter_m": 1.2, "frequency_ghz": 18},
        {"diameter_m": 0.6, "frequency_ghz": 80},
        {"diameter_m": 3, "frequency_ghz": 0.45},
    )

    def prepare(self) -> None:
        """Build the curve for the frequency range: below 1 GHz, 1 to 70 GHz, or above 70 GHz."""
        super().prepare()
        warn_outside(self, "frequency_ghz", 0.1, 86)
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        frequency = self.frequency_ghz or 1
        large = r > 100 and frequency >= 1
        back_deg, back = 48.0, f699_back_gain_dbi(r, large)
        if frequency > 70:
            back_deg, back = 120, back - 10
        elif frequency < 1:
            warn_outside(self, "diameter_wavelengths", 0.63)
            back_deg, back = 144.5 * r**-0.2, -2 - 5 * log10(r)
        curve = Piecewise(*f699_lines(g0, r, large, back_deg), beyond(back))
        self.use_curves(g0, curve)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [F699]
