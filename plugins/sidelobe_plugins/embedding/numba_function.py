"""The gain as a scalar function that the user's own Numba code can call.

Each program is written as a Python function with one line for each step, and `numba.njit` compiles
it at its first call. This uses only Numba's public interface. Unlike the loop of
`sidelobe.compiled`, the function leaves no direction to NumPy. It calls the C library's
mathematical functions, as the C export does.
"""

import keyword
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import overload

from sidelobe import ParameterError
from sidelobe_plugins.embedding.gain_programs import (
    GainProgram,
    GainPrograms,
    Variant,
    mounting_error,
)

_TEMPLATES = {
    "add": "{0} + {1}",
    "subtract": "{0} - {1}",
    "multiply": "{0} * {1}",
    "divide": "{0} / {1}",
    "negative": "-{0}",
    "absolute": "abs({0})",
    "less": "{0} < {1}",
    "less_equal": "{0} <= {1}",
    "equal": "{0} == {1}",
    "logical_and": "{0} & {1}",
    "logical_or": "{0} | {1}",
    "logical_not": "not {0}",
    "where": "where({0}, {1}, {2})",
    "at_least": "where({0} < {1}, {1}, {0})",
    "at_most": "where({1} < {0}, {1}, {0})",
    "snap": "np.rint({0})",
    "look_up": "look_up({0}, {1})",
}
"""The Python code of each primitive that is not simply a call of NumPy's function of that name."""

# With NumPy's error model, a division by 0 gives infinity and not an exception.
_compile = numba.njit(error_model="numpy", nogil=True)


def _where(condition: bool, a: float, b: float) -> float:
    return a if condition else b


def _look_up(table: Any, index: float) -> Any:
    return table[int(min(index, len(table) - 1.0)) if index > 0 else 0]


def _checked_mounting(mounting: Any) -> Any:
    return mounting


def _compile_checked_mounting(mounting: Any) -> Callable[..., Any]:
    """Refuse a mounting of the wrong type, such as a steering angle, while Numba compiles."""
    types: Any = numba.types
    is_tuple = isinstance(mounting, types.BaseTuple) and len(mounting) == 3
    is_array = isinstance(mounting, types.Array) and mounting.ndim == 1
    if not (
        is_tuple or is_array or isinstance(mounting, types.List | types.ListType | types.Optional)
    ):
        raise mounting_error(f"a value of the type {mounting}")
    return _checked_mounting


overload(_checked_mounting)(_compile_checked_mounting)

_HELPERS = {"np": np, "where": _compile(_where), "look_up": _compile(_look_up)}


def build_function(programs: GainPrograms) -> Callable[..., Any]:
    """Return the function that `to_function` describes."""
    if programs.mounting_arrays:
        raise ParameterError(
            "a Numba function gives one gain for each call, so its station cannot have arrays of "
            "mountings. Give to_function() the pattern, and pass one mounting in each call",
            parameter="antenna",
        )
    steering = [_argument_name(name, index) for index, name in enumerate(programs.own_steering)]
    namespace: dict[str, Any] = {"_float": np.float64, "_checked_mounting": _checked_mounting}
    beam = []
    for index, own_value in enumerate(programs.own_steering.values()):
        namespace[f"_own_{index}"] = float(own_value)
        beam.append(f"_own_{index} if {steering[index]} is None else _float({steering[index]})")

    def return_statements(takes_mounting: bool, angles: list[str]) -> list[str]:
        """Return the lines that call the steered program or the other one."""
        inputs = [f"_float({name})" for name in ("azimuth_deg", "elevation_deg", *angles)]
        plain, steered = f"_plain_{takes_mounting}", f"_steered_{takes_mounting}"
        namespace[plain] = _scalar_function(programs.by_variant[Variant(takes_mounting, False)])
        if steering:
            program = programs.by_variant[Variant(takes_mounting, True)]
            namespace[steered] = _scalar_function(program)
        steered_call = f"{steered}({', '.join(inputs + beam)})"
        return [
            *(f"if {name} is not None: return {steered_call}" for name in steering),
            f"return {plain}({', '.join(inputs)})",
        ]

    # Numba decides each test for None when it compiles, and leaves out the unused programs.
    optional = ", ".join(f"{name}=None" for name in ["mounting", *steering])
    lines = [
        f"def function(azimuth_deg, elevation_deg=0.0, {optional}):",
        "    if mounting is None:",
        *(f"        {line}" for line in return_statements(False, [])),
        "    _bearing, _downtilt, _roll = _checked_mounting(mounting)",
        *(f"    {line}" for line in return_statements(True, ["_bearing", "_downtilt", "_roll"])),
    ]
    return _define(lines, namespace)


def _argument_name(name: str, index: int) -> str:
    """Return a steering parameter's own name, if that can safely be written into source code."""
    is_taken = name in ("azimuth_deg", "elevation_deg", "mounting") or name.startswith("_")
    is_usable = name.isidentifier() and not keyword.iskeyword(name) and not is_taken
    return name if is_usable else f"_steer_{index}"


def _scalar_function(program: GainProgram) -> Callable[..., Any]:
    """Return a function that takes one float for each input of the program."""
    namespace: dict[str, Any] = dict(_HELPERS)
    inputs = [f"x{index}" for index in range(len(program.inputs))]
    lines = [f"def function({', '.join(inputs)}):"]
    names: list[str] = []  # the name by which later steps refer to each step
    for index, (op, args) in enumerate(program.steps):
        names.append(inputs[args[0]] if op == "input" else f"v{index}")
        if op in ("number", "table"):
            namespace[names[-1]] = (program.numbers if op == "number" else program.tables)[args[0]]
        elif op != "input":
            arguments = [names[arg] for arg in args]
            template = _TEMPLATES.get(op, f"np.{op}({', '.join(arguments)})")
            lines.append(f"    {names[-1]} = {template.format(*arguments)}")
    return _define([*lines, f"    return {names[-1]}"], namespace)


def _define(lines: list[str], namespace: dict[str, Any]) -> Callable[..., Any]:
    """Run source code that defines `function`, and return that as a Numba function."""
    namespace["__name__"] = __name__
    exec("\n".join(lines), namespace)
    compiled: Callable[..., Any] = _compile(namespace["function"])
    return compiled
