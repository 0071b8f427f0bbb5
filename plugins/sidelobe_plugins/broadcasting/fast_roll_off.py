"""The `ap30-satellite-fast-roll-off` pattern: a satellite's shaped beam, from Appendix 30.

A shaped beam is made of narrow beamlets, so its edge falls as steeply as that of one beamlet.
"""

import sidelobe
from sidelobe.toolkit import (
    Piecewise,
    Standing,
    beamwidth_parameter,
    beyond,
    log_slope,
    lower,
    parabola,
    up_to,
)
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins.broadcasting import DOWNLINK_GHZ, PER_ITU_MANUAL
from sidelobe_plugins.broadcasting._satellite import Satellite


class FastRollOff(Satellite):
    """Broadcasting satellite with fast roll-off in the main beam.

    Choose this pattern for a round downlink beam that the plan of Appendix 30 marks as having
    fast roll-off. Such a beam is made of narrow beamlets, so its edge falls as steeply as that
    of one beamlet.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        B    beamwidth_deg
        w    beamlet_deg

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If max_gain_dbi is not given:
            G0 = 44.45 − 20 log B

        x  = ψ/B
        b  = w/B
        x0 = (1 − b)/2

        C = −12 x²              for 0 ≤ x ≤ 0.5
          = −12 ((x − x0)/b)²   for 0.5 < x ≤ x0 + 1.45 b
          = −25.23              for x0 + 1.45 b < x ≤ 1.45
          = −22 − 20 log x      for x > 1.45

        G  = max(G0 + C, 0)
        Gx = max(G0 + min(C, −30), 0)
    """

    name = "ap30-satellite-fast-roll-off"
    reference = f"Radio Regulations Appendix 30, {PER_ITU_MANUAL}"
    standing = Standing(
        "second-hand",
        sources.ITU_MANUAL,
        kind="satellite",
        bands_ghz=DOWNLINK_GHZ,
        keywords=(*keywords.GEOSTATIONARY_SATELLITE, *keywords.SATELLITE_TELEVISION, "shaped beam"),
    )
    examples = ({"beamwidth_deg": 2}, {"beamwidth_deg": 3, "beamlet_deg": 0.6})

    beamlet_deg: float = beamwidth_parameter(
        "The width w of one beamlet. It is 0.8° in Region 2, and 0.6° in Regions 1 and 3.",
        default=0.8,
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        beamlet_ratio = self.beamlet_deg / self.beamwidth_deg
        if beamlet_ratio > 1:
            raise sidelobe.ParameterError(
                f"beamwidth_deg must be at least beamlet_deg, which is {self.beamlet_deg:g}",
                parameter="beamwidth_deg",
            )
        roll_off_origin, roll_off = (1 - beamlet_ratio) / 2, parabola(0, 12 / beamlet_ratio**2)
        co_polar = Piecewise(
            up_to(0.5, parabola(0, 12)),
            up_to(roll_off_origin + 1.45 * beamlet_ratio, lambda x: roll_off(x - roll_off_origin)),
            up_to(1.45, -25.23),
            beyond(log_slope(-22, 20)),
        )
        self.use_relative_curves(co_polar, Piecewise(beyond(lambda x: lower(co_polar(x), -30.0))))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [FastRollOff]
