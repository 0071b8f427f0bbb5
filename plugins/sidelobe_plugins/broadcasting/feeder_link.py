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
from sidelobe_plugins._shared import sources
from sidelobe_plugins.broadcasting import PER_ITU_MANUAL


class FeederLink(CurvePattern):
    """Feeder-link earth station, Region 2."""

    name = "ap30a-feeder-link"
    reference = f"Radio Regulations Appendix 30A, {PER_ITU_MANUAL}"
    standing = Standing(
        "second-hand", sources.ITU_MANUAL, kind="earth station", bands_ghz=[(17.3, 17.8)]
    )
    examples = ({"max_gain_dbi": 57.4, "diameter_m": 5},)

    max_gain_dbi: float = gain_parameter(default=57.4)
    diameter_m: float = parameter("Diameter D.", default=5.0, exclusiveMinimum=0, maximum=1000)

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
