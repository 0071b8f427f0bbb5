"""The tiles of a file or folder: read as needed, kept within a budget, and sent with a copy."""

import dataclasses
import os
import threading
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe import StudyError
from sidelobe.io import InputFile
from sidelobe_plugins.studies.terrain import geotiff, srtm
from sidelobe_plugins.studies.terrain.tiles import Cell, Reading, Source, Tile

CACHE_BYTES = 200 * 2**20


class TileStore:
    """Remembers what it has read, so that a result can name its terrain."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.source, self._notes = _source_at(path)
        self.readings: dict[Cell, Reading] = {}
        self.largest_bytes = 0
        self._cache: dict[Cell, Tile] = {}
        self._packed: dict[Cell, tuple[Tile, tuple[int, ...], bytes]] = {}
        self._lock = threading.RLock()

    def tile(self, cell: Cell) -> Tile | None:
        """None where no file covers the cell."""
        with self._lock:
            tile = self._cache.pop(cell, None) or self._fetch(cell)
            if tile is not None:
                self.largest_bytes = max(self.largest_bytes, tile.heights_m.nbytes)
                while self._cache and (len(self._cache) + 1) * self.largest_bytes > CACHE_BYTES:
                    del self._cache[next(iter(self._cache))]
                self._cache[cell] = tile
            return tile

    def _fetch(self, cell: Cell) -> Tile | None:
        if cell in self._packed:
            empty, shape, data = self._packed[cell]
            heights = np.frombuffer(zlib.decompress(data), empty.heights_m.dtype).reshape(shape)
            return dataclasses.replace(empty, heights_m=heights)
        if not self.source.covers(cell):
            return None
        tile, reading = self.source.read(cell)
        if self.readings.setdefault(cell, reading) != reading:
            raise StudyError(f"the terrain file {reading.inputs[0].path} changed while in use")
        return tile

    @property
    def inputs(self) -> list[InputFile]:
        """The files read so far."""
        return sorted({entry for reading in self.readings.values() for entry in reading.inputs})

    @property
    def notes(self) -> list[str]:
        """Doubts about them."""
        return sorted({*self._notes, *(n for each in self.readings.values() for n in each.notes)})

    def __getstate__(self) -> dict[str, Any]:
        # The tiles read so far travel along: a worker on another machine has no such files.
        for cell in self.readings.keys() - self._packed.keys():
            if tile := self.tile(cell):
                heights = tile.heights_m
                empty = dataclasses.replace(tile, heights_m=np.empty(0, heights.dtype))
                self._packed[cell] = empty, heights.shape, zlib.compress(heights.tobytes(), 1)
        return vars(self) | {"_cache": {}, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())


def _source_at(path: Path) -> tuple[Source, list[str]]:
    if not path.exists():
        raise StudyError(f"{path} does not exist")
    files = [path]
    if path.is_dir():
        walk = os.walk(path, followlinks=True)
        files = sorted(
            Path(top, name) for top, _, names in walk for name in names if name[0] != "."
        )
    tiles = srtm.SrtmFiles(each for each in files if each.suffix.lower() in srtm.SUFFIXES)
    rasters = [each for each in files if each.suffix.lower() in geotiff.SUFFIXES]
    if len(tiles):
        note = f"{path} holds both SRTM tiles and GeoTIFF files; only the tiles are used"
        return tiles, [note] if rasters else []
    if rasters:
        return geotiff.GeoTiffFiles(rasters), []
    raise StudyError(
        f"{path} holds no terrain: SRTM tiles named like N50E006.hgt (also .gz or .zip), or "
        "GeoTIFF files (.tif)"
    )
