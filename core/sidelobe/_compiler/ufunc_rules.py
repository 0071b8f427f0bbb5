"""Express NumPy's ufuncs, on single symbolic values, in terms of the compiler's primitives.

`traced_array` calls `apply` for each element of an array. If all arguments are ordinary numbers,
`apply` computes the result at once. Otherwise it adds nodes to the graph. A ufunc that is not a
primitive has a rule in one of the tables at the end of this module. A complex value is a pair of
real values, so the back ends never meet a complex number.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from sidelobe._compiler.program import (
    APPROXIMATE_OPS,
    BOOLEAN_OPS,
    EXACT_OPS,
    Node,
    UntraceableError,
)


class Symbol(NDArrayOperatorsMixin):
    """A single value that is not known during tracing. Python's operators on it call `apply`."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any) -> Any:
        return apply(ufunc.__name__, *args)


class Real(Node, Symbol):
    """A symbolic real number or boolean, which is a node of the graph."""

    imag = 0.0

    @property
    def real(self) -> "Real":
        return self


class Complex(Symbol):
    """A symbolic complex number. Each of its parts is a `Real` or an ordinary number."""

    def __init__(self, real: Any, imag: Any) -> None:
        self.real, self.imag = mark_inexact(real), mark_inexact(imag)


OTHER_DIRECTIONS = Real("elsewhere")
"""Stands for any value that depends on a direction other than the one being traced.

Whatever is computed from it is `OTHER_DIRECTIONS` too. If it reaches the result, as through
`azimuth.max()`, the formula cannot be compiled.
"""


def is_boolean(x: Any) -> bool:
    """Return whether a value, symbolic or not, is a boolean."""
    return isinstance(x, bool | np.bool_) or (isinstance(x, Node) and x.op in BOOLEAN_OPS)


def mark_inexact(x: Any) -> Any:
    """Mark a value as computed in another order than NumPy's, so its last digits may differ."""
    is_node = isinstance(x, Node) and x is not OTHER_DIRECTIONS
    return Real(x.op, *x.args, inexact=True) if is_node else x


def apply(name: str, *args: Any) -> Any:
    """Apply the named ufunc to single values.

    The name may also be `where`, `snap`, `real` or `imag`.
    """
    if name == "where":
        return where(*args)
    if name in ("real", "imag"):
        return getattr(args[0], name)
    if not any(isinstance(arg, Symbol) for arg in args):
        return getattr(np, "rint" if name == "snap" else name)(*args).item()
    if any(arg is OTHER_DIRECTIONS for arg in args):
        return OTHER_DIRECTIONS
    if any(isinstance(arg, Complex | complex) for arg in args):
        if name not in _COMPLEX_RULES:
            raise UntraceableError(f"the formula uses np.{name} on complex numbers")
        return _COMPLEX_RULES[name](*args)
    if name in _BOOLEAN_EQUIVALENTS and all(map(is_boolean, args)):
        name = _BOOLEAN_EQUIVALENTS[name]
    if name.startswith("logical_"):
        return _logical(name, *map(_as_boolean, args))
    numbers = [_as_number(arg) for arg in args]
    if name in _REAL_RULES:
        return _REAL_RULES[name](*numbers)
    if name in EXACT_OPS or name in APPROXIMATE_OPS or name in BOOLEAN_OPS or name == "snap":
        return Real(name, *numbers)
    raise UntraceableError(f"the formula uses np.{name}")


def where(condition: Any, a: Any, b: Any) -> Any:
    """Return `a` if the condition holds and `b` otherwise, for single values."""
    if not isinstance(condition, Symbol):
        return a if condition else b
    if any(value is OTHER_DIRECTIONS for value in (condition, a, b)):
        return OTHER_DIRECTIONS
    condition = _as_boolean(condition)
    if isinstance(a, Complex | complex) or isinstance(b, Complex | complex):
        return Complex(where(condition, a.real, b.real), where(condition, a.imag, b.imag))
    if is_boolean(a) and is_boolean(b):
        return (condition & a) | (~condition & b)
    return Real("where", condition, _as_number(a), _as_number(b))


def convert(dtype: np.dtype[Any], may_change_value: bool, x: Any) -> Any:
    """Convert a single value as NumPy does when it stores the value in an array of this dtype.

    Integers are represented by floats that are whole numbers. If `may_change_value` is false, the
    value is known to have no fraction or digits that the dtype would lose.
    """
    if not isinstance(x, Symbol):
        return np.asarray(x if dtype.kind in "bc" else x.real).astype(dtype).item()
    if dtype.kind == "b":
        return _as_boolean(x)
    if dtype.kind == "c" and not isinstance(x, Complex):
        x = x + 0j
    elif dtype.kind != "c":
        x = _as_number(x.real)  # type: ignore[attr-defined]
    if dtype.kind in "iu":
        x = np.trunc(x) + 0.0 if may_change_value else x  # adding 0 turns -0.0 into 0.0
        if dtype.kind == "u" or dtype.itemsize < 4:  # these overflow with everyday values
            low, count = float(np.iinfo(dtype).min), 256.0**dtype.itemsize
            x = x - count * np.floor((x - low) / count)
    elif dtype == np.float16 or (may_change_value and dtype not in (np.float64, np.complex128)):
        raise UntraceableError(f"the formula converts the angles to the type {dtype}")
    return x


def _as_boolean(x: Any) -> Any:
    """Convert a number to a boolean, as NumPy does."""
    return x if is_boolean(x) else x != 0


def _as_number(x: Any) -> Any:
    """Convert a boolean to 1 or 0, and an ordinary number to a float."""
    if not isinstance(x, Symbol):
        return float(x)
    return Real("where", x, 1.0, 0.0) if is_boolean(x) else x


def _logical(name: str, *args: Any) -> Any:
    """Apply a logical ufunc, and simplify it if one argument is a constant."""
    symbol, *others = sorted(args, key=lambda arg: not isinstance(arg, Symbol))
    if name == "logical_xor":
        return where(others[0], ~symbol, symbol)
    if others and not isinstance(others[0], Symbol):
        constant = bool(others[0])
        has_no_effect = constant if name == "logical_and" else not constant
        return symbol if has_no_effect else constant
    return Real(name, symbol, *others)


def _max_or_min(op: str, a: Any, b: Any) -> Any:
    """Apply `at_least` or `at_most` so that NaN in either argument gives NaN.

    The primitive itself passes on NaN only from its first argument.
    """
    a, b = (a, b) if isinstance(a, Symbol) else (b, a)
    return where(np.isnan(b), b, Real(op, a, b))


def _power(x: Any, y: Any) -> Any:
    """Return x to the power y. A small whole or half exponent needs only products and a root."""
    if isinstance(y, Symbol) or not (2 * y).is_integer():
        return Real("power", x, y)
    if y == 0:
        return 1.0
    if abs(y) > 8:
        # With a whole exponent, a negative base affects only the sign of the result.
        result: Any = Real("power", abs(x) if y.is_integer() else x, y)
        return np.copysign(result, x) if y % 2 == 1 else result
    factors = [x] * int(abs(y))
    if not y.is_integer():
        factors.append(np.sqrt(x))
    result = math.prod(factors[1:], start=factors[0])
    if y < 0:
        result = 1 / result
    # NumPy has the same special cases for these four exponents, so they give the same bits.
    return result if y in (1, 2, 0.5, -1) else mark_inexact(result)


def _remainder(a: Any, b: Any) -> Any:
    """Return `a % b`, which has the sign of `b`, from `fmod`, which has the sign of `a`."""
    rest = np.fmod(a, b)
    return where(rest * np.sign(b) < 0, rest + b, rest)


def _logaddexp(a: Any, b: Any) -> Any:
    return np.maximum(a, b) + np.log1p(np.exp(-abs(a - b)))


def _multiply_parts(a: Any, b: Any) -> Any:
    """Multiply two parts of complex numbers. A constant zero adds no node to the graph."""
    return 0.0 if any(not isinstance(x, Symbol) and x == 0 for x in (a, b)) else a * b


def _complex_multiply(a: Any, b: Any) -> Complex:
    real = _multiply_parts(a.real, b.real) - _multiply_parts(a.imag, b.imag)
    return Complex(real, _multiply_parts(a.real, b.imag) + _multiply_parts(a.imag, b.real))


def _complex_divide(a: Any, b: Any) -> Complex:
    if isinstance(b, Complex | complex):
        a, b = a * np.conjugate(b), b.real**2 + b.imag**2
    return Complex(a.real / b, a.imag / b)


def _complex_power(x: Any, y: Any) -> Any:
    """Return a complex power, by repeated multiplication if the exponent is a whole number."""
    if isinstance(y, int | float) and y in range(1, 1000):
        return math.prod([x] * int(y - 1), start=x)
    return np.exp(y * apply("log", x + 0j))


# The logical operation that each of these ufuncs performs when all its arguments are booleans.
_BOOLEAN_EQUIVALENTS = {
    "bitwise_and": "logical_and", "multiply": "logical_and", "minimum": "logical_and",
    "bitwise_or": "logical_or", "add": "logical_or", "maximum": "logical_or",
    "bitwise_xor": "logical_xor", "invert": "logical_not",
}  # fmt: skip
_REAL_RULES: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("positive", "conjugate"), lambda x: x),
    **dict.fromkeys(("radians", "deg2rad"), lambda x: x * (math.pi / 180)),
    **dict.fromkeys(("degrees", "rad2deg"), lambda x: x * (180 / math.pi)),
    **dict.fromkeys(("power", "float_power"), _power),
    "greater": lambda a, b: Real("less", b, a),
    "greater_equal": lambda a, b: Real("less_equal", b, a),
    "not_equal": lambda a, b: ~Real("equal", a, b),
    "isinf": lambda x: abs(x) == math.inf,
    "isfinite": lambda x: abs(x) < math.inf,
    "signbit": lambda x: np.copysign(1.0, x) < 0,
    "sign": lambda x: where(x > 0, 1.0, where(x < 0, -1.0, abs(x))),
    "heaviside": lambda x, at_zero: where(x == 0, at_zero, np.maximum(np.sign(x), 0.0)),
    "fabs": abs,
    "ceil": lambda x: -np.floor(-x),
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "maximum": lambda a, b: _max_or_min("at_least", a, b),
    "minimum": lambda a, b: _max_or_min("at_most", a, b),
    "fmax": lambda a, b: where(np.isnan(a), b, Real("at_least", a, b)),
    "fmin": lambda a, b: where(np.isnan(a), b, Real("at_most", a, b)),
    "remainder": _remainder,
    "floor_divide": lambda a, b: np.rint((a - a % b) / b),
    "logaddexp": _logaddexp,
}
_COMPLEX_RULES: dict[str, Callable[..., Any]] = {
    "add": lambda a, b: Complex(a.real + b.real, a.imag + b.imag),
    "subtract": lambda a, b: Complex(a.real - b.real, a.imag - b.imag),
    "multiply": _complex_multiply,
    "divide": _complex_divide,
    "power": _complex_power,
    "square": lambda z: z * z,
    "positive": lambda z: z,
    "negative": lambda z: Complex(-z.real, -z.imag),
    "conjugate": lambda z: Complex(z.real, -z.imag),
    "absolute": lambda z: np.hypot(z.real, z.imag),
    "exp": lambda z: Complex(np.cos(z.imag), np.sin(z.imag)) * np.exp(z.real),
    "log": lambda z: Complex(np.log(abs(z)), np.arctan2(z.imag, z.real)),
}
