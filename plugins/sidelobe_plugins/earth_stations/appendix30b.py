"""The `ap30b-earth-station` pattern: the dish of the fixed-satellite plan in Appendix 30B."""

from typing import Literal

import sidelobe
from sidelobe import ParameterError, parameter
from sidelobe.toolkit import ApertureDish, CurvePattern, Piecewise, Standing, beyond
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins._shared.aperture import efficiency_parameter
from sidelobe_plugins._shared.dish_curves import f699_back_gain_dbi, f699_lines


class Appendix30B(ApertureDish, CurvePattern):
    """Earth station of the fixed-satellite plan.

    Choose this pattern for an earth station of an allotment in Appendix 30B of the Radio
    Regulations. For an earth station outside that plan, choose ``s465`` or ``s580``.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength
        η    efficiency

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If only one of G0 and r is given, the other follows from G0 = 10 log(η (π r)²).

        A  = 29   if performance is improved
           = 32   if performance is typical
        b  = 10^((A + 10)/25)
        G1 = A − 30 + 15 log r
        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)

        If r ≥ 100:
            ψr = 15.85 r^−0.6
            G  = M              for 0 ≤ ψ < ψm
               = G1             for ψm ≤ ψ < ψr
               = A − 25 log ψ   for ψr ≤ ψ < b
               = −10            for b ≤ ψ ≤ 180
        If r < 100:
            ψr = 100/r
            G  = M                              for 0 ≤ ψ < ψm
               = G1                             for ψm ≤ ψ < ψr
               = A + 20 − 10 log r − 25 log ψ   for ψr ≤ ψ < b
               = 10 − 10 log r                  for b ≤ ψ ≤ 180
    """

    name = "ap30b-earth-station"
    reference = "Radio Regulations Appendix 30B (2001, 2003)"
    standing = Standing(
        "second-hand",
        sources.ITU_MANUAL,
        kind="earth station",
        bands_ghz=sources.AP30B_BANDS_GHZ,
        keywords=(*keywords.GEOSTATIONARY_EARTH_STATION, "allotment"),
    )
    validity = "In 2003, S.580 replaced the typical side lobes. Later editions were not read."
    departures = (
        "The Appendix is meant for a D/λ over 100. The equations for smaller dishes are "
        "from the ITU Radiocommunication Bureau."
    )
    examples = (
        {"diameter_m": 2.7, "frequency_ghz": 13},
        {"diameter_wavelengths": 60, "performance": "typical"},
    )

    efficiency: float = efficiency_parameter(0.7)
    performance: Literal["improved", "typical"] = parameter(
        "Improved side lobes follow 29 - 25 log ψ, and typical side lobes follow 32 - 25 log ψ.",
        default="improved",
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        gain_at_1_deg = 29 if self.performance == "improved" else 32
        back_deg, large = 10 ** ((gain_at_1_deg + 10) / 25), r >= 100
        if 100 / r > back_deg:
            raise ParameterError(
                f"the dish is too small for this pattern: D/λ is {r:.4g}, but the equations "
                f"need {100 / back_deg:.4g} or more"
            )
        lines = f699_lines(g0, r, large, back_deg, gain_at_1_deg)
        self.use_curves(g0, Piecewise(*lines, beyond(f699_back_gain_dbi(r, large))))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Appendix30B]
