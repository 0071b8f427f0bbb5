"""Check for Numba, and compile the geometry functions of a study when the study asks for it.

A function that is wrapped by `compilable` normally runs through NumPy. Inside a
`use_compiled_loops(True)` block it runs as a compiled loop, which is made at its first call. This
module imports Numba only then, so any code may import it.
"""

import functools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import MissingExtraError, PluginWarning, import_extra, quote_value, warn
from sidelobe._compiler.program import Program
from sidelobe._engine.evaluation import Operand

_loops_enabled = ContextVar("loops_enabled", default=False)


def require_numba() -> None:
    """Raise `MissingExtraError` unless Numba is installed and switched on."""
    if import_extra("numba", "fast").config.DISABLE_JIT:
        raise MissingExtraError("Numba is switched off; unset the variable NUMBA_DISABLE_JIT")


def has_numba() -> bool:
    """Return whether Numba is installed and switched on."""
    try:
        require_numba()
    except MissingExtraError:
        return False
    return True


def build_loop(program: Program, operands: Sequence[Operand | None]) -> Callable[..., bool] | None:
    """Compile a program into a loop, or warn and return None if this Numba cannot build it.

    The loop uses internal parts of Numba and llvmlite, which a later version may change.
    """
    require_numba()
    try:
        from sidelobe._compiler.numba_loop import Loop

        return Loop(program, operands)
    except MemoryError:
        raise
    except Exception as error:
        message = (
            f"Numba {import_extra('numba', 'fast').__version__} cannot build the compiled loop "
            f"({type(error).__name__}: {quote_value(str(error))}), so NumPy computes the same "
            "values more slowly; try a later Sidelobe or an earlier Numba"
        )
        warn(Diagnostic("numba-incompatible", message), PluginWarning)
        return None


@contextmanager
def use_compiled_loops(enabled: bool) -> Iterator[None]:
    """Choose whether `compilable` functions run as compiled loops in this block and this thread."""
    token = _loops_enabled.set(enabled)
    try:
        yield
    finally:
        _loops_enabled.reset(token)


def compilable(function: Callable[..., tuple[Any, Any]]) -> Callable[..., tuple[Any, Any]]:
    """Wrap a function so that it can run as a compiled loop.

    The function must work element by element, take finite numbers, and return a pair of arrays.
    """

    def run(*args: Any) -> tuple[Any, Any]:
        if not (
            _loops_enabled.get() and all(type(arg) is np.ndarray and arg.size > 1 for arg in args)
        ):
            return function(*args)
        arrays = np.broadcast_arrays(*args)
        columns = [np.ascontiguousarray(array, np.float64).reshape(-1) for array in arrays]

        def result(index: int) -> Any:
            out, loop = np.empty(columns[0].size), _compile_result(function, index, len(args))
            if loop is None:
                out[:] = function(*columns)[index]
            elif loop((), out, columns):
                (unfinished,) = (out == np.inf).nonzero()
                out[unfinished] = function(*(column[unfinished] for column in columns))[index]
            return out.reshape(arrays[0].shape)

        return result(0), result(1)

    return run


@functools.cache
def _compile_result(
    function: Callable[..., Any], index: int, count: int
) -> Callable[..., bool] | None:
    """Compile a loop for one of the two results of a function that has `count` arguments."""
    from sidelobe._compiler import tracing

    def kernel(*columns: Any) -> Any:
        return function(*columns)[index]

    operands = [Operand("a coordinate")] * count
    return build_loop(tracing.trace(kernel, kernel, operands), operands)
