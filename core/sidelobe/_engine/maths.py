"""Fast elementary functions for the formulas of patterns.

Each function takes floats, arrays and traced values. A traced value stands in for an array while
`sidelobe._compiler` records a formula. The optimisations are kept here, so that a formula can look
like its equation. `sidelobe.toolkit` offers the main functions to plugins.

Floats go through the same NumPy routines as arrays, so both give the same bits. NumPy computes a
tangent several times faster than a sine, so sines come from the tangent of the half angle.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from sidelobe._engine.inputs import Array

Values = TypeVar("Values", float, Array)

GAIN_FLOOR_DBI = -200.0
"""The lowest gain that any pattern returns, so that a null stays finite."""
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

    Returns
    -------
    float or ndarray
        The logarithm. It is -inf at 0 and NaN below 0, where `math.log10` would raise an error.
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

    Examples
    --------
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

    Returns
    -------
    float or ndarray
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

    Returns
    -------
    float or ndarray
    """
    return sin_deg(90.0 - abs(angle_deg))


def look_up(table: NDArray[Any], index: Any) -> Any:
    """Return `table[index]`, in a form that can be compiled.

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


Method = TypeVar("Method", bound=Callable[..., Any])

# Eleven terms of Lambert's continued fraction, as tan x = x·P(x²)/Q(x²), highest powers first.
_TAN_NUMERATOR = (-1, 2145, -675675, 64324260, -1964187225, 13749310575)
_TAN_DENOMINATOR = (-66, 45045, -7567560, 413513100, -6547290750, 13749310575)


def fast_half_tangent(angle_deg: Any) -> Any:
    """Return tan(angle/2) for angles within ±180°. Its error is equivalent to 1e-13° of angle.

    Without AVX-512, NumPy computes tangents one at a time, and a rational approximation is faster.
    """
    x = angle_deg * HALF_RADIAN
    if is_traced(x) or _has_vector_tangent():
        return np.tan(x)
    square = x * x
    x *= _polynomial(square, _TAN_NUMERATOR)
    denominator = abs(_polynomial(square, _TAN_DENOMINATOR))  # at ±180 it may round to 0, or below
    denominator += 1e-12
    x /= denominator
    return x


@functools.cache
def _has_vector_tangent() -> bool:
    """Return whether NumPy has a SIMD routine for the tangent on this processor."""
    try:
        from numpy.lib.introspect import opt_func_info
    except ImportError:  # NumPy 1
        return False
    instruction_set = (
        opt_func_info("^tan$", "float64").get("tan", {}).get("dd", {}).get("current", "")
    )
    return "512" in instruction_set or "X86_V4" in instruction_set


def _polynomial(x: Any, coefficients: Sequence[float]) -> Any:
    """Evaluate a polynomial by Horner's rule. The highest power comes first."""
    total = x * float(coefficients[0])
    for coefficient in coefficients[1:-1]:
        total += float(coefficient)
        total *= x
    total += float(coefficients[-1])
    return total


def with_scalar_fast_path(method: Method) -> Method:
    """Make a formula receive a single direction as floats, which is several times faster."""

    @functools.wraps(method)
    def run(self: Any, azimuth_deg: Array, elevation_deg: Array) -> Any:
        if azimuth_deg.shape == (1,):
            return np.array([method(self, azimuth_deg[0], elevation_deg[0])])
        return method(self, azimuth_deg, elevation_deg)

    return cast(Method, run)


P = ParamSpec("P")
T = TypeVar("T")


def with_default_float_errors(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function run with NumPy's default handling of floating-point errors.

    A host program may have set NumPy to raise an error on underflow. But the power on a long path
    can rightly underflow to 0.
    """

    @functools.wraps(function)
    def run(*args: P.args, **keywords: P.kwargs) -> T:
        with np.errstate(all="warn", under="ignore"):
            return function(*args, **keywords)

    return run
