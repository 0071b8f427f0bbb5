"""Percentiles and confidence intervals over the trials."""

import math
from fractions import Fraction

import numpy as np

from sidelobe import Array

CONFIDENCE = 0.95
_NORMAL_QUANTILE = 1.959963984540054
_PERCENTILES = (1, 5, 10, 50, 80, 90, 95, 99, 99.9)


def share_of(percent: float, trials: int) -> Fraction:
    """That percentage of the trials, exactly: in floats, 99.9 % of 1000 is over 999."""
    return Fraction(str(percent)) * trials / 100


def statistics(power_w: Array) -> dict[str, float]:
    """Percentiles are values that some trial had, so they are the same in watts and in dB."""
    ranks = [math.ceil(share_of(percent, power_w.size)) - 1 for percent in _PERCENTILES]
    names = (f"p{percent:g}".replace(".", "_") for percent in _PERCENTILES)
    return {
        "mean": float(power_w.mean()),
        "min": float(power_w.min()),
        **dict(zip(names, np.partition(power_w, ranks)[ranks].tolist(), strict=True)),
        "max": float(power_w.max()),
    }


def wilson(share: float, trials: int) -> list[float]:
    """The Wilson score interval, which stays honest when no trial, or every one, exceeds."""
    spread = _NORMAL_QUANTILE**2 / trials
    centre = (share + spread / 2) / (1 + spread)
    half = math.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    return [centre - half if share else 0.0, centre + half if share < 1 else 1.0]


def trials_to_settle(share: float, limit: float) -> float:
    """About how many would put the interval of this share under the limit."""
    if share >= limit:
        return math.inf
    return math.ceil(_NORMAL_QUANTILE**2 * limit * (1 - limit) / (limit - share) ** 2)
