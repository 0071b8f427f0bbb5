"""The `ra1631` pattern: the reference radio telescope of ITU-R RA.1631."""

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import CurvePattern, SizedDish, Standing, gain_of_size
from sidelobe_plugins._shared.dish_curves import large_dish_curve


class Ra1631(SizedDish, CurvePattern):
    """Radio telescope, for interference from non-geostationary satellites."""

    name = "ra1631"
    reference = "ITU-R RA.1631-0, recommends 1"
    standing = Standing("second-hand", "public implementations", kind="radio telescope or sensor")
    departures = "The efficiency is an addition; 1 gives the Recommendation's gain."
    examples = ({"diameter_m": 100, "frequency_ghz": 1.42},)

    efficiency: float = parameter(
        "Aperture efficiency η.", default=1.0, exclusiveMinimum=0, maximum=1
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
