"""The `ap30-satellite` pattern: a satellite's transmitting beam, from Appendix 30."""

import sidelobe
from sidelobe import Array
from sidelobe.toolkit import Piecewise, Standing, beyond, log10, log_slope, parabola, up_to
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins.broadcasting import DOWNLINK_GHZ, PER_ITU_MANUAL
from sidelobe_plugins.broadcasting._satellite import Satellite


def _cross_polar_slope(x: Array) -> Array:
    """Return the cross-polar level in dB near the axis and far from it, for x = ψ/beamwidth."""
    return -40 - 40 * log10(abs(x - 1))


class StandardSatellite(Satellite):
    """Broadcasting satellite, transmitting, Regions 1 and 3.

    Choose this pattern for a round downlink beam in the plan of Appendix 30 of the Radio
    Regulations. For Region 2, choose ``ap30b-satellite``.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        B    beamwidth_deg

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If max_gain_dbi is not given:
            G0 = 44.45 − 20 log B

        x = ψ/B

        C = −12 x²             for 0 ≤ x ≤ 1.58
          = −30                for 1.58 < x ≤ 3.16
          = −17.5 − 25 log x   for x > 3.16

        X = −40 − 40 log |x − 1|   for 0 ≤ x ≤ 0.33
          = −33                    for 0.33 < x ≤ 1.67
          = −40 − 40 log |x − 1|   for x > 1.67

        G  = max(G0 + C, 0)
        Gx = max(G0 + X, 0)
    """

    name = "ap30-satellite"
    reference = f"Radio Regulations Appendix 30, {PER_ITU_MANUAL}"
    standing = Standing(
        "second-hand",
        sources.ITU_MANUAL,
        kind="satellite",
        bands_ghz=DOWNLINK_GHZ,
        keywords=(*keywords.GEOSTATIONARY_SATELLITE, *keywords.SATELLITE_TELEVISION),
    )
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
