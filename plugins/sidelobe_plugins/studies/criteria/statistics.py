"""Percentiles and confidence intervals over the trials of a study.

The verdict uses them to judge a criterion, and the summary lists them for each victim.
"""

import math
from fractions import Fraction

import numpy as np

from sidelobe import Array

CONFIDENCE_LEVEL = 0.95
NORMAL_QUANTILE = 1.959963984540054  # two-sided, for the confidence level above
_MOST_RELATIVE_RISE = 5  # An event that was seen once may really be about six times as likely.
_PERCENTILES = (1, 5, 10, 50, 80, 90, 95, 99, 99.9)


def as_fraction(percent: float) -> Fraction:
    """Return a percentage as an exact share of 1."""
    return Fraction(str(percent)) / 100


def percent_of_trials(percent: float, trials: int) -> Fraction:
    """Return a percentage of the number of trials, as an exact fraction.

    Floats would not do: they make 99.9 % of 1000 slightly more than 999.
    """
    return as_fraction(percent) * trials


def power_statistics(power_w: Array) -> dict[str, float]:
    """Return the mean, the extremes and the percentiles of a power, under their summary keys.

    Percentiles are not interpolated. Each is the value of one trial, so it is the same whether it
    is taken in watts or in dB.
    """
    ranks = [math.ceil(percent_of_trials(percent, power_w.size)) - 1 for percent in _PERCENTILES]
    keys = [f"p{percent:g}".replace(".", "_") for percent in _PERCENTILES]
    percentiles_w = np.partition(power_w, ranks)[ranks].tolist()
    return {
        "mean": float(power_w.mean()),
        "min": float(power_w.min()),
        **dict(zip(keys, percentiles_w, strict=True)),
        "max": float(power_w.max()),
    }


def highest_after_skipping(received: Array, skipped: int) -> Array:
    """Return the highest value along the first axis, once the `skipped` highest are left out."""
    rank = len(received) - 1 - skipped
    if rank < 0:
        return np.zeros(received.shape[1:])
    level: Array = np.partition(received, rank, axis=0)[rank]
    return level


def wilson_interval(probability: float, trials: float) -> tuple[float, float]:
    """Return the Wilson score interval of a probability that was observed in `trials` trials.

    Unlike the normal approximation, this interval keeps a width when the observed probability is
    0 or 1.
    """
    weight = NORMAL_QUANTILE**2 / trials
    centre = (probability + weight / 2) / (1 + weight)
    half_width = math.sqrt(weight * probability * (1 - probability) + weight**2 / 4) / (1 + weight)
    lower = centre - half_width if probability else 0.0
    upper = centre + half_width if probability < 1 else 1.0
    return lower, upper


def trials_needed(probability: float, allowed_probability: float) -> int | None:
    """Estimate how many trials would bring the whole confidence interval under the allowed value.

    Return None if no number would, because the observed probability is not under that value.
    """
    if probability >= allowed_probability:
        return None
    gap = allowed_probability - probability
    # The observed probability is itself uncertain, and may rise with more trials.
    gap -= min(gap / 2, _MOST_RELATIVE_RISE * probability)
    return math.ceil(NORMAL_QUANTILE**2 * allowed_probability * (1 - allowed_probability) / gap**2)
