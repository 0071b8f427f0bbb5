"""The `rs1813` pattern: the passive sensor of an Earth exploration satellite, from RS.1813."""

from math import log10, sqrt

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import (
    CurvePattern,
    Piecewise,
    SizedDish,
    Standing,
    beyond,
    gain_of_size,
    higher,
    log_slope,
    parabola,
    up_to,
    warn_outside,
)

_BAND_GHZ = (1.4, 100)
_FLOOR_DBI = -23.0


class Rs1813(SizedDish, CurvePattern):
    """Passive sensor of an Earth exploration satellite."""

    name = "rs1813"
    reference = "ITU-R RS.1813-1"
    standing = Standing(
        "provisional",
        "one implementation (SHARC), whose versions differ on whether this is the average or the "
        "peak form",
        kind="radio telescope or sensor",
        bands_ghz=[_BAND_GHZ],
    )
    validity = "1.4 to 100 GHz; D/λ over 2."
    examples = ({"diameter_m": 0.6, "frequency_ghz": 23.8}, {"diameter_wavelengths": 400})

    efficiency: float = parameter(
        "Aperture efficiency η.", default=0.6, exclusiveMinimum=0, maximum=1
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        warn_outside(self, "frequency_ghz", *_BAND_GHZ)
        warn_outside(self, "diameter_wavelengths", 2)
        r, efficiency = self.diameter_wavelengths, self.efficiency
        radicand = 5.5 + 5 * log10(r * efficiency**2)
        if radicand <= 0:
            raise sidelobe.ParameterError(
                f"D/λ = {r:.4g} with an efficiency of {efficiency:g} leaves no main lobe"
            )
        g0 = gain_of_size(r, efficiency)
        main, side = parabola(g0, 0.0018 * r * r), log_slope(33 - 5 * log10(r), 25)
        curve = Piecewise(
            up_to(min(22 / r * sqrt(radicand), 69), lambda psi: higher(main(psi), _FLOOR_DBI)),
            up_to(69, lambda psi: higher(higher(main(psi), side(psi)), _FLOOR_DBI)),
            beyond(max(-13 - 5 * log10(r), _FLOOR_DBI)),
        )
        self.use_curves(g0, curve)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Rs1813]
