"""The `s1528` pattern: the circular beam of a non-geostationary satellite, from ITU-R S.1528."""

from math import log10
from typing import Literal

import numpy as np

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import (
    CurvePattern,
    Piecewise,
    Standing,
    beamwidth_parameter,
    beyond,
    down_to,
    frequency_parameter,
    gain_parameter,
    log_slope,
    parabola,
    up_to,
    warn_outside,
)

# Where the main lobe meets the side-lobe slope: the level in dB, and the angle in half-beamwidths.
_CROSSOVER = {"leo": (-6.75, 1.5), "meo": (-12.0, 2.0)}


class S1528(CurvePattern):
    """Circular beam of a non-geostationary satellite."""

    name = "s1528"
    reference = "ITU-R S.1528-0, recommends 1.2 and 1.3"
    standing = Standing(
        "second-hand", "public implementations", kind="satellite", bands_ghz=[(0, 30)]
    )
    validity = "Below 30 GHz."
    examples = (
        {"max_gain_dbi": 35, "beamwidth_deg": 3.2},
        {"max_gain_dbi": 33, "beamwidth_deg": 4, "model": "leo", "far_sidelobe_dbi": 5},
    )

    max_gain_dbi: float = gain_parameter()
    beamwidth_deg: float = beamwidth_parameter("Full 3 dB beamwidth.")
    model: Literal["multi-beam", "leo", "meo"] = parameter(
        "Recommends 1.2, or 1.3 for a low or medium orbit.", default="multi-beam"
    )
    near_sidelobe_level_db: Literal[-15, -20, -25, -30] | None = parameter(
        "Near side-lobe level L of the multi-beam model. Default: -20.",
        default=lambda beam: -20 if beam.model == "multi-beam" else None,
    )
    far_sidelobe_dbi: float = gain_parameter("Far side-lobe gain F.", default=0.0)
    frequency_ghz: float | None = frequency_parameter()

    def prepare(self) -> None:
        """Build the curve of the chosen model, against the angle u in half-beamwidths."""
        warn_outside(self, "frequency_ghz", high=30)
        g0, far, half_beam_deg = self.max_gain_dbi, self.far_sidelobe_dbi, self.beamwidth_deg / 2
        if self.model == "multi-beam":
            level = float(self.near_sidelobe_level_db or 0)
            curve = Piecewise(
                up_to(2.58, lambda u: g0 - 3 * u * np.sqrt(u)),
                up_to(6.32, g0 + level),
                up_to(
                    6.32 * 10 ** (0.04 * (g0 + level - far)),
                    log_slope(g0 + level + 25 * log10(6.32), 25),
                ),
                up_to(90 / half_beam_deg, far),
                beyond(max(15 + level + 0.25 * g0, 0)),
            )
        else:
            level, crossover = _CROSSOVER[self.model]
            if self.near_sidelobe_level_db is not None:
                self.warn(
                    f"near_sidelobe_level_db is ignored: {self.model} fixes it at {level:g}",
                    parameter="near_sidelobe_level_db",
                )
            curve = Piecewise(
                up_to(crossover, parabola(g0, 3)),
                *down_to(far, g0 + level + 25 * log10(crossover), 25),
            )
        self.use_curves(g0, curve, unit_deg=half_beam_deg)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [S1528]
