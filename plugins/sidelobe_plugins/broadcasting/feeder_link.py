"""The `ap30a-feeder-link` pattern: the Region 2 uplink earth station of Appendix 30A."""

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import (
    CurvePattern,
    Piecewise,
    Standing,
    below,
    beyond,
    down_to,
    gain_parameter,
    log_slope,
    lower,
    parabola,
)
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins.broadcasting import PER_ITU_MANUAL


class FeederLink(CurvePattern):
    """Feeder-link earth station, Region 2.

    Choose this pattern for the large dish that transmits to a broadcasting satellite in the
    Region 2 plan of Appendix 30A. The defaults describe a dish of 5 m.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        D    diameter_m

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        C = G0                        for 0 ≤ ψ < 0.1
          = 36 − 20 log ψ             for 0.1 ≤ ψ < 0.32
          = 51.3 − 53.2 ψ²            for 0.32 ≤ ψ < 0.54
          = max(29 − 25 log ψ, −10)   for 0.54 ≤ ψ ≤ 180

        X = G0 − 30                  for 0 ≤ ψ < 0.6/D
          = max(9 − 20 log ψ, −10)   for 0.6/D ≤ ψ ≤ 180

        G  = min(C, G0)
        Gx = min(X, G0 − 30)
    """

    name = "ap30a-feeder-link"
    reference = f"Radio Regulations Appendix 30A, {PER_ITU_MANUAL}"
    standing = Standing(
        "second-hand",
        sources.ITU_MANUAL,
        kind="earth station",
        bands_ghz=[(17.3, 17.8)],
        keywords=(*keywords.DISH, "ground station", "uplink", "BSS", "broadcasting"),
    )
    examples = ({"max_gain_dbi": 57.4, "diameter_m": 5},)

    max_gain_dbi: float = gain_parameter(default=57.4)
    diameter_m: float = parameter(
        "The diameter D of the dish. It affects only the cross-polar gain.",
        default=5.0,
        exclusiveMinimum=0,
        maximum=1000,
    )

    def prepare(self) -> None:
        """Build the co-polar and cross-polar curves."""
        g0 = self.max_gain_dbi
        co_polar = Piecewise(
            below(0.1, g0),
            below(0.32, log_slope(36, 20)),
            below(0.54, parabola(51.3, 53.2)),
            *down_to(-10, 29, 25),
        )
        cross_polar = Piecewise(below(0.6 / self.diameter_m, g0 - 30), *down_to(-10, 9, 20))
        self.use_curves(
            g0,
            Piecewise(beyond(lambda psi: lower(co_polar(psi), g0))),
            Piecewise(beyond(lambda psi: lower(cross_polar(psi), g0 - 30))),
        )


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [FeederLink]
