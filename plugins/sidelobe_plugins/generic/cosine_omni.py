"""The `cosine-omni` pattern: an omnidirectional antenna whose power follows cos^m of elevation."""

import sidelobe
from sidelobe import Array, formulas, parameter
from sidelobe.toolkit import GAIN_FLOOR_DBI, Standing, cos_deg, gain_parameter, higher, log10
from sidelobe_plugins._shared import sources


class CosineOmni(sidelobe.AntennaPattern):
    """Omnidirectional antenna whose power follows cos^m θ.

    Choose this pattern for a smooth, ideal beam with a known elevation beamwidth. It has no
    side lobes, so it understates interference far above and below the beam. For a sharing
    study, choose ``f1336-omni``.

    Equations
    ---------
        G    gain in dBi
        θ    elevation, from −90 to 90
        G0   max_gain_dbi
        θ3   elevation_beamwidth_deg
        Γ    the gamma function

        Angles are in degrees, also inside sin and cos, and log is to base 10.

        m = log(0.5)/log(cos(θ3/2))

        If max_gain_dbi is not given:
            G0 = 10 log(2 Γ(m/2 + 1.5)/(√π Γ(m/2 + 1)))

        G = max(G0 + 10 m log(cos θ), −200)
    """

    name = "cosine-omni"
    reference = "ITU-R F.1336-5, Annex 2, (29), (32) and (33)"
    standing = Standing(
        "text", sources.THEORY_AND_F1336_SCAN, kind="generic", keywords=("omni", "theoretical")
    )
    departures = "The exponent need not be even."
    examples = ({"elevation_beamwidth_deg": 30},)

    elevation_beamwidth_deg: float = parameter(
        "The full 3 dB beamwidth θ3 in elevation. It sets the exponent m.",
        minimum=0.01,
        exclusiveMaximum=180,
    )
    max_gain_dbi: float = gain_parameter(
        "The maximum gain G0. Default: the exact directivity.",
        default=lambda omni: formulas.cosine_directivity_dbi(
            formulas.cosine_exponent(omni.elevation_beamwidth_deg)
        ),
    )

    def prepare(self) -> None:
        """Find the exponent m that gives the beamwidth."""
        self._exponent: float = formulas.cosine_exponent(self.elevation_beamwidth_deg)
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        relative = 10 * self._exponent * log10(cos_deg(elevation_deg))
        return higher(self.max_gain_dbi + relative, GAIN_FLOOR_DBI)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [CosineOmni]
