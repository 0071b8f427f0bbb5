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
from sidelobe_plugins._shared import keywords
from sidelobe_plugins._shared.dish_curves import f699_back_gain_dbi, f699_lines


class F699(Dish, CurvePattern):
    """Peak side lobes of a point-to-point dish, for a single interferer.

    Choose this pattern for a microwave link whose real antenna pattern is not known, when you
    coordinate it with one other station. The curve follows the peaks of the side lobes, so it
    overstates the sum of many interferers. For that sum, choose ``f1245``.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength
        f    frequency_ghz; if it is not given, the equations for 1 to 70 GHz apply

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        G1 = 2 + 15 log r
        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)

        b, d = 120, 10   for f > 70
             = 48, 0     otherwise

        If f < 1:
            ψr = 100/r
            ψs = 144.5 r^−0.2
            G  = M                          for 0 ≤ ψ < ψm
               = G1                         for ψm ≤ ψ < ψr
               = 52 − 10 log r − 25 log ψ   for ψr ≤ ψ < ψs
               = −2 − 5 log r               for ψs ≤ ψ ≤ 180
        Otherwise, if r > 100:
            ψr = 15.85 r^−0.6
            G  = M               for 0 ≤ ψ < ψm
               = G1              for ψm ≤ ψ < ψr
               = 32 − 25 log ψ   for ψr ≤ ψ < b
               = −10 − d         for b ≤ ψ ≤ 180
        Otherwise:
            ψr = 100/r
            G  = M                          for 0 ≤ ψ < ψm
               = G1                         for ψm ≤ ψ < ψr
               = 52 − 10 log r − 25 log ψ   for ψr ≤ ψ < b
               = 10 − 10 log r − d          for b ≤ ψ ≤ 180
    """

    name = "f699"
    reference = "ITU-R F.699-8, recommends 2"
    standing = Standing(
        "text",
        "the F.699-8 text",
        kind="fixed link",
        bands_ghz=[(0.1, 86)],
        keywords=(*keywords.MICROWAVE_LINK, *keywords.MILLIMETRE_WAVE, "E-band"),
        later_edition="ITU-R F.699-9 (2026), which was not compared with the F.699-8 used here",
    )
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
