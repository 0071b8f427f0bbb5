"""The `f1891` pattern: the beam of a high-altitude platform station, from ITU-R F.1891."""

from math import log10, sqrt

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import (
    CurvePattern,
    Piecewise,
    Standing,
    down_to,
    gain_parameter,
    parabola,
    up_to,
    warn_outside,
)


class F1891(CurvePattern):
    """Phased-array beam of a high-altitude platform station (HAPS).

    Choose this pattern for a gateway link of a platform in the stratosphere, near 6 GHz. The
    beam is round, and its width follows from the gain.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        L    near_sidelobe_level_db

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        ψb = √(7442/10^(0.1 G0))
        u  = ψ/ψb
        a  = √(−L/3)
        y  = 3.745 · 10^((73 + L)/60)

        G = G0 − 3 u²                  for 0 ≤ u ≤ a
          = G0 + L                     for a < u ≤ 3.745
          = G0 + L − 60 log(u/3.745)   for 3.745 < u ≤ y
          = G0 − 73                    for u > y
    """

    name = "f1891"
    reference = "ITU-R F.1891"
    standing = Standing(
        "provisional",
        "one implementation (SHARC)",
        kind="high-altitude platform",
        bands_ghz=[(5.85, 7.075)],
        keywords=("HAPS", "stratospheric", "balloon", "airship", "gateway link"),
    )
    validity = "Near side lobes at -25 dB or lower."
    examples = ({"max_gain_dbi": 30}, {"max_gain_dbi": 24, "near_sidelobe_level_db": -32})

    max_gain_dbi: float = gain_parameter()
    near_sidelobe_level_db: float = parameter(
        "The level L of the near side lobes, relative to the maximum gain.",
        default=-25.0,
        minimum=-42,
        exclusiveMaximum=0,
    )

    def prepare(self) -> None:
        """Build the curve against the angle in half-beamwidths, which follow from the gain."""
        warn_outside(self, "near_sidelobe_level_db", high=-25)
        g0, level = self.max_gain_dbi, self.near_sidelobe_level_db
        curve = Piecewise(
            up_to(sqrt(-level / 3), parabola(g0, 3)),
            up_to(3.745, g0 + level),
            *down_to(g0 - 73, g0 + level + 60 * log10(3.745), 60),
        )
        self.use_curves(g0, curve, unit_deg=sqrt(7442 / 10 ** (0.1 * g0)))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [F1891]
