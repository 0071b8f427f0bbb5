"""The `ap30-receiver` pattern: the receiving dish of the 1977 plan in Appendix 30."""

from typing import Literal

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import (
    CurvePattern,
    Piecewise,
    Standing,
    beamwidth_parameter,
    beyond,
    down_to,
    gain_parameter,
    log10,
    log_slope,
    lower,
    parabola,
    up_to,
)
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins.broadcasting import DOWNLINK_GHZ, PER_ITU_MANUAL


class Receiver(CurvePattern):
    """Satellite television receiver of the 1977 plan, Regions 1 and 3.

    Choose this pattern only for an assignment that still uses the receiver of the original plan
    in Appendix 30. For a later home dish, choose ``bo1213``.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        B    beamwidth_deg

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        x = ψ/B

        If reception is individual:
            G = G0                    for 0 ≤ x ≤ 0.25
              = G0 − 12 x²            for 0.25 < x ≤ 0.707
              = G0 − 9 − 20 log x     for 0.707 < x ≤ 1.26
              = G0 − 8.5 − 25 log x   for 1.26 < x ≤ 9.55
              = G0 − 33               for x > 9.55
        If reception is community:
            G = G0                             for 0 ≤ x ≤ 0.25
              = G0 − 12 x²                     for 0.25 < x ≤ 0.86
              = max(G0 − 10.5 − 25 log x, 0)   for x > 0.86

        Gx = G0 − 25                    for 0 ≤ x ≤ 0.25
           = G0 − 30 − 40 log |x − 1|   for 0.25 < x ≤ 0.44
           = G0 − 20                    for 0.44 < x ≤ 1.4
           = G0 − 30 − 25 log |x − 1|   for 1.4 < x ≤ 2
           = min(G0 − 30, G)            for x > 2
    """

    name = "ap30-receiver"
    reference = f"Radio Regulations Appendix 30 (1977 plan), {PER_ITU_MANUAL}"
    standing = Standing(
        "second-hand",
        f"{sources.ITU_MANUAL}; for community reception, a textbook and one implementation",
        kind="earth station",
        bands_ghz=DOWNLINK_GHZ,
        keywords=(*keywords.SATELLITE_TELEVISION, *keywords.DISH, "TVRO"),
    )
    examples = ({"max_gain_dbi": 38.5}, {"max_gain_dbi": 43, "reception": "community"})

    max_gain_dbi: float = gain_parameter()
    reception: Literal["individual", "community"] = parameter(
        "Whether the dish serves one home (individual) or many (community).", default="individual"
    )
    beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth B. Default: 2° for individual reception, and 1° for community "
        "reception.",
        default=lambda dish: 2.0 if dish.reception == "individual" else 1.0,
    )

    def prepare(self) -> None:
        """Build the co-polar and cross-polar curves as functions of x = ψ/beamwidth."""
        g0 = self.max_gain_dbi
        if self.reception == "individual":
            outer = [
                up_to(0.707, parabola(g0, 12)),
                up_to(1.26, log_slope(g0 - 9, 20)),
                up_to(9.55, log_slope(g0 - 8.5, 25)),
                beyond(g0 - 33),
            ]
        else:
            outer = [up_to(0.86, parabola(g0, 12)), *down_to(0, g0 - 10.5, 25)]
        co_polar = Piecewise(up_to(0.25, g0), *outer)
        cross_polar = Piecewise(
            up_to(0.25, g0 - 25),
            up_to(0.44, lambda x: g0 - 30 - 40 * log10(abs(x - 1))),
            up_to(1.4, g0 - 20),
            up_to(2, lambda x: g0 - 30 - 25 * log10(abs(x - 1))),
            beyond(lambda x: lower(co_polar(x), g0 - 30)),
        )
        self.use_curves(g0, co_polar, cross_polar, unit_deg=self.beamwidth_deg)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Receiver]
