"""Run out of memory with an error, and not with a hang."""

import errno
import itertools
import mmap
from collections.abc import Iterable, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")

_HEADROOM_BYTES = 16 * 2**20
_ITEMS_BETWEEN_PROBES = 512
_seen = itertools.count(1)  # shared, so that many short loops count as one long one


def with_memory_check(items: Iterable[_Item]) -> Iterator[_Item]:
    """For a loop that keeps small objects: raises MemoryError while there is room to handle it.

    CPython 3.11 needs a new integer to unwind through a `try`, and retries for ever without one.
    """
    for item in items:
        if not next(_seen) % _ITEMS_BETWEEN_PROBES and not has_free_memory(_HEADROOM_BYTES):
            raise MemoryError
        yield item


def has_free_memory(size_bytes: int) -> bool:
    """False if a cap on this process's memory leaves less than that."""
    try:
        mmap.mmap(-1, size_bytes, access=mmap.ACCESS_COPY).close()  # touches no page
    except OSError as error:
        return error.errno != errno.ENOMEM
    return True
