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
from sidelobe_plugins._shared import keywords
from sidelobe_plugins._shared.aperture import (
    MIN_GAIN_NOTE,
    check_min_gain,
    efficiency_parameter,
    min_gain_parameter,
)


class CircularAperture(ApertureDish, CurvePattern):
    """Uniformly illuminated circular aperture, which has the Airy or Bessel pattern.

    Choose this pattern for an ideal dish or satellite beam with separate lobes and nulls. The
    nulls are far deeper than those of a real antenna, so set ``min_gain_dbi`` for a sharing
    study.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength
        η    efficiency
        N    min_gain_dbi
        J1   Bessel function of the first kind and of order 1

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        If only one of G0 and r is given, the other follows from G0 = 10 log(η (π r)²).

        u = π r sin ψ

        G = G0                                for ψ = 0
          = max(G0 + 20 log |2 J1(u)/u|, N)   for 0 < ψ ≤ 90
          = N                                 for 90 < ψ ≤ 180
    """

    name = "circular-aperture"
    reference = "Aperture theory"
    standing = Standing(
        "second-hand",
        "two implementations (ns-3, Lox)",
        kind="generic",
        keywords=(*keywords.DISH, "Airy", "Bessel", "spot beam", "theoretical"),
    )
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
