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
from sidelobe_plugins._shared import keywords, sources

# Where the main lobe meets the side-lobe slope: the level in dB, and the angle in half-beamwidths.
_CROSSOVER = {"leo": (-6.75, 1.5), "meo": (-12.0, 2.0)}


class S1528(CurvePattern):
    """Circular beam of a non-geostationary satellite.

    Choose this pattern for one round beam of a satellite in a low or medium orbit, when you
    know its gain and its beamwidth. The curve is an envelope of the side lobes. For separate
    lobes and nulls, choose ``s1528-taylor``.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        B    beamwidth_deg
        L    near_sidelobe_level_db
        F    far_sidelobe_dbi

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        u = 2 ψ/B

        If model is multi-beam:
            y = 6.32 · 10^(0.04 (G0 + L − F))
            G = G0 − 3 u^1.5               for 0 ≤ u ≤ 2.58
              = G0 + L                     for 2.58 < u ≤ 6.32
              = G0 + L − 25 log(u/6.32)    for 6.32 < u ≤ y
              = F                          for u > y and ψ ≤ 90
              = max(15 + L + 0.25 G0, 0)   for u > y and ψ > 90
        Otherwise:
            Ls, y = −6.75, 1.5                      if model is leo
                  = −12, 2                          if model is meo
            G     = G0 − 3 u²                       for 0 ≤ u ≤ y
                  = max(G0 + Ls − 25 log(u/y), F)   for u > y

        For leo and meo, the source gives no gain for u < 1. Sidelobe continues the first line
        to boresight.
    """

    name = "s1528"
    reference = "ITU-R S.1528-0, recommends 1.2 and 1.3"
    standing = Standing(
        "text",
        sources.S1528_TEXTS,
        kind="satellite",
        bands_ghz=[(0, 30)],
        keywords=keywords.NON_GEOSTATIONARY_SATELLITE,
        later_edition=sources.S1528_LATER_EDITION,
    )
    validity = "Below 30 GHz. The leo and meo models are for a D/λ under 35."
    departures = (
        "For leo and meo, the main lobe is continued inside the 3 dB beam. Their side "
        "lobes follow from the maximum gain, as in the examples of Annex 1, and not from "
        "D/λ."
    )
    examples = (
        {"max_gain_dbi": 35, "beamwidth_deg": 3.2},
        {"max_gain_dbi": 33, "beamwidth_deg": 4, "model": "leo", "far_sidelobe_dbi": 5},
    )

    max_gain_dbi: float = gain_parameter()
    beamwidth_deg: float = beamwidth_parameter("The full 3 dB beamwidth B.")
    model: Literal["multi-beam", "leo", "meo"] = parameter(
        "The curve to use: multi-beam is recommends 1.2, and leo and meo are recommends 1.3 for a "
        "low and a medium orbit.",
        default="multi-beam",
    )
    near_sidelobe_level_db: Literal[-15, -20, -25, -30] | None = parameter(
        "The level L of the near side lobes, relative to the maximum gain. Only the multi-beam "
        "model uses it. Default: -20.",
        default=lambda beam: -20 if beam.model == "multi-beam" else None,
    )
    far_sidelobe_dbi: float = gain_parameter("The gain F of the far side lobes.", default=0.0)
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
                    f"near_sidelobe_level_db is ignored, because the model {self.model} fixes the "
                    f"level at {level:g} dB; leave it out",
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
