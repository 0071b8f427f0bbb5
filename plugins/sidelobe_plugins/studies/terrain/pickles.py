"""Store a `TileStore` in a pickle as plain data, and rebuild it without its files.

The data say which files cover which ground, and hold every tile that has been read. A tile that
was never read is not stored, so it comes from its file if a study needs it later.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe import Diagnostic
from sidelobe.io import InputFile
from sidelobe_plugins.studies.terrain.files import FoundTerrain
from sidelobe_plugins.studies.terrain.guesses import Guess
from sidelobe_plugins.studies.terrain.mosaic import MosaicReader
from sidelobe_plugins.studies.terrain.rasters import PixelAxis, Raster, TerrainFile
from sidelobe_plugins.studies.terrain.srtm import SrtmReader
from sidelobe_plugins.studies.terrain.store import TileStore, _CompressedTile
from sidelobe_plugins.studies.terrain.terrain import Terrain
from sidelobe_plugins.studies.terrain.tiles import (
    Cell,
    Tile,
    TileProvenance,
    TileReader,
    terrain_warning,
)

_GRID_FIELDS = "north_deg", "west_deg", "rows_per_deg", "columns_per_deg"
_AXIS_FIELDS = "first_deg", "step_deg", "count"


def store_as_data(store: TileStore) -> dict[str, Any]:
    """Return the argument for `restore_store`."""
    tiles = {}
    for cell, provenance in list(store.tiles_read.items()):
        if cell not in store._compressed:
            tile = store.tile(cell)
            assert tile is not None
            store._compressed[cell] = _CompressedTile.of(tile)
        tiles[tuple(cell)] = _tile_as_data(store._compressed[cell], provenance)
    data = {
        "path": str(store.path),
        "warnings": store._folder_warnings,
        "tiles": tiles,
        "unread_files": store.unread_files,
        "guesses": sorted((guess.name, square) for guess, square in store._guesses),
    }
    if isinstance(store.reader, SrtmReader):
        return data | {"srtm": _srtm_as_data(store.reader._paths_by_cell)}
    assert isinstance(store.reader, MosaicReader)
    rasters = [
        _raster_as_data(raster, raster.file, raster.description, raster.warnings)
        for raster in store.reader._rasters
    ]
    return data | {"rasters": rasters}


def _tile_as_data(compressed: Any, provenance: Any) -> dict[str, Any]:
    """Describe a tile. Release 1.1.0's records have the same fields as today's."""
    header, shape, heights = compressed
    inputs, voids_filled, warnings = provenance
    return {
        "grid": [getattr(header, name) for name in _GRID_FIELDS],
        "dtype": header.heights_m.dtype.str,
        "shape": shape,
        "compressed_heights": heights,
        "inputs": [tuple(record) for record in inputs],
        "voids_filled": voids_filled,
        "warnings": warnings,
    }


def _srtm_as_data(paths_by_cell: Mapping[Any, Sequence[Path]]) -> dict[Any, list[str]]:
    return {tuple(cell): [str(path) for path in paths] for cell, paths in paths_by_cell.items()}


def _raster_as_data(
    raster: Any, file: TerrainFile, description: str, warnings: Sequence[Diagnostic]
) -> dict[str, Any]:
    return {
        "file": [str(file.path), file.size_bytes, file.member],
        "description": description,
        "rows": [getattr(raster.rows, name) for name in _AXIS_FIELDS],
        "columns": [getattr(raster.columns, name) for name in _AXIS_FIELDS],
        "scale": raster.scale,
        "offset_m": raster.offset_m,
        "files": [str(path) for path in raster.files],
        "warnings": warnings,
    }


def restore_store(data: Mapping[str, Any]) -> TileStore:
    """Return the store that `store_as_data` described. No file is read."""
    found = FoundTerrain(_restore_reader(data), list(data["warnings"]), list(data["unread_files"]))
    store = TileStore(Path(data["path"]), found)
    for guess, square in data["guesses"]:
        store.record_guess(Guess[guess], square)
    for key, tile in data["tiles"].items():
        cell, inputs = Cell(*key), tuple(InputFile(*record) for record in tile["inputs"])
        store.tiles_read[cell] = TileProvenance(
            inputs, tile["voids_filled"], tuple(tile["warnings"])
        )
        header = Tile(np.empty(0, tile["dtype"]), *tile["grid"])
        store._compressed[cell] = _CompressedTile(header, tile["shape"], tile["compressed_heights"])
    return store


def _restore_reader(data: Mapping[str, Any]) -> TileReader:
    if "srtm" in data:
        srtm_reader = SrtmReader([])
        for cell, paths in data["srtm"].items():
            srtm_reader._paths_by_cell[Cell(*cell)] = [Path(path) for path in paths]
        return srtm_reader
    return MosaicReader(
        Raster(
            file=TerrainFile(Path(raster["file"][0]), *raster["file"][1:]),
            rows=PixelAxis(*raster["rows"]),
            columns=PixelAxis(*raster["columns"]),
            scale=raster["scale"],
            offset_m=raster["offset_m"],
            files=tuple(Path(path) for path in raster["files"]),
            description=raster["description"],
            warnings=tuple(raster["warnings"]),
        )
        for raster in data["rasters"]
    )


def convert_store(old: Any) -> TileStore:
    """Return today's store for the record of one that release 1.1.0 pickled."""
    readings = {tuple(cell): reading for cell, reading in old.readings.items()}
    tiles = {}
    for cell, compressed in old._packed.items():
        inputs, voids_filled, notes = readings[tuple(cell)]
        tiles[tuple(cell)] = _tile_as_data(compressed, (inputs, voids_filled, _as_warnings(notes)))
    data = {"path": str(old.path), "warnings": _as_warnings(old._notes), "tiles": tiles}
    data |= {"unread_files": [], "guesses": []}
    if hasattr(old.source, "_files"):
        return restore_store(data | {"srtm": _srtm_as_data(old.source._files)})
    rasters = [
        _raster_as_data(raster, TerrainFile(raster.path, 0), "", _as_warnings(raster.notes))
        for raster in old.source._rasters
    ]
    return restore_store(data | {"rasters": rasters})


def _as_warnings(notes: Sequence[str]) -> list[Diagnostic]:
    """Convert the warnings of release 1.1.0, which were text."""
    return [terrain_warning("suspect-input", note) for note in notes]


def convert_terrain(old: Any) -> Terrain:
    """Return today's terrain for the record of one that release 1.1.0 pickled."""
    return Terrain(convert_store(old.store), old.step_m, old.missing)
