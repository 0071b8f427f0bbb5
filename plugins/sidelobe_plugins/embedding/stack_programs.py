"""Run one traced program for many patterns, each with its own constants.

Tracing gives a program whose constants are stored apart from its steps. Here a constant may be a
column with one value for each pattern. `SharedProgram.run` applies the steps to arrays with NumPy.
`SharedProgram.to_node` writes the same steps into a graph for the compiler.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array
from sidelobe._compiler.program import Node, Program
from sidelobe._compiler.tracing import trace
from sidelobe._engine.evaluation import Operand
from sidelobe.toolkit import look_up

Indices: TypeAlias = NDArray[np.intp]
Column: TypeAlias = float | Array
"""A value for each of many patterns or members. It is a float if they all have the same value."""

_LEAVES = "input", "number", "table"


def as_column(values: Array) -> Column:
    """Return the values as a contiguous array, or as one float if they all have the same bits."""
    values = np.ascontiguousarray(values, np.float64)
    bits = values.view(np.int64)
    return float(values[0]) if (bits == bits[0]).all() else values


def pick(column: Column, rows: Indices | Node) -> Any:
    """Return the entries of a column at some rows, which are an array or a node of a graph."""
    if isinstance(column, float):
        return column
    if isinstance(rows, Node):
        return Node("look_up", column, rows)
    return column.take(rows, mode="clip")  # the rows are valid, and this mode is the quickest


class SharedProgram:
    """A program, with a column in place of each of its constants."""

    def __init__(self, program: Program, numbers: Array) -> None:
        """Take the steps and tables of `program`, and a row of `numbers` for each pattern."""
        self._program = program
        self._columns = [as_column(values) for values in numbers.T]
        # Freeing each value after its last use keeps the arrays in the processor's cache.
        last_use = {
            arg: position
            for position, step in enumerate(program.steps)
            if step.op not in _LEAVES
            for arg in step.args
        }
        self._finished: list[list[int]] = [[] for _ in program.steps]
        for arg, position in last_use.items():
            self._finished[position].append(arg)

    def run(self, rows: Indices, inputs: Sequence[Array]) -> tuple[Array, Indices]:
        """Return the gain of pattern `rows[i]` for element i of the inputs.

        The second result lists the elements that the pattern's own formula must compute again.
        There the gain is not finite, or rounding error could have selected another branch.
        """
        values: list[Any] = []
        is_unreliable = np.zeros(rows.size, bool)
        for step, finished in zip(self._program.steps, self._finished, strict=True):
            if step.op in _LEAVES:
                values.append(self._leaf(step.op, step.args[0], rows, inputs))
                continue
            args = [values[position] for position in step.args]
            if step.has_inexact_args and step.op in _NEAR_DISCONTINUITY:
                is_unreliable |= _NEAR_DISCONTINUITY[step.op](*args)
            values.append((_NOT_UFUNCS.get(step.op) or getattr(np, step.op))(*args))
            for position in finished:
                values[position] = None
        gains = values[-1] if np.ndim(values[-1]) else np.full(rows.size, values[-1])
        is_unreliable |= ~(gains < np.inf)
        return gains, is_unreliable.nonzero()[0]

    def to_node(self, row: Node, inputs: Sequence[Any]) -> Node:
        """Return the node of the program's result, for the pattern whose number is in `row`."""
        values: list[Any] = []
        for step in self._program.steps:
            if step.op in _LEAVES:
                values.append(self._leaf(step.op, step.args[0], row, inputs))
                continue
            args = [values[position] for position in step.args]
            node = Node(step.op, *args, inexact=step.has_inexact_args)
            node.has_inexact_args |= step.has_inexact_args
            values.append(node)
        result: Node = values[-1]
        return result

    def _leaf(self, op: str, number: int, rows: Indices | Node, inputs: Sequence[Any]) -> Any:
        if op == "number":
            return pick(self._columns[number], rows)
        return inputs[number] if op == "input" else self._program.tables[number]


def apply_to_nodes(function: Callable[..., Sequence[Any]], count: int, *args: Any) -> list[Node]:
    """Return a node for each of the `count` results of a NumPy function of nodes and floats.

    The function receives an argument that is 0 as the float 0, so that it can skip work.
    """
    is_zero = tuple(isinstance(arg, float) and arg == 0 for arg in args)
    unused_row = Node("input", 0)
    return [_trace_result(function, i, is_zero).to_node(unused_row, args) for i in range(count)]


@cache
def _trace_result(
    function: Callable[..., Sequence[Any]], number: int, is_zero: tuple[bool, ...]
) -> SharedProgram:
    """Trace one result of a function."""

    def result(*args: Any) -> Any:
        return function(*(0.0 if zero else x for x, zero in zip(args, is_zero, strict=True)))[
            number
        ]

    program = trace(result, None, [Operand("an argument")] * len(is_zero))
    return SharedProgram(program, program.numbers[None])


def _at_least(a: Any, b: Any) -> Any:
    """Return the maximum. As in the compiler, NaN in `b` gives `a`."""
    if isinstance(b, float) and b == b:
        return np.clip(a, b, np.inf)
    return np.where(a < b, b, a) if np.isnan(b).any() else np.maximum(a, b)


def _at_most(a: Any, b: Any) -> Any:
    """Return the minimum. As in the compiler, NaN in `b` gives `a`."""
    if isinstance(b, float) and b == b:
        return np.clip(a, -np.inf, b)
    return np.where(b < a, b, a) if np.isnan(b).any() else np.minimum(a, b)


def _is_near(a: Any, b: Any) -> Any:
    return abs(a - b) <= 1e-11 + 1e-10 * np.minimum(abs(a), abs(b))


def _is_near_integer(x: Any) -> Any:
    return abs(x - np.rint(x)) <= 1e-9


_NOT_UFUNCS: dict[str, Callable[..., Any]] = {
    "where": np.where,
    "at_least": _at_least,
    "at_most": _at_most,
    "snap": np.rint,
    "look_up": lambda table, index: look_up(table, np.nan_to_num(index)),
}
_NEAR_DISCONTINUITY: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("less", "less_equal", "equal"), _is_near),
    **dict.fromkeys(("floor", "trunc"), _is_near_integer),
    "look_up": lambda table, index: _is_near_integer(index),
    "rint": lambda x: _is_near_integer(x + 0.5),
    "fmod": lambda x, y: _is_near_integer(x / y),
    "copysign": lambda x, sign: _is_near(sign, 0.0),
    "arctan2": lambda y, x: (x < 1e-11) & _is_near(y, 0.0),
}
"""For each primitive with a jump, the test for arguments so near it that rounding could decide."""
