"""The `s672-elliptical` pattern: a geostationary satellite's elliptical beam, from S.672."""

from typing import Literal

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import Standing, parabola
from sidelobe_plugins.satellites._elliptical import EllipticalEnvelope

# The factor k in the end of the main lobe, 2.58 √(1 - k log z), for each near side-lobe level.
_K = {-20: 1.0, -25: 0.8}


class S672Elliptical(EllipticalEnvelope):
    """Elliptical beam of a geostationary satellite.

    It is not s672 made elliptical: that is Annex 1, and has no back lobe.
    """

    name = "s672-elliptical"
    reference = "ITU-R S.672-4, recommends 1"
    standing = Standing("provisional", "one implementation (antenna-r)", kind="satellite")
    examples = ({"max_gain_dbi": 35, "beamwidth_deg": 4, "minor_beamwidth_deg": 2},)

    near_sidelobe_level_db: Literal[-20, -25] = parameter(
        "Near side-lobe level L, relative to the peak.", default=-20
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
