"""The `dipole` pattern: a thin vertical dipole, either half a wavelength long or short."""

from math import log10
from typing import Literal

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import Standing, cos_deg, decibels, gain_parameter, sin_deg
from sidelobe_plugins._shared import keywords, sources

_DIRECTIVITY = {"short": 1.5, "half-wave": 1.640922376984585}  # the second is 4/Cin(2π)


class Dipole(sidelobe.AntennaPattern):
    """Vertical dipole, half-wave or short.

    Choose this pattern for a simple vertical antenna in free space, or as the element of an
    array. The gain is the same at every azimuth, with nulls straight up and straight down. Roll
    the station by 90° for a horizontal dipole.

    Equations
    ---------
        G    gain in dBi
        θ    elevation, from −90 to 90
        G0   max_gain_dbi

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        E = 0                     for |θ| = 90
          = cos(90 sin θ)/cos θ   if length is half-wave
          = cos θ                 if length is short

        If max_gain_dbi is not given:
            G0 = 10 log 1.640922   if length is half-wave
               = 10 log 1.5        if length is short

        G = max(G0 + 20 log E, −200)
    """

    name = "dipole"
    reference = "Antenna theory; the short dipole is ITU-R F.1336-5 (7)"
    standing = Standing(
        "text",
        sources.THEORY_AND_F1336_SCAN,
        kind="generic",
        keywords=(*keywords.WI_FI, "omni", "omnidirectional", "whip", "wire", "Hertzian"),
    )
    examples = ({"length": "half-wave"}, {"length": "short"})
    accepts_floats = True

    length: Literal["half-wave", "short"] = parameter(
        "Whether the dipole is half a wavelength long, or much shorter than that.",
        default="half-wave",
    )
    max_gain_dbi: float = gain_parameter(
        "The maximum gain G0. Default: the directivity, which is 2.15 dBi for a half-wave dipole "
        "and 1.76 dBi for a short one.",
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
