"""The `ap30-satellite` pattern: a satellite's transmitting beam, from Appendix 30."""

import sidelobe
from sidelobe import Array
from sidelobe.toolkit import Piecewise, Standing, beyond, log10, log_slope, parabola, up_to
from sidelobe_plugins._shared import sources
from sidelobe_plugins.broadcasting import DOWNLINK_GHZ, PER_ITU_MANUAL
from sidelobe_plugins.broadcasting._satellite import Satellite


def _cross_polar_slope(x: Array) -> Array:
    """Return the cross-polar level in dB near the axis and far from it, for x = ψ/beamwidth."""
    return -40 - 40 * log10(abs(x - 1))


class StandardSatellite(Satellite):
    """Broadcasting satellite, transmitting, Regions 1 and 3."""

    name = "ap30-satellite"
    reference = f"Radio Regulations Appendix 30, {PER_ITU_MANUAL}"
    standing = Standing("second-hand", sources.ITU_MANUAL, kind="satellite", bands_ghz=DOWNLINK_GHZ)
    examples = ({"beamwidth_deg": 2},)

    def prepare(self) -> None:
        """Build the co-polar and cross-polar curves."""
        self.use_relative_curves(
            Piecewise(up_to(1.58, parabola(0, 12)), up_to(3.16, -30), beyond(log_slope(-17.5, 25))),
            Piecewise(
                up_to(0.33, _cross_polar_slope), up_to(1.67, -33), beyond(_cross_polar_slope)
            ),
        )


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [StandardSatellite]
