"""Trace a function into a program, and check that the program computes the same gains.

`trace` calls the function once with `Traced` inputs. A formula could behave differently when it is
traced, for example if it keeps state or tests the type of its argument. So the program is then run
on test directions, and is accepted only if it agrees with the real function.

A few NumPy functions, such as `np.asarray` and `np.zeros`, cannot be intercepted through their
arguments. `rebind_numpy` makes a formula that uses them traceable.
"""

import traceback
import types
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sidelobe._compiler.function_rules import full as traced_full
from sidelobe._compiler.program import Node, Program, UntraceableError, flatten, untraceable_reasons
from sidelobe._compiler.traced_array import Traced, as_object_array, as_traced
from sidelobe._compiler.ufunc_rules import OTHER_DIRECTIONS, Real, Symbol
from sidelobe._engine.evaluation import Operand
from sidelobe._engine.inputs import Array

_RANDOM_TEST_INPUTS = 256
_Reference = Callable[..., Array] | None  # with None, the caller must check the program itself


def trace(
    function: Callable[..., Any], reference: _Reference, operands: Sequence[Operand]
) -> Program:
    """Trace a function that takes one column for each operand, and return its program.

    Raise `UntraceableError` if the function cannot be traced, or if the program does not give the
    same values as `reference`, which is the same computation on ordinary arrays.
    """
    inputs = [Traced([Real("input", index), OTHER_DIRECTIONS]) for index in range(len(operands))]
    reasons: list[str] = []
    token = untraceable_reasons.set(reasons)
    try:
        with np.errstate(all="ignore"):
            result = np.broadcast_to(as_object_array(function(*inputs)), (2,))[0]
            if result is OTHER_DIRECTIONS:
                raise UntraceableError("the gain in one direction depends on other directions")
            if not reasons:
                return _checked_program(result, reference, operands)
    except MemoryError:
        raise
    except Exception as error:
        reason = reasons[0] if reasons else repr(error)
        raise UntraceableError(f"{reason}{_source_location(error)}") from None
    finally:
        untraceable_reasons.reset(token)
    # The formula caught an UntraceableError and carried on, so its result cannot be trusted.
    raise UntraceableError(reasons[0])


def _checked_program(result: Any, reference: _Reference, operands: Sequence[Operand]) -> Program:
    """Flatten a traced result into a program, and compare that with the reference."""
    if not isinstance(result, Node) or result.op == "input":
        result = Real("multiply", result, 1.0)  # a program must end in a primitive
    program = flatten(result)
    if reference is None:
        return program
    columns = _test_inputs(operands, program)
    gains, expected = program.run_with_numpy(columns), reference(*columns)
    is_wrong = gains_differ(gains, expected)
    if is_wrong.any():
        error_db = abs(gains - expected)[is_wrong].max()
        raise UntraceableError(f"compiling would change the gains by {error_db:.2g} dB")
    return program


def gains_differ(gains: Array, expected: Array) -> NDArray[np.bool_]:
    """Return a mask of the gains that differ from the expected ones by more than 1e-6 dB.

    In a null, decibels magnify rounding error. So two gains also count as equal if their field
    strengths differ by at most 1e-10 of the highest field strength.
    """
    field, expected_field = (10 ** ((dbi - expected.max()) / 20) for dbi in (gains, expected))
    is_close: NDArray[np.bool_] = abs(gains - expected) <= 1e-6
    is_close |= abs(field - expected_field) <= 1e-10
    return ~is_close


def _test_inputs(operands: Sequence[Operand], program: Program) -> list[Array]:
    """Return the columns on which a program is checked.

    Most values are random, and half of those are concentrated near boresight. The others lie along
    each axis, between the constants that the program compares with, so that no narrow branch is
    missed.
    """
    generator = np.random.default_rng(0)
    scale = np.minimum(10 ** generator.uniform(-3, 3, _RANDOM_TEST_INPUTS), 1.0)
    low, high = np.clip([(operand.low, operand.high) for operand in operands], -180, 180).T
    random = generator.uniform(low, high, (_RANDOM_TEST_INPUTS, len(operands))) * scale[:, None]
    limits = program.comparison_limits()
    limits = np.unique(np.r_[0, limits, -limits].clip(-180, 180).round(6))
    between = limits[:-1] + np.diff(limits) * generator.uniform(0.3, 0.7)
    along_axes = np.kron(np.eye(len(operands)), between[:, None]) + 1e-8
    # The ends are avoided: at the pole of a tilted antenna, rounding error decides the azimuth.
    margin = 1e-4 * (high - low)
    return list(np.vstack([random, along_axes]).clip(low + margin, high - margin).T.copy())


def _source_location(error: Exception) -> str:
    """Return the last line of the formula's own code in the error's traceback, for a message."""
    for frame, line in reversed([*traceback.walk_tb(error.__traceback__)]):
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if package not in ("sidelobe", "numpy", "scipy"):
            return f" ({Path(frame.f_code.co_filename).name}, line {line})"
    return ""


class _TracingNumPy:
    """A replacement for the `np` module, in which new arrays can hold traced values."""

    def __getattr__(self, name: str) -> Any:
        if name in ("zeros", "empty", "ones"):
            return lambda shape, dtype=float: traced_full(shape, name == "ones", dtype)
        if name in ("array", "asarray", "asanyarray", "ascontiguousarray"):
            return lambda a, dtype=None, **options: _convert_array(name, a, dtype, **options)
        return traced_full if name == "full" else getattr(np, name)


def _convert_array(name: str, a: Any, dtype: Any, **options: Any) -> Any:
    """Do what `np.asarray` or a similar function does, but keep traced values traced."""
    if not any(isinstance(element, Symbol) for element in as_object_array(a).flat):
        return getattr(np, name)(a, dtype, **options)
    traced = as_traced(a)
    return traced.astype(dtype or traced.dtype, copy=options.get("copy", name == "array"))


def rebind_numpy(pattern: object) -> None:
    """Make the methods of one object see `_TracingNumPy` in place of NumPy.

    The object gets its own copies of its methods. Those use a copy of their module's globals, in
    which the module's other functions are copied likewise. The class and the module are not
    changed. Pass a copy of the pattern, because the object itself is modified.
    """
    copied_globals: dict[int, dict[str, Any]] = {}

    def rebound(function: types.FunctionType) -> types.FunctionType:
        original = function.__globals__
        if id(original) not in copied_globals:
            namespace = copied_globals[id(original)] = dict(original)
            for name, value in original.items():
                if value is np:
                    namespace[name] = _TracingNumPy()
                elif type(value) is types.FunctionType and value.__globals__ is original:
                    namespace[name] = rebound(value)
        copy = types.FunctionType(
            function.__code__,
            copied_globals[id(original)],
            function.__name__,
            function.__defaults__,
            function.__closure__,
        )
        copy.__kwdefaults__ = function.__kwdefaults__
        return copy

    members: dict[str, Any] = {}
    for owner in reversed(type(pattern).__mro__):
        members.update(vars(owner))
    for name, member in members.items():
        is_static = type(member) is staticmethod
        function = member.__func__ if is_static else member
        if type(function) is types.FunctionType and not function.__module__.startswith("sidelobe."):
            copy = rebound(function)
            vars(pattern).setdefault(name, copy if is_static else types.MethodType(copy, pattern))
