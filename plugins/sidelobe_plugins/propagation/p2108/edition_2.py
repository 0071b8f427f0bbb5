"""The Earth-space clutter loss of the draft of ITU-R P.2108-2, §3.3. Losses are in dB.

The draft is Document 3/41(Rev.2) of ITU-R Study Group 3. Its equations are taken from the
validation material of eeveetza/p619, and have not been compared with the published Recommendation.
Numbers in brackets are equations of the draft.

The model sorts locations into three classes, from the least loss to the greatest:

1. A line of sight with a clear Fresnel zone. The loss is a small gain, of up to 4.6 dB.
2. A line of sight with an obstructed Fresnel zone. The loss rises from 0 to 6 dB.
3. No line of sight. The loss is normally distributed, but is at least 6 dB.

`distribution` runs once for each path, and finds the fraction of locations in each class.
`loss_db` runs in every trial.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from sidelobe import Array

_GRAZING_LOSS_DB = 6.0
# The loss jumps between classes, so rounding must not move a fraction across their boundary.
_ROUNDING = 1e-12


class _LineOfSightCoefficients(NamedTuple):
    """The coefficients of equations (8a) to (8c), from the draft's Table 7."""

    ak: float
    bk: float
    ck: float
    ac: float
    bc: float
    av: float
    bv: float


class _ClearanceCoefficients(NamedTuple):
    """The coefficients of equations (10a) to (10c), from the draft's Table 8."""

    ak: float
    bk: float
    ac: float
    bc1: float
    bc2: float
    bc3: float
    bc4: float
    cc: float
    av: float
    bv: float


_LINE_OF_SIGHT = {
    "low-rise": _LineOfSightCoefficients(4.9, 6.7, 2.6, 0.19, 0, 1.4, 74),
    "mid-rise": _LineOfSightCoefficients(-2.6, 6.6, 2, 0.42, -6.7, 0.15, 97),
    "high-rise": _LineOfSightCoefficients(2.4, 7, 1, 0.19, -2.7, 0.15, 98),
}
_CLEARANCE = {
    "low-rise": _ClearanceCoefficients(6, 0.07, 0.15, 5.4, -0.3, 3.2, 0.07, -27, 1.6, -17),
    "mid-rise": _ClearanceCoefficients(3.6, 0.05, 0.17, 13, -0.2, 3.7, 0.05, -41, 1, -21),
    "high-rise": _ClearanceCoefficients(5, 0.003, 0.17, 32.6, 0.012, -23.9, -0.07, -41, 1, -18),
}


class Distribution(NamedTuple):
    """The constants of the distribution of the loss over locations, for each path."""

    clear_fraction: Array
    """The fraction of locations that have a line of sight with a clear Fresnel zone."""
    line_of_sight_fraction: Array
    """The fraction of locations that have any line of sight."""
    obstructed_mean_db: Array
    """The mean loss at the locations that have no line of sight."""
    obstructed_spread_db: Array
    """The standard deviation of that loss."""


def environment(median_clutter_height_m: float) -> str:
    """Return the kind of built-up area. The median clutter height has no other effect."""
    if median_clutter_height_m <= 8:
        return "low-rise"
    return "mid-rise" if median_clutter_height_m <= 20 else "high-rise"


def distribution(
    frequency_ghz: Array, elevation_deg: Array, height_m: Array, area: str
) -> Distribution:
    """Compute the distribution for an antenna at `height_m` above the ground, of 1 m or more.

    The elevation must be from 0° to 90°, and `area` is a result of `environment`.
    """
    line_of_sight = _line_of_sight_fraction(elevation_deg, height_m, _LINE_OF_SIGHT[area])
    clearance = _clearance_fraction(frequency_ghz, elevation_deg, height_m, _CLEARANCE[area])
    elevation_term = np.log(2 - elevation_deg / 90)
    return Distribution(
        clear_fraction=line_of_sight * clearance,  # (11)
        line_of_sight_fraction=line_of_sight,
        obstructed_mean_db=8.54 + 17.57 * elevation_term + frequency_ghz**0.63,
        obstructed_spread_db=0.056 + 6.32 * elevation_term + frequency_ghz**0.19,
    )


def loss_db(constants: Distribution, fraction: Array) -> Array:
    """Compute the loss that is not exceeded at a fraction of locations."""
    clear, line_of_sight, mean_db, spread_db = constants
    in_clear = _fraction_of_class(fraction, 0, clear)
    clear_db = -3.542 * np.exp(-155.1 * in_clear) - 1.06 * np.exp(-6.342 * in_clear)  # (15)
    grazing_db = _GRAZING_LOSS_DB * _fraction_of_class(fraction, clear, line_of_sight)  # (14)
    quantile = ndtri(_fraction_of_class(fraction, line_of_sight, 1))
    obstructed_db = np.maximum(mean_db + spread_db * quantile, _GRAZING_LOSS_DB)  # (12), (13)
    classes = [fraction <= clear * (1 + _ROUNDING), fraction <= line_of_sight * (1 + _ROUNDING)]
    return np.select(classes, [clear_db, grazing_db], obstructed_db)  # (16)


def _fraction_of_class(fraction: Array, start: Array | float, end: Array | float) -> Array:
    """Convert a fraction of all locations to a fraction of the class from `start` to `end`.

    The result is kept strictly between 0 and 1, even for a class that is empty.
    """
    within: Array = np.clip((fraction - start) / np.maximum(end - start, 1e-300), 1e-16, 1 - 1e-16)
    return within


def _line_of_sight_fraction(
    elevation_deg: Array, height_m: Array, table: _LineOfSightCoefficients
) -> Array:
    """Compute the fraction of locations that have a line of sight."""
    k = ((height_m + table.ak) / table.bk) ** table.ck  # (8a)
    offset_deg = table.ac * height_m + table.bc  # (8b)
    zenith_percent = np.minimum(table.av * height_m + table.bv, 100)  # (8c)
    return _rise_with_elevation(elevation_deg, k, offset_deg, zenith_percent)  # (7)


def _clearance_fraction(
    frequency_ghz: Array, elevation_deg: Array, height_m: Array, table: _ClearanceCoefficients
) -> Array:
    """Compute the fraction of the locations with a line of sight whose Fresnel zone is clear."""
    k = table.ak * np.exp(table.bk * height_m)  # (10a)
    height_deg = table.bc1 * np.exp(table.bc2 * height_m) + table.bc3 * np.exp(table.bc4 * height_m)
    offset_deg = (1e9 * frequency_ghz) ** table.ac + height_deg + table.cc  # (10b)
    shortfall_percent = np.minimum(table.av * height_m + table.bv, 0) * frequency_ghz**-0.55
    zenith_percent = np.maximum(100 + shortfall_percent, 0)  # (10c)
    return _rise_with_elevation(elevation_deg, k, offset_deg, zenith_percent)  # (9)


def _rise_with_elevation(
    elevation_deg: Array, k: Array, offset_deg: Array, zenith_percent: Array
) -> Array:
    """Compute the curve of equations (7) and (9) as a fraction. It is highest at the zenith."""
    # k is 0 in a mid-rise area at a height of 2.6 m. A tiny k gives the limit of the equation.
    rate = np.maximum(k, 1e-12) / 90
    rise = np.expm1(-rate * np.maximum(elevation_deg + offset_deg, 0))
    fraction: Array = zenith_percent / 100 * rise / np.expm1(-rate * (90 + offset_deg))
    return fraction
