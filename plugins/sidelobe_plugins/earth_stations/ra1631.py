"""The `ra1631` pattern: the reference radio telescope of ITU-R RA.1631."""

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import CurvePattern, SizedDish, Standing, gain_of_size
from sidelobe_plugins._shared import keywords
from sidelobe_plugins._shared.dish_curves import large_dish_curve


class Ra1631(SizedDish, CurvePattern):
    """Radio telescope, for interference from non-geostationary satellites.

    Choose this pattern for a radio telescope that receives interference from many moving
    satellites, as in a calculation of epfd or of data loss. The curve gives the average of the
    side lobes. For one fixed interferer, choose ``sa509`` with peak side lobes.

    Equations
    ---------
        G   gain in dBi
        ψ   off-axis angle from boresight, from 0 to 180
        r   diameter_wavelengths, which is diameter_m divided by the wavelength
        η   efficiency

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        G0 = 10 log(η (π r)²)
        G1 = −1 + 15 log r
        M  = G0 − 0.0025 (r ψ)²
        ψm = (20/r) √(G0 − G1)
        ψr = 15.85 r^−0.6

        G = M               for 0 ≤ ψ < ψm
          = G1              for ψm ≤ ψ < ψr
          = 29 − 25 log ψ   for ψr ≤ ψ < 10
          = 34 − 30 log ψ   for 10 ≤ ψ < 34.1
          = −12             for 34.1 ≤ ψ < 80
          = −7              for 80 ≤ ψ < 120
          = −12             for 120 ≤ ψ ≤ 180
    """

    name = "ra1631"
    reference = "ITU-R RA.1631-0, recommends 1"
    standing = Standing(
        "second-hand",
        "public implementations",
        kind="radio telescope",
        keywords=(
            *keywords.DISH,
            "radio astronomy",
            "RAS",
            "observatory",
            "epfd",
            "NGSO",
            "non-GSO",
        ),
    )
    departures = "The efficiency is an addition; 1 gives the Recommendation's gain."
    examples = ({"diameter_m": 100, "frequency_ghz": 1.42},)

    efficiency: float = parameter(
        "The aperture efficiency η, which sets the maximum gain. The Recommendation uses 1.",
        default=1.0,
        exclusiveMinimum=0,
        maximum=1,
    )

    def prepare(self) -> None:
        """Check the parameters, and build the curve of gain against off-axis angle."""
        super().prepare()
        g0 = gain_of_size(self.diameter_wavelengths, self.efficiency)
        self.use_curves(g0, large_dish_curve(g0, self.diameter_wavelengths))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Ra1631]
