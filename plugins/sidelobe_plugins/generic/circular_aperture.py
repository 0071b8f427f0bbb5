"""The `circular-aperture` pattern: the far field of a uniformly illuminated circular aperture."""

from math import pi

import sidelobe
from sidelobe import Array
from sidelobe.toolkit import (
    ApertureDish,
    CurvePattern,
    Piecewise,
    Standing,
    beyond,
    circular_aperture_field,
    decibels,
    higher,
    sin_deg,
    up_to,
)
from sidelobe_plugins._shared.aperture import (
    MIN_GAIN_NOTE,
    check_min_gain,
    efficiency_parameter,
    min_gain_parameter,
)


class CircularAperture(ApertureDish, CurvePattern):
    """Uniformly lit circular aperture: the Airy, or Bessel, pattern of a dish or satellite beam."""

    name = "circular-aperture"
    reference = "Aperture theory"
    standing = Standing("second-hand", "two implementations (ns-3, Lox)", kind="generic")
    validity = MIN_GAIN_NOTE
    examples = ({"diameter_wavelengths": 10, "min_gain_dbi": -20}, {"max_gain_dbi": 38})

    efficiency: float = efficiency_parameter(1.0)
    min_gain_dbi: float = min_gain_parameter()

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        g0, r, floor = self.max_gain_dbi, self.diameter_wavelengths, self.min_gain_dbi
        check_min_gain(g0, floor)

        def front(psi: Array) -> Array:
            return higher(decibels(circular_aperture_field(pi * r * sin_deg(psi)) ** 2, g0), floor)

        self.use_curves(g0, Piecewise(up_to(90, front), beyond(floor)))
        self.peak_gain_dbi = g0


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [CircularAperture]
