"""Thin vertical dipoles."""

from math import log10, pi
from typing import Literal

import numpy as np

import sidelobe
from sidelobe import Array, parameter
from sidelobe_plugins._shared import declarations
from sidelobe_plugins._shared.maths import cos_squared, decibels

_DIRECTIVITY = {"short": 1.5, "half-wave": 1.640922376984585}  # the second is 4/Cin(2π)


class Dipole(sidelobe.AntennaPattern):
    """Vertical dipole, half-wave or short."""

    name = "dipole"
    reference = "Antenna theory; the short dipole is ITU-R F.1336-5 (7)"
    examples = ({"length": "half-wave"}, {"length": "short"})
    accepts_floats = True

    length: Literal["half-wave", "short"] = parameter("Electrical length.", default="half-wave")
    max_gain_dbi: float = declarations.gain(
        "Maximum gain. Default: the directivity, 2.15 half-wave and 1.76 short.",
        default=lambda dipole: 10 * log10(_DIRECTIVITY[dipole.length]),
    )

    def prepare(self) -> None:
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        power = cos2 = cos_squared(elevation_deg * (pi / 180))
        if self.length == "half-wave":
            # cos(π/2 sin θ) = sin(π/2 (1 - |sin θ|)), which avoids 0/0 at the poles.
            tangent = np.tan(pi / 2 * cos2 / (1 + np.sqrt(1 - cos2)))
            power = tangent * tangent / (1 + tangent * tangent) / cos2
        gains: Array = decibels(power, self.max_gain_dbi)
        return gains


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    return [Dipole]
