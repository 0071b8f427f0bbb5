"""Fast elementary functions for the formulas of patterns.

Each function takes floats, arrays and traced values. A traced value stands in for an array while
`sidelobe._compiler` records a formula. The optimisations are kept here, so that a formula can look
like its equation. `sidelobe.toolkit` offers the main functions to plugins.

Floats go through the same NumPy routines as arrays, so both give the same bits. NumPy computes a
tangent several times faster than a sine, so sines come from the tangent of the half angle.
"""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sidelobe._engine.inputs import Array

Values = TypeVar("Values", float, Array)

GAIN_FLOOR_DBI = -200.0
"""The lowest gain that any pattern returns, in dBi, so that a null stays finite."""
HALF_RADIAN = math.pi / 360
"""The factor that converts an angle in degrees to half of that angle in radians."""
TINY = 1e-300
"""A number that is added to keep a logarithm or a quotient finite."""

NUMBER = (float, int)
_MIN_SIZE_FOR_CLIP = 2000  # `clip` is faster for each element than `maximum`, but slow to start


def log10(x: Values) -> Values:
    """Return the common logarithm of a float or an array.

    Parameters
    ----------
    x : float or ndarray
        The number or numbers.

    Returns
    -------
    float or ndarray
        The logarithm. It is -inf at 0 and NaN below 0, where `math.log10` would raise an error.

    Examples
    --------
    >>> from sidelobe.toolkit import log10
    >>> log10(1000.0), log10(0.0)
    (3.0, -inf)
    """
    result: Any
    if isinstance(x, NUMBER):
        if x > 0:
            return float(np.log10(x))
        result = -math.inf if x == 0 else math.nan
    else:
        result = np.log10(x)
    return result  # type: ignore[no-any-return]


def higher(a: Values, b: Values | float) -> Values:
    """Return the element-wise maximum, as `np.maximum` does, but faster if `b` is a number.

    Parameters
    ----------
    a, b : float or ndarray
        The values to compare. NaN in either gives NaN.

    Returns
    -------
    float or ndarray
        The higher of each pair of values.

    Examples
    --------
    >>> import numpy as np
    >>> from sidelobe.toolkit import higher
    >>> higher(np.array([-30.0, 5.0]), -10.0).tolist()
    [-10.0, 5.0]
    """
    if isinstance(b, NUMBER) and b == b:  # b is not NaN
        if isinstance(a, NUMBER):
            return b if a < b else a
        if type(a) is np.ndarray and a.size > _MIN_SIZE_FOR_CLIP:
            return a.clip(b, math.inf)
    return np.maximum(a, b)  # type: ignore[no-any-return]


def lower(a: Values, b: Values | float) -> Values:
    """Return the element-wise minimum, as `np.minimum` does, but faster if `b` is a number.

    Parameters
    ----------
    a, b : float or ndarray
        The values to compare. NaN in either gives NaN.

    Returns
    -------
    float or ndarray
        The lower of each pair of values.

    Examples
    --------
    >>> import numpy as np
    >>> from sidelobe.toolkit import lower
    >>> lower(np.array([12.0, 48.0]), 25.0).tolist()
    [12.0, 25.0]
    """
    if isinstance(b, NUMBER) and b == b:  # b is not NaN
        if isinstance(a, NUMBER):
            return b if a > b else a
        if type(a) is np.ndarray and a.size > _MIN_SIZE_FOR_CLIP:
            return a.clip(-math.inf, b)
    return np.minimum(a, b)  # type: ignore[no-any-return]


def decibels(ratio: Values, offset_db: Values | float = 0.0) -> Values:
    """Convert a power ratio to decibels, offset + 10 log(ratio), with a floor of -200.

    Parameters
    ----------
    ratio : float or ndarray
        The power ratio, 0 or more.
    offset_db : float or ndarray
        What to add, in dB, such as the maximum gain. An array must broadcast to the ratio's shape.

    Returns
    -------
    float or ndarray
        The level in dB.

    Examples
    --------
    >>> from sidelobe.toolkit import decibels
    >>> decibels(100.0, 3.0), decibels(0.0)
    (23.0, -200.0)
    """
    result = log10(ratio + TINY)
    result *= 10.0
    result += offset_db
    return higher(result, GAIN_FLOOR_DBI)


def sin_deg(angle_deg: Values) -> Values:
    """Return the sine of an angle in degrees.

    Parameters
    ----------
    angle_deg : float or ndarray
        The angle in degrees.

    Returns
    -------
    float or ndarray
        The sine, in the shape of the angle.

    Examples
    --------
    >>> from sidelobe.toolkit import sin_deg
    >>> round(sin_deg(30.0), 6)
    0.5
    """
    sine: Any
    if type(angle_deg) is float:
        sine = float(np.tan(angle_deg * HALF_RADIAN))
        sine = 2.0 * (sine / (sine * sine + 1.0))
    elif is_traced(angle_deg):
        sine = np.sin(angle_deg * (2 * HALF_RADIAN))
    else:
        sine = np.tan(angle_deg * HALF_RADIAN)
        scale = sine * sine
        scale += 1.0
        sine /= scale
        sine += sine
    return sine  # type: ignore[no-any-return]


def cos_deg(angle_deg: Values) -> Values:
    """Return the cosine of an angle in degrees. It is exactly 0 at ±90°, and accurate near there.

    Parameters
    ----------
    angle_deg : float or ndarray
        The angle in degrees.

    Returns
    -------
    float or ndarray
        The cosine, in the shape of the angle.

    Examples
    --------
    >>> from sidelobe.toolkit import cos_deg
    >>> round(cos_deg(60.0), 6), cos_deg(90.0)
    (0.5, 0.0)
    """
    return sin_deg(90.0 - abs(angle_deg))


def look_up(table: NDArray[Any], index: Any) -> Any:
    """Return ``table[index]``, in a form that can be compiled.

    Parameters
    ----------
    table : ndarray
        A 1-D table that does not depend on the direction.
    index : int, float or ndarray
        The positions. A fraction is rounded down, and a position beyond an end takes that end.

    Returns
    -------
    scalar or ndarray
        The entries, in the shape of `index`.

    Examples
    --------
    >>> import numpy as np
    >>> from sidelobe.toolkit import look_up
    >>> look_up(np.array([10.0, 20.0, 30.0]), np.array([-1.0, 1.7, 9.0])).tolist()
    [10.0, 20.0, 30.0]
    """
    if is_traced(index):
        return index.look_up_in(table)
    positions = np.asarray(index)
    if positions.dtype.kind == "f":
        positions = positions.clip(0, len(table) - 1).astype(np.intp)
    return np.asarray(table).take(positions, mode="clip")


def is_traced(value: Any) -> bool:
    """Return whether the value stands in for an array while a formula is being compiled."""
    return hasattr(value, "look_up_in")
