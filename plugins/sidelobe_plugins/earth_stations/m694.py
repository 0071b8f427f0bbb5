"""The `m694` pattern: the dish of a ship earth station, from ITU-R M.694."""

import sidelobe
from sidelobe.toolkit import CurvePattern, Dish, Piecewise, Standing, beyond, warn_outside
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins._shared.dish_curves import f699_lines

_BAND_GHZ = (1.5, 1.6605)


class M694(Dish, CurvePattern):
    """Ship earth station of the maritime mobile-satellite service.

    Choose this pattern for a dish of 0.8 to 1.3 m on a ship, near 1.5 or 1.6 GHz. It is not
    meant for a ship's dish in C-, Ku- or Ka-band.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        G1 = 2 + 15 log r
        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)
        ψr = 100/r
        ψs = 120 r^−0.4

        G = M                          for 0 ≤ ψ < ψm
          = G1                         for ψm ≤ ψ < ψr
          = 52 − 10 log r − 25 log ψ   for ψr ≤ ψ < ψs
          = 0                          for ψs ≤ ψ ≤ 180
    """

    name = "m694"
    reference = "ITU-R M.694-0"
    standing = Standing(
        "second-hand",
        sources.ITU_MANUAL,
        kind="earth station",
        bands_ghz=[_BAND_GHZ],
        keywords=(*keywords.DISH, "vessel", "marine", "MSS", "L-band"),
        later_edition="ITU-R M.694-1 (2005), which was not compared with the M.694-0 used here",
    )
    validity = "Dishes of 0.8 to 1.3 m, at about 1.5 to 1.66 GHz."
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
