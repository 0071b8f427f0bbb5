"""The `etsi-bwa-base-station` pattern: the envelope of a broadband wireless access sector."""

import sidelobe
from sidelobe import parameter
from sidelobe.toolkit import MaskRule, Standing, polyline
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins.etsi import SECOND_HAND_NOTE
from sidelobe_plugins.etsi._azimuth_mask import AzimuthMask

Point = tuple[float, float]


class BaseStation(AzimuthMask):
    """Azimuth envelope of a broadband wireless access sector.

    Choose this pattern to check a sector antenna in azimuth, or as a worst case. The gain is
    the same at every elevation, so the pattern overstates interference above and below the
    beam. For a sharing study, an F.1336 sector is more realistic.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        φ    azimuth from boresight, from −180 to 180
        G0   max_gain_dbi
        W    sector_width_deg

        Angles are in degrees.

        C and X are lists of points (angle, dB), which are joined by straight lines in dB.

        a = W/2
        C = (0, 0), (a + 5, 0), (a + 63, −20), (153, −20), (158, −25), (180, −25)
        X = (0, −20), (a + 27.5, −20), (a + 57.5, −25), (180, −25)

        G  = G0 + C(|φ|)
        Gx = G0 + X(|φ|)

        In a wide sector, Sidelobe drops each point whose angle is not greater than that of the
        last point kept. A line towards a point beyond 180 ends at 180.
    """

    name = "etsi-bwa-base-station"
    reference = "ETSI, as Table 2.7 of a Russian textbook on electromagnetic compatibility"
    standing = Standing(
        "second-hand",
        sources.RUSSIAN_TEXTBOOK,
        kind="base station",
        keywords=(*keywords.WIRELESS_ACCESS, "BWA", "WiMAX", "mask"),
    )
    validity = "Sectors of 30° to 360°."
    departures = (
        f"{SECOND_HAND_NOTE} In wide sectors, a point that is not beyond the one before is "
        "dropped, and a line towards a point past 180° is cut there."
    )
    examples = (
        {"max_gain_dbi": 16, "sector_width_deg": 90},
        {"max_gain_dbi": 9, "sector_width_deg": 270},
    )

    sector_width_deg: float = parameter(
        "The width of the sector in azimuth. A width of 360° is omnidirectional.",
        minimum=30,
        maximum=360,
    )

    def prepare(self) -> None:
        """Build the co-polar and cross-polar curves."""
        a, g0 = self.sector_width_deg / 2, self.max_gain_dbi
        co_polar = [(0, 0), (a + 5, 0), (a + 63, -20), (153, -20), (158, -25), (180, -25)]
        cross_polar = [(0, -20), (a + 27.5, -20), (a + 57.5, -25), (180, -25)]
        self.use_azimuth_curves(
            polyline(_increasing_points(*co_polar), g0),
            polyline(_increasing_points(*cross_polar), g0),
        )
        self.rule = MaskRule(plane="azimuth")


def _increasing_points(*points: Point) -> list[Point]:
    """Drop each point whose angle is not greater than that of the last point kept."""
    kept = [points[0]]
    for point in points:
        if point[0] > kept[-1][0]:
            kept.append(point)
    return kept


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [BaseStation]
