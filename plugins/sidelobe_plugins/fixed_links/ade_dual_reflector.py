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
from sidelobe_plugins._shared import sources


class AdeDualReflector(Dish, CurvePattern, Mask):
    """Dual-reflector relay antenna with a displaced focal axis (ADE)."""

    name = "ade-dual-reflector"
    reference = "A Russian textbook on electromagnetic compatibility, title unknown, (2.54)"
    standing = Standing("second-hand", sources.RUSSIAN_TEXTBOOK, kind="fixed link")
    validity = "From 150/(D/λ) degrees outward."
    departures = "The book defines nothing inside 150/(D/λ); the main lobe there is F.699's."
    examples = ({"diameter_m": 3.5, "frequency_ghz": 4}, {"max_gain_dbi": 42, "back_lobe": False})

    back_lobe: bool = parameter(
        "Fall to -25 dBi before a back lobe of -20 dBi, rather than stop at -20 dBi.", default=True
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
