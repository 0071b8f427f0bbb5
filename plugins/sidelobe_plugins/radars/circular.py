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
    """Radar with a circular aperture."""

    name = "m1851-circular"
    reference = "ITU-R M.1851-2, section 4"
    standing = Standing("provisional", "one implementation (mutual_antenna_gain)", kind="radar")
    validity = BEAMWIDTH_VALIDITY
    departures = (
        "The average mask is left out: in that implementation it misses the main lobe by 2 dB."
    )
    examples = (
        {"max_gain_dbi": 38, "beamwidth_deg": 2, "taper_power": 1},
        {"max_gain_dbi": 30, "beamwidth_deg": 5, "sidelobes": "theoretical"},
    )

    max_gain_dbi: float = gain_parameter()
    beamwidth_deg: float = beamwidth_parameter("Full 3 dB beamwidth w.", maximum=30)
    taper_power: int = parameter(
        "Power n of the illumination (1 - ρ²)ⁿ.", default=0, minimum=0, maximum=4
    )
    sidelobes: Literal["peak", "theoretical"] = parameter(
        "The envelope of the peaks, or the lobes with their nulls.", default="peak"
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
