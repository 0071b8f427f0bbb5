"""The `m1851-rectangular` pattern: a radar with a rectangular aperture, from ITU-R M.1851."""

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import Standing
from sidelobe_plugins._shared import keywords
from sidelobe_plugins.radars import IMPLEMENTATIONS_SOURCE
from sidelobe_plugins.radars._cuts import Taper, TwoCutRadar, principal_cut

_BEAM = {"max_gain_dbi": 34, "azimuth_beamwidth_deg": 1.5, "elevation_beamwidth_deg": 6}


class Rectangular(TwoCutRadar):
    """Radar with a rectangular aperture.

    Choose this pattern for a radar whose beam has different widths in azimuth and elevation.
    Select the taper from the level of the radar's first side lobe.

    Equations
    ---------
        G    gain in dBi
        φ    azimuth from boresight, from −180 to 180
        θ    elevation, from −90 to 90
        G0   max_gain_dbi
        φ3   azimuth_beamwidth_deg
        θ3   elevation_beamwidth_deg
        F    floor_level_db

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        The taper sets these constants:

        taper      n   K      a        b       P        Q        c       N
        uniform    0   50.8   8.584    2.876   −5.75    −12.16   −3.72   −30
        cosine     1   68.8   17.51    2.33    −14.4    −20.6    −4.32   −50
        cosine2    2   83.2   26.882   1.962   −22.3    −29.0    −4.6    −60
        cosine3    3   95     35.84    1.756   −31.5    −37.6    −4.2    −70
        cosine4    4   106    45.88    1.56    −39.4    −42.5    −2.61   −80

        sinc(y) = 1                  for y = 0
                = sin(180 y)/(π y)   otherwise

        binomial(n, i) is the binomial coefficient, n!/(i! (n − i)!).

        E(m)    = Σ[i = 0 … n] binomial(n, i) sinc(m + n/2 − i)
        T(x, w) = 20 log |E(K sin(x)/w)/E(0)|

        C(x, w) is the level in dB at the angle x from the beam, in a plane with the beamwidth
        w. The function ln is the natural logarithm.

        If sidelobes is peak:
            C(x, w) = T(x, w)                for x ≤ 90 and T(x, w) ≥ P
                    = max(−a ln(b x/w), N)   otherwise
        If sidelobes is average:
            C(x, w) = T(x, w)                    for x ≤ 90 and T(x, w) ≥ Q
                    = max(−a ln(b x/w) + c, N)   otherwise
        If sidelobes is theoretical:
            C(x, w) = max(T(x, w), N)   for x ≤ 90
                    = N                 for x > 90

        H = C(|φ|, φ3)
        V = C(|θ|, θ3)
        G = G0 + max(H + V, F)

        H uses the constants of taper, and V uses those of elevation_taper.
    """

    name = "m1851-rectangular"
    reference = "ITU-R M.1851-2"
    standing = Standing(
        "second-hand",
        IMPLEMENTATIONS_SOURCE,
        kind="radar",
        keywords=(*keywords.RADAR, "fan beam", "surveillance", "marine", "slotted waveguide"),
    )
    examples = (
        {**_BEAM, "taper": "cosine"},
        {**_BEAM, "taper": "cosine2", "elevation_taper": "uniform", "sidelobes": "theoretical"},
    )

    elevation_taper: Taper = parameter(
        "The illumination of the aperture in elevation. Default: the same as taper.",
        default=lambda radar: radar.taper,
    )

    def prepare(self) -> None:
        """Build the elevation cut, which is symmetric about the beam."""
        super().prepare()
        vertical = principal_cut(self.elevation_taper, self.elevation_beamwidth_deg, self.sidelobes)
        self._vertical = lambda theta: vertical(abs(theta))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Rectangular]
