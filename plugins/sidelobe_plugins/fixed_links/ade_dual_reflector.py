"""The `ade-dual-reflector` pattern: a radio-relay dual reflector with a displaced focal axis."""

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import (
    CurvePattern,
    Dish,
    Mask,
    MaskRule,
    Piecewise,
    Standing,
    below,
    beyond,
    down_to,
    higher,
    log10,
    main_lobe,
)
from sidelobe_plugins._shared import keywords, sources


class AdeDualReflector(Dish, CurvePattern, Mask):
    """Dual-reflector relay antenna with a displaced focal axis (ADE).

    Choose this pattern only for a microwave link that uses this type of antenna, whose gain to
    the back is very low. For an ordinary dish, choose ``f699``.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        M    = G0 − 0.0025 (r ψ)²
        S(x) = max(40 − 10 log r − 25 log(x/2), 0)

        N = −25   if back_lobe is true
          = −20   if back_lobe is false

        G = max(M, S(150/r))              for 0 ≤ ψ < 150/r
          = S(ψ)                          for 150/r ≤ ψ ≤ 75
          = max(−20 log((ψ − 72)/3), N)   for 75 < ψ < 170
          = −20                           for 170 ≤ ψ ≤ 180

        The source gives no gain for ψ < 150/r. The first line of G is Sidelobe's addition.
    """

    name = "ade-dual-reflector"
    reference = "A Russian textbook on electromagnetic compatibility, title unknown, (2.54)"
    standing = Standing(
        "second-hand",
        sources.RUSSIAN_TEXTBOOK,
        kind="fixed link",
        keywords=(*keywords.MICROWAVE_LINK, "ring focus"),
    )
    validity = "From 150/(D/λ) degrees outward."
    departures = "The book gives no gain inside 150/(D/λ) degrees. The main lobe is that of F.699."
    examples = ({"diameter_m": 3.5, "frequency_ghz": 4}, {"max_gain_dbi": 42, "back_lobe": False})

    back_lobe: bool = parameter(
        "If true, the gain falls to -25 dBi, and rises to a back lobe of -20 dBi at 170°. If "
        "false, the gain stops falling at -20 dBi.",
        default=True,
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        main = main_lobe(g0, r)
        side = Piecewise(*down_to(0, 40 - 10 * log10(r) + 25 * log10(2), 25))
        first_side_lobe, floor = side(150 / r), -25.0 if self.back_lobe else -20.0
        curve = Piecewise(
            below(150 / r, lambda psi: higher(main(psi), first_side_lobe)),
            *side.lines_until(75, inclusive=True),
            below(170, lambda psi: higher(-20 * log10((psi - 72) / 3), floor)),
            beyond(-20),
        )
        self.rule = MaskRule(from_deg=150 / r)
        self.use_curves(g0, curve)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [AdeDualReflector]
