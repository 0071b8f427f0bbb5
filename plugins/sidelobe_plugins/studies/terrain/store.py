"""Read the tiles of the terrain when they are needed, and collect the warnings about them.

`Terrain` takes all its tiles from a `TileStore`. The store records which files it has read, so that
a study's summary can list them. A pickled store carries the tiles that were read, so that a worker
on another machine does not need the files.
"""

import dataclasses
import threading
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Diagnostic
from sidelobe._pickles.restore import pickled_as
from sidelobe.io import InputFile, recording_inputs
from sidelobe_plugins.studies.terrain.cache import TileCache
from sidelobe_plugins.studies.terrain.files import FoundTerrain, find_terrain
from sidelobe_plugins.studies.terrain.guesses import Guess, guess_warnings
from sidelobe_plugins.studies.terrain.tiles import Cell, Tile, TileProvenance, terrain_file_error
from sidelobe_plugins.studies.terrain.water import WaterSurvey, survey_water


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

    def __init__(self, path: Path, found: FoundTerrain | None = None) -> None:
        """Search the path for terrain files, unless `found` says what is there."""
        self.path = path
        self.reader, self._folder_warnings, self.unread_files = found or find_terrain(path)
        self.tiles_read: dict[Cell, TileProvenance] = {}
        """The provenance of every tile read so far, even if the tile has left the cache."""
        self._surveys: dict[Cell, WaterSurvey] = {}
        self._guesses: set[tuple[Guess, str]] = set()
        self._cache = TileCache()
        self._compressed: dict[Cell, _CompressedTile] = {}
        self._lock = threading.RLock()

    def tile(self, cell: Cell) -> Tile | None:
        """Return the tile of a cell, or None if no file covers the cell."""
        with self._lock:
            tile = self._cache.get(cell)
            if tile is None:
                tile = self._load(cell)
                if tile is not None:
                    self._cache.add(cell, tile)
            return tile

    def survey(self, cell: Cell) -> WaterSurvey | None:
        """Return what the tile of a cell shows about water, or None if no file covers the cell."""
        if cell not in self._surveys:
            self.tile(cell)
        return self._surveys.get(cell)

    def record_guess(self, guess: Guess, square_name: str) -> None:
        """Record that a height in the named square degree rests on a guess."""
        with self._lock:
            self._guesses.add((guess, square_name))

    def _load(self, cell: Cell) -> Tile | None:
        """Load a tile that is not in the cache, from its compressed copy or from the files."""
        if cell in self._compressed:
            tile = self._compressed[cell].decompress()
        elif self.reader.covers(cell):
            # A recording of its own keeps the file's bytes out of a pickled `Config`.
            with recording_inputs():
                tile, provenance = self.reader.read(cell)
            if self.tiles_read.setdefault(cell, provenance) != provenance:
                raise terrain_file_error(
                    provenance.inputs[0].path, "changed while in use; run the study again"
                )
        else:
            return None
        if cell not in self._surveys:
            self._surveys[cell] = survey_water(tile, self.reader.void_may_be_sea)
        return tile

    @property
    def inputs(self) -> list[InputFile]:
        """The files that have been read so far."""
        return sorted({file for tile in self.tiles_read.values() for file in tile.inputs})

    @property
    def warnings(self) -> list[Diagnostic]:
        """The warnings about the folder, the files read so far, and the heights used so far."""
        tile_warnings = (warning for tile in self.tiles_read.values() for warning in tile.warnings)
        found = [*self._folder_warnings, *tile_warnings, *guess_warnings(self._guesses)]
        by_message = {warning.message: warning for warning in found}
        return [by_message[message] for message in sorted(by_message)]

    @property
    def has_used_uncertain_heights(self) -> bool:
        """Whether a warning about the tiles or the heights used so far rules out a pass."""
        warnings = (warning for tile in self.tiles_read.values() for warning in tile.warnings)
        return any(guess is not Guess.SEA for guess, _ in self._guesses) or any(
            warning.code == "input-guessed" for warning in warnings
        )

    def __reduce__(self) -> tuple[Any, ...]:
        from sidelobe_plugins.studies.terrain.pickles import store_as_data

        return pickled_as("terrain-tiles", store_as_data(self))


class TileStoreView(TileStore):
    """A store that takes its tiles from another, and warns only of what is used through itself.

    The other store also records every use, so its warnings cover all its views.
    """

    def __init__(self, whole: TileStore) -> None:
        found = FoundTerrain(whole.reader, whole._folder_warnings, whole.unread_files)
        super().__init__(whole.path, found)
        self._whole = whole

    def tile(self, cell: Cell) -> Tile | None:
        """Return the other store's tile of a cell, and record that this view has used it."""
        tile = self._whole.tile(cell)
        if tile is not None:
            self.tiles_read[cell] = self._whole.tiles_read[cell]
        return tile

    def survey(self, cell: Cell) -> WaterSurvey | None:
        """Return the other store's survey of a cell, and record that this view has used it."""
        survey = self._whole.survey(cell)
        if survey is not None:
            self.tiles_read[cell] = self._whole.tiles_read[cell]
        return survey

    def record_guess(self, guess: Guess, square_name: str) -> None:
        """Record a guess both in this view and in the other store."""
        super().record_guess(guess, square_name)
        self._whole.record_guess(guess, square_name)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._whole.__reduce__()
