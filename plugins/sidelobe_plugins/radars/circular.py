"""The `m1851-circular` pattern: a radar with a circular aperture, from ITU-R M.1851."""

from math import log10, pi
from typing import Literal

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import (
    CurvePattern,
    Piecewise,
    Standing,
    beamwidth_parameter,
    beyond,
    circular_aperture_field,
    decibels,
    down_to,
    gain_parameter,
    higher,
    sin_deg,
    up_to,
)
from sidelobe_plugins._shared import keywords
from sidelobe_plugins.radars._cuts import BEAMWIDTH_VALIDITY

# A row for each power of the taper. With w as the beamwidth, the columns are: K = w D/λ; a and b of
# the peak mask, -a log(ψ/w) - b; the ψ/w at which that mask starts; and the floor in dB.
_TAPERS = (
    (58.2125, 28.9, 11.9, 0.8537, -35),
    (72.5938, 49.0, 14.4, 0.9893, -50),
    (84.0529, 69.13, 15.46, 1.13, -60),
    (96.3142, 89.0, 16.12, 1.2165, -70),
    (108.2317, 108.8, 16.27, 1.2835, -80),
)


class Circular(CurvePattern):
    """Radar with a circular aperture.

    Choose this pattern for a radar with a round, narrow beam, such as a weather radar or a
    tracking radar. A higher ``taper_power`` gives lower side lobes.

    Equations
    ---------
        G         gain in dBi
        ψ         off-axis angle from boresight, from 0 to 180
        G0        max_gain_dbi
        w         beamwidth_deg
        n         taper_power
        J(m, u)   Bessel function of the first kind and of order m

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        K, a, b, p, N = 58.2125,  28.9,  11.9,  0.8537, −35   for n = 0
                      = 72.5938,  49.0,  14.4,  0.9893, −50   for n = 1
                      = 84.0529,  69.13, 15.46, 1.13,   −60   for n = 2
                      = 96.3142,  89.0,  16.12, 1.2165, −70   for n = 3
                      = 108.2317, 108.8, 16.27, 1.2835, −80   for n = 4

        u = π K sin(ψ)/w
        T = 0                                             for u = 0
          = 20 log |(n + 1)! (2/u)^(n + 1) J(n + 1, u)|   for u > 0

        If sidelobes is peak:
            G = G0 + max(T, N)                 for 0 ≤ ψ ≤ p w
              = G0 + max(−a log(ψ/w) − b, N)   for p w < ψ ≤ 180
        If sidelobes is theoretical:
            G = G0 + max(T, N)   for 0 ≤ ψ ≤ 90
              = G0 + N           for 90 < ψ ≤ 180
    """

    name = "m1851-circular"
    reference = "ITU-R M.1851-2, section 4"
    standing = Standing(
        "provisional",
        "one implementation (mutual_antenna_gain)",
        kind="radar",
        keywords=(
            *keywords.DISH,
            *keywords.RADAR,
            "pencil beam",
            "weather",
            "meteorological",
            "tracking",
        ),
    )
    validity = BEAMWIDTH_VALIDITY
    departures = (
        "The average mask is left out: in that implementation it misses the main lobe by 2 dB."
    )
    examples = (
        {"max_gain_dbi": 38, "beamwidth_deg": 2, "taper_power": 1},
        {"max_gain_dbi": 30, "beamwidth_deg": 5, "sidelobes": "theoretical"},
    )

    max_gain_dbi: float = gain_parameter()
    beamwidth_deg: float = beamwidth_parameter("The full 3 dB beamwidth w.", maximum=30)
    taper_power: int = parameter(
        "The power n of the illumination (1 - ρ²)ⁿ, where ρ runs from 0 at the centre to 1 at the "
        "rim. 0 is uniform.",
        default=0,
        minimum=0,
        maximum=4,
    )
    sidelobes: Literal["peak", "theoretical"] = parameter(
        "Choose peak for the envelope of the side lobes, or theoretical for the lobes with their "
        "nulls.",
        default="peak",
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        g0, w, n = self.max_gain_dbi, self.beamwidth_deg, self.taper_power
        k, a, b, mask_start, floor = _TAPERS[n]

        def theory(psi: Array) -> Array:
            field = circular_aperture_field(pi * k / w * sin_deg(psi), n)
            return higher(decibels(field * field, g0), g0 + floor)

        lines = [up_to(90, theory), beyond(g0 + floor)]
        if self.sidelobes == "peak":
            lines = [up_to(mask_start * w, theory), *down_to(g0 + floor, g0 - b + a * log10(w), a)]
        self.use_curves(g0, Piecewise(*lines))
        self.peak_gain_dbi = g0


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Circular]
