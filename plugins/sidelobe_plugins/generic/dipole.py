"""The `dipole` pattern: a thin vertical dipole, either half a wavelength long or short."""

from math import log10
from typing import Literal

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import Standing, cos_deg, decibels, gain_parameter, sin_deg
from sidelobe_plugins._shared import sources

_DIRECTIVITY = {"short": 1.5, "half-wave": 1.640922376984585}  # the second is 4/Cin(2π)


class Dipole(sidelobe.AntennaPattern):
    """Vertical dipole, half-wave or short."""

    name = "dipole"
    reference = "Antenna theory; the short dipole is ITU-R F.1336-5 (7)"
    standing = Standing("text", sources.THEORY_AND_F1336_SCAN, kind="generic")
    examples = ({"length": "half-wave"}, {"length": "short"})
    accepts_floats = True

    length: Literal["half-wave", "short"] = parameter("Electrical length.", default="half-wave")
    max_gain_dbi: float = gain_parameter(
        "Maximum gain. Default: the directivity, 2.15 half-wave and 1.76 short.",
        default=lambda dipole: 10 * log10(_DIRECTIVITY[dipole.length]),
    )

    def prepare(self) -> None:
        """Store the peak gain, so that no search for it is needed."""
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        field = cosine = cos_deg(elevation_deg)
        if self.length == "half-wave":
            # This is cos(90° sin θ)/cos θ. Writing 1 - |sin θ| as cos²θ/(1 + |sin θ|) keeps it
            # accurate near the poles.
            square = cosine * cosine
            field = sin_deg(90 * square / (1 + (1 - square) ** 0.5)) / (cosine + 1e-300)
        return decibels(field * field, self.max_gain_dbi)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Dipole]
