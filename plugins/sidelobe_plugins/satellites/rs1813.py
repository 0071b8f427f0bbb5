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
    """Passive sensor of an Earth exploration satellite.

    Choose this pattern for a radiometer in orbit that receives interference from the ground,
    when its real pattern is not known. The maximum gain follows from the size and the
    efficiency of the reflector.

    Equations
    ---------
        G   gain in dBi
        ψ   off-axis angle from boresight, from 0 to 180
        r   diameter_wavelengths, which is diameter_m divided by the wavelength
        η   efficiency

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        G0 = 10 log(η (π r)²)
        M  = G0 − 0.0018 (r ψ)²
        ψm = min((22/r) √(5.5 + 5 log(r η²)), 69)

        G = max(M, −23)                            for 0 ≤ ψ ≤ ψm
          = max(M, 33 − 5 log r − 25 log ψ, −23)   for ψm < ψ ≤ 69
          = max(−13 − 5 log r, −23)                for 69 < ψ ≤ 180
    """

    name = "rs1813"
    reference = "ITU-R RS.1813-1"
    standing = Standing(
        "provisional",
        "one implementation (SHARC), whose versions differ on whether this is the average or the "
        "peak form",
        kind="passive sensor",
        bands_ghz=[_BAND_GHZ],
        keywords=(
            "EESS",
            "radiometer",
            "remote sensing",
            "Earth observation",
            "weather satellite",
            "spacecraft",
        ),
        later_edition="ITU-R RS.1813-2 (2023), which was not compared with the RS.1813-1 used here",
    )
    validity = "1.4 to 100 GHz; D/λ over 2."
    examples = ({"diameter_m": 0.6, "frequency_ghz": 23.8}, {"diameter_wavelengths": 400})

    efficiency: float = parameter(
        "The aperture efficiency η, which sets the maximum gain.",
        default=0.6,
        exclusiveMinimum=0,
        maximum=1,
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
                f"the equations give no main lobe for a D/λ of {r:.4g} and an efficiency of "
                f"{efficiency:g}; increase the diameter or the efficiency"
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
