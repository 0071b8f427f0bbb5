"""The `fcc-101-115` pattern: the FCC's table of microwave antenna standards, 47 CFR 101.115(b)."""

import math
from collections.abc import Sequence
from typing import Literal

import sidelobe
from sidelobe import ParameterError, parameter
from sidelobe.toolkit import (
    CurvePattern,
    Dish,
    Mask,
    MaskRule,
    Piecewise,
    Standing,
    below,
    frequency_parameter,
)
from sidelobe_plugins._shared import keywords, masks

# The off-axis angle at which each column of the rule's table starts.
COLUMNS_DEG = (5, 10, 15, 20, 30, 100, 140)

# One row of the table: the maximum beamwidth in degrees, the minimum gain in dBi, and the minimum
# suppression in dB for each column. A row with fewer values leaves its first columns empty.
Standard = tuple[float, float | None, tuple[int, ...]]

_CATEGORY_A_DB = (25, 29, 33, 36, 42, 55, 55)
_B_10_GHZ = (3.5, 33.5, (17, 24, 28, 32, 35, 40, 45))
_900_MHZ: dict[str, Standard] = {
    "A": (14, None, (6, 11, 14, 17, 20, 24)),
    "B": (20, None, (6, 10, 13, 15, 20)),
}
_6_GHZ: dict[str, Standard] = {
    "A": (2.2, 38, _CATEGORY_A_DB),
    "B1": (2.2, 38, (21, 25, 29, 32, 35, 39, 45)),
    "B2": (4.1, 32, (15, 20, 23, 28, 29, 60, 60)),
}
_18_GHZ: dict[str, Standard] = {
    "A": (2.2, 38, _CATEGORY_A_DB),
    "B1": (2.2, 38, (20, 24, 28, 32, 35, 36, 36)),
    "B2": (3.3, 33.5, (18, 22, 29, 31, 35, 55, 55)),
}
E_BAND: dict[str, Standard] = {"": (2.2, 38, (22, 28, 32, 35, 37, 55, 55))}
E_BAND_CROSS_POLAR_DB = (21, 35, 35, 40, 42, 47, 55, 55)  # the first is inside 5°

# The rows by band in GHz, and then by category. A band without categories has the one key "".
CATEGORIES: dict[masks.Band, dict[str, Standard]] = {
    (0.9325, 0.935): _900_MHZ,
    (0.9415, 0.944): _900_MHZ,
    (0.952, 0.96): _900_MHZ,
    (1.85, 2.5): {
        "A": (5, None, (12, 18, 22, 25, 29, 33, 39)),
        "B": (8, None, (5, 18, 20, 20, 25, 28, 36)),
    },
    (3.7, 4.2): {
        "A": (2.7, 36, (23, 29, 33, 36, 42, 55, 55)),
        "B": (2.7, 36, (20, 24, 28, 32, 32, 32, 32)),
    },
    (5.925, 6.425): _6_GHZ,
    (6.525, 7.125): _6_GHZ,
    (10.55, 10.68): {"A": (3.5, 33.5, (18, 24, 28, 32, 35, 55, 55)), "B": _B_10_GHZ},
    (10.7, 11.7): {"A": (2.2, 38, _CATEGORY_A_DB), "B": _B_10_GHZ},
    (12.2, 13.25): {
        "A": (1, None, (23, 28, 35, 39, 41, 42, 50)),
        "B": (2, None, (20, 25, 28, 30, 32, 37, 47)),
    },
    (17.7, 18.82): _18_GHZ,
    (18.92, 19.7): _18_GHZ,
    (21.2, 23.6): {
        "A": (3.3, 33.5, (18, 26, 26, 33, 33, 55, 55)),
        "B1": (3.3, 33.5, (17, 24, 24, 29, 29, 40, 50)),
        "B2": (4.5, 30.5, (14, 19, 22, 24, 29, 52, 52)),
    },
    (24.25, 25.25): {
        "A": (2.8, 38, (25, 29, 33, 36, 42, 55, 60)),
        "B": (2.8, 38, (20, 24, 28, 32, 35, 36, 45)),
    },
    (71, 76): E_BAND,
    (81, 86): E_BAND,
    (92, 95): {"": (0.6, 50, (36, 40, 45, 50, 55, 55, 55))},
}


class FixedLink(Dish, CurvePattern, Mask):
    """FCC mask for a point-to-point microwave antenna, by category.

    Choose this pattern when a licence in the United States gives only the category of an
    antenna, or to compare a measured antenna with a category. A mask is a limit and not an
    average, so a sum over many antennas overstates the interference.

    Equations
    ---------
        G      co-polar gain in dBi
        Gx     cross-polar gain in dBi
        ψ      off-axis angle from boresight, from 0 to 180
        G0     max_gain_dbi
        r      diameter_wavelengths, which is diameter_m divided by the wavelength
        F      gain of f699 at ψ for the same G0 and r, by its equations for 1 to 70 GHz
        S(ψ)   suppression in dB, from the row of the table for frequency_ghz and category
        ψ1     angle of the first column that has a value in that row

        Angles are in degrees, and log is to base 10.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        G = max(F, G0 − S(ψ1))   for 0 ≤ ψ < ψ1
          = G0 − S(ψ)            for ψ1 ≤ ψ ≤ 180

        A column applies from the angle in its heading up to, but not including, the next angle.
        The last column applies up to and including 180. A band includes both its ends. The rule
        gives no limit for ψ < ψ1. The first line of G is Sidelobe's addition.

        Band in GHz                                 Category     5  10  15  20  30 100 140
        0.9325–0.935, 0.9415–0.944, 0.952–0.96      A            -   6  11  14  17  20  24
                                                    B            -   -   6  10  13  15  20
        1.85–2.5                                    A           12  18  22  25  29  33  39
                                                    B            5  18  20  20  25  28  36
        3.7–4.2                                     A           23  29  33  36  42  55  55
                                                    B           20  24  28  32  32  32  32
        5.925–6.425, 6.525–7.125                    A           25  29  33  36  42  55  55
                                                    B1          21  25  29  32  35  39  45
                                                    B2          15  20  23  28  29  60  60
        10.55–10.68                                 A           18  24  28  32  35  55  55
                                                    B           17  24  28  32  35  40  45
        10.7–11.7                                   A           25  29  33  36  42  55  55
                                                    B           17  24  28  32  35  40  45
        12.2–13.25                                  A           23  28  35  39  41  42  50
                                                    B           20  25  28  30  32  37  47
        17.7–18.82, 18.92–19.7                      A           25  29  33  36  42  55  55
                                                    B1          20  24  28  32  35  36  36
                                                    B2          18  22  29  31  35  55  55
        21.2–23.6                                   A           18  26  26  33  33  55  55
                                                    B1          17  24  24  29  29  40  50
                                                    B2          14  19  22  24  29  52  52
        24.25–25.25                                 A           25  29  33  36  42  55  60
                                                    B           20  24  28  32  35  36  45
        71–76, 81–86                                all         22  28  32  35  37  55  55
        92–95                                       all         36  40  45  50  55  55  55

        Only the bands 71–76 and 81–86 GHz have a cross-polar limit:

        Gx = G0 − 21   for 0 ≤ ψ < 5
           = G0 − 35   for 5 ≤ ψ < 15
           = G0 − 40   for 15 ≤ ψ < 20
           = G0 − 42   for 20 ≤ ψ < 30
           = G0 − 47   for 30 ≤ ψ < 100
           = G0 − 55   for 100 ≤ ψ ≤ 180
    """

    name = "fcc-101-115"
    reference = "47 CFR 101.115(b), with the 70 and 80 GHz figures of the 2024 amendment"
    standing = Standing(
        "text",
        "the rule's text, in copies from before and after its amendment of 2024",
        kind="fixed link",
        bands_ghz=list(CATEGORIES),
        keywords=(
            *keywords.MICROWAVE_LINK,
            *keywords.MILLIMETRE_WAVE,
            "E-band",
            "Part 101",
            "compliance",
            "USA",
            "United States",
        ),
    )
    validity = f"The rule's bands, from 0.9325 to 95 GHz. {masks.AGGREGATION_NOTE}"
    departures = (
        f"{masks.NEAR_AXIS_NOTE} Each column includes its first angle. The 21 dB of cross-polar "
        "discrimination inside 5° is read as relative to G0. Left out: a second row marked B at "
        "3.7-4.2 GHz, the DEMS rows, 31-31.3 GHz, and the footnotes for older stations."
    )
    examples = (
        {"diameter_m": 1.8, "frequency_ghz": 6.2, "category": "A"},
        {"diameter_m": 0.3, "frequency_ghz": 73},
        {"max_gain_dbi": 18, "frequency_ghz": 0.955, "category": "B"},
    )

    frequency_ghz: float = frequency_parameter(
        "The frequency, which selects the band of the rule.", required=True
    )
    category: Literal["A", "B", "B1", "B2"] | None = parameter(
        "The performance standard of the antenna. It is required up to 25.25 GHz. Leave it out at "
        "higher frequencies.",
        default=None,
    )

    def prepare(self) -> None:
        """Look up the row for the frequency and category, and build its stepped curves."""
        super().prepare()
        standards = CATEGORIES[masks.find_band(self.frequency_ghz, CATEGORIES)]
        category = ""
        if category not in standards:
            category = masks.select_class("category", self.category, standards, self.frequency_ghz)
        elif self.category is not None:
            raise ParameterError(
                f"there are no categories at {self.frequency_ghz:g} GHz; leave category out",
                parameter="category",
            )
        beamwidth, gain, suppression = standards[category]
        g0, start = self.max_gain_dbi, COLUMNS_DEG[-len(suppression)]
        self.use_curves(
            g0,
            masks.fill_near_axis(
                g0, self.diameter_wavelengths, _step_curve(g0, suppression), start
            ),
            _step_curve(g0, E_BAND_CROSS_POLAR_DB) if standards is E_BAND else None,
        )
        self.rule = MaskRule(
            from_deg=start,
            needs_elevation=False,
            is_relative=True,
            min_gain_dbi=gain,
            max_beamwidth_deg=beamwidth,
        )

    @classmethod
    def classes(
        cls, frequency_ghz: float, sector_width_deg: float | None
    ) -> dict[str, dict[str, object]]:
        """Return the parameters that build each category at this frequency, by its name."""
        dish = masks.HIGH_GAIN_DISH | {"frequency_ghz": frequency_ghz}
        standards = CATEGORIES[masks.find_band(frequency_ghz, CATEGORIES)]
        return {name or "all stations": {**dish, "category": name or None} for name in standards}


def _step_curve(g0: float, suppression_db: Sequence[float]) -> Piecewise:
    """Return the curve in dBi that has one step for each suppression value of a row."""
    ends = (*COLUMNS_DEG, math.inf)[-len(suppression_db) :]
    return Piecewise(
        *(below(end, g0 - drop) for end, drop in zip(ends, suppression_db, strict=True))
    )


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [FixedLink]
