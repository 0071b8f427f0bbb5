"""The value and the derivatives of each primitive, for any library whose arrays are like NumPy's.

In every rule, `xp` is the library's module: `numpy`, `jax.numpy` or `torch`. A primitive's value is
the module's function of the same name, unless `_VALUE_RULES` has a rule for it.

Programs always run in double precision. In single precision, a formula that is right in NumPy can
be wrong by many dB: a guard such as ``+ 1e-300`` vanishes, an arc cosine cannot resolve a narrow
beam, and the index of a large table is rounded.
"""

import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sidelobe_plugins.embedding.gain_programs import GainProgram, Input

_LN_2, _LN_10 = math.log(2), math.log(10)
_FLOAT32_ROUNDING_DEG = 1e-5


class ArrayLibrary(NamedTuple):
    """What a program needs from an array library."""

    xp: Any
    constant: Callable[[Any], Any]
    """Converts a float or a NumPy table to a float64 array on the right device."""
    take: Callable[[Any, Any], Any]
    """Returns the entries of a table at positions that are valid, but are floats."""


def _divide(xp: Any, a: Any, b: Any) -> Any:
    """Divide with one rounding.

    A compiler replaces division by a constant with a product, whose last digit can differ. That
    would move a direction off its breakpoint. So the divisor is made to depend on the dividend.
    """
    return a / xp.where(xp.isnan(a), a, b)


_VALUE_RULES: dict[str, Callable[..., Any]] = {
    "at_least": lambda xp, a, b: xp.where(a < b, b, a),
    "at_most": lambda xp, a, b: xp.where(b < a, b, a),
    "cbrt": lambda xp, x: xp.copysign(abs(x) ** (1 / 3), x),
    "divide": _divide,
    "equal": lambda xp, a, b: a == b,
    "power": lambda xp, a, b: a**b,
    "rint": lambda xp, x: xp.round(x),
    "snap": lambda xp, x: xp.round(x),
}

DERIVATIVE_RULES: dict[str, Callable[..., tuple[Any, ...]]] = {
    "add": lambda xp, y, a, b: (1.0, 1.0),
    "subtract": lambda xp, y, a, b: (1.0, -1.0),
    "multiply": lambda xp, y, a, b: (b, a),
    "divide": lambda xp, y, a, b: (1 / b, -y / b),
    "negative": lambda xp, y, x: (-1.0,),
    "absolute": lambda xp, y, x: (xp.sign(x),),
    "copysign": lambda xp, y, a, b: (xp.sign(a) * xp.sign(y), None),
    "fmod": lambda xp, y, a, b: (1.0, (y - a) / b),
    "snap": lambda xp, y, x: (1.0,),  # it only removes rounding error from an angle
    "where": lambda xp, y, condition, a, b: (None, condition, ~condition),
    "at_least": lambda xp, y, a, b: (~(a < b), a < b),
    "at_most": lambda xp, y, a, b: (~(b < a), b < a),
    "sqrt": lambda xp, y, x: (0.5 / y,),
    "cbrt": lambda xp, y, x: (1 / (3 * y * y),),
    "power": lambda xp, y, a, b: (b * a ** (b - 1), y * xp.log(a)),
    "hypot": lambda xp, y, a, b: (a / y, b / y),
    "exp": lambda xp, y, x: (y,),
    "exp2": lambda xp, y, x: (y * _LN_2,),
    "expm1": lambda xp, y, x: (y + 1,),
    "log": lambda xp, y, x: (1 / x,),
    "log2": lambda xp, y, x: (1 / (x * _LN_2),),
    "log10": lambda xp, y, x: (1 / (x * _LN_10),),
    "log1p": lambda xp, y, x: (1 / (1 + x),),
    "sin": lambda xp, y, x: (xp.cos(x),),
    "cos": lambda xp, y, x: (-xp.sin(x),),
    "tan": lambda xp, y, x: (1 + y * y,),
    "arcsin": lambda xp, y, x: (1 / xp.sqrt((1 - x) * (1 + x)),),
    "arccos": lambda xp, y, x: (-1 / xp.sqrt((1 - x) * (1 + x)),),
    "arctan": lambda xp, y, x: (1 / (1 + x * x),),
    "arctan2": lambda xp, y, a, b: (b / (a * a + b * b), -a / (a * a + b * b)),
    "sinh": lambda xp, y, x: (xp.cosh(x),),
    "cosh": lambda xp, y, x: (xp.sinh(x),),
    "tanh": lambda xp, y, x: (1 - y * y,),
    "arcsinh": lambda xp, y, x: (1 / xp.sqrt(x * x + 1),),
    "arccosh": lambda xp, y, x: (1 / xp.sqrt((x - 1) * (x + 1)),),
    "arctanh": lambda xp, y, x: (1 / ((1 - x) * (1 + x)),),
}
"""The derivative of a primitive's result `y` with respect to each argument, or None if it is 0.

The primitives that are not listed are constant between their jumps: comparisons, logic, rounding
and table look-ups.
"""


def run_steps(program: GainProgram, library: ArrayLibrary, columns: Sequence[Any]) -> list[Any]:
    """Return the value of every step, for float64 inputs of one shape. The last is the gain."""
    xp = library.xp
    values: list[Any] = []
    for op, args in program.steps:
        if op == "input":
            value = columns[args[0]]
        elif op == "number":
            value = library.constant(_normal_number(program.numbers[args[0]]))
        elif op == "table":
            value = library.constant(program.tables[args[0]])
        elif op == "look_up":
            table, index = values[args[0]], values[args[1]]
            value = library.take(table, xp.clip(xp.nan_to_num(index), 0, len(table) - 1))
        elif op in _VALUE_RULES:
            value = _VALUE_RULES[op](xp, *[values[index] for index in args])
        else:
            value = getattr(xp, op)(*[values[index] for index in args])
        values.append(value)
    return values


def _normal_number(number: float) -> float:
    """Replace a subnormal number, which JAX takes as 0. The limit of ``up_to(0)`` is one."""
    is_subnormal = 0 < abs(number) < sys.float_info.min
    return math.copysign(sys.float_info.min, number) if is_subnormal else number


def clip_float32_rounding(xp: Any, column: Any, valid: Input) -> Any:
    """Move a value to its limit if only the rounding of single precision took it beyond."""
    if valid.wraps:
        return column
    clipped = xp.clip(column, valid.low, valid.high)
    return xp.where(abs(column - clipped) <= _FLOAT32_ROUNDING_DEG, clipped, column)
