"""Notice that memory is running out while there is still enough left to report it.

When a loop fills the memory with small objects, CPython 3.11 can hang. It needs a new integer to
unwind through a `try`, and retries for ever if it cannot allocate one. Loops over the rows of large
files therefore check the free memory from time to time, and raise `MemoryError` early.
"""

import errno
import itertools
import mmap
from collections.abc import Iterable, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")

_HEADROOM_BYTES = 16 * 2**20
_ITEMS_BETWEEN_CHECKS = 512
_item_counter = itertools.count(1)  # shared, so that many short loops count as one long one


def with_memory_check(items: Iterable[_Item]) -> Iterator[_Item]:
    """Yield the items, and raise `MemoryError` as soon as less than 16 MiB is left."""
    for item in items:
        if not next(_item_counter) % _ITEMS_BETWEEN_CHECKS and not has_free_memory(_HEADROOM_BYTES):
            raise MemoryError
        yield item


def has_free_memory(size_bytes: int) -> bool:
    """Return whether this process can still allocate so many bytes under its memory limit."""
    try:
        mmap.mmap(-1, size_bytes, access=mmap.ACCESS_COPY).close()  # touches no page
    except OSError as error:
        return error.errno != errno.ENOMEM
    return True
