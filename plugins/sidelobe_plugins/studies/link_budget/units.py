"""Between decibels and watts."""

import math
from typing import Any

import numpy as np


def watts(level_dbw: Any) -> Any:
    """From decibels."""
    return np.exp(level_dbw * (math.log(10) / 10))


def decibels(ratio: float) -> float | None:
    """None stands for no power at all, which JSON cannot write as a number."""
    return 10 * math.log10(ratio) if ratio > 0 else None
