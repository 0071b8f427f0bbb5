"""The `s1528-elliptical` pattern: a non-geostationary satellite's elliptical beam (S.1528)."""

from typing import Literal

import numpy as np

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import Standing, frequency_parameter, gain_parameter, warn_outside
from sidelobe_plugins.satellites._elliptical import EllipticalEnvelope

# The factor k in the end of the main lobe, 2.58 √(1 - k log z), for each near side-lobe level.
_K = {-15: 1.4, -20: 1.0, -25: 0.6, -30: 0.4}


class S1528Elliptical(EllipticalEnvelope):
    """Elliptical beam of a non-geostationary satellite."""

    name = "s1528-elliptical"
    reference = "ITU-R S.1528-0, recommends 1.2"
    standing = Standing(
        "second-hand",
        "three implementations; the width between the axes on one (antenna-r)",
        kind="satellite",
        bands_ghz=[(0, 30)],
    )
    validity = "Below 30 GHz."
    examples = (
        {"max_gain_dbi": 32, "beamwidth_deg": 6, "minor_beamwidth_deg": 3},
        {"max_gain_dbi": 35, "beamwidth_deg": 3.2, "near_sidelobe_level_db": -25},
    )

    near_sidelobe_level_db: Literal[-15, -20, -25, -30] = parameter(
        "Near side-lobe level L, relative to the peak.", default=-20
    )
    far_sidelobe_dbi: float = gain_parameter("Far side-lobe gain F.", default=0.0)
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
