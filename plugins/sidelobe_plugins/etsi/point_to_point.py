"""The `etsi-point-to-point` pattern: the antenna classes of ETSI EN 302 217-4, and their table."""

from typing import Literal

import sidelobe
from sidelobe import ParameterError, parameter
from sidelobe.toolkit import (
    CurvePattern,
    Dish,
    Mask,
    MaskRule,
    Standing,
    frequency_parameter,
    polyline,
)
from sidelobe_plugins._shared import keywords, masks
from sidelobe_plugins.etsi import TRANSCRIPTION_SOURCE

# Each envelope is a co-polar and a cross-polar curve. A curve is a list of corners "ψ,gain", with
# the off-axis angle in degrees and the gain in dBi.
_CLASS_4_FROM_14_GHZ = (
    "5,18 10,9 20,-4 40,-13 80,-25 100,-30 180,-30",
    "5,-3 13,-7 20,-15 30,-20 65,-22 95,-31 180,-31",
)
_CLASS_1_FROM_30_GHZ = (
    "5,25 10,17 15,14 40,8 110,2 125,-10 175,-10 180,-7",
    "5,5 15,5 20,0 80,-5 95,-10 180,-10",
)
_CLASS_3A_FROM_30_GHZ = (
    "5,16 10,9 15,5 20,0 40,-7 50,-8 65,-10 75,-10 90,-17 180,-17",
    "5,5 15,5 20,0 40,-7 50,-8 65,-10 75,-10 90,-17 180,-17",
)
_CLASS_2_FROM_71_GHZ = (
    "5,25 15,10 20,7 40,2 70,-2 88.75,-7 100,-7 100,-10 180,-10",
    "5,5 15,5 20,0 60,-8 100,-10 180,-10",
)
_CLASS_3_FROM_71_GHZ = (
    "5,16 10,9 20,1 50,-1 70,-4 90,-17 180,-17",
    "5,3 15,3 20,-2 60,-10 90,-17 180,-17",
)

# The envelopes by frequency range in GHz, and then by class and any polarization.
CLASSES: dict[masks.Band, dict[str, tuple[str, str]]] = {
    (1, 3): {
        "1A": ("20,16 50,6 100,6 140,-5 180,-5", "20,0 30,0 50,-6 180,-6"),
        "1B": ("15,20 40,6 100,6 140,-5 180,-5", "20,0 30,0 50,-6 180,-6"),
        "1C": ("20,12 40,4 110,-7 180,-7", "20,0 30,0 100,-10 180,-10"),
        "2": ("20,12 40,4 90,4 120,-12 180,-12", "20,0 30,0 100,-15 180,-15"),
        "3": ("10,18 30,3 80,2 110,-18 180,-18", "20,0 30,0 100,-20 180,-20"),
    },
    (3, 14): {
        "1": (
            "5,26 10,20 20,12 50,5 110,5 140,-8 170,-8 170,-6 180,-6",
            "5,10 8,7 15,5 30,-2 70,-2 100,-5 120,-8 180,-8",
        ),
        "2": (
            "5,26 10,20 20,12 50,5 65,2 80,2 105,-20 180,-20",
            "5,10 10,5 15,5 30,-3 70,-3 100,-20 180,-20",
        ),
        "3": (
            "5,20 20,8 70,-5 100,-25 180,-25",
            "5,5 10,0 13,-5 20,-5 40,-6 50,-10 75,-15 95,-25 180,-25",
        ),
        "4": (
            "5,16 10,5 20,-7 50,-18 70,-20 85,-24 105,-30 180,-30",
            "5,5 10,0 13,-5 20,-15 30,-20 40,-24 45,-24 70,-25 85,-25 105,-33 180,-33",
        ),
    },
    (14, 20): {
        "1": (
            "5,25 15,15 25,10 110,4 140,-8 170,-8 170,-6 180,-6",
            "5,10 15,3 20,3 30,0 45,0 55,-3 90,-3 120,-8 180,-8",
        ),
        "2": (
            "5,25 15,13 20,10 70,0 80,-8 100,-18 160,-20 180,-20",
            "5,10 7,7 15,2 20,2 25,-1 45,-1 70,-10 90,-20 180,-20",
        ),
        "3": (
            "5,18 10,9 25,2 60,-4 95,-27 180,-27",
            "5,5 10,1 30,-13 50,-15 85,-25 95,-31 180,-31",
        ),
        "4": _CLASS_4_FROM_14_GHZ,
    },
    (20, 24): {
        "1": ("5,20 10,12 20,12 80,2 100,-7 180,-10", "5,0 10,-5 20,-5 100,-7 180,-10"),
        "2": ("5,20 10,12 20,10 50,2 70,0 100,-20 180,-20", "5,-5 20,-5 35,-7 100,-25 180,-25"),
        "3": (
            "5,20 10,12 20,7 40,3 50,0 100,-23 180,-23",
            "5,-5 10,-5 15,-8 35,-8 100,-30 180,-30",
        ),
        "4": (
            "5,18 10,9 20,-4 40,-13 80,-25 100,-30 180,-30",
            "5,-5 13,-7 20,-15 30,-20 65,-22 95,-31 180,-31",
        ),
    },
    (24, 30): {
        "1": ("5,20 10,15 50,5 80,2 100,-7 180,-10", "5,0 20,0 100,-7 180,-10"),
        "2": ("5,23 12,13 30,4 70,-1 100,-18 180,-18", "5,2 15,2 25,-4 80,-20 180,-20"),
        "3": ("5,20 20,5 55,0 100,-23 180,-25", "5,-3 20,-3 80,-25 180,-25"),
        "4": _CLASS_4_FROM_14_GHZ,
    },
    (30, 47): {
        "1": _CLASS_1_FROM_30_GHZ,
        "2": (
            "5,25 10,17 15,13 25,8 30,4 70,-4 90,-17 180,-17",
            "5,5 15,5 20,0 25,-4 55,-6 75,-18 180,-18",
        ),
        "3A vertical": _CLASS_3A_FROM_30_GHZ,
        "3B horizontal": (
            "5,20 10,11 15,6 20,0 50,-1 70,-4 90,-17 180,-17",
            "5,-2 8,-5 12,-10 20,-10 30,-12 50,-15 70,-17 180,-17",
        ),
        "3B vertical": (
            "5,16 10,9 15,5 20,0 40,-7 50,-8 65,-10 75,-10 90,-17 180,-17",
            "5,-2 8,-5 12,-10 20,-10 30,-12 50,-15 70,-17 180,-17",
        ),
        "3C horizontal": (
            "5,20 10,11 15,6 20,0 50,-1 70,-4 90,-17 180,-17",
            "5,-4 9,-8 10,-10 15,-10 20,-10 30,-10 40,-10 45,-13 55,-13 70,-18 180,-18",
        ),
        "3C vertical": (
            "5,12 9,9 10,6 15,2 20,0 30,-4 40,-7 45,-9 60,-14 70,-18 180,-18",
            "5,-4 9,-8 10,-10 15,-10 20,-10 30,-10 40,-10 45,-13 55,-13 70,-18 180,-18",
        ),
        "4": ("5,12 10,5 20,-4 40,-13 90,-24 180,-24", "5,-4 10,-10 30,-20 70,-22 100,-27 180,-27"),
    },
    (47, 71): {
        "1": _CLASS_1_FROM_30_GHZ,
        "2": ("5,25 10,17 15,14 40,2 70,-2 90,-18 180,-18", "5,5 15,5 20,0 60,-8 75,-18 180,-18"),
        "3A vertical": _CLASS_3A_FROM_30_GHZ,
        "3B horizontal": (
            "5,16 10,6 20,1 75,-10 90,-17 180,-17",
            "5,-4 10,-8 40,-8 65,-10 75,-18 180,-18",
        ),
        "3B vertical": (
            "5,16 10,9 15,5 20,0 40,-7 50,-8 65,-10 75,-10 90,-17 180,-17",
            "5,-4 10,-8 40,-8 65,-10 75,-18 180,-18",
        ),
    },
    (71, 86): {
        "1": ("5,25 10,17 15,14 40,3 70,0 100,0 100,-5 180,-5", "5,5 15,5 20,0 80,-5 180,-5"),
        "2": _CLASS_2_FROM_71_GHZ,
        "3": _CLASS_3_FROM_71_GHZ,
        "4": ("5,12 10,5 20,-4 90,-21 180,-21", "5,0 15,0 20,-4 90,-21 180,-21"),
    },
    (92, 114.25): {
        "2": _CLASS_2_FROM_71_GHZ,
        "3": _CLASS_3_FROM_71_GHZ,
    },
    (130, 174.8): {
        "2": _CLASS_2_FROM_71_GHZ,
        "3": _CLASS_3_FROM_71_GHZ,
    },
}


class PointToPoint(Dish, CurvePattern, Mask):
    """ETSI mask for a point-to-point microwave antenna, by class.

    Choose this pattern when a licence or a data sheet gives only the ETSI class of a dish, or
    to compare a measured dish with a class. A mask is a limit and not an average, so a sum over
    many antennas overstates the interference.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength
        F    gain of f699 at ψ for the same G0 and r, by its equations for 1 to 70 GHz
        ψ1   angle of the first point of C

        Angles are in degrees, and log is to base 10.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        G  = max(F, C(ψ1))   for 0 ≤ ψ < ψ1
           = C(ψ)            for ψ1 ≤ ψ ≤ 180
        Gx = X(ψ)

        C and X are the lists of points below, written as angle:dBi and joined by straight lines
        in dB. A repeated angle is a step, and the later value applies at the step. The source
        gives no limit before the first point. There, the first line of G is Sidelobe's
        addition, and X keeps its first value.

        The row is selected by frequency_ghz, antenna_class and polarization (H or V). A range
        includes both its ends, but a frequency that two ranges share belongs to the higher one.

        1 to 3 GHz
          1A    C  20:16 50:6 100:6 140:−5 180:−5
                X  20:0 30:0 50:−6 180:−6
          1B    C  15:20 40:6 100:6 140:−5 180:−5
                X  20:0 30:0 50:−6 180:−6
          1C    C  20:12 40:4 110:−7 180:−7
                X  20:0 30:0 100:−10 180:−10
          2     C  20:12 40:4 90:4 120:−12 180:−12
                X  20:0 30:0 100:−15 180:−15
          3     C  10:18 30:3 80:2 110:−18 180:−18
                X  20:0 30:0 100:−20 180:−20

        3 to 14 GHz
          1     C  5:26 10:20 20:12 50:5 110:5 140:−8 170:−8 170:−6 180:−6
                X  5:10 8:7 15:5 30:−2 70:−2 100:−5 120:−8 180:−8
          2     C  5:26 10:20 20:12 50:5 65:2 80:2 105:−20 180:−20
                X  5:10 10:5 15:5 30:−3 70:−3 100:−20 180:−20
          3     C  5:20 20:8 70:−5 100:−25 180:−25
                X  5:5 10:0 13:−5 20:−5 40:−6 50:−10 75:−15 95:−25 180:−25
          4     C  5:16 10:5 20:−7 50:−18 70:−20 85:−24 105:−30 180:−30
                X  5:5 10:0 13:−5 20:−15 30:−20 40:−24 45:−24 70:−25 85:−25 105:−33 180:−33

        14 to 20 GHz
          1     C  5:25 15:15 25:10 110:4 140:−8 170:−8 170:−6 180:−6
                X  5:10 15:3 20:3 30:0 45:0 55:−3 90:−3 120:−8 180:−8
          2     C  5:25 15:13 20:10 70:0 80:−8 100:−18 160:−20 180:−20
                X  5:10 7:7 15:2 20:2 25:−1 45:−1 70:−10 90:−20 180:−20
          3     C  5:18 10:9 25:2 60:−4 95:−27 180:−27
                X  5:5 10:1 30:−13 50:−15 85:−25 95:−31 180:−31
          4     C  5:18 10:9 20:−4 40:−13 80:−25 100:−30 180:−30
                X  5:−3 13:−7 20:−15 30:−20 65:−22 95:−31 180:−31

        20 to 24 GHz
          1     C  5:20 10:12 20:12 80:2 100:−7 180:−10
                X  5:0 10:−5 20:−5 100:−7 180:−10
          2     C  5:20 10:12 20:10 50:2 70:0 100:−20 180:−20
                X  5:−5 20:−5 35:−7 100:−25 180:−25
          3     C  5:20 10:12 20:7 40:3 50:0 100:−23 180:−23
                X  5:−5 10:−5 15:−8 35:−8 100:−30 180:−30
          4     C  5:18 10:9 20:−4 40:−13 80:−25 100:−30 180:−30
                X  5:−5 13:−7 20:−15 30:−20 65:−22 95:−31 180:−31

        24 to 30 GHz
          1     C  5:20 10:15 50:5 80:2 100:−7 180:−10
                X  5:0 20:0 100:−7 180:−10
          2     C  5:23 12:13 30:4 70:−1 100:−18 180:−18
                X  5:2 15:2 25:−4 80:−20 180:−20
          3     C  5:20 20:5 55:0 100:−23 180:−25
                X  5:−3 20:−3 80:−25 180:−25
          4     C  5:18 10:9 20:−4 40:−13 80:−25 100:−30 180:−30
                X  5:−3 13:−7 20:−15 30:−20 65:−22 95:−31 180:−31

        30 to 47 GHz
          1     C  5:25 10:17 15:14 40:8 110:2 125:−10 175:−10 180:−7
                X  5:5 15:5 20:0 80:−5 95:−10 180:−10
          2     C  5:25 10:17 15:13 25:8 30:4 70:−4 90:−17 180:−17
                X  5:5 15:5 20:0 25:−4 55:−6 75:−18 180:−18
          3A V  C  5:16 10:9 15:5 20:0 40:−7 50:−8 65:−10 75:−10 90:−17 180:−17
                X  5:5 15:5 20:0 40:−7 50:−8 65:−10 75:−10 90:−17 180:−17
          3B H  C  5:20 10:11 15:6 20:0 50:−1 70:−4 90:−17 180:−17
                X  5:−2 8:−5 12:−10 20:−10 30:−12 50:−15 70:−17 180:−17
          3B V  C  5:16 10:9 15:5 20:0 40:−7 50:−8 65:−10 75:−10 90:−17 180:−17
                X  5:−2 8:−5 12:−10 20:−10 30:−12 50:−15 70:−17 180:−17
          3C H  C  5:20 10:11 15:6 20:0 50:−1 70:−4 90:−17 180:−17
                X  5:−4 9:−8 10:−10 15:−10 20:−10 30:−10 40:−10 45:−13 55:−13 70:−18 180:−18
          3C V  C  5:12 9:9 10:6 15:2 20:0 30:−4 40:−7 45:−9 60:−14 70:−18 180:−18
                X  5:−4 9:−8 10:−10 15:−10 20:−10 30:−10 40:−10 45:−13 55:−13 70:−18 180:−18
          4     C  5:12 10:5 20:−4 40:−13 90:−24 180:−24
                X  5:−4 10:−10 30:−20 70:−22 100:−27 180:−27

        47 to 71 GHz
          1     C  5:25 10:17 15:14 40:8 110:2 125:−10 175:−10 180:−7
                X  5:5 15:5 20:0 80:−5 95:−10 180:−10
          2     C  5:25 10:17 15:14 40:2 70:−2 90:−18 180:−18
                X  5:5 15:5 20:0 60:−8 75:−18 180:−18
          3A V  C  5:16 10:9 15:5 20:0 40:−7 50:−8 65:−10 75:−10 90:−17 180:−17
                X  5:5 15:5 20:0 40:−7 50:−8 65:−10 75:−10 90:−17 180:−17
          3B H  C  5:16 10:6 20:1 75:−10 90:−17 180:−17
                X  5:−4 10:−8 40:−8 65:−10 75:−18 180:−18
          3B V  C  5:16 10:9 15:5 20:0 40:−7 50:−8 65:−10 75:−10 90:−17 180:−17
                X  5:−4 10:−8 40:−8 65:−10 75:−18 180:−18

        71 to 86 GHz
          1     C  5:25 10:17 15:14 40:3 70:0 100:0 100:−5 180:−5
                X  5:5 15:5 20:0 80:−5 180:−5
          2     C  5:25 15:10 20:7 40:2 70:−2 88.75:−7 100:−7 100:−10 180:−10
                X  5:5 15:5 20:0 60:−8 100:−10 180:−10
          3     C  5:16 10:9 20:1 50:−1 70:−4 90:−17 180:−17
                X  5:3 15:3 20:−2 60:−10 90:−17 180:−17
          4     C  5:12 10:5 20:−4 90:−21 180:−21
                X  5:0 15:0 20:−4 90:−21 180:−21

        92 to 114.25 GHz
          2     C  5:25 15:10 20:7 40:2 70:−2 88.75:−7 100:−7 100:−10 180:−10
                X  5:5 15:5 20:0 60:−8 100:−10 180:−10
          3     C  5:16 10:9 20:1 50:−1 70:−4 90:−17 180:−17
                X  5:3 15:3 20:−2 60:−10 90:−17 180:−17

        130 to 174.8 GHz
          2     C  5:25 15:10 20:7 40:2 70:−2 88.75:−7 100:−7 100:−10 180:−10
                X  5:5 15:5 20:0 60:−8 100:−10 180:−10
          3     C  5:16 10:9 20:1 50:−1 70:−4 90:−17 180:−17
                X  5:3 15:3 20:−2 60:−10 90:−17 180:−17
    """

    name = "etsi-point-to-point"
    reference = "ETSI EN 302 217-4 V2.2.1"
    standing = Standing(
        "provisional",
        TRANSCRIPTION_SOURCE,
        kind="fixed link",
        bands_ghz=list(CLASSES),
        keywords=(
            *keywords.MICROWAVE_LINK,
            *keywords.MILLIMETRE_WAVE,
            "E-band",
            "RPE",
            "radiation pattern envelope",
            "compliance",
            "Europe",
        ),
    )
    validity = f"A frequency on a shared edge takes the higher range. {masks.AGGREGATION_NOTE}"
    departures = (
        f"{masks.NEAR_AXIS_NOTE} The cross-polar curve holds its first value there. "
        "Class 1C's elevation mask is left out."
    )
    examples = (
        {"diameter_m": 0.6, "frequency_ghz": 23, "antenna_class": 3},
        {
            "max_gain_dbi": 44,
            "frequency_ghz": 38,
            "antenna_class": "3B",
            "polarization": "vertical",
        },
    )

    frequency_ghz: float = frequency_parameter(
        "The frequency, which selects the range of the standard.", required=True
    )
    antenna_class: str | int = parameter(
        "The ETSI class, such as 3 or 1A. Each frequency range has its own classes."
    )
    polarization: Literal["horizontal", "vertical"] | None = parameter(
        "The polarization, which classes 3B and 3C require. Class 3A is vertical only. Other "
        "classes ignore it.",
        default=None,
    )

    def prepare(self) -> None:
        """Look up the envelope for the frequency, class and polarization, and build the curves."""
        super().prepare()
        envelopes = CLASSES[masks.find_band(self.frequency_ghz, CLASSES)]
        names = (label.split()[0] for label in envelopes)
        name = masks.select_class("antenna_class", self.antenna_class, names, self.frequency_ghz)
        self.antenna_class = name
        label, polarization = name, None
        if name not in envelopes:  # this class has an envelope for each polarization
            polarization = self.polarization or ("vertical" if name == "3A" else None)
            label = f"{name} {polarization}"
            if label not in envelopes:
                choices = " or ".join(key.split()[1] for key in envelopes if key.startswith(name))
                raise ParameterError(
                    f"class {name} needs polarization {choices}", parameter="polarization"
                )
        co_polar, cross_polar = map(_parse_points, envelopes[label])
        g0, start = self.max_gain_dbi, co_polar[0][0]
        self.use_curves(
            g0,
            masks.fill_near_axis(g0, self.diameter_wavelengths, polyline(co_polar), start),
            polyline(cross_polar),
        )
        self.rule = MaskRule(
            from_deg=start,
            cross_polar_deg=(cross_polar[0][0], 180),
            needs_elevation=False,
            polarization=polarization,
            left_out="class 1C's elevation mask" if name == "1C" else "",
        )

    @classmethod
    def classes(
        cls, frequency_ghz: float, sector_width_deg: float | None
    ) -> dict[str, dict[str, object]]:
        """Return the parameters that build each class at this frequency, by the class's name."""
        dish = masks.HIGH_GAIN_DISH | {"frequency_ghz": frequency_ghz}
        return {
            label: dish | dict(zip(("antenna_class", "polarization"), label.split(), strict=False))
            for label in CLASSES[masks.find_band(frequency_ghz, CLASSES)]
        }


def _parse_points(text: str) -> list[list[float]]:
    """Convert a curve of the table, such as "5,18 10,9", to pairs of angle and gain."""
    return [[float(number) for number in point.split(",")] for point in text.split()]


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [PointToPoint]
