"""Cache-sized blocks of a broadcast shape, and the threads that work through them."""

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

# Smaller blocks fit a nearer cache, but lose more than that to handing over the GIL.
BLOCK_SIZE = 65_536
_MAX_DEFAULT_THREADS = 8  # NumPy holds the GIL between steps, so more mostly wait
_chosen_threads: int | None = None


def set_threads(count: int | None) -> None:
    """Set how many threads evaluate a large input; None restores the default.

    The default is `OMP_NUM_THREADS`, or else the usable cores, at most 8.
    """
    global _chosen_threads
    if count is not None and (not isinstance(count, int | np.integer) or count < 1):
        raise ParameterError(
            f"the thread count must be at least 1, or None, not {quote_value(count)}"
        )
    _chosen_threads = count


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _thread_count() -> int:
    if _chosen_threads:
        return _chosen_threads
    setting = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    return min(usable_cores(), _MAX_DEFAULT_THREADS)


@functools.cache
def keep_scratch_memory() -> None:
    """Stop glibc from handing each block's temporaries back to the kernel, which is slow.

    Its threshold for that follows the largest allocation freed so far. No page is touched.
    """
    np.empty(2**21)


def _blocks_of(shape: tuple[int, ...], size: int) -> Iterator[Block]:
    axis = next(i for i in range(len(shape)) if math.prod(shape[i + 1 :]) <= size)
    step = size // math.prod(shape[axis + 1 :])
    for outer in itertools.product(*map(range, shape[:axis])):
        for start in range(0, shape[axis], step):
            yield (*outer, slice(start, start + step))


def for_each_block(
    shape: tuple[int, ...], work: Callable[[Block], None], threaded: bool, in_one_pass: bool = False
) -> None:
    """Call `work` with the index of every block, and raise the first error that any gives.

    Threads live for one call only, so forking and nested calls need no care.
    """
    count = min(_thread_count(), math.prod(shape) // BLOCK_SIZE) if threaded else 1
    # Two threads can afford blocks twice as large, and then wait less for each other.
    is_pair = count == 2 and math.prod(shape) >= 8 * BLOCK_SIZE
    size = BLOCK_SIZE * (2 if is_pair else 1)
    if in_one_pass:  # such work has no use for the cache, so blocks need only share it out evenly
        size = min(max(math.prod(shape) // (2 * count), size), 8 * BLOCK_SIZE)
    pending = _blocks_of(shape, size)
    lock = threading.Lock()
    errors: list[BaseException] = []

    def drain() -> None:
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

    helpers = []
    with suppress(RuntimeError):  # under a cap on memory or threads, fewer do the work
        for _ in range(count - 1):
            helper = threading.Thread(target=drain, name="sidelobe")
            helper.start()
            helpers.append(helper)
    drain()
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
