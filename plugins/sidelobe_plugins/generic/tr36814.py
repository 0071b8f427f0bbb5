"""The `tr36814` pattern: the macro-cell sector antenna of 3GPP TR 36.814."""

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import Standing, beamwidth_parameter, gain_parameter, lower


class Tr36814(sidelobe.AntennaPattern):
    """3GPP sector of a macro cell, for system simulations."""

    name = "tr36814"
    reference = "3GPP TR 36.814, Table A.2.1.1-2"
    standing = Standing(
        "second-hand", "two implementations (QuaDRiGa, NIST's ns-3 model)", kind="base station"
    )
    examples = ({"max_gain_dbi": 14}, {"max_gain_dbi": 17, "electrical_downtilt_deg": 15})
    accepts_floats = True

    max_gain_dbi: float = gain_parameter()
    azimuth_beamwidth_deg: float = beamwidth_parameter(
        "Full 3 dB beamwidth φ3.", maximum=360, default=70.0
    )
    elevation_beamwidth_deg: float = beamwidth_parameter("Full 3 dB beamwidth θ3.", default=10.0)
    front_to_back_db: float = parameter(
        "Greatest attenuation Am.", default=25.0, minimum=0, maximum=200
    )
    vertical_sidelobe_ratio_db: float = parameter(
        "Greatest attenuation Av in elevation.", default=20.0, minimum=0, maximum=200
    )
    electrical_downtilt_deg: float = parameter(
        "Tilt β, positive downward: a plain shift, unlike F.1336's.",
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
