"""Quick forms of the functions in the equations, for arrays and for plain floats.

Floats go through the same NumPy routines as arrays, so both give the same bits.
"""

import math
from typing import Any

import numpy as np

FLOOR_DBI = -200.0
TINY = 1e-300

_HALF_RADIAN = math.pi / 360


def log(x: Any) -> Any:
    """The common logarithm, as in the sources."""
    return float(np.log10(x)) if type(x) is float else np.log10(x)


def power(x: Any, exponent: float) -> Any:
    """x to a power, for positive x; faster than `**`."""
    result = np.log2(x)
    result *= exponent
    return np.exp2(result) if isinstance(result, float) else np.exp2(result, out=result)


def higher(a: Any, b: Any) -> Any:
    """The element-wise maximum."""
    if not isinstance(b, float):
        return np.maximum(a, b)
    # Against a constant, a two-sided clip is twice as quick as np.maximum.
    return max(a, b) if isinstance(a, float) else a.clip(b, math.inf)


def lower(a: Any, limit: float) -> Any:
    """The element-wise minimum with a constant."""
    return min(a, limit) if isinstance(a, float) else a.clip(-math.inf, limit)


def decibels(ratio: Any, offset_db: Any = 0.0) -> Any:
    """offset + 10 log(ratio), with nulls stopped at the floor."""
    result = log(ratio + TINY)
    result *= 10.0
    result += offset_db
    return higher(result, FLOOR_DBI)


def sin_cos(angle_deg: Any) -> tuple[Any, Any]:
    """Both from one half-angle tangent, which NumPy computes much faster than a sine."""
    tangent = np.tan(angle_deg * _HALF_RADIAN)
    scale = tangent * tangent
    scale += 1.0
    scale = 2.0 / scale
    tangent *= scale
    scale -= 1.0
    return tangent, scale


def sin(angle_deg: Any) -> Any:
    """The sine of degrees."""
    tangent = np.tan(angle_deg * _HALF_RADIAN)
    scale = tangent * tangent
    scale += 1.0
    tangent /= scale
    tangent *= 2.0
    return tangent


def cos_squared(radians: Any) -> Any:
    """cos², accurate near its zeros."""
    tangent = np.tan(radians)
    tangent *= tangent
    tangent += 1.0
    return 1.0 / tangent


def ripple_db(radians: Any) -> Any:
    """10 log(0.9 sin² + 0.1), the side-lobe ripple of the statistical patterns."""
    return 10 * log(1.0 - 0.9 * cos_squared(radians))
