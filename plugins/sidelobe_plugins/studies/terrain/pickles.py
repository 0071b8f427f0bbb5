"""Store a `TileStore` in a pickle as plain data, and rebuild it without its files.

The data say which files cover which ground, and hold every tile that has been read. A tile that
was never read is not stored, so it comes from its file if a study needs it later.
"""

import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe.io import InputFile
from sidelobe_plugins.studies.terrain.geotiff import GeoTiffReader, _PixelAxis, _Raster
from sidelobe_plugins.studies.terrain.srtm import SrtmReader
from sidelobe_plugins.studies.terrain.store import TileStore, _CompressedTile
from sidelobe_plugins.studies.terrain.terrain import Terrain
from sidelobe_plugins.studies.terrain.tiles import Cell, Tile, TileProvenance, TileReader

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
    data = {"path": str(store.path), "warnings": store._folder_warnings, "tiles": tiles}
    if isinstance(store.reader, SrtmReader):
        return data | {"srtm": _srtm_as_data(store.reader._paths_by_cell)}
    assert isinstance(store.reader, GeoTiffReader)
    rasters = [_raster_as_data(raster, raster.warnings) for raster in store.reader._rasters]
    return data | {"geotiff": rasters, "cells_per_deg": store.reader.cells_per_deg}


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


def _raster_as_data(raster: Any, warnings: Sequence[str]) -> dict[str, Any]:
    return {
        "path": str(raster.path),
        "rows": [getattr(raster.rows, name) for name in _AXIS_FIELDS],
        "columns": [getattr(raster.columns, name) for name in _AXIS_FIELDS],
        "scale": raster.scale,
        "offset_m": raster.offset_m,
        "files": [str(path) for path in raster.files],
        "warnings": warnings,
    }


def restore_store(data: Mapping[str, Any]) -> TileStore:
    """Return the store that `store_as_data` described. No file is read."""
    store = TileStore.__new__(TileStore)
    store.path, store.reader = Path(data["path"]), _restore_reader(data)
    store._folder_warnings = list(data["warnings"])
    store.tiles_read, store._cache, store._compressed = {}, {}, {}
    store.largest_tile_bytes = 0
    store._lock = threading.RLock()
    for key, tile in data["tiles"].items():
        cell, inputs = Cell(*key), tuple(InputFile(*record) for record in tile["inputs"])
        store.tiles_read[cell] = TileProvenance(
            inputs, tile["voids_filled"], tuple(tile["warnings"])
        )
        header = Tile(np.empty(0, tile["dtype"]), *tile["grid"])
        store._compressed[cell] = _CompressedTile(header, tile["shape"], tile["compressed_heights"])
        tile_bytes = int(np.prod(tile["shape"])) * header.heights_m.itemsize
        store.largest_tile_bytes = max(store.largest_tile_bytes, tile_bytes)
    return store


def _restore_reader(data: Mapping[str, Any]) -> TileReader:
    if "srtm" in data:
        srtm_reader = SrtmReader([])
        for cell, paths in data["srtm"].items():
            srtm_reader._paths_by_cell[Cell(*cell)] = [Path(path) for path in paths]
        return srtm_reader
    reader = GeoTiffReader.__new__(GeoTiffReader)
    reader.cells_per_deg, reader._input_files = data["cells_per_deg"], {}
    reader._rasters = [
        _Raster(
            path=Path(raster["path"]),
            rows=_PixelAxis(*raster["rows"]),
            columns=_PixelAxis(*raster["columns"]),
            scale=raster["scale"],
            offset_m=raster["offset_m"],
            files=tuple(Path(path) for path in raster["files"]),
            warnings=tuple(raster["warnings"]),
        )
        for raster in data["geotiff"]
    ]
    return reader


def convert_store(old: Any) -> TileStore:
    """Return today's store for the record of one that release 1.1.0 pickled."""
    readings = {tuple(cell): reading for cell, reading in old.readings.items()}
    tiles = {
        tuple(cell): _tile_as_data(compressed, readings[tuple(cell)])
        for cell, compressed in old._packed.items()
    }
    data = {"path": str(old.path), "warnings": old._notes, "tiles": tiles}
    if hasattr(old.source, "_files"):
        return restore_store(data | {"srtm": _srtm_as_data(old.source._files)})
    rasters = [_raster_as_data(raster, raster.notes) for raster in old.source._rasters]
    return restore_store(data | {"geotiff": rasters, "cells_per_deg": old.source.cells_per_deg})


def convert_terrain(old: Any) -> Terrain:
    """Return today's terrain for the record of one that release 1.1.0 pickled."""
    return Terrain(convert_store(old.store), old.step_m, old.missing)
