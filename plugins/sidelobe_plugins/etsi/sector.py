"""The `etsi-sector` pattern: the azimuth masks for sector antennas in ETSI EN 302 326-3."""

from itertools import pairwise
from math import floor

import sidelobe
from sidelobe import ParameterError, parameter
from sidelobe.toolkit import MaskRule, Piecewise, Standing, frequency_parameter, polyline
from sidelobe_plugins._shared import keywords, masks
from sidelobe_plugins.etsi import TRANSCRIPTION_SOURCE
from sidelobe_plugins.etsi._azimuth_mask import AzimuthMask

Points = list[tuple[float, float]]
"""The corners of a curve: the azimuth in degrees, and the level in dB relative to the peak."""

BANDS_GHZ = [(1, 3), (3, 11), (24.25, 43.5)]


def _sector_classes(f: float, a: float) -> dict[str, tuple[Points, Points]]:
    """Return the co-polar and cross-polar corners of each class, by the class's name.

    `f` is the frequency in GHz, and `a` is half the sector width in degrees. The corners are not
    yet rounded, and the co-polar lists leave out their first point, (0, 0).
    """
    band_start_ghz, _ = masks.find_band(f, BANDS_GHZ)
    back_db, front_cross_db = -20 - 1.4 * f, -17.5 - 0.7 * f
    if band_start_ghz == 1:
        co = [
            (a + 5, 0),
            (a + 105 - 7 * f, -16 - 0.7 * f),
            (184.4 - 4.4 * f, back_db),
            (180, back_db),
        ]
        return {
            "SS": (
                co,
                [(0, -20), (a + 57.5 - 5 * f, -20), (a + 87.5 - 5 * f, back_db), (180, back_db)],
            )
        }
    if band_start_ghz == 3:
        slope_start, slope_end = a + 20 - 1.4 * f, a + 75 - 4.3 * f
        return {
            "SS1": (
                [(a + 5, 0), (160, -20), (180, -20)],
                [(0, -12), (a + 5, -15), (160, -20), (180, -20)],
            ),
            "SS2": (
                [(a + 5, 0), (a + 105 - 7 * f, -20), (195 - 7 * f, -20), (180, -25)],
                [(0, -20), (a + 57.5 - 5 * f, -20), (a + 87.5 - 5 * f, -25), (180, -25)],
            ),
            "SS3": (
                [
                    (slope_start, 0),
                    (slope_end, -23),
                    (165 - 4.3 * f, -23),
                    (150, back_db),
                    (180, back_db),
                ],
                [
                    (0, front_cross_db),
                    (slope_start, front_cross_db),
                    (slope_end, back_db),
                    (180, back_db),
                ],
            ),
        }
    gentle: Points = [(a + 5, 0), (2 * a + 5, -10), (135, -12), (155, -15), (180, -25)]
    medium: Points = [(a + 5, 0), (2 * a, -20), (180, -30)]
    if f <= 40.5:
        return {
            "SS1": (gentle, [(0, -20), (a, -20), (a + 15, -25), (180, -25)]),
            "SS2a": (medium, [(0, -20), (a, -20), (2 * a, -25), (180, -30)]),
            "SS2b": (medium, [(0, -25), (a + 5, -25), (2 * a, -30), (180, -30)]),
            "SS3": _steep_class(a, a + 30),
            "SS4": _steep_class(a, a + 15),
        }
    return {
        "SS1": (gentle, [(0, -22), (a, -22), (a + 15, -25), (180, -25)]),
        "SS2": _steep_class(a, a + 15),
        "SS3": (medium, [(0, -25), (a, -25), (2 * a, -30), (180, -30)]),
    }


def _steep_class(a: float, slope_end: float) -> tuple[Points, Points]:
    """Return the corners of a class whose co-polar level falls by 20 dB at `slope_end`."""
    return (
        [(a + 5, 0), (slope_end, -20), (110, -23), (140, -35), (180, -35)],
        [(0, -25), (a, -25), (slope_end, -30), (105, -30), (140, -35), (180, -35)],
    )


class Sector(AzimuthMask):
    """ETSI azimuth mask for a point-to-multipoint sector, by class.

    Choose this pattern to compare a sector antenna with an ETSI class. The gain is the same at
    every elevation. A mask is a limit and not an average, so a sum over many antennas
    overstates the interference.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        φ    azimuth from boresight, from −180 to 180
        G0   max_gain_dbi
        f    frequency_ghz
        W    sector_width_deg

        Angles are in degrees.

        C and X are lists of points (angle, dB), which are joined by straight lines in dB. Every
        angle and level is first rounded down to a whole number.

        G  = G0 + C(|φ|)
        Gx = G0 + X(|φ|)

        a = W/2
        e = −20 − 1.4 f
        s = −17.5 − 0.7 f

        If 1 ≤ f < 3 and antenna_class is SS:
            C = (0, 0), (a + 5, 0), (a + 105 − 7 f, −16 − 0.7 f), (184.4 − 4.4 f, e), (180, e)
            X = (0, −20), (a + 57.5 − 5 f, −20), (a + 87.5 − 5 f, e), (180, e)

        If 3 ≤ f ≤ 11:
            If antenna_class is SS1:
                C = (0, 0), (a + 5, 0), (160, −20), (180, −20)
                X = (0, −12), (a + 5, −15), (160, −20), (180, −20)
            If antenna_class is SS2:
                C = (0, 0), (a + 5, 0), (a + 105 − 7 f, −20), (195 − 7 f, −20), (180, −25)
                X = (0, −20), (a + 57.5 − 5 f, −20), (a + 87.5 − 5 f, −25), (180, −25)
            If antenna_class is SS3:
                p = a + 20 − 1.4 f
                q = a + 75 − 4.3 f
                C = (0, 0), (p, 0), (q, −23), (165 − 4.3 f, −23), (150, e), (180, e)
                X = (0, s), (p, s), (q, e), (180, e)

        If 24.25 ≤ f ≤ 40.5:
            If antenna_class is SS1:
                C = (0, 0), (a + 5, 0), (2 a + 5, −10), (135, −12), (155, −15), (180, −25)
                X = (0, −20), (a, −20), (a + 15, −25), (180, −25)
            If antenna_class is SS2a:
                C = (0, 0), (a + 5, 0), (2 a, −20), (180, −30)
                X = (0, −20), (a, −20), (2 a, −25), (180, −30)
            If antenna_class is SS2b:
                C = (0, 0), (a + 5, 0), (2 a, −20), (180, −30)
                X = (0, −25), (a + 5, −25), (2 a, −30), (180, −30)
            If antenna_class is SS3:
                C = (0, 0), (a + 5, 0), (a + 30, −20), (110, −23), (140, −35), (180, −35)
                X = (0, −25), (a, −25), (a + 30, −30), (105, −30), (140, −35), (180, −35)
            If antenna_class is SS4:
                C = (0, 0), (a + 5, 0), (a + 15, −20), (110, −23), (140, −35), (180, −35)
                X = (0, −25), (a, −25), (a + 15, −30), (105, −30), (140, −35), (180, −35)

        If 40.5 < f ≤ 43.5:
            If antenna_class is SS1:
                C = (0, 0), (a + 5, 0), (2 a + 5, −10), (135, −12), (155, −15), (180, −25)
                X = (0, −22), (a, −22), (a + 15, −25), (180, −25)
            If antenna_class is SS2:
                C = (0, 0), (a + 5, 0), (a + 15, −20), (110, −23), (140, −35), (180, −35)
                X = (0, −25), (a, −25), (a + 15, −30), (105, −30), (140, −35), (180, −35)
            If antenna_class is SS3:
                C = (0, 0), (a + 5, 0), (2 a, −20), (180, −30)
                X = (0, −25), (a, −25), (2 a, −30), (180, −30)

        A repeated angle is a step, and the later value applies at the step.
    """

    name = "etsi-sector"
    reference = "ETSI EN 302 326-3 V2.1.1; single beam, linear polarization"
    standing = Standing(
        "provisional",
        TRANSCRIPTION_SOURCE,
        kind="base station",
        bands_ghz=BANDS_GHZ,
        keywords=(
            *keywords.WIRELESS_ACCESS,
            "BWA",
            "WiMAX",
            "RPE",
            "radiation pattern envelope",
            "compliance",
            "Europe",
        ),
    )
    validity = masks.AGGREGATION_NOTE
    departures = (
        "The elevation masks are left out. Beyond 153°, SS2 at 6 GHz lies up to 4.1 dB "
        "above etsi-bwa-base-station, and it is not known which is right. Under about "
        "3.26 GHz, the corners of SS3 are out of order, so that class is refused."
    )
    examples = (
        {"max_gain_dbi": 16, "frequency_ghz": 3.5, "antenna_class": "SS2", "sector_width_deg": 90},
        {"max_gain_dbi": 20, "frequency_ghz": 28, "antenna_class": "SS4", "sector_width_deg": 45},
    )

    frequency_ghz: float = frequency_parameter(
        "The centre frequency f of the band. It selects the classes, and moves some of their "
        "corners.",
        required=True,
    )
    antenna_class: str | int = parameter(
        "The ETSI class, such as SS2. Each frequency range has its own classes."
    )
    sector_width_deg: float = parameter(
        "The width of the sector in azimuth.", minimum=15, maximum=180
    )

    def prepare(self) -> None:
        """Build the co-polar and cross-polar curves."""
        envelopes = _sector_classes(self.frequency_ghz, self.sector_width_deg / 2)
        name = masks.select_class(
            "antenna_class", self.antenna_class, envelopes, self.frequency_ghz
        )
        self.antenna_class = name
        co_polar, cross_polar = envelopes[name]
        self.use_azimuth_curves(
            self._rounded_curve([(0, 0), *co_polar]), self._rounded_curve(cross_polar)
        )
        self.rule = MaskRule(plane="azimuth", is_relative=True, left_out="the elevation masks")

    def _rounded_curve(self, points: Points) -> Piecewise:
        """Round the corners down to whole degrees and dB, and join them into a curve in dBi."""
        corners = [(floor(angle + 1e-9), floor(level + 1e-9)) for angle, level in points]
        for (first, _), (second, _) in pairwise(corners):
            if second < first:
                raise ParameterError(
                    f"class {self.antenna_class} is not defined for a {self.sector_width_deg:g}° "
                    f"sector at {self.frequency_ghz:g} GHz: its corners at {first}° and {second}° "
                    "are out of order",
                    parameter="antenna_class",
                )
        return polyline(corners, self.max_gain_dbi)

    @classmethod
    def classes(
        cls, frequency_ghz: float, sector_width_deg: float | None
    ) -> dict[str, dict[str, object]]:
        """Return the parameters that build each class. Only a sector has any classes."""
        if sector_width_deg is None:
            return {}
        sector: dict[str, object] = {"max_gain_dbi": 0, "frequency_ghz": frequency_ghz}
        return {
            name: sector | {"antenna_class": name, "sector_width_deg": sector_width_deg}
            for name in _sector_classes(frequency_ghz, sector_width_deg / 2)
        }


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Sector]
