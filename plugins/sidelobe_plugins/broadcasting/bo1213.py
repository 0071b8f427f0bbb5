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
from sidelobe_plugins._shared import sources
from sidelobe_plugins._shared.dish_curves import medium_dish_lines

_BAND_GHZ = (11.7, 12.75)


class Bo1213(ApertureDish, CurvePattern):
    """Satellite television receiver.

    With 0.6 m, 12.1 GHz and 35.5 dBi it is the Appendix 30 receiver of the 1997 plan.
    """

    name = "bo1213"
    reference = "ITU-R BO.1213-1"
    standing = Standing(
        "second-hand",
        f"{sources.ITU_MANUAL}, and two implementations (Springbok, antenna-r)",
        kind="earth station",
        bands_ghz=[_BAND_GHZ],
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
                f"gain and size do not fit: for D/λ = {r:.4g} the cross-polar curve falls only "
                f"with a gain over {psi1_dbi + 17:.2f} dBi, not {g0:.2f}"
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
