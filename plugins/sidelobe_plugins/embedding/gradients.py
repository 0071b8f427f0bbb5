"""The gradient of a gain with respect to the direction, the mounting and the steering.

A library's own automatic differentiation fails on ordinary antenna formulas, in two ways.

First, a branch that is not taken, such as ``log10(angle)`` at boresight, multiplies 0 by infinity
and gives NaN. So the chain rule is applied here, and a term that is not finite is dropped.

Second, the directions that users try first are special cases of the formula, although the gain is
smooth there. The off-axis angle is a square root of 0 at boresight, an array factor is 0/0 at its
peak, the azimuth is undefined at a pole, and a branch such as ``where(x == 0, 1, sin(x) / x)`` has
the right value but not the right slope. So the exact gradient is computed at two points, about a
millionth of a degree to either side, and the two are averaged. For a smooth gain the error is of
the order of that distance squared. On a breakpoint the result is the mean of the two slopes. At the
end of an input's range both points lie inside it, and their gradients are extrapolated.
"""

import math
from collections.abc import Sequence
from typing import Any

from sidelobe.toolkit import GAIN_FLOOR_DBI
from sidelobe_plugins.embedding.array_rules import DERIVATIVE_RULES, ArrayLibrary, run_steps
from sidelobe_plugins.embedding.gain_programs import GainProgram

NO_SECOND_DERIVATIVE = (
    "a second derivative was requested, but a function from sidelobe.to_function has first "
    "derivatives only"
)

_OFFSET_DEG = 1e-6
_FINE_ROUNDING_STEPS = 1e6


def gradient(
    program: GainProgram, library: ArrayLibrary, columns: Sequence[Any], gain: Any
) -> list[Any]:
    """Return the derivative of `gain` with respect to each input, in dB per degree.

    The derivative is 0 where the gain is at its floor in a null, and where the gain is NaN.
    """
    xp = library.xp
    is_at_limit = xp.isnan(gain)
    offsets = []
    for index, (column, valid) in enumerate(zip(columns, program.inputs, strict=True)):
        # The offsets have irrational ratios, so that no difference of inputs stays unchanged.
        offset = xp.full_like(column, _OFFSET_DEG * math.exp(-index / 3))
        if not valid.wraps:
            is_at_top = column + 2 * offset > valid.high
            is_at_limit = is_at_limit | is_at_top | (column - 2 * offset < valid.low)
            offset = xp.where(is_at_top, -offset, offset)
        offsets.append(offset)
    both_points = [
        xp.stack([column + offset, xp.where(is_at_limit, column + 2 * offset, column - offset)])
        for column, offset in zip(columns, offsets, strict=True)
    ]
    derivatives = []
    for pair in _chain_rule(program, library, both_points):
        slope = xp.where(is_at_limit, 2 * pair[0] - pair[1], 0.5 * (pair[0] + pair[1]))
        derivatives.append(xp.where(gain > GAIN_FLOOR_DBI, slope, 0.0))
    return derivatives


def _chain_rule(program: GainProgram, library: ArrayLibrary, columns: Sequence[Any]) -> list[Any]:
    """Return the exact derivative of the result for each input, working back from the last step."""
    xp, values = library.xp, run_steps(program, library, columns)
    by_input = [xp.zeros_like(column) for column in columns]
    by_step = {len(values) - 1: xp.ones_like(columns[0])}
    for index in range(len(values) - 1, -1, -1):
        if index not in by_step:
            continue
        derivative = by_step.pop(index)
        op, args = program.steps[index]
        if op == "input":
            by_input[args[0]] = by_input[args[0]] + derivative
        if op not in DERIVATIVE_RULES:
            continue
        factors = DERIVATIVE_RULES[op](xp, values[index], *[values[arg] for arg in args])
        for arg, factor in zip(_sources(program, op, args), factors, strict=True):
            if factor is None or program.steps[arg][0] == "number":
                continue
            term = derivative * factor
            if not isinstance(factor, float):
                term = xp.where(xp.isfinite(term), term, 0.0)
            by_step[arg] = by_step[arg] + term if arg in by_step else term
    return by_input


def _sources(program: GainProgram, op: str, args: tuple[int, ...]) -> tuple[int, ...]:
    """Return the steps to which a step passes its derivative. They are usually its arguments.

    ``np.round(x, 9)`` is ``rint(x * 1e9) / 1e9``. Such fine rounding is meant to remove rounding
    error, and not to make the gain a staircase. So the derivative passes through it.
    """
    if op == "divide":
        (dividend_op, dividend_args), (divisor_op, divisor_args) = (
            program.steps[args[0]],
            program.steps[args[1]],
        )
        is_rounding = dividend_op == "rint" and divisor_op == "number"
        if is_rounding and program.numbers[divisor_args[0]] >= _FINE_ROUNDING_STEPS:
            return dividend_args[0], args[1]
    return args
