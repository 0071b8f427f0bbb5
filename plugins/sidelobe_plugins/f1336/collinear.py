"""The `f1336-collinear` pattern: the vertical array of dipoles in ITU-R F.1336-5, Annex 1."""

from math import floor, pi, radians, sin

import sidelobe
from sidelobe import Array
from sidelobe.toolkit import Standing, decibels, gain_parameter, sin_cos_deg, uniform_array_power
from sidelobe_plugins._shared import sources
from sidelobe_plugins.f1336._common import annex1_beamwidth

_SPACING_WAVELENGTHS = 0.75


class Collinear(sidelobe.AntennaPattern):
    """Vertical array of short dipoles 0.75 λ apart, sized to its gain.

    This is the theoretical antenna against which the omnidirectional envelope was drawn.
    """

    name = "f1336-collinear"
    reference = "ITU-R F.1336-5, Annex 1, (5b) to (10)"
    standing = Standing("text", sources.F1336_SCAN, kind="base station")
    examples = ({"max_gain_dbi": 10},)
    accepts_floats = True

    max_gain_dbi: float = gain_parameter()

    def prepare(self) -> None:
        """Find the number of dipoles whose beamwidth corresponds to the gain."""
        theta3 = annex1_beamwidth(self.max_gain_dbi)
        if not 0 < theta3 <= 180:
            raise sidelobe.ParameterError(
                "max_gain_dbi is too low for (5b) to give a beamwidth", parameter="max_gain_dbi"
            )
        count = 2 * 1.3916 / (2 * pi * _SPACING_WAVELENGTHS * sin(radians(theta3 / 2)))
        self._elements = max(floor(count), 1)
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        sine, cosine = sin_cos_deg(elevation_deg)
        array_factor = uniform_array_power(self._elements, _SPACING_WAVELENGTHS * sine)
        return decibels(array_factor * cosine**2, self.max_gain_dbi)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Collinear]
