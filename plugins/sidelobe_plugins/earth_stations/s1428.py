"""The `s1428` pattern: an earth station facing non-geostationary satellites, from ITU-R S.1428."""

from math import log10

import sidelobe
from sidelobe.toolkit import (
    CurvePattern,
    Piecewise,
    SizedDish,
    Standing,
    beyond,
    gain_of_size,
    warn_outside,
)
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins._shared.dish_curves import large_dish_curve, medium_dish_curve


class S1428(SizedDish, CurvePattern):
    """Earth-station pattern for interference from non-geostationary satellites.

    Choose this pattern for a fixed-satellite dish when the satellites move through its side
    lobes, as in a calculation of epfd. The maximum gain follows from the size of the dish. For
    interference from a fixed direction, choose ``s465``.

    Equations
    ---------
        G   gain in dBi
        ψ   off-axis angle from boresight, from 0 to 180
        r   diameter_wavelengths, which is diameter_m divided by the wavelength

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)

        If r > 100:
            G0 = 20 log r + 8.4
            G1 = −1 + 15 log r
            ψr = 15.85 r^−0.6
            G  = M               for 0 ≤ ψ < ψm
               = G1              for ψm ≤ ψ < ψr
               = 29 − 25 log ψ   for ψr ≤ ψ < 10
               = 34 − 30 log ψ   for 10 ≤ ψ < 34.1
               = −12             for 34.1 ≤ ψ < 80
               = −7              for 80 ≤ ψ < 120
               = −12             for 120 ≤ ψ ≤ 180
        If r ≤ 100:
            G0 = 20 log r + 7.7
            G1 = 29 − 25 log(95/r)
            ψr = 95/r
            G  = M               for 0 ≤ ψ < ψm
               = G1              for ψm ≤ ψ < ψr
               = 29 − 25 log ψ   for ψr ≤ ψ < 33.1
               = −9              for 33.1 ≤ ψ ≤ 80
               = −5              for 80 < ψ ≤ 180 and r ≤ 25
               = −4              for 80 < ψ ≤ 120 and r > 25
               = −9              for 120 < ψ ≤ 180 and r > 25
    """

    name = "s1428"
    reference = "ITU-R S.1428-1, per the ITU Antenna Patterns Reference Manual (2007)"
    standing = Standing(
        "second-hand",
        f"{sources.ITU_MANUAL}, and public implementations for the 8.4 dB term",
        kind="earth station",
        bands_ghz=[(10.7, 30)],
        keywords=(
            *keywords.DISH,
            "ground station",
            "FSS",
            "fixed-satellite",
            "VSAT",
            "gateway",
            "epfd",
            "NGSO",
            "non-GSO",
            "Ku-band",
            "Ka-band",
        ),
    )
    validity = "10.7 to 30 GHz; D/λ of 20 or more."
    departures = "For D/λ over 100, G0 is 20 log(D/λ) + 8.4, where the Bureau's manual prints 7.7."
    examples = (
        {"diameter_m": 3, "frequency_ghz": 12},
        {"diameter_wavelengths": 60},
        {"diameter_wavelengths": 22},
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        warn_outside(self, "frequency_ghz", 10.7, 30)
        warn_outside(self, "diameter_wavelengths", 20)
        r = self.diameter_wavelengths
        if r > 100:
            g0 = 20 * log10(r) + 8.4
            self.use_curves(g0, large_dish_curve(g0, r))
            return
        g0 = gain_of_size(r)
        curve = medium_dish_curve(g0, r)
        if r <= 25:
            curve = Piecewise(*curve.lines_until(80, inclusive=True), beyond(-5))
        self.use_curves(g0, curve)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [S1428]
