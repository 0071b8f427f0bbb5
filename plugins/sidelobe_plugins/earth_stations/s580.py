"""The `s580` pattern: the design objective for earth-station side lobes in ITU-R S.580."""

import sidelobe
from sidelobe.toolkit import (
    CurvePattern,
    Dish,
    Mask,
    MaskRule,
    Piecewise,
    Standing,
    up_to,
    warn_outside,
)
from sidelobe_plugins._shared import keywords
from sidelobe_plugins._shared.dish_curves import S465_ENVELOPE, appendix7_curve


class S580(Dish, CurvePattern, Mask):
    """Earth-station design objective for 90 % of the side-lobe peaks.

    Choose this pattern for a dish of at least 50 wavelengths that works with a geostationary
    satellite, if its data sheet claims S.580 or "29 - 25 log θ". Up to 20° from boresight, its
    side lobes are 3 dB lower than those of ``s465``.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        G1, ψr = −1 + 15 log r, 15.85 r^−0.6   for r ≥ 100
               = −21 + 25 log r, 100/r         for r < 100

        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)

        G = M               for 0 ≤ ψ < ψm
          = G1              for ψm ≤ ψ < ψr
          = 29 − 25 log ψ   for ψr ≤ ψ ≤ 20
          = −3.5            for 20 < ψ ≤ 26.3
          = 32 − 25 log ψ   for 26.3 < ψ < 48
          = −10             for 48 ≤ ψ ≤ 180

        S.580 gives no gain for ψ < max(1, 100/r). There, Sidelobe uses the lines of Appendix 7.
    """

    name = "s580"
    reference = "ITU-R S.580-6"
    standing = Standing(
        "text",
        "the S.580-6 and S.465-6 texts",
        kind="earth station",
        keywords=(
            *keywords.GEOSTATIONARY_EARTH_STATION,
            "VSAT",
            "gateway",
            "teleport",
            "mask",
            "C-band",
            "Ku-band",
            "Ka-band",
        ),
    )
    validity = "D/λ of 50 or more; from max(1, 100/(D/λ)) degrees outward."
    departures = "Close to boresight, where S.580 gives no gain, the curve is that of Appendix 7."
    examples = ({"diameter_m": 3.7, "frequency_ghz": 14}, {"diameter_wavelengths": 60})

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        warn_outside(self, "diameter_wavelengths", 50)
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        curve = Piecewise(
            *appendix7_curve(g0, r, large=r >= 100).lines_until(20, inclusive=True),
            up_to(26.3, -3.5),
            *S465_ENVELOPE.lines,
        )
        self.rule = MaskRule(from_deg=max(1, 100 / r))
        self.use_curves(g0, curve)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [S580]
