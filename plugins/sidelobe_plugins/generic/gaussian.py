"""The `gaussian` pattern: a beam that is Gaussian in azimuth and elevation, with no side lobes."""

from math import log10

import sidelobe
from sidelobe import Array, formulas
from sidelobe.toolkit import GAIN_FLOOR_DBI, Standing, beamwidth_parameter, gain_parameter, higher
from sidelobe_plugins._shared import sources

_LOSS_AT_ONE_BEAMWIDTH_DB = 40 * log10(2)


class Gaussian(sidelobe.AntennaPattern):
    """Gaussian beam in azimuth and elevation, with no side lobes.

    Choose this pattern when only the main lobe matters, as for a pointing loss. Away from the
    main lobe, the gain falls far below that of any real antenna, so the pattern understates
    interference there.

    Equations
    ---------
        G    gain in dBi
        φ    azimuth from boresight, from −180 to 180
        θ    elevation, from −90 to 90
        G0   max_gain_dbi
        φ3   azimuth_beamwidth_deg
        θ3   elevation_beamwidth_deg

        Angles are in degrees, and log is to base 10.

        If max_gain_dbi is not given:
            G0 = 10 log(K exp(θ3²/36400)/(φ3 θ3))
            K  = 36400   for φ3 ≤ 120
               = 38750   for φ3 > 120

        G = max(G0 − (40 log 2) ((φ/φ3)² + (θ/θ3)²), −200)
    """

    name = "gaussian"
    reference = "ITU-R F.1336-5, Annex 2, (16), (24), (34) and (35)"
    standing = Standing(
        "text",
        sources.THEORY_AND_F1336_SCAN,
        kind="generic",
        keywords=("main lobe", "pencil beam", "horn", "theoretical"),
    )
    validity = "The default gain is an approximation, best for narrow beams."
    examples = ({"azimuth_beamwidth_deg": 65, "elevation_beamwidth_deg": 10},)
    accepts_floats = True

    azimuth_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth φ3 in azimuth.", maximum=360
    )
    elevation_beamwidth_deg: float = beamwidth_parameter("The full 3 dB beamwidth θ3 in elevation.")
    max_gain_dbi: float = gain_parameter(
        "The maximum gain G0. Default: the directivity by equations (34) and (35) of F.1336.",
        default=lambda beam: formulas.sector_directivity_dbi(
            beam.azimuth_beamwidth_deg, beam.elevation_beamwidth_deg
        ),
    )

    def prepare(self) -> None:
        """Store the peak gain, so that no search for it is needed."""
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        x = azimuth_deg / self.azimuth_beamwidth_deg
        y = elevation_deg / self.elevation_beamwidth_deg
        loss = _LOSS_AT_ONE_BEAMWIDTH_DB * (x**2 + y**2)
        return higher(self.max_gain_dbi - loss, GAIN_FLOOR_DBI)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Gaussian]
