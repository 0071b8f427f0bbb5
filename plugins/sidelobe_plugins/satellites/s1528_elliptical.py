"""The `s1528-elliptical` pattern: a non-geostationary satellite's elliptical beam (S.1528)."""

from typing import Literal

import numpy as np

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import Standing, frequency_parameter, gain_parameter, warn_outside
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins.satellites._elliptical import EllipticalEnvelope

# The factor k in the end of the main lobe, 2.58 √(1 - k log z), for each near side-lobe level.
_K = {-15: 1.4, -20: 1.0, -25: 0.6, -30: 0.4}


class S1528Elliptical(EllipticalEnvelope):
    """Elliptical beam of a non-geostationary satellite.

    Choose this pattern for a beam with two different beamwidths. With equal beamwidths, it is
    the multi-beam model of ``s1528``. The wider axis of the beam lies in the azimuth plane.
    Roll the station to turn it.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        α    angle around boresight, from 0 to 360: 0 is to the right and 90 is above
        G0   max_gain_dbi
        B1   beamwidth_deg, in the azimuth plane
        B2   minor_beamwidth_deg, in the elevation plane
        L    near_sidelobe_level_db
        F    far_sidelobe_dbi

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        B = 1/√((cos(α)/B1)² + (sin(α)/B2)²)
        u = 2 ψ/B
        z = B1/B2

        k = 1.4   for L = −15
          = 1.0   for L = −20
          = 0.6   for L = −25
          = 0.4   for L = −30

        a = 2.58 √(1 − k log z)
        y = 6.32 · 10^(0.04 (G0 + L − F))

        G = G0 − 3 u^1.5                         for 0 ≤ u ≤ a
          = G0 + L + 20 log z                    for a < u ≤ 3.16
          = G0 + L                               for 3.16 < u ≤ 6.32
          = G0 + L − 25 log(u/6.32)              for 6.32 < u ≤ y
          = F                                    for u > y and ψ ≤ 90
          = max(15 + L + 0.25 G0 + 5 log z, 0)   for u > y and ψ > 90

        The source gives the beamwidth only along the two axes. Sidelobe takes B from an
        ellipse.
    """

    name = "s1528-elliptical"
    reference = "ITU-R S.1528-0, recommends 1.2"
    standing = Standing(
        "text",
        sources.S1528_TEXTS,
        kind="satellite",
        bands_ghz=[(0, 30)],
        keywords=keywords.NON_GEOSTATIONARY_SATELLITE,
        later_edition=sources.S1528_LATER_EDITION,
    )
    validity = (
        "Below 30 GHz. The Recommendation calls its figures for elliptical beams provisional."
    )
    departures = (
        "The Recommendation gives the beamwidth only along the two axes. Between them, "
        "the width is that of an ellipse."
    )
    examples = (
        {"max_gain_dbi": 32, "beamwidth_deg": 6, "minor_beamwidth_deg": 3},
        {"max_gain_dbi": 35, "beamwidth_deg": 3.2, "near_sidelobe_level_db": -25},
    )

    near_sidelobe_level_db: Literal[-15, -20, -25, -30] = parameter(
        "The level L of the near side lobes, relative to the maximum gain.", default=-20
    )
    far_sidelobe_dbi: float = gain_parameter("The gain F of the far side lobes.", default=0.0)
    frequency_ghz: float | None = frequency_parameter()

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        warn_outside(self, "frequency_ghz", high=30)
        g0, level = self.max_gain_dbi, self.near_sidelobe_level_db
        self.use_lines(lambda u: g0 - 3 * u * np.sqrt(u), level, _K[level], self.far_sidelobe_dbi)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [S1528Elliptical]
