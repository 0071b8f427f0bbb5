"""Read terrain from a mosaic of raster files in latitude and longitude.

The files may have any extent and resolution, and may overlap. The tile of a cell takes the grid of
the finest file that covers the cell. Each file is then resampled onto that grid, finest first, and
fills the nodes that still have no height. Only the window of a file that a cell needs is read.
"""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array
from sidelobe.io import InputFile, hash_file
from sidelobe_plugins.studies.terrain.overlaps import overlap_warning
from sidelobe_plugins.studies.terrain.rasters import (
    Raster,
    TerrainFile,
    check_value_count,
    open_dataset,
)
from sidelobe_plugins.studies.terrain.tiles import (
    Cell,
    Tile,
    TileProvenance,
    check_heights,
    fill_small_voids,
)
from sidelobe_plugins.studies.terrain.void_markers import clear_undeclared_voids

_Heights: TypeAlias = NDArray[np.float32]

_MAX_NODES_ACROSS_CELL = 2000
_SRTM_VOID = -32768  # files that were converted from SRTM may keep it without declaring it


class MosaicReader:
    """The `TileReader` for a mosaic of raster files. Finer files get smaller cells."""

    void_may_be_sea = True

    def __init__(self, rasters: Iterable[Raster]) -> None:
        self._rasters = list(rasters)
        finest_step_deg = min(
            abs(axis.step_deg) for raster in self._rasters for axis in (raster.rows, raster.columns)
        )
        halvings = math.ceil(-math.log2(finest_step_deg * _MAX_NODES_ACROSS_CELL))
        self.cells_per_deg = 2 ** max(halvings, 0)
        self._input_files: dict[Path, InputFile] = {}
        self._counted_files: set[TerrainFile] = set()

    def covers(self, cell: Cell) -> bool:
        """Return whether a file covers any part of the cell."""
        return any(min(self._overlap_pixels(raster, cell)) > 1e-6 for raster in self._rasters)

    def read(self, cell: Cell) -> tuple[Tile, TileProvenance]:
        """Combine the files that cover a cell into one tile, on the grid of the finest file."""
        rasters = self._rasters_by_priority(cell)
        finest = rasters[0]
        latitudes = finest.rows.nodes_enclosing(*self._span_deg(cell.row))[::-1]
        longitudes = finest.columns.nodes_enclosing(*self._span_deg(cell.column))
        for raster in rasters:
            if raster.file not in self._counted_files:
                check_value_count(raster)
                self._counted_files.add(raster.file)
        grid = _TileGrid(rasters, latitudes, longitudes)
        for index in range(len(rasters)):
            grid.fill_from(index)
        for raster in rasters:
            grid.extend_edges(raster)

        heights_m = grid.heights_m
        rows_per_deg = 1 / abs(finest.rows.step_deg)
        columns_per_deg = 1 / abs(finest.columns.step_deg)
        check_heights(heights_m, finest.file.name)
        voids_filled = fill_small_voids(heights_m, rows_per_deg)
        tile = Tile(heights_m, latitudes[0], longitudes[0], rows_per_deg, columns_per_deg)
        return tile, TileProvenance(self._hash_files(rasters), voids_filled, tuple(grid.warnings))

    def advice_for_missing(self, names: list[str]) -> str:
        """Return a phrase that asks for more files in the same format for these square degrees."""
        return f"add {self._rasters[0].file.format.name} files that cover " + ", ".join(names)

    def _span_deg(self, index: int) -> tuple[float, float]:
        """Return the two edges of a row or a column of cells."""
        return index / self.cells_per_deg, (index + 1) / self.cells_per_deg

    def _overlap_pixels(self, raster: Raster, cell: Cell) -> tuple[float, float]:
        """Return how many rows and columns of a file lie in a cell. A negative value is a gap."""
        rows, columns = raster.rows, raster.columns
        return (
            rows.overlap_deg(*self._span_deg(cell.row)) / abs(rows.step_deg),
            columns.overlap_deg(*self._span_deg(cell.column)) / abs(columns.step_deg),
        )

    def _rasters_by_priority(self, cell: Cell) -> list[Raster]:
        """Return the files within a pixel of a cell, in the order in which they are used.

        Files that overlap the cell come before those that only border it. Then finer files come
        first, and then those that cover more of the cell.
        """

        def priority(raster: Raster) -> tuple[bool, float, float]:
            rows, columns = self._overlap_pixels(raster, cell)
            pixels_in_cell = max(rows, 0) * max(columns, 0)
            return pixels_in_cell < 1e-6, raster.pixel_area, -pixels_in_cell

        near = [raster for raster in self._rasters if min(self._overlap_pixels(raster, cell)) > -1]
        return sorted(near, key=priority)

    def _hash_files(self, rasters: list[Raster]) -> tuple[InputFile, ...]:
        """Return the path and hash of every file of these rasters. A file is hashed only once."""
        paths = dict.fromkeys(path for raster in rasters for path in raster.files)
        for path in paths.keys() - self._input_files.keys():
            self._input_files[path] = hash_file(path)
        return tuple(self._input_files[path] for path in paths)


class _TileGrid:
    """The nodes of one tile while the files fill them, and the warnings about those files."""

    def __init__(self, rasters: list[Raster], latitudes: Array, longitudes: Array) -> None:
        self._rasters, self._latitudes, self._longitudes = rasters, latitudes, longitudes
        self.heights_m = np.full((latitudes.size, longitudes.size), np.inf, np.float32)
        self.warnings = [warning for raster in rasters for warning in raster.warnings]
        # For each node that has a height, this is the index of the raster that gave it.
        self._sources = np.zeros(self.heights_m.shape, np.min_scalar_type(len(rasters)))

    def fill_from(self, index: int) -> None:
        """Fill the nodes within a file's pixels that are still uncovered or void."""
        raster = self._rasters[index]
        found = self._find_window(raster, margin_pixels=0.5)
        if found is None:
            return
        window, pixel_rows, pixel_columns = found
        target_m, sources = self.heights_m[window], self._sources[window]
        resampled_m = self._resample(raster, pixel_rows, pixel_columns)
        is_known, step_deg = np.isfinite(target_m), abs(self._rasters[0].rows.step_deg)
        for source in np.unique(sources[is_known]):
            used_m = np.where(is_known & (sources == source), target_m, np.float32(np.nan))
            warning = overlap_warning(self._rasters[source], used_m, raster, resampled_m, step_deg)
            if warning:
                self.warnings.append(warning)
        np.copyto(target_m, resampled_m, where=~is_known)
        sources[~is_known] = index

    def extend_edges(self, raster: Raster) -> None:
        """Fill the uncovered nodes just outside a file with the heights of its outermost pixels.

        Those pixels reach past their centres, and interpolation there needs a node on each side.
        """
        found = self._find_window(raster, margin_pixels=1.001)
        if found is None:
            return
        window, pixel_rows, pixel_columns = found
        is_uncovered = np.isinf(self.heights_m[window])
        if is_uncovered.any():
            resampled_m = self._resample(raster, pixel_rows, pixel_columns)
            np.copyto(self.heights_m[window], resampled_m, where=is_uncovered)

    def _find_window(
        self, raster: Raster, margin_pixels: float
    ) -> tuple[tuple[slice, slice], Array, Array] | None:
        """Return the part of the tile that a file can fill, or None if there is no such part.

        The result is the slices of the tile, and the positions of its rows and columns in the file.
        """
        rows, pixel_rows = raster.rows.locate(self._latitudes, margin_pixels)
        columns, pixel_columns = raster.columns.locate(self._longitudes, margin_pixels)
        if not (rows.size and columns.size):
            return None
        window = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
        return window, pixel_rows, pixel_columns

    def _resample(self, raster: Raster, pixel_rows: Array, pixel_columns: Array) -> _Heights:
        """Read a file's heights in metres at fractional pixel positions, interpolating linearly."""
        first_row, first_column = int(pixel_rows.min()), int(pixel_columns.min())
        window = (
            (first_row, math.ceil(pixel_rows.max()) + 1),
            (first_column, math.ceil(pixel_columns.max()) + 1),
        )
        with open_dataset(raster.file) as dataset, np.errstate(over="ignore"):
            stored = dataset.read(1, window=window, masked=True)
            values = stored.astype(np.float32).filled(np.nan)
            # GDAL ignores the no-data value of a file that also has a mask, so it is tested here.
            is_declared = (values == _SRTM_VOID) | (stored.data == dataset.nodata)
            values[is_declared | ~np.isfinite(values)] = np.nan
        self.warnings += clear_undeclared_voids(values, raster.file.name)
        values = _interpolate_rows(values, pixel_rows - first_row)
        values = _interpolate_rows(values.T, pixel_columns - first_column).T
        heights_m: _Heights = values * raster.scale + raster.offset_m
        return heights_m


def _interpolate_rows(values: _Heights, positions: Array) -> _Heights:
    """Return the rows of a grid at fractional positions, by linear interpolation."""
    before: _Heights = values[positions.astype(int)]
    fraction = (positions % 1).astype(np.float32)[:, None]
    if not fraction.any():
        return before
    after: _Heights = values[np.ceil(positions).astype(int)]
    return before + (after - before) * fraction
