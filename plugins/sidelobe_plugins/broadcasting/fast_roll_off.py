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
from sidelobe_plugins._shared import sources
from sidelobe_plugins.broadcasting import DOWNLINK_GHZ, PER_ITU_MANUAL
from sidelobe_plugins.broadcasting._satellite import Satellite


class FastRollOff(Satellite):
    """Broadcasting satellite with fast roll-off in the main beam."""

    name = "ap30-satellite-fast-roll-off"
    reference = f"Radio Regulations Appendix 30, {PER_ITU_MANUAL}"
    standing = Standing("second-hand", sources.ITU_MANUAL, kind="satellite", bands_ghz=DOWNLINK_GHZ)
    examples = ({"beamwidth_deg": 2}, {"beamwidth_deg": 3, "beamlet_deg": 0.6})

    beamlet_deg: float = beamwidth_parameter(
        "Width of one beamlet: 0.8 in Region 2, 0.6 in Regions 1 and 3.", default=0.8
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
