"""Two shortcuts that make the interpolation of tables faster without changing its results."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numpy as np

from sidelobe import Array
from sidelobe._engine.maths import is_traced

Method = TypeVar("Method", bound=Callable[..., Any])

# Eleven terms of Lambert's continued fraction, as tan x = x·P(x²)/Q(x²), highest powers first.
_TAN_NUMERATOR = (-1, 2145, -675675, 64324260, -1964187225, 13749310575)
_TAN_DENOMINATOR = (-66, 45045, -7567560, 413513100, -6547290750, 13749310575)


def fast_half_tangent(angle_deg: Any) -> Any:
    """Return tan(angle/2) for angles within ±180°. Its error is equivalent to 1e-13° of angle.

    Without AVX-512, NumPy computes tangents one at a time, and a rational approximation is faster.
    """
    x = angle_deg * (math.pi / 360)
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
