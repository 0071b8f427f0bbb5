"""The cosine-power model of an omnidirectional antenna."""

from math import pi

import numpy as np

import sidelobe
from sidelobe import Array, formulas, parameter
from sidelobe_plugins._shared import declarations
from sidelobe_plugins._shared.maths import FLOOR_DBI, cos_squared, higher, log


class CosineOmni(sidelobe.AntennaPattern):
    """Omnidirectional antenna whose power follows cos^m θ."""

    name = "cosine-omni"
    reference = "ITU-R F.1336-5, Annex 2, (29), (32) and (33)"
    departures = "The exponent need not be even."
    examples = ({"elevation_beamwidth_deg": 30},)

    elevation_beamwidth_deg: float = parameter(
        "Half-power beamwidth θ3, which sets m.", minimum=0.01, exclusiveMaximum=180
    )
    max_gain_dbi: float = declarations.gain(
        "Maximum gain. Default: the exact directivity.",
        default=lambda omni: formulas.cosine_directivity_dbi(
            formulas.cosine_exponent(omni.elevation_beamwidth_deg)
        ),
    )

    def prepare(self) -> None:
        self._exponent = formulas.cosine_exponent(self.elevation_beamwidth_deg)
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        relative = 5 * self._exponent * log(cos_squared(elevation_deg * (pi / 180)))
        gains: Array = higher(self.max_gain_dbi + relative, FLOOR_DBI)
        # A rounded cos 90° is not 0, which shows when m is small.
        np.putmask(gains, np.abs(elevation_deg) == 90, FLOOR_DBI)
        return gains


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    return [CosineOmni]
