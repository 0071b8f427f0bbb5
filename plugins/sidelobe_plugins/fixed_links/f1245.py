"""The `f1245` pattern: the average side lobes of a fixed-link dish, from ITU-R F.1245."""

from math import log10
from typing import Literal

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import (
    CurvePattern,
    Dish,
    Piecewise,
    Standing,
    below,
    beyond,
    higher,
    log_slope,
    main_lobe,
    near_lines,
    warn_outside,
)
from sidelobe_plugins._shared import keywords
from sidelobe_plugins._shared.dish_curves import f1245_curve, ripple_db


class F1245(Dish, CurvePattern):
    """Average side lobes of a point-to-point dish, for many interferers.

    Choose this pattern for a microwave link when interference arrives from many directions, or
    from a source that moves. For one fixed interferer, choose ``f699``. The statistical side
    lobes have peaks and dips, and are for a statistical study with a few interferers.

    The pattern holds for one polarization. Edition 3 keeps the equations of edition 2, and adds
    the range from 70 to 86 GHz.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength
        f    frequency_ghz; if it is not given, the equations for 1 to 70 GHz apply

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        G1 = 2 + 15 log r
        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)

        b, d = 120, 10   for f > 70 and edition is 3
             = 48, 0     otherwise

        If sidelobes is average:
            G = A − 1.7   if circular_interferer is true and 0 ≤ ψ < c/r
              = A         otherwise
            c = 35        if edition is 3
              = 34.64     if edition is 2
            If r > 100:
                A = M               for 0 ≤ ψ < ψm
                  = G1              for ψm ≤ ψ < 12.02 r^−0.6
                  = 29 − 25 log ψ   for 12.02 r^−0.6 ≤ ψ < b
                  = −13 − d         for b ≤ ψ ≤ 180
            If r ≤ 100:
                A = M                         for 0 ≤ ψ < ψm
                  = 39 − 5 log r − 25 log ψ   for ψm ≤ ψ < b
                  = −3 − 5 log r − d          for b ≤ ψ ≤ 180

        If sidelobes is statistical:
            F = 10 log(0.9 sin²(270 ψ/ψr) + 0.1)
            If r > 100:
                ψr = 15.85 r^−0.6
                G  = max(M, G1 + F)      for 0 ≤ ψ < ψr
                   = 32 − 25 log ψ + F   for ψr ≤ ψ < b
                   = −10 − d + F         for b ≤ ψ ≤ 180
            If r ≤ 100:
                ψr = 39.8 r^−0.8
                G  = max(M, G1 + F)                for 0 ≤ ψ < ψr
                   = 42 − 5 log r − 25 log ψ + F   for ψr ≤ ψ < b
                   = −5 log r − d + F              for b ≤ ψ ≤ 180
    """

    name = "f1245"
    reference = "ITU-R F.1245-3 and F.1245-2, recommends 2, Note 7 and Annex 1"
    standing = Standing(
        "text",
        "a scan of edition 2, in Russian, and the English text of edition 3",
        kind="fixed link",
        bands_ghz=[(1, 86)],
        keywords=(*keywords.MICROWAVE_LINK, *keywords.MILLIMETRE_WAVE, "E-band", "aggregate"),
    )
    validity = "1 to 86 GHz; edition 2 to 70 GHz."
    examples = (
        {"diameter_m": 0.6, "frequency_ghz": 23},
        {"diameter_wavelengths": 200, "sidelobes": "statistical"},
        {"diameter_m": 0.6, "frequency_ghz": 80, "circular_interferer": True},
    )

    sidelobes: Literal["average", "statistical"] = parameter(
        "Choose average side lobes (recommends 2) for many interferers, or statistical side lobes "
        "(Annex 1) for a few.",
        default="average",
    )
    circular_interferer: bool = parameter(
        "Lower the gain by 1.7 dB inside the 3 dB beam, because the interferer is circularly "
        "polarized (Note 7).",
        default=False,
    )
    edition: Literal[2, 3] = parameter(
        "The edition of the Recommendation. Only edition 3 covers 70 to 86 GHz.", default=3
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        warn_outside(self, "frequency_ghz", 1, 86 if self.edition == 3 else 70)
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        above_70_ghz = self.edition == 3 and (self.frequency_ghz or 0) > 70
        back_deg, drop_db = (120, 10) if above_70_ghz else (48, 0)
        if self.sidelobes == "statistical":
            if self.circular_interferer:
                raise sidelobe.ParameterError(
                    "circular_interferer applies only to average side lobes; leave it out, or set "
                    "sidelobes to average",
                    parameter="circular_interferer",
                )
            self.use_curves(g0, _statistical_curve(g0, r, back_deg, drop_db))
            return
        curve = average = f1245_curve(g0, r, back_deg, drop_db)
        if self.circular_interferer:
            self.use_curves(g0, average)  # checks the side lobes before the beam is lowered
            half_beam_deg = (35 if self.edition == 3 else 34.64) / r
            curve = Piecewise(below(half_beam_deg, lambda psi: average(psi) - 1.7), *average.lines)
        self.use_curves(g0, curve)


def _statistical_curve(g0: float, r: float, back_deg: float, drop_db: float) -> Piecewise:
    """Return the curve of Annex 1, whose side lobes ripple below an envelope of their peaks."""
    g1 = 2 + 15 * log10(r)
    near_lines(g0, g1, r, plateau_end=0)  # called only to reject a gain below G1
    if r > 100:
        psi_r, gain_at_1_deg, back_dbi = 15.85 * r**-0.6, 32.0, -10.0
    else:
        psi_r, gain_at_1_deg, back_dbi = 39.8 * r**-0.8, 42 - 5 * log10(r), -5 * log10(r)
    main, ripple_rate = main_lobe(g0, r), 270 / psi_r
    envelope = Piecewise(below(back_deg, log_slope(gain_at_1_deg, 25)), beyond(back_dbi - drop_db))
    return Piecewise(
        below(psi_r, lambda psi: higher(main(psi), g1 + ripple_db(ripple_rate * psi))),
        beyond(lambda psi: envelope(psi) + ripple_db(ripple_rate * psi)),
    )


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [F1245]
