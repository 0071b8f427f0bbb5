"""The `ap7-earth-station` pattern, which Appendix 7 uses to find coordination areas."""

import sidelobe
from sidelobe.toolkit import CurvePattern, Dish, Standing, warn_outside
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins._shared.dish_curves import appendix7_curve


class Appendix7(Dish, CurvePattern):
    """Earth-station pattern for coordination areas.

    Choose this pattern to follow Appendix 7 of the Radio Regulations, which finds the area
    around an earth station in which terrestrial stations must be coordinated.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        G1, ψr = −1 + 15 log r, 15.85 r^−0.6   for r ≥ 100
               = −21 + 25 log r, 100/r         for r < 100

        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)

        G = M               for 0 ≤ ψ < ψm
          = G1              for ψm ≤ ψ < ψr
          = 29 − 25 log ψ   for ψr ≤ ψ < 36
          = −10             for 36 ≤ ψ ≤ 180
    """

    name = "ap7-earth-station"
    reference = "Radio Regulations Appendix 7, per the ITU Antenna Patterns Reference Manual (2007)"
    standing = Standing(
        "second-hand",
        sources.ITU_MANUAL,
        kind="earth station",
        keywords=(*keywords.DISH, "ground station", "coordination contour", "gateway", "teleport"),
    )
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
