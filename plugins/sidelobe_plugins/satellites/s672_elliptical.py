"""The `s672-elliptical` pattern: a geostationary satellite's elliptical beam, from S.672."""

from typing import Literal

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import Standing, parabola
from sidelobe_plugins._shared import keywords
from sidelobe_plugins.satellites._elliptical import EllipticalEnvelope

# The factor k in the end of the main lobe, 2.58 √(1 - k log z), for each near side-lobe level.
_K = {-20: 1.0, -25: 0.8}


class S672Elliptical(EllipticalEnvelope):
    """Elliptical beam of a geostationary satellite.

    Choose this pattern for a beam with two different beamwidths. The wider axis of the beam
    lies in the azimuth plane. Roll the station to turn it.

    With equal beamwidths, this pattern still differs from ``s672``. That pattern follows Annex
    1 of the Recommendation, which has no back lobe.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        α    angle around boresight, from 0 to 360: 0 is to the right and 90 is above
        G0   max_gain_dbi
        B1   beamwidth_deg, in the azimuth plane
        B2   minor_beamwidth_deg, in the elevation plane
        L    near_sidelobe_level_db

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        B = 1/√((cos(α)/B1)² + (sin(α)/B2)²)
        u = 2 ψ/B
        z = B1/B2

        k = 1.0   for L = −20
          = 0.8   for L = −25

        a = 2.58 √(1 − k log z)
        y = 6.32 · 10^(0.04 (G0 + L))

        G = G0 − 3 u²                            for 0 ≤ u ≤ a
          = G0 + L + 20 log z                    for a < u ≤ 3.16
          = G0 + L                               for 3.16 < u ≤ 6.32
          = G0 + L − 25 log(u/6.32)              for 6.32 < u ≤ y
          = 0                                    for u > y and ψ ≤ 90
          = max(15 + L + 0.25 G0 + 5 log z, 0)   for u > y and ψ > 90
    """

    name = "s672-elliptical"
    reference = "ITU-R S.672-4, recommends 1"
    standing = Standing(
        "provisional",
        "one implementation (antenna-r)",
        kind="satellite",
        keywords=(*keywords.GEOSTATIONARY_SATELLITE, "FSS", "fixed-satellite"),
    )
    examples = ({"max_gain_dbi": 35, "beamwidth_deg": 4, "minor_beamwidth_deg": 2},)

    near_sidelobe_level_db: Literal[-20, -25] = parameter(
        "The level L of the near side lobes, relative to the maximum gain.", default=-20
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        level = self.near_sidelobe_level_db
        self.use_lines(parabola(self.max_gain_dbi, 3), level, _K[level], far_dbi=0)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [S672Elliptical]
