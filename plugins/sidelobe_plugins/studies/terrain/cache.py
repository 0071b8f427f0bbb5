"""Keep the tiles that have been read, so that no file is decoded twice.

The first tiles stay in memory. Further tiles are written to a temporary file and mapped into
memory, so the operating system loads only the parts that paths cross, and can free them at any
time. If the temporary file cannot be written, the oldest tiles are dropped and read again.
"""

import dataclasses
import mmap
import os
import tempfile
import weakref
from typing import IO, NamedTuple

import numpy as np

from sidelobe_plugins.studies.terrain.tiles import Cell, Tile

CACHE_BYTES = 200 * 2**20
"""The most memory that a cache's tiles may take, apart from those in the temporary file."""

_MAX_MAPPED_TILES = 128  # each mapping holds a file descriptor, and a process has few of them


class _TileOnDisk(NamedTuple):
    """Where a tile's heights are in a temporary file."""

    header: Tile
    """The tile with an empty array, of the right type, in place of its heights."""
    shape: tuple[int, ...]
    file: IO[bytes]
    offset: int

    def map(self) -> Tile:
        dtype = self.header.heights_m.dtype
        length = int(np.prod(self.shape)) * dtype.itemsize
        buffer = mmap.mmap(self.file.fileno(), length, access=mmap.ACCESS_READ, offset=self.offset)
        heights_m = np.frombuffer(buffer, dtype).reshape(self.shape)
        return dataclasses.replace(self.header, heights_m=heights_m)


class TileCache:
    """The tiles of one store. The store's lock guards it."""

    def __init__(self) -> None:
        self._in_memory: dict[Cell, Tile] = {}
        self._on_disk: dict[Cell, _TileOnDisk] = {}
        self._mapped: dict[Cell, Tile] = {}  # the least recently used tile is first
        # A forked worker must not append to its parent's file, so each process has its own.
        self._files_by_process: dict[int, IO[bytes]] = {}

    def get(self, cell: Cell) -> Tile | None:
        """Return the tile of a cell, or None if it must be read."""
        if cell in self._in_memory or cell not in self._on_disk:
            return self._in_memory.get(cell)
        try:
            tile = self._mapped.pop(cell, None) or self._on_disk[cell].map()
        except OSError:  # The process has run out of address space or of file descriptors.
            self._mapped.clear()
            return None
        if len(self._mapped) >= _MAX_MAPPED_TILES:
            del self._mapped[next(iter(self._mapped))]
        self._mapped[cell] = tile
        return tile

    def add(self, cell: Cell, tile: Tile) -> None:
        """Keep a tile that has just been read."""
        if not self._has_memory_for(tile) and (cell in self._on_disk or self._write(cell, tile)):
            return
        while self._in_memory and not self._has_memory_for(tile):
            del self._in_memory[next(iter(self._in_memory))]
        self._in_memory[cell] = tile

    def _has_memory_for(self, tile: Tile) -> bool:
        used_bytes = sum(kept.heights_m.nbytes for kept in self._in_memory.values())
        return used_bytes + tile.heights_m.nbytes <= CACHE_BYTES

    def _write(self, cell: Cell, tile: Tile) -> bool:
        """Append a tile to this process's temporary file. Return whether that succeeded."""
        heights_m = np.ascontiguousarray(tile.heights_m)
        try:
            file = self._own_file()
            end = file.seek(0, os.SEEK_END)
            offset = file.seek(end + -end % mmap.ALLOCATIONGRANULARITY)
            if file.write(heights_m.data) != heights_m.nbytes:
                return False
        except OSError:
            return False
        header = dataclasses.replace(tile, heights_m=np.empty(0, heights_m.dtype))
        self._on_disk[cell] = _TileOnDisk(header, heights_m.shape, file, offset)
        return True

    def _own_file(self) -> IO[bytes]:
        """Return this process's temporary file, which the system removes when it is closed."""
        if os.getpid() not in self._files_by_process:
            file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (it lasts as long as the cache)
            weakref.finalize(self, file.close)
            self._files_by_process[os.getpid()] = file
        return self._files_by_process[os.getpid()]
