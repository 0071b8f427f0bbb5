"""The `m1851-cosecant-squared` pattern: a ground radar's shaped beam, from ITU-R M.1851."""

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import Piecewise, Standing, below, beyond, higher, log10, sin_deg, up_to
from sidelobe_plugins.radars import IMPLEMENTATIONS_SOURCE
from sidelobe_plugins.radars._cuts import TwoCutRadar, level_parameter, theoretical_db


class CosecantSquared(TwoCutRadar):
    """Ground radar with a cosecant-squared beam in elevation.

    The taper and the kind of side lobes act on azimuth only.
    """

    name = "m1851-cosecant-squared"
    reference = "ITU-R M.1851-2"
    standing = Standing("second-hand", IMPLEMENTATIONS_SOURCE, kind="radar")
    examples = (
        {
            "max_gain_dbi": 33.5,
            "azimuth_beamwidth_deg": 1.4,
            "elevation_beamwidth_deg": 4.8,
            "taper": "cosine",
            "beam_elevation_deg": 2,
            "cosecant_end_deg": 30,
        },
    )

    beam_elevation_deg: float = parameter(
        "Elevation t of the peak.", default=0.0, minimum=-90, maximum=90
    )
    cosecant_end_deg: float = parameter(
        "Elevation e at which the shaped beam ends.", exclusiveMinimum=0, maximum=90
    )
    elevation_floor_level_db: float = level_parameter(
        "Lowest level N of the elevation cut, relative to the peak.", default=-55.0
    )

    def prepare(self) -> None:
        """Build the elevation cut: a uniform aperture's main lobe, then cosecant squared."""
        super().prepare()
        tilt, width = self.beam_elevation_deg, self.elevation_beamwidth_deg
        shaped_start, floor = tilt + width / 2, self.elevation_floor_level_db
        if not 0 < shaped_start < self.cosecant_end_deg:
            raise sidelobe.ParameterError(
                "the shaped beam starts at beam_elevation_deg plus half the beamwidth, "
                f"{shaped_start:g}°, which must lie between 0 and cosecant_end_deg",
                parameter="cosecant_end_deg",
            )
        uniform = theoretical_db("uniform", width)
        cosecant_offset_db = float(uniform(shaped_start - tilt)) + 20 * log10(sin_deg(shaped_start))
        self._vertical = Piecewise(
            below(tilt - width / 0.88, floor),
            up_to(shaped_start, lambda theta: higher(uniform(theta - tilt), floor)),
            up_to(
                self.cosecant_end_deg,
                lambda theta: higher(cosecant_offset_db - 20 * log10(sin_deg(theta)), floor),
            ),
            beyond(floor),
        )


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [CosecantSquared]
