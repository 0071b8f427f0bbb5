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

from sidelobe import Array, Diagnostic
from sidelobe.io import InputFile, hash_file
from sidelobe_plugins.studies.terrain.rasters import Raster, open_dataset
from sidelobe_plugins.studies.terrain.tiles import (
    Cell,
    Tile,
    TileProvenance,
    check_heights,
    fill_small_voids,
    terrain_warning,
)

_Heights: TypeAlias = NDArray[np.float32]

_MAX_NODES_ACROSS_CELL = 2000
_SAME_HEIGHTS_M = 1.0  # the mean difference up to which two files hold the same heights
_SAME_GROUND_M = 30.0  # the mean difference that two resolutions of the same ground may have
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

    def covers(self, cell: Cell) -> bool:
        return any(min(self._overlap_pixels(raster, cell)) > 1e-6 for raster in self._rasters)

    def read(self, cell: Cell) -> tuple[Tile, TileProvenance]:
        rasters = self._rasters_by_priority(cell)
        finest = rasters[0]
        latitudes = finest.rows.nodes_enclosing(*self._span_deg(cell.row))[::-1]
        longitudes = finest.columns.nodes_enclosing(*self._span_deg(cell.column))
        heights_m = np.full((latitudes.size, longitudes.size), np.inf, np.float32)
        tile_warnings = [warning for raster in rasters for warning in raster.warnings]
        for raster in rasters:
            difference_m = _fill_from_raster(raster, heights_m, latitudes, longitudes)
            if difference_m > _SAME_HEIGHTS_M:
                tile_warnings.append(_overlap_warning(finest, raster, difference_m))
        for raster in rasters:
            _extend_raster_edges(raster, heights_m, latitudes, longitudes)

        rows_per_deg = 1 / abs(finest.rows.step_deg)
        columns_per_deg = 1 / abs(finest.columns.step_deg)
        check_heights(heights_m, finest.file.name)
        voids_filled = fill_small_voids(heights_m, rows_per_deg)
        tile = Tile(heights_m, latitudes[0], longitudes[0], rows_per_deg, columns_per_deg)
        return tile, TileProvenance(self._hash_files(rasters), voids_filled, tuple(tile_warnings))

    def advice_for_missing(self, names: list[str]) -> str:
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


def _overlap_warning(used: Raster, other: Raster, difference_m: float) -> Diagnostic:
    """Return the warning for two files that give different heights for the same place.

    To prefer the finer file is a stated rule. It is a guess if neither file is finer, or if they
    differ so much that one of them may not hold heights at all.
    """
    message = (
        f"the terrain files {used.file.name} and {other.file.name} overlap and differ; the first "
        "is used where it has heights"
    )
    if used.pixel_area < other.pixel_area and difference_m <= _SAME_GROUND_M:
        return terrain_warning("suspect-input", message)
    remedy = "move the wrong one out of the folder, or merge them into one file"
    return terrain_warning("input-guessed", f"{message}; {remedy}")


def _fill_from_raster(
    raster: Raster, heights_m: _Heights, latitudes: Array, longitudes: Array
) -> float:
    """Fill the nodes within a file's pixels that are still uncovered or void.

    Return the mean difference, in metres, between the file and the heights that are already there.
    """
    window = _find_window(raster, heights_m, latitudes, longitudes, margin_pixels=0.5)
    if window is None:
        return 0.0
    target_m, pixel_rows, pixel_columns = window
    resampled_m = _resample(raster, pixel_rows, pixel_columns)
    in_both = np.isfinite(target_m) & np.isfinite(resampled_m)
    # Neighbouring files often share a few rows or columns, which may differ harmlessly.
    seam_nodes = 4 * (in_both.any(axis=0).sum() + in_both.any(axis=1).sum())
    difference_m = 0.0
    if in_both.sum() > seam_nodes:
        difference_m = float(np.abs(target_m[in_both] - resampled_m[in_both]).mean())
    np.copyto(target_m, resampled_m, where=~np.isfinite(target_m))
    return difference_m


def _extend_raster_edges(
    raster: Raster, heights_m: _Heights, latitudes: Array, longitudes: Array
) -> None:
    """Fill the uncovered nodes just outside a file with the heights of its outermost pixels.

    Those pixels reach past their centres, and interpolation there needs a node on each side.
    """
    window = _find_window(raster, heights_m, latitudes, longitudes, margin_pixels=1.001)
    if window is None:
        return
    target_m, pixel_rows, pixel_columns = window
    is_uncovered = np.isinf(target_m)
    if is_uncovered.any():
        np.copyto(target_m, _resample(raster, pixel_rows, pixel_columns), where=is_uncovered)


def _find_window(
    raster: Raster, heights_m: _Heights, latitudes: Array, longitudes: Array, margin_pixels: float
) -> tuple[_Heights, Array, Array] | None:
    """Return the part of a tile that a file can fill, or None if there is no such part.

    The result is a view of `heights_m`, and the positions of its rows and columns in the file.
    """
    rows, pixel_rows = raster.rows.locate(latitudes, margin_pixels)
    columns, pixel_columns = raster.columns.locate(longitudes, margin_pixels)
    if not (rows.size and columns.size):
        return None
    return (
        heights_m[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1],
        pixel_rows,
        pixel_columns,
    )


def _resample(raster: Raster, pixel_rows: Array, pixel_columns: Array) -> _Heights:
    """Read a file's heights in metres at fractional pixel positions, by bilinear interpolation."""
    first_row, first_column = int(pixel_rows.min()), int(pixel_columns.min())
    window = (
        (first_row, math.ceil(pixel_rows.max()) + 1),
        (first_column, math.ceil(pixel_columns.max()) + 1),
    )
    with open_dataset(raster.file) as dataset, np.errstate(over="ignore"):
        stored = dataset.read(1, window=window, masked=True)
        values = stored.astype(np.float32).filled(np.nan)
        # GDAL ignores the no-data value of a file that also has a mask, so it is tested here.
        is_void = ~np.isfinite(values) | (values == _SRTM_VOID) | (stored.data == dataset.nodata)
        values[is_void] = np.nan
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
