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

    This is the theoretical antenna against which the envelope of ``f1336-omni`` was drawn.
    Choose it to see the lobes and nulls of an omnidirectional antenna. For a sharing study,
    choose ``f1336-omni``, because the nulls of a real antenna lie at other angles.

    Equations
    ---------
        G    gain in dBi
        θ    elevation, from −90 to 90
        G0   max_gain_dbi
        N    number of dipoles; floor rounds down to a whole number

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        a  = (10^(0.1 G0) + 172.4)/191
        θ3 = 1/(a² − 0.818)
        N  = max(floor(1.3916/(0.75 π sin(θ3/2))), 1)
        x  = 0.75 sin θ

        A = 1                             for x = 0
          = sin(180 N x)/(N sin(180 x))   otherwise

        G = max(G0 + 20 log |A cos θ|, −200)
    """

    name = "f1336-collinear"
    reference = "ITU-R F.1336-5, Annex 1, (5b) to (10)"
    standing = Standing(
        "text",
        sources.F1336_SCAN,
        kind="base station",
        keywords=("omni", "omnidirectional", "stacked dipoles"),
    )
    examples = ({"max_gain_dbi": 10},)
    accepts_floats = True

    max_gain_dbi: float = gain_parameter()

    def prepare(self) -> None:
        """Find the number of dipoles whose beamwidth corresponds to the gain."""
        theta3 = annex1_beamwidth(self.max_gain_dbi)
        if not 0 < theta3 <= 180:
            raise sidelobe.ParameterError(
                f"max_gain_dbi is {self.max_gain_dbi:g}, which is too low for equation (5b) of "
                "F.1336 to give a beamwidth; for a single dipole, use the pattern dipole",
                parameter="max_gain_dbi",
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
