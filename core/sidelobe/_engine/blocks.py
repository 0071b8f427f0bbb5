"""Split a large array into blocks, and work through the blocks in several threads.

A formula makes many temporary arrays. With blocks they stay in the processor's cache, and the
memory that a call needs does not grow with its input. NumPy releases the GIL while it computes, so
threads can work on different blocks at once.
"""

import functools
import itertools
import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from sidelobe._base.errors import ParameterError, quote_value

Block: TypeAlias = tuple[int | slice, ...]
"""The index that selects one block of an array."""

# Smaller blocks fit a nearer cache, but lose more than that to handing over the GIL.
BLOCK_SIZE = 65_536
_MAX_DEFAULT_THREADS = 8  # NumPy holds the GIL between steps, so more mostly wait
_chosen_threads: int | None = None


def set_threads(count: int | None) -> None:
    """Set how many threads evaluate a large array of directions, for the whole process.

    Parameters
    ----------
    count : int or None
        The number of threads. None restores the default, which is ``OMP_NUM_THREADS`` if that is
        set, and otherwise the number of usable cores, up to 8.

    Raises
    ------
    ParameterError
        If `count` is neither None nor a whole number of at least 1.

    Examples
    --------
    >>> import sidelobe
    >>> sidelobe.set_threads(1)
    >>> sidelobe.set_threads(None)
    """
    global _chosen_threads
    if count is not None and (not isinstance(count, int | np.integer) or count < 1):
        raise ParameterError(
            f"the thread count must be a whole number above 0, or None, not {quote_value(count)}",
            parameter="count",
        )
    _chosen_threads = count


def usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _thread_count() -> int:
    """Return the number of threads that `set_threads` chose, or else the default."""
    if _chosen_threads:
        return _chosen_threads
    setting = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    return min(usable_cores(), _MAX_DEFAULT_THREADS)


@functools.cache
def retain_freed_memory() -> None:
    """Stop glibc from returning each block's temporary arrays to the system, which is slow.

    Its threshold for returning memory follows the largest allocation freed so far. So it is enough
    to allocate and free one large array. No page of that array is touched.
    """
    np.empty(2**21)


def _split_into_blocks(shape: tuple[int, ...], size: int) -> Iterator[Block]:
    """Yield the indices of blocks that cover the shape, each of at most `size` elements."""
    axis = next(i for i in range(len(shape)) if math.prod(shape[i + 1 :]) <= size)
    step = size // math.prod(shape[axis + 1 :])
    for outer in itertools.product(*map(range, shape[:axis])):
        for start in range(0, shape[axis], step):
            yield (*outer, slice(start, start + step))


def for_each_block(
    shape: tuple[int, ...], work: Callable[[Block], None], threaded: bool, in_one_pass: bool = False
) -> None:
    """Call `work` with the index of every block, and raise the first error of any call.

    Set `in_one_pass` for work that makes no temporary arrays, such as a compiled loop. The threads
    live only for this call, so forking and nested calls are safe.
    """
    thread_count = min(_thread_count(), math.prod(shape) // BLOCK_SIZE) if threaded else 1
    # Two threads can afford blocks twice as large, and then wait less for each other.
    use_double_blocks = thread_count == 2 and math.prod(shape) >= 8 * BLOCK_SIZE
    size = BLOCK_SIZE * (2 if use_double_blocks else 1)
    if in_one_pass:  # such work has no use for the cache, so blocks need only share it out evenly
        size = min(max(math.prod(shape) // (2 * thread_count), size), 8 * BLOCK_SIZE)
    pending = _split_into_blocks(shape, size)
    lock = threading.Lock()
    errors: list[BaseException] = []

    def work_through_blocks() -> None:
        try:
            with np.errstate(all="ignore"):
                while not errors:
                    with lock:
                        block = next(pending, None)
                    if block is None:
                        return
                    work(block)
        except BaseException as error:
            errors.append(error)

    threads = []
    with suppress(RuntimeError):  # under a cap on memory or threads, fewer do the work
        for _ in range(thread_count - 1):
            thread = threading.Thread(target=work_through_blocks, name="sidelobe")
            thread.start()
            threads.append(thread)
    work_through_blocks()
    for thread in threads:
        thread.join()
    if errors:
        raise errors[0]
