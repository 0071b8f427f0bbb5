"""The reference for every gain in dBi."""

import numpy as np

import sidelobe
from sidelobe import Array
from sidelobe_plugins._shared import declarations


class Isotropic(sidelobe.AxisymmetricPattern):
    """The same gain in every direction."""

    name = "isotropic"
    reference = "By definition"
    examples = ({"max_gain_dbi": 0},)

    max_gain_dbi: float = declarations.gain("The gain.", default=0.0)

    def prepare(self) -> None:
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, angle_deg: Array) -> Array:
        return np.full(angle_deg.shape, self.max_gain_dbi)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    return [Isotropic]
