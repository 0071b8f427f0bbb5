"""GeoTIFF files in latitude and longitude, of any extent, read a window at a time."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe import StudyError
from sidelobe.io import InputFile, hash_file
from sidelobe_plugins.studies.terrain.geotiff_checks import (
    METRES_PER_UNIT,
    doubts_of,
    fault_of,
    opened,
)
from sidelobe_plugins.studies.terrain.tiles import Cell, Reading, Tile, clean

SUFFIXES = (".tif", ".tiff")

_MAX_NODES_ACROSS = 2000


@dataclass(frozen=True)
class _Axis:
    """The centres of a file's pixels along one direction. The step may be negative."""

    first_deg: float
    step_deg: float
    count: int

    def overlap_deg(self, low: float, high: float) -> float:
        edges = sorted(self.first_deg + self.step_deg * at for at in (-0.5, self.count - 0.5))
        return min(high, edges[1]) - max(low, edges[0])

    def nodes_over(self, low: float, high: float) -> Any:
        """Rising nodes of this grid, extended if need be, that enclose the span."""
        step = abs(self.step_deg)
        start, stop = (low - self.first_deg) / step, (high - self.first_deg) / step
        return self.first_deg + step * np.arange(math.floor(start), math.ceil(stop) + 1)

    def positions(self, nodes_deg: Any, reach: float) -> tuple[Any, Any]:
        """Which nodes lie within `reach` pixels of a centre, and where among the pixels."""
        position = (nodes_deg - self.first_deg) / self.step_deg
        position = np.where(abs(position - position.round()) < 1e-3, position.round(), position)
        near = np.flatnonzero((position >= -reach) & (position <= self.count - 1 + reach))
        return near, position[near].clip(0, self.count - 1)


@dataclass(frozen=True)
class _Raster:
    path: Path
    rows: _Axis
    columns: _Axis
    scale: float
    offset_m: float
    files: tuple[Path, ...]
    """With the side files, which can change its scale or place."""
    notes: tuple[str, ...]

    @property
    def pixel_size(self) -> float:
        return float(f"{abs(self.rows.step_deg * self.columns.step_deg):.4g}")


class GeoTiffFiles:
    """A mosaic. Each cell takes the grid of its finest file, and the others fill the rest."""

    empty_may_be_sea = True

    def __init__(self, paths: Iterable[Path]) -> None:
        self._rasters = [raster for path in paths for raster in _described(path)]
        finest = min(abs(axis.step_deg) for r in self._rasters for axis in (r.rows, r.columns))
        self.cells_per_deg = 2 ** max(math.ceil(-math.log2(finest * _MAX_NODES_ACROSS)), 0)
        self._hashes: dict[Path, InputFile] = {}

    def _spans(self, cell: Cell) -> list[tuple[float, float]]:
        return [(at / self.cells_per_deg, (at + 1) / self.cells_per_deg) for at in cell]

    def _overlaps(self, raster: _Raster, cell: Cell) -> list[float]:
        """In pixels, each way."""
        axes = zip((raster.rows, raster.columns), self._spans(cell), strict=True)
        return [axis.overlap_deg(*span) / abs(axis.step_deg) for axis, span in axes]

    def covers(self, cell: Cell) -> bool:
        return any(min(self._overlaps(raster, cell)) > 1e-6 for raster in self._rasters)

    def read(self, cell: Cell) -> tuple[Tile, Reading]:
        near = [raster for raster in self._rasters if min(self._overlaps(raster, cell)) > -1]
        areas = {each: math.prod(max(n, 0) for n in self._overlaps(each, cell)) for each in near}
        near.sort(key=lambda raster: (areas[raster] < 1e-6, raster.pixel_size, -areas[raster]))
        grid, spans = near[0], self._spans(cell)
        latitudes = grid.rows.nodes_over(*spans[0])[::-1]
        longitudes = grid.columns.nodes_over(*spans[1])
        heights = np.full((latitudes.size, longitudes.size), np.inf, np.float32)
        notes = [note for raster in near for note in raster.notes]
        # The second pass extends the outermost pixels, which reach past their centres.
        for reach in (0.5, 1.001):
            for raster in near:
                if _paste(raster, heights, latitudes, longitudes, reach) and reach < 1:
                    notes.append(
                        f"the terrain files {grid.path.name} and {raster.path.name} overlap and "
                        "differ; the first is used where it has heights"
                    )
        per_deg = 1 / abs(grid.rows.step_deg), 1 / abs(grid.columns.step_deg)
        filled, doubts = clean(heights, per_deg[0], grid.path.name)
        paths = dict.fromkeys(path for raster in near for path in raster.files)
        for path in paths.keys() - self._hashes.keys():
            self._hashes[path] = hash_file(path)
        inputs = tuple(self._hashes[path] for path in paths)
        tile = Tile(heights, latitudes[0], longitudes[0], *per_deg)
        return tile, Reading(inputs, filled, (*notes, *doubts))

    def advice(self, names: list[str]) -> str:
        return "add GeoTIFF files that cover " + ", ".join(names)


def _paste(raster: _Raster, heights: Any, latitudes: Any, longitudes: Any, reach: float) -> bool:
    """Fill the nodes that have no height yet. Returns whether the file contradicts the others."""
    rows, pixel_rows = raster.rows.positions(latitudes, reach)
    columns, pixel_columns = raster.columns.positions(longitudes, reach)
    if not (rows.size and columns.size):
        return False
    target = heights[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    if reach > 1 and not np.isinf(target).any():
        return False
    window = tuple((int(at.min()), math.ceil(at.max()) + 1) for at in (pixel_rows, pixel_columns))
    with opened(raster.path) as dataset, np.errstate(over="ignore"):
        stored = dataset.read(1, window=window, masked=True)
        block = stored.astype(np.float32).filled(np.nan)
        # GDAL ignores the no-data value of a file that also has a mask.
        block[~np.isfinite(block) | (block == -32768) | (stored.data == dataset.nodata)] = np.nan
    block = _between_rows(block, pixel_rows - window[0][0])
    block = _between_rows(block.T, pixel_columns - window[1][0]).T * raster.scale + raster.offset_m
    both = np.isfinite(target) & np.isfinite(block)
    is_more_than_a_seam = both.sum() > 4 * (both.any(axis=0).sum() + both.any(axis=1).sum())
    disagrees = is_more_than_a_seam and np.abs(target - block)[both].mean() > 1
    np.copyto(target, block, where=np.isinf(target) | (np.isnan(target) & (reach < 1)))
    return bool(disagrees)


def _between_rows(block: Any, positions: Any) -> Any:
    before, fraction = block[positions.astype(int)], (positions % 1).astype(np.float32)[:, None]
    if not fraction.any():
        return before
    return before + (block[np.ceil(positions).astype(int)] - before) * fraction


def _described(path: Path) -> list[_Raster]:
    """The file, and again a turn away if it crosses the antimeridian."""
    with opened(path) as dataset:
        if fault := fault_of(dataset):
            raise StudyError(f"the terrain file {path} {fault}")
        across, _, west, _, down, north = dataset.transform[:6]
        unit = METRES_PER_UNIT[(dataset.units[0] or "").lower()]
        rows = _Axis(north + down / 2, down, dataset.height)
        turns = [_Axis(west + across / 2 + turn, across, dataset.width) for turn in (0, -360, 360)]
        scaling = dataset.scales[0] * unit, dataset.offsets[0] * unit
        files = tuple(dict.fromkeys([path, *(path.with_name(Path(f).name) for f in dataset.files)]))
        notes = tuple(f"the terrain file {path.name} {each}" for each in doubts_of(dataset))
    return [
        _Raster(path, rows, each, *scaling, files, notes)
        for each in turns
        if each.overlap_deg(-180, 180) > 0
    ]
