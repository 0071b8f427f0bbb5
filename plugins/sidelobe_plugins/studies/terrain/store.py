"""Find the terrain files at a path, read their tiles when they are needed, and cache them.

`Terrain` takes all its tiles from a `TileStore`. The store records which files it has read, so that
a study's summary can list them. A pickled store carries the tiles that were read, so that a worker
on another machine does not need the files.
"""

import dataclasses
import os
import threading
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Diagnostic, StudyError
from sidelobe._pickles.restore import pickled_as
from sidelobe.io import InputFile, recording_inputs
from sidelobe_plugins.studies.terrain import geotiff, srtm
from sidelobe_plugins.studies.terrain.tiles import (
    TERRAIN_PATH_KEY,
    Cell,
    Tile,
    TileProvenance,
    TileReader,
    terrain_file_error,
)

CACHE_BYTES = 200 * 2**20
"""The most memory that a store's uncompressed tiles may take."""


class _CompressedTile(NamedTuple):
    """A tile in the form in which it is pickled."""

    header: Tile
    """The tile with an empty array, of the right type, in place of its heights."""
    shape: tuple[int, ...]
    data: bytes

    @classmethod
    def of(cls, tile: Tile) -> "_CompressedTile":
        heights_m = tile.heights_m
        header = dataclasses.replace(tile, heights_m=np.empty(0, heights_m.dtype))
        return cls(header, heights_m.shape, zlib.compress(heights_m.tobytes(), 1))

    def decompress(self) -> Tile:
        heights_m = np.frombuffer(zlib.decompress(self.data), self.header.heights_m.dtype)
        return dataclasses.replace(self.header, heights_m=heights_m.reshape(self.shape))


class TileStore:
    """The tiles of one terrain file or folder. Several threads may share a store."""

    is_stored_input = True
    """Makes a pickled `Config` carry this store."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.reader, self._folder_warnings = _choose_reader(path)
        self.tiles_read: dict[Cell, TileProvenance] = {}
        """The provenance of every tile read so far, even if the tile has left the cache."""
        self.largest_tile_bytes = 0
        self._cache: dict[Cell, Tile] = {}  # the least recently used tile is first
        self._compressed: dict[Cell, _CompressedTile] = {}
        self._lock = threading.RLock()

    def tile(self, cell: Cell) -> Tile | None:
        """Return the tile of a cell, or None if no file covers the cell."""
        with self._lock:
            tile = self._cache.pop(cell, None) or self._load(cell)
            if tile is None:
                return None
            self.largest_tile_bytes = max(self.largest_tile_bytes, tile.heights_m.nbytes)
            while self._cache and (len(self._cache) + 1) * self.largest_tile_bytes > CACHE_BYTES:
                least_recently_used = next(iter(self._cache))
                del self._cache[least_recently_used]
            self._cache[cell] = tile
            return tile

    def _load(self, cell: Cell) -> Tile | None:
        """Load a tile that is not in the cache, from its compressed copy or from the files."""
        if cell in self._compressed:
            return self._compressed[cell].decompress()
        if not self.reader.covers(cell):
            return None
        # A recording of its own keeps the file's bytes out of a pickled `Config`.
        with recording_inputs():
            tile, provenance = self.reader.read(cell)
        if self.tiles_read.setdefault(cell, provenance) != provenance:
            raise terrain_file_error(provenance.inputs[0].path, "changed while in use")
        return tile

    @property
    def inputs(self) -> list[InputFile]:
        """The files that have been read so far."""
        return sorted({file for tile in self.tiles_read.values() for file in tile.inputs})

    @property
    def warnings(self) -> list[str]:
        """The warnings about the folder, and about the files that have been read so far."""
        tile_warnings = (warning for tile in self.tiles_read.values() for warning in tile.warnings)
        return sorted({*self._folder_warnings, *tile_warnings})

    def __reduce__(self) -> tuple[Any, ...]:
        from sidelobe_plugins.studies.terrain.pickles import store_as_data

        return pickled_as("terrain-tiles", store_as_data(self))


def _choose_reader(path: Path) -> tuple[TileReader, list[str]]:
    """Return the reader for the terrain at a path, and any warning about files that it ignores."""
    if not path.exists():
        raise StudyError(Diagnostic("missing-terrain", f"{path} does not exist", TERRAIN_PATH_KEY))
    files = _visible_files_under(path) if path.is_dir() else [path]
    srtm_reader = srtm.SrtmReader(file for file in files if file.suffix.lower() in srtm.SUFFIXES)
    geotiff_files = [file for file in files if file.suffix.lower() in geotiff.SUFFIXES]
    if len(srtm_reader):
        warning = f"{path} holds both SRTM tiles and GeoTIFF files; only the tiles are used"
        return srtm_reader, [warning] if geotiff_files else []
    if geotiff_files:
        return geotiff.GeoTiffReader(geotiff_files), []
    message = (
        f"{path} holds no terrain: SRTM tiles named like N50E006.hgt (also .gz or .zip), or "
        "GeoTIFF files (.tif)"
    )
    raise StudyError(Diagnostic("missing-terrain", message, TERRAIN_PATH_KEY))


def _visible_files_under(folder: Path) -> list[Path]:
    """Return the files in a folder and its subfolders, except those that start with a dot."""
    files = []
    for parent, _, names in os.walk(folder, followlinks=True):
        files += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(files)
