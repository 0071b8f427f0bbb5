"""The `bo1213` pattern: a dish that receives satellite television, from ITU-R BO.1213."""

from math import log10, sqrt

import sidelobe
from sidelobe.toolkit import (
    ApertureDish,
    CurvePattern,
    Piecewise,
    Standing,
    below,
    beyond,
    log_slope,
    straight,
    warn_outside,
)
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins._shared.dish_curves import medium_dish_lines

_BAND_GHZ = (11.7, 12.75)


class Bo1213(ApertureDish, CurvePattern):
    """Satellite television receiver.

    Choose this pattern for a home dish that receives interference from a fixed direction, such
    as from a neighbouring geostationary satellite. For moving satellites, choose ``bo1443``.
    With 0.6 m, 12.1 GHz and 35.5 dBi, this is the receiver of the 1997 plan in Appendix 30.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength
        η    efficiency

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If only one of G0 and r is given, the other follows from G0 = 10 log(η (π r)²).

        G1 = 29 − 25 log(95/r)
        ψr = 95/r
        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)
        ψb = 10^(34/25)

        G = M               for 0 ≤ ψ < ψm
          = G1              for ψm ≤ ψ < ψr
          = 29 − 25 log ψ   for ψr ≤ ψ < ψb
          = −5              for ψb ≤ ψ < 70
          = 0               for 70 ≤ ψ ≤ 180

        ψ0 = (2/r) √1200
        ψ1 = (ψ0/2) √10.1875
        ψ2 = 10^(26/25)
        S  = 21 − 25 log ψ1 − (G0 − 17)

        Gx = G0 − 25                               for 0 ≤ ψ < 0.25 ψ0
           = G0 − 25 + 8 (ψ − 0.25 ψ0)/(0.19 ψ0)   for 0.25 ψ0 ≤ ψ < 0.44 ψ0
           = G0 − 17                               for 0.44 ψ0 ≤ ψ < ψ0
           = G0 − 17 + S (ψ − ψ0)/(ψ1 − ψ0)        for ψ0 ≤ ψ < ψ1
           = 21 − 25 log ψ                         for ψ1 ≤ ψ < ψ2
           = −5                                    for ψ2 ≤ ψ < 70
           = 0                                     for 70 ≤ ψ ≤ 180
    """

    name = "bo1213"
    reference = "ITU-R BO.1213-1"
    standing = Standing(
        "second-hand",
        f"{sources.ITU_MANUAL}, and two implementations (Springbok, antenna-r)",
        kind="earth station",
        bands_ghz=[_BAND_GHZ],
        keywords=(*keywords.SATELLITE_TELEVISION, *keywords.DISH, "TVRO"),
    )
    validity = "11.7 to 12.75 GHz; D/λ of 11 or more."
    examples = ({"diameter_m": 0.6, "frequency_ghz": 12.1, "max_gain_dbi": 35.5},)

    def prepare(self) -> None:
        """Build the co-polar and cross-polar curves."""
        super().prepare()
        warn_outside(self, "frequency_ghz", *_BAND_GHZ)
        warn_outside(self, "diameter_wavelengths", 11)
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        back_lines = below(70, -5), beyond(0)  # -5 dBi up to 70°, and 0 dBi at all larger angles
        co_polar = Piecewise(
            *medium_dish_lines(g0, r), below(10 ** (34 / 25), log_slope(29, 25)), *back_lines
        )
        # The cross-polar curve is drawn in terms of the 3 dB beamwidth.
        beamwidth = 2 * sqrt(1200) / r
        psi1 = beamwidth / 2 * sqrt(10.1875)
        psi1_dbi = 21 - 25 * log10(psi1)
        if psi1_dbi >= g0 - 17:
            raise sidelobe.ParameterError(
                f"gain and size do not fit: for D/λ = {r:.4g}, the cross-polar curve needs a "
                f"gain over {psi1_dbi + 17:.2f} dBi, but the gain is {g0:.2f} dBi"
            )
        cross_polar = Piecewise(
            below(0.25 * beamwidth, g0 - 25),
            below(
                0.44 * beamwidth, straight((0.25 * beamwidth, g0 - 25), (0.44 * beamwidth, g0 - 17))
            ),
            below(beamwidth, g0 - 17),
            below(psi1, straight((beamwidth, g0 - 17), (psi1, psi1_dbi))),
            below(10 ** (26 / 25), log_slope(21, 25)),
            *back_lines,
        )
        self.use_curves(g0, co_polar, cross_polar)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Bo1213]
