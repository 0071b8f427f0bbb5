"""The compiler's two representations of a formula: a graph of nodes, and a flat program.

Tracing creates a `Node` for each operation. `flatten` keeps the nodes that the result needs, merges
repeated ones, and lists them as the steps of a `Program`, which the back ends take. Constants and
tables are stored apart from the steps. Patterns that differ only in their parameters therefore have
equal steps, and can share one compiled loop.
"""

import itertools
from collections.abc import Hashable, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np

from sidelobe._engine.inputs import Array
from sidelobe._engine.maths import look_up

# The primitives. Each is the NumPy ufunc of that name, unless `_NOT_UFUNCS` defines it.
# The exact ones give the same bits in every back end. The approximate ones may differ in the last
# digits, because each library computes them in its own way.
BOOLEAN_OPS = {"less", "less_equal", "equal", "isnan", "logical_and", "logical_or", "logical_not"}
EXACT_OPS = {
    "add", "subtract", "multiply", "divide", "negative", "absolute", "sqrt", "copysign", "fmod",
    "floor", "trunc", "rint",
}  # fmt: skip
APPROXIMATE_OPS = {
    "exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "power", "cbrt", "hypot", "sin", "cos",
    "tan", "arcsin", "arccos", "arctan", "arctan2", "sinh", "cosh", "tanh", "arcsinh", "arccosh",
    "arctanh",
}  # fmt: skip
_NOT_UFUNCS: dict[str, Any] = {
    "where": np.where,
    "at_least": lambda a, b: np.where(a < b, b, a),
    "at_most": lambda a, b: np.where(b < a, b, a),
    "snap": np.rint,  # rounding in which it does not matter which way a half goes
    "look_up": lambda table, index: look_up(table, np.nan_to_num(index)),
}

untraceable_reasons: ContextVar[list[str]] = ContextVar("refusals")
"""The reason of every `UntraceableError` that was made during the current trace."""
_serials = itertools.count()


class UntraceableError(Exception):
    """A formula does something that a program for a single direction cannot express."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        # The reason is recorded, in case the formula catches this error and carries on.
        untraceable_reasons.get([]).append(reason)


class Node:
    """One value in the traced graph: a primitive applied to other nodes, numbers and tables.

    `serial` gives the order of creation, so a node always comes after its arguments.
    """

    def __init__(self, op: str, *args: Any, inexact: bool = False) -> None:
        self.op, self.args, self.serial = op, args, next(_serials)
        self.has_inexact_args = any(getattr(arg, "inexact", False) for arg in args)
        is_discrete = op in BOOLEAN_OPS or op in ("floor", "trunc", "rint", "look_up")
        self.inexact: bool = not is_discrete and (
            inexact or op in APPROXIMATE_OPS or self.has_inexact_args
        )
        """Whether a back end's last digits may differ from NumPy's, away from a discontinuity."""


class Step(NamedTuple):
    """One step of a program.

    For a primitive, `args` holds the indices of earlier steps. For the operations `input`, `number`
    and `table`, it holds one index into the inputs, `Program.numbers` or `Program.tables`.
    """

    op: str
    args: tuple[int, ...]
    has_inexact_args: bool = False


class Program(NamedTuple):
    """The steps that compute a formula for one direction. The last step gives the result."""

    steps: tuple[Step, ...]
    numbers: Array
    tables: tuple[Array, ...]

    def comparison_limits(self) -> Array:
        """Return the finite constants that values are compared with, such as breakpoints."""
        compared = [
            self.steps[i] for step in self.steps if step.op in BOOLEAN_OPS for i in step.args
        ]
        numbers = self.numbers[[step.args[0] for step in compared if step.op == "number"]]
        return np.compress(np.isfinite(numbers), numbers)

    def run_with_numpy(self, columns: Sequence[Array]) -> Array:
        """Run the program step by step with NumPy, which serves to check it."""
        leaves: dict[str, Any] = {"input": columns, "number": self.numbers, "table": self.tables}
        values: list[Any] = []
        for op, args, _ in self.steps:
            if op in leaves:
                values.append(leaves[op][args[0]])
            else:
                primitive = _NOT_UFUNCS[op] if op in _NOT_UFUNCS else getattr(np, op)
                values.append(primitive(*(values[index] for index in args)))
        return np.broadcast_to(values[-1], columns[0].shape)


def flatten(result: Node) -> Program:
    """Convert the graph that leads to a result into a program, with each value computed once."""
    steps: list[Step] = []
    constants: dict[str, list[Any]] = {"number": [], "table": []}
    step_by_serial: dict[int, int] = {}
    step_by_expression: dict[Hashable, int] = {}

    def identity(arg: Any) -> Hashable:
        if isinstance(arg, Node):
            return step_by_serial[arg.serial]
        return (id(arg),) if isinstance(arg, np.ndarray) else float(arg).hex()

    def step_for(arg: Any) -> int:
        if isinstance(arg, Node):
            return step_by_serial[arg.serial]
        # Equal numbers get a step each, so that a coincidence does not change the steps.
        op = "table" if isinstance(arg, np.ndarray) else "number"
        steps.append(Step(op, (len(constants[op]),)))
        constants[op].append(arg)
        return len(steps) - 1

    for node in _needed_nodes(result):
        expression = node.op, node.has_inexact_args, *map(identity, node.args)
        if expression not in step_by_expression or node is result:
            args = node.args if node.op == "input" else tuple(map(step_for, node.args))
            steps.append(Step(node.op, args, node.has_inexact_args))
            step_by_expression[expression] = len(steps) - 1
        step_by_serial[node.serial] = step_by_expression[expression]
    numbers = np.array(constants["number"], np.float64)
    return Program(tuple(steps), numbers, tuple(constants["table"]))


def _needed_nodes(result: Node) -> list[Node]:
    """Return the result and every node that it depends on, in order of creation."""
    needed, pending = {result.serial: result}, [result]
    while pending:
        for arg in pending.pop().args:
            if isinstance(arg, Node) and arg.serial not in needed:
                needed[arg.serial] = arg
                pending.append(arg)
    return [needed[serial] for serial in sorted(needed)]
