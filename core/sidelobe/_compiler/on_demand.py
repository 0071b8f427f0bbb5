"""Check for Numba, and compile the geometry functions of a study when the study asks for it.

A function that is wrapped by `compilable` normally runs through NumPy. Inside a
`use_compiled_loops(True)` block it runs as a compiled loop, which is made at its first call. This
module imports Numba only then, so any code may import it.
"""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from sidelobe._base.errors import MissingExtraError, import_extra
from sidelobe._engine.evaluation import Operand

_loops_enabled = ContextVar("loops_enabled", default=False)


def require_numba() -> None:
    """Raise `MissingExtraError` unless Numba is installed and switched on."""
    if import_extra("numba", "fast").config.DISABLE_JIT:
        raise MissingExtraError("NUMBA_DISABLE_JIT switches the fast extra off; unset it")


def has_numba() -> bool:
    """Return whether Numba is installed and switched on."""
    try:
        require_numba()
    except MissingExtraError:
        return False
    return True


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
            out = np.empty(columns[0].size)
            if _compile_result(function, index, len(args))((), out, columns):
                (unfinished,) = (out == np.inf).nonzero()
                out[unfinished] = function(*(column[unfinished] for column in columns))[index]
            return out.reshape(arrays[0].shape)

        return result(0), result(1)

    return run


@functools.cache
def _compile_result(function: Callable[..., Any], index: int, count: int) -> Callable[..., bool]:
    """Compile a loop for one of the two results of a function that has `count` arguments."""
    from sidelobe._compiler import numba_loop, tracing

    def kernel(*columns: Any) -> Any:
        return function(*columns)[index]

    operands = [Operand("a coordinate")] * count
    return numba_loop.Loop(tracing.trace(kernel, kernel, operands), operands)
