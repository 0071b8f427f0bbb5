"""The `m1851-cosecant-squared` pattern: a ground radar's shaped beam, from ITU-R M.1851."""

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import Piecewise, Standing, below, beyond, higher, log10, sin_deg, up_to
from sidelobe_plugins._shared import keywords
from sidelobe_plugins.radars import IMPLEMENTATIONS_SOURCE
from sidelobe_plugins.radars._cuts import TwoCutRadar, level_parameter, theoretical_db


class CosecantSquared(TwoCutRadar):
    """Ground radar with a cosecant-squared beam in elevation.

    Choose this pattern for an air-surveillance radar whose beam is shaped so that an aircraft
    at a constant height returns a constant echo. The parameters ``taper`` and ``sidelobes`` act
    only in azimuth.

    Equations
    ---------
        G    gain in dBi
        φ    azimuth from boresight, from −180 to 180
        θ    elevation, from −90 to 90
        G0   max_gain_dbi
        φ3   azimuth_beamwidth_deg
        θ3   elevation_beamwidth_deg
        t    beam_elevation_deg
        e    cosecant_end_deg
        F    floor_level_db
        Fv   elevation_floor_level_db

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

        s    = t + θ3/2
        U(x) = 20 log |sinc(50.8 sin(x − t)/θ3)|

        V = Fv                                     for −90 ≤ θ < t − θ3/0.88
          = max(U(θ), Fv)                          for t − θ3/0.88 ≤ θ ≤ s
          = max(U(s) + 20 log(sin(s)/sin θ), Fv)   for s < θ ≤ e
          = Fv                                     for e < θ ≤ 90

        G = G0 + max(C(|φ|, φ3) + V, F)
    """

    name = "m1851-cosecant-squared"
    reference = "ITU-R M.1851-2"
    standing = Standing(
        "second-hand",
        IMPLEMENTATIONS_SOURCE,
        kind="radar",
        keywords=(*keywords.RADAR, "csc2", "air traffic control", "ATC", "surveillance"),
    )
    examples = (
        {
            "max_gain_dbi": 33.5,
            "azimuth_beamwidth_deg": 1.4,
            "elevation_beamwidth_deg": 4.8,
            "taper": "cosine",
            "beam_elevation_deg": 2,
            "cosecant_end_deg": 30,
        },
    )

    beam_elevation_deg: float = parameter(
        "The elevation t at which the gain is highest.", default=0.0, minimum=-90, maximum=90
    )
    cosecant_end_deg: float = parameter(
        "The elevation e at which the cosecant-squared part of the beam ends.",
        exclusiveMinimum=0,
        maximum=90,
    )
    elevation_floor_level_db: float = level_parameter(
        "The lowest level of the elevation cut, relative to the maximum gain.", default=-55.0
    )

    def prepare(self) -> None:
        """Build the elevation cut: a uniform aperture's main lobe, then cosecant squared."""
        super().prepare()
        tilt, width = self.beam_elevation_deg, self.elevation_beamwidth_deg
        shaped_start, floor = tilt + width / 2, self.elevation_floor_level_db
        if not 0 < shaped_start < self.cosecant_end_deg:
            raise sidelobe.ParameterError(
                f"the shaped beam starts at {shaped_start:g}°, which must lie between 0 and "
                "cosecant_end_deg; that start is beam_elevation_deg plus half of "
                "elevation_beamwidth_deg",
                parameter="cosecant_end_deg",
            )
        uniform = theoretical_db("uniform", width)
        cosecant_offset_db = float(uniform(shaped_start - tilt)) + 20 * log10(sin_deg(shaped_start))
        self._vertical = Piecewise(
            below(tilt - width / 0.88, floor),
            up_to(shaped_start, lambda theta: higher(uniform(theta - tilt), floor)),
            up_to(
                self.cosecant_end_deg,
                lambda theta: higher(cosecant_offset_db - 20 * log10(sin_deg(theta)), floor),
            ),
            beyond(floor),
        )


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [CosecantSquared]
