"""The compiler's primitives on SIMD vectors, for the Numba back end.

The C library computes a logarithm or a sine for one number at a time. So the common functions are
written here as an argument reduction followed by a polynomial, which works on all lanes at once.

A primitive in `PRIMITIVES` returns its value, or a pair of the value and a mask. The mask marks the
*unreliable* lanes, in which the argument is outside the range of the approximation.
`NEAR_DISCONTINUITY` marks the lanes in which a difference in the last digits could change the
result by a jump. `numba_loop` leaves all those directions to NumPy.
"""

import functools
import math
import operator
import sys
from collections.abc import Callable, Sequence
from typing import Any

from numpy.polynomial import Chebyshev, Polynomial

from sidelobe._compiler.simd import Lanes, emit_call

_ROUNDER = 1.5 * 2**52
"""Adding this rounds a number to an integer, which the low bits of the sum then hold."""
# The bit patterns of the doubles √½ and 1.
_ROOT_HALF_BITS, _ONE_BITS = 0x3FE6A09E667F3BCD, 0x3FF0000000000000
# π/2 in two parts, the first short enough to be multiplied exactly for angles up to the limit.
_HALF_PI_PARTS = 1.5707963267341256, 6.077100506506192e-11
_LARGEST_ANGLE = 1e6
# Lambert's continued fraction for tan r, as r·P(r²)/Q(r²).
_TAN_P, _TAN_Q = (34459425, -4729725, 135135, -990, 1), (34459425, -16216200, 945945, -13860, 45)


def _fit_series(term: Callable[[int], float], degree: int, *domain: float) -> list[float]:
    """Return the coefficients of a short polynomial that follows a power series over a domain.

    `term(k)` is the series' coefficient of the power k. The constant term is kept exact.
    """
    rest = Polynomial([term(k) for k in range(1, 30)])
    fit = Chebyshev.interpolate(rest, degree - 1, domain).convert(kind=Polynomial)
    return [term(0), *map(float, fit.coef)]


_LOG = _fit_series(lambda k: 2 / math.log(2) / (2 * k + 1), 5, 0, 0.0295)
_EXP = _fit_series(lambda k: math.log(2) ** k / math.factorial(k), 9, -0.5, 0.5)
_SIN = _fit_series(lambda k: (-1) ** k / math.factorial(2 * k + 1), 8, 0, 2.468)
_ATAN = _fit_series(lambda k: (-1) ** k / (2 * k + 1), 10, 0, 0.1716)


def _polynomial(x: Lanes, coefficients: Sequence[float]) -> Lanes:
    """Evaluate a polynomial whose lowest power comes first.

    Horner's rule runs on the even and the odd terms separately, so that the processor can overlap
    the two chains.
    """
    square = x * x
    even, odd = (
        functools.reduce(
            lambda total, c: total.multiply_add(square, c), terms[-2::-1], x.as_lanes(terms[-1])
        )
        for terms in (coefficients[::2], coefficients[1::2])
    )
    return odd.multiply_add(x, even)


def _at_least(a: Lanes, b: Lanes | float) -> Lanes:
    return (a < b).select(b, a)


def _at_most(a: Lanes, b: Lanes | float) -> Lanes:
    return (a > b).select(b, a)


def _log(x: Lanes, scale: float = 1.0) -> tuple[Lanes, Lanes]:
    """Return scale·log2(x), and the lanes in which x is negative, subnormal or not finite.

    The bits of x are split into x = m·2^e with m near 1, and log2(m) is a series in (m - 1)/(m +
    1).
    """
    shifted_bits = x.bitcast().integer_add(_ONE_BITS - _ROOT_HALF_BITS)
    exponent = ((shifted_bits >> 52) | 0x4330000000000000).bitcast() - (2.0**52 + 1023)
    m = (shifted_bits & (2**52 - 1)).integer_add(_ROOT_HALF_BITS).bitcast()
    s = (m - 1.0) / (m + 1.0)
    value = s.multiply_add(_polynomial(s * s, _LOG), exponent) * scale
    is_zero = x.equals(0.0)
    is_usual = (x >= sys.float_info.min) & (x < math.inf)
    return is_zero.select(-math.inf, value), ~(is_usual | is_zero)


def _exp2(x: Lanes) -> Lanes:
    """Return 2^x.

    A polynomial gives the power of x's fraction, and the power of its whole part is built from
    bits.
    """
    x = _at_most(_at_least(x, -1100.0), 1100.0)
    rounded, rounded_half = x + _ROUNDER, x.multiply_add(0.5, _ROUNDER)
    value = _polynomial(x - (rounded - _ROUNDER), _EXP)
    # Two factors, so that the result overflows and underflows as it should.
    for part in (rounded_half, rounded - (rounded_half - _ROUNDER)):
        value = value * (part.bitcast().integer_add(1023) << 52).bitcast()
    return value


def _power(x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """Return x^y as 2^(y·log2 x), and the unreliable lanes."""
    logarithm, unreliable = _log(x)
    value = _exp2(logarithm * y)
    return value, unreliable | value.either_is_nan(value)


def _reduce_angle(x: Lanes, count: Lanes, quarter_turns: int) -> Lanes:
    """Return x - count·quarter_turns·π/2, with little loss of precision."""
    for part in _HALF_PI_PARTS:
        x = count.multiply_add(-quarter_turns * part, x)
    return x


def _sine(x: Lanes, is_cosine: bool = False) -> tuple[Lanes, Lanes]:
    """Return the sine or cosine, and the lanes in which the angle is too large to reduce."""
    if is_cosine:
        half_turns = x.multiply_add(1 / math.pi, 0.5) + _ROUNDER
    else:
        half_turns = x.multiply_add(1 / math.pi, _ROUNDER)
    r = _reduce_angle(x, half_turns - _ROUNDER - 0.5 * is_cosine, 2)
    value = (r * (r * r)).multiply_add(_polynomial(r * r, _SIN[1:]), r)
    # An odd number of half turns flips the sign bit.
    return (value.bitcast() ^ (half_turns.bitcast() << 63)).bitcast(), abs(x) > _LARGEST_ANGLE


def _tan(x: Lanes) -> tuple[Lanes, Lanes]:
    """Return the tangent, and the lanes in which the angle is too large to reduce."""
    quarter_turns = x.multiply_add(2 / math.pi, _ROUNDER)
    r = _reduce_angle(x, quarter_turns - _ROUNDER, 1)
    p, q = (_polynomial(r * r, [c / terms[0] for c in terms]) for terms in (_TAN_P, _TAN_Q))
    is_odd, p = (quarter_turns.bitcast() << 63).integer_less(0), r * p
    return is_odd.select(-q, p) / is_odd.select(p, q), abs(x) > _LARGEST_ANGLE


def _arctan2(y: Lanes, x: Lanes) -> tuple[Lanes, Lanes]:
    """Return atan2(y, x), and the lanes that could overflow.

    Symmetry reduces the problem to an angle of at most π/8, for which a short series is enough.
    """
    is_steep = abs(y) > abs(x)
    low, high = is_steep.select(abs(x), abs(y)), is_steep.select(abs(y), abs(x))
    is_wide = low > high * math.tan(math.pi / 8)
    t = is_wide.select(low - high, low) / _at_least(is_wide.select(low + high, high), 5e-324)
    angle = t.multiply_add(_polynomial(t * t, _ATAN), is_wide.select(math.pi / 4, 0.0))
    angle = is_steep.select(math.pi / 2 - angle, angle)
    return x.bitcast().integer_less(0).select(math.pi - angle, angle).call(
        "copysign", y
    ), low > 1e290


def _sqrt_one_minus_square(x: Lanes) -> Lanes:
    return ((1.0 - x) * (1.0 + x)).call("sqrt")


def _hypot(x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """Return √(x² + y²), and the lanes in which the squares could overflow or underflow."""
    value, size = x.multiply_add(x, y * y).call("sqrt"), abs(x) + abs(y)
    return value, ~(size < 1e150) | ((size < 1e-150) & (size > 0.0))


def _fmod(x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """Return the remainder of x/y with the sign of x, and the lanes in which it is not exact."""
    count = abs(x / y).call("trunc")
    rest = count.call("fma", -abs(y), abs(x))  # exact, if the quotient was not rounded up
    return rest.call("copysign", x), ~((rest >= 0.0) & (count < 1e15))


def _cosh(x: Lanes) -> Lanes:
    half = _exp2(abs(x).multiply_add(1 / math.log(2), -1.0))
    return half + 0.25 / half


def _arccosh(x: Lanes) -> tuple[Lanes, Lanes]:
    return _log(x + ((x - 1.0) * (x + 1.0)).call("sqrt"), math.log(2))


def _from_c_library(name: str, x: Lanes) -> Lanes:
    """Call a rarely used function of the C library for one lane at a time."""
    return x.map_lanes(lambda scalar: emit_call(x.builder, name, scalar))


PRIMITIVES: dict[str, Callable[..., Any]] = {
    "add": operator.add, "subtract": operator.sub, "multiply": operator.mul,
    "divide": operator.truediv, "negative": operator.neg, "absolute": abs,
    "less": operator.lt, "less_equal": operator.le, "equal": Lanes.equals,
    "logical_and": operator.and_, "logical_or": operator.or_, "logical_not": operator.invert,
    "where": Lanes.select, "at_least": _at_least, "at_most": _at_most, "fmod": _fmod,
    "exp2": _exp2, "log2": _log, "power": _power, "hypot": _hypot, "sin": _sine, "tan": _tan,
    "arctan2": _arctan2, "cosh": _cosh, "arccosh": _arccosh,
    "isnan": lambda x: x.either_is_nan(x),
    "snap": lambda x: x.call("rint"),
    "exp": lambda x: _exp2(x * (1 / math.log(2))),
    "log": lambda x: _log(x, math.log(2)),
    "log10": lambda x: _log(x, math.log10(2)),
    "cos": lambda x: _sine(x, is_cosine=True),
    "arctan": lambda x: _arctan2(x, x.as_lanes(1.0))[0],
    "arcsin": lambda x: _arctan2(x, _sqrt_one_minus_square(x))[0],
    "arccos": lambda x: _arctan2(_sqrt_one_minus_square(x), x)[0],
    **{
        name: lambda x, *others, name=name: x.call(name, *others)
        for name in ("sqrt", "floor", "trunc", "rint", "copysign")
    },
    **{
        name: functools.partial(_from_c_library, name.replace("arc", "a"))
        for name in ("expm1", "log1p", "cbrt", "sinh", "tanh", "arcsinh", "arctanh")
    },
}  # fmt: skip


def _near(x: Lanes, limit: Lanes | float) -> Lanes:
    """Return the lanes in which x is within rounding error of `limit`, or is NaN."""
    size = abs(x.as_lanes(limit))
    return ~(abs(x - limit) > (size < 1e-100).select(1e-11, _at_most(size * 1e-10, 1e300)))


def _near_integer(x: Lanes) -> Lanes:
    """Return the lanes in which x is within rounding error of an integer, or is not finite."""
    return ~(abs(x - x.call("rint")) > 1e-9)


NEAR_DISCONTINUITY: dict[str, Callable[..., Lanes]] = {
    **dict.fromkeys(("less", "less_equal", "equal"), _near),
    **dict.fromkeys(("floor", "trunc"), _near_integer),
    **dict.fromkeys(("arcsin", "arccos", "arccosh"), lambda x: _near(abs(x), 1.0)),
    "look_up": lambda table, index: _near_integer(index),
    "rint": lambda x: _near_integer(x + 0.5),
    "fmod": lambda x, y: _near_integer(x / y),
    "copysign": lambda x, sign: _near(sign, 0.0),
    "arctan2": lambda y, x: (x < 1e-6) & (abs(y) < (x > -1e-6).select(1e-6, 1e-12)),
}
"""For each primitive with a jump, the test for arguments so near it that rounding could decide."""
