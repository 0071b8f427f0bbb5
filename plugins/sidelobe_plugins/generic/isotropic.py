"""The `isotropic` pattern, which has the same gain in every direction."""

import numpy as np

import sidelobe
from sidelobe import Array
from sidelobe.toolkit import Standing, gain_parameter


class Isotropic(sidelobe.AxisymmetricPattern):
    """The same gain in every direction.

    Choose this pattern when a study gives one gain for a station and no pattern, as is usual
    for a handset. With the maximum gain of a directional antenna, it gives the worst case.

    Equations
    ---------
        G    gain in dBi
        G0   max_gain_dbi

        G = G0
    """

    name = "isotropic"
    reference = "By definition"
    standing = Standing(
        "text",
        "its definition",
        kind="generic",
        keywords=(
            "constant gain",
            "omni",
            "omnidirectional",
            "handset",
            "user equipment",
            "UE",
            "reference",
        ),
    )
    examples = ({"max_gain_dbi": 0},)

    max_gain_dbi: float = gain_parameter(
        "The gain G0, which applies in every direction.", default=0.0
    )

    def prepare(self) -> None:
        """Store the peak gain, so that no search for it is needed."""
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, angle_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        return np.full_like(angle_deg, self.max_gain_dbi)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Isotropic]
