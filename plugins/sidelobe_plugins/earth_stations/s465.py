"""The `s465` pattern: the reference earth station for coordination, from ITU-R S.465."""

from math import log10

import sidelobe
from sidelobe.toolkit import (
    CurvePattern,
    Dish,
    Mask,
    MaskRule,
    Piecewise,
    Standing,
    below,
    higher,
    main_lobe,
    near_lines,
    warn_outside,
)
from sidelobe_plugins._shared import keywords
from sidelobe_plugins._shared.dish_curves import S465_ENVELOPE


class S465(Dish, CurvePattern, Mask):
    """Earth-station reference pattern for coordination.

    This is the usual choice for the dish of a fixed-satellite earth station whose real pattern
    is not known. The curve is an envelope of the side-lobe peaks. For interference from many
    moving satellites, choose ``s1428``.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        G1 = 2 + 15 log r
        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)
        ψr = 15.85 r^−0.6

        ψmin = max(1, 100/r)         for r ≥ 50
             = max(2, 114 r^−1.09)   for r < 50

        E = 32 − 25 log ψ   for 0 < ψ < 48
          = −10             for 48 ≤ ψ ≤ 180

        If r > 54.5:
            G = M    for 0 ≤ ψ < ψm
              = G1   for ψm ≤ ψ < ψr
              = E    for ψr ≤ ψ ≤ 180
        If r ≤ 54.5:
            G = M           for 0 ≤ ψ < 0.9 ψmin
              = max(M, E)   for 0.9 ψmin ≤ ψ < ψmin
              = E           for ψmin ≤ ψ ≤ 180

        S.465 gives only E, for ψ ≥ ψmin. The lines nearer to boresight are from Report S.2196.
    """

    name = "s465"
    reference = "ITU-R S.465-6, with the main lobe of Report ITU-R S.2196"
    standing = Standing(
        "text",
        "the S.465-6 and Report S.2196 texts",
        kind="earth station",
        bands_ghz=[(2, 31)],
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
    validity = "2 to 31 GHz."
    departures = (
        "S.465 gives no gain at angles below ψmin. There the curve is that of Report S.2196, which "
        "steps up at 0.9 ψmin when D/λ is near 50."
    )
    examples = ({"diameter_m": 2.4, "frequency_ghz": 14}, {"diameter_wavelengths": 40})

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        warn_outside(self, "frequency_ghz", 2, 31)
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        psi_min = max(1, 100 / r) if r >= 50 else max(2, 114 * r**-1.09)
        self.rule = MaskRule(from_deg=psi_min)
        # The Report has one main lobe for large dishes and another for small ones. It divides them
        # at a D/λ of 54.5, whereas the Recommendation changes its ψmin at 50.
        if r > 54.5:
            near = near_lines(g0, 2 + 15 * log10(r), r, plateau_end=15.85 * r**-0.6)
        else:
            main = main_lobe(g0, r)
            near = [
                below(0.9 * psi_min, main),
                below(psi_min, lambda psi: higher(main(psi), S465_ENVELOPE(psi))),
            ]
        self.use_curves(g0, Piecewise(*near, *S465_ENVELOPE.lines))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [S465]
