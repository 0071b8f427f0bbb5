"""The `m1851-rectangular` pattern: a radar with a rectangular aperture, from ITU-R M.1851."""

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import Standing
from sidelobe_plugins.radars import IMPLEMENTATIONS_SOURCE
from sidelobe_plugins.radars._cuts import Taper, TwoCutRadar, principal_cut

_BEAM = {"max_gain_dbi": 34, "azimuth_beamwidth_deg": 1.5, "elevation_beamwidth_deg": 6}


class Rectangular(TwoCutRadar):
    """Radar with a rectangular aperture."""

    name = "m1851-rectangular"
    reference = "ITU-R M.1851-2"
    standing = Standing("second-hand", IMPLEMENTATIONS_SOURCE, kind="radar")
    examples = (
        {**_BEAM, "taper": "cosine"},
        {**_BEAM, "taper": "cosine2", "elevation_taper": "uniform", "sidelobes": "theoretical"},
    )

    elevation_taper: Taper = parameter(
        "Illumination in elevation. Default: taper.", default=lambda radar: radar.taper
    )

    def prepare(self) -> None:
        """Build the elevation cut, which is symmetric about the beam."""
        super().prepare()
        vertical = principal_cut(self.elevation_taper, self.elevation_beamwidth_deg, self.sidelobes)
        self._vertical = lambda theta: vertical(abs(theta))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Rectangular]
