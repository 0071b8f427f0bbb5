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
from sidelobe_plugins._shared.dish_curves import S465_ENVELOPE


class S465(Dish, CurvePattern, Mask):
    """Earth-station reference pattern for coordination."""

    name = "s465"
    reference = "ITU-R S.465-6, with the main lobe of Report ITU-R S.2196"
    standing = Standing(
        "text", "the S.465-6 and Report S.2196 texts", kind="earth station", bands_ghz=[(2, 31)]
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
