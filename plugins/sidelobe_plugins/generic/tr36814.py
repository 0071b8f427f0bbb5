"""The `tr36814` pattern: the macro-cell sector antenna of 3GPP TR 36.814."""

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import Standing, beamwidth_parameter, gain_parameter, lower
from sidelobe_plugins._shared import keywords


class Tr36814(sidelobe.AntennaPattern):
    """3GPP sector of a macro cell, for system simulations.

    Choose this pattern to reproduce a 3GPP simulation of LTE. For an ITU-R sharing study,
    choose ``f1336-sector-below-6ghz``. For the antenna element of TR 38.901, choose ``m2101``.

    Equations
    ---------
        G    gain in dBi
        φ    azimuth from boresight, from −180 to 180
        θ    elevation, from −90 to 90
        G0   max_gain_dbi
        φ3   azimuth_beamwidth_deg
        θ3   elevation_beamwidth_deg
        β    electrical_downtilt_deg
        Am   front_to_back_db
        Av   vertical_sidelobe_ratio_db

        Angles are in degrees.

        H = min(12 (φ/φ3)², Am)
        V = min(12 ((θ + β)/θ3)², Av)
        G = G0 − min(H + V, Am)
    """

    name = "tr36814"
    reference = "3GPP TR 36.814, Table A.2.1.1-2"
    standing = Standing(
        "second-hand",
        "two implementations (QuaDRiGa, NIST's ns-3 model)",
        kind="base station",
        keywords=(
            *keywords.CELL_SITE,
            "4G",
            "LTE",
            "LTE-Advanced",
            "cellular",
            "mobile",
            "eNodeB",
            "passive panel",
        ),
    )
    examples = ({"max_gain_dbi": 14}, {"max_gain_dbi": 17, "electrical_downtilt_deg": 15})
    accepts_floats = True

    max_gain_dbi: float = gain_parameter()
    azimuth_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth φ3 in azimuth.", maximum=360, default=70.0
    )
    elevation_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth θ3 in elevation.", default=10.0
    )
    front_to_back_db: float = parameter(
        "The front-to-back ratio Am, which is the greatest attenuation in any direction.",
        default=25.0,
        minimum=0,
        maximum=200,
    )
    vertical_sidelobe_ratio_db: float = parameter(
        "The greatest attenuation Av of the elevation cut.", default=20.0, minimum=0, maximum=200
    )
    electrical_downtilt_deg: float = parameter(
        "The electrical tilt β, positive downward. It shifts the elevation cut, whereas F.1336 "
        "also rescales it.",
        default=0.0,
        minimum=-90,
        maximum=90,
    )

    def prepare(self) -> None:
        """Store the peak gain, so that no search for it is needed."""
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        across = azimuth_deg / self.azimuth_beamwidth_deg
        upward = (elevation_deg + self.electrical_downtilt_deg) / self.elevation_beamwidth_deg
        vertical = lower(12 * upward * upward, self.vertical_sidelobe_ratio_db)
        return self.max_gain_dbi - lower(12 * across * across + vertical, self.front_to_back_db)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Tr36814]
