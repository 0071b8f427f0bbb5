"""The `ap8-earth-station` pattern, which Appendix 8 uses between geostationary networks."""

import sidelobe
from sidelobe.toolkit import CurvePattern, Dish, Standing
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins._shared.dish_curves import f699_curve


class Appendix8(Dish, CurvePattern):
    """Earth-station pattern for deciding whether geostationary networks must coordinate.

    Choose this pattern to follow Appendix 8 of the Radio Regulations, which compares the rise
    in noise temperature (ΔT/T) with a threshold. The curve is that of ``f699`` for 1 to 70 GHz,
    except that a D/λ of exactly 100 counts as a large dish.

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

        If r ≥ 100:
            ψr = 15.85 r^−0.6
            G  = M               for 0 ≤ ψ < ψm
               = G1              for ψm ≤ ψ < ψr
               = 32 − 25 log ψ   for ψr ≤ ψ < 48
               = −10             for 48 ≤ ψ ≤ 180
        If r < 100:
            ψr = 100/r
            G  = M                          for 0 ≤ ψ < ψm
               = G1                         for ψm ≤ ψ < ψr
               = 52 − 10 log r − 25 log ψ   for ψr ≤ ψ < 48
               = 10 − 10 log r              for 48 ≤ ψ ≤ 180
    """

    name = "ap8-earth-station"
    reference = "Radio Regulations Appendix 8 (2001)"
    standing = Standing(
        "second-hand",
        sources.ITU_MANUAL,
        kind="earth station",
        keywords=(*keywords.GEOSTATIONARY_EARTH_STATION, "coordination"),
    )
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
