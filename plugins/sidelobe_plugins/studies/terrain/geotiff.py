"""Read terrain from GeoTIFF files in latitude and longitude, through the rasterio package.

The files may have any extent and resolution, and may overlap, so they are treated as a mosaic. The
tile of a cell takes the grid of the finest file that covers the cell. Each file is then resampled
onto that grid, finest first, and fills the nodes that still have no height. Only the window of a
file that a cell needs is read.

A GeoTIFF can hold many things other than heights on WGS-84. The checks at the end of this module
refuse such a file, and say why.
"""

import math
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array
from sidelobe.io import InputFile, hash_file
from sidelobe.plugin import import_extra
from sidelobe_plugins.studies.terrain.tiles import (
    Cell,
    Tile,
    TileProvenance,
    check_heights,
    fill_small_voids,
    terrain_file_error,
)

SUFFIXES = (".tif", ".tiff")

_Dataset: TypeAlias = Any
"""An open file of the rasterio package, which has no type hints."""
_Heights: TypeAlias = NDArray[np.float32]

_MAX_NODES_ACROSS_CELL = 2000
_MAX_DATUM_SHIFT_DEG = 1e-4
_SRTM_VOID = -32768  # files that were converted from SRTM may keep it without declaring it
_METRES_PER_UNIT = {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937}
_METRES_PER_UNIT |= dict.fromkeys(("", "m", "metre", "meter", "metres", "meters"), 1.0)


@dataclass(frozen=True)
class _PixelAxis:
    """The centres of a file's pixels in latitude or in longitude. The step may be negative."""

    first_deg: float
    step_deg: float
    count: int

    def overlap_deg(self, low_deg: float, high_deg: float) -> float:
        """Return how much of a span the pixels cover. A negative value is the gap to the span."""
        edges = sorted(self.first_deg + self.step_deg * pixel for pixel in (-0.5, self.count - 0.5))
        return min(high_deg, edges[1]) - max(low_deg, edges[0])

    def nodes_enclosing(self, low_deg: float, high_deg: float) -> Array:
        """Return ascending nodes of this grid that enclose a span, beyond the file if need be."""
        step_deg = abs(self.step_deg)
        first = math.floor((low_deg - self.first_deg) / step_deg)
        last = math.ceil((high_deg - self.first_deg) / step_deg)
        return self.first_deg + step_deg * np.arange(first, last + 1)

    def locate(self, nodes_deg: Array, margin_pixels: float) -> tuple[NDArray[np.intp], Array]:
        """Return the indices of the nodes that this file can fill, and their positions in pixels.

        A node may lie up to `margin_pixels` beyond the centre of the outermost pixel.
        """
        position = (nodes_deg - self.first_deg) / self.step_deg
        # Rounding in a file's header must not cause interpolation between grids that are aligned.
        position = np.where(abs(position - position.round()) < 1e-3, position.round(), position)
        is_inside = (position >= -margin_pixels) & (position <= self.count - 1 + margin_pixels)
        indices = np.flatnonzero(is_inside)
        return indices, position[indices].clip(0, self.count - 1)


@dataclass(frozen=True)
class _Raster:
    """The header of one GeoTIFF file: where its pixels lie, and how its values become metres."""

    path: Path
    rows: _PixelAxis
    columns: _PixelAxis
    scale: float
    offset_m: float
    files: tuple[Path, ...]
    """The file and its sidecar files, which can change its scale or its position."""
    warnings: tuple[str, ...]

    @property
    def pixel_area(self) -> float:
        """A pixel's area in square degrees, rounded so that files of one resolution are equal."""
        return float(f"{abs(self.rows.step_deg * self.columns.step_deg):.4g}")


class GeoTiffReader:
    """The `TileReader` for a mosaic of GeoTIFF files. Finer files get smaller cells."""

    void_may_be_sea = True

    def __init__(self, paths: Iterable[Path]) -> None:
        self._rasters = [raster for path in paths for raster in _read_header(path)]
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
            disagrees = _fill_from_raster(raster, heights_m, latitudes, longitudes)
            if disagrees:
                tile_warnings.append(
                    f"the terrain files {finest.path.name} and {raster.path.name} overlap and "
                    "differ; the first is used where it has heights"
                )
        for raster in rasters:
            _extend_raster_edges(raster, heights_m, latitudes, longitudes)

        rows_per_deg = 1 / abs(finest.rows.step_deg)
        columns_per_deg = 1 / abs(finest.columns.step_deg)
        tile_warnings += check_heights(heights_m, finest.path.name)
        voids_filled = fill_small_voids(heights_m, rows_per_deg)
        tile = Tile(heights_m, latitudes[0], longitudes[0], rows_per_deg, columns_per_deg)
        return tile, TileProvenance(self._hash_files(rasters), voids_filled, tuple(tile_warnings))

    def advice_for_missing(self, names: list[str]) -> str:
        return "add GeoTIFF files that cover " + ", ".join(names)

    def _span_deg(self, index: int) -> tuple[float, float]:
        """Return the two edges of a row or a column of cells."""
        return index / self.cells_per_deg, (index + 1) / self.cells_per_deg

    def _overlap_pixels(self, raster: _Raster, cell: Cell) -> tuple[float, float]:
        """Return how many rows and columns of a file lie in a cell. A negative value is a gap."""
        rows, columns = raster.rows, raster.columns
        return (
            rows.overlap_deg(*self._span_deg(cell.row)) / abs(rows.step_deg),
            columns.overlap_deg(*self._span_deg(cell.column)) / abs(columns.step_deg),
        )

    def _rasters_by_priority(self, cell: Cell) -> list[_Raster]:
        """Return the files within a pixel of a cell, in the order in which they are used.

        Files that overlap the cell come before those that only border it. Then finer files come
        first, and then those that cover more of the cell.
        """

        def priority(raster: _Raster) -> tuple[bool, float, float]:
            rows, columns = self._overlap_pixels(raster, cell)
            pixels_in_cell = max(rows, 0) * max(columns, 0)
            return pixels_in_cell < 1e-6, raster.pixel_area, -pixels_in_cell

        near = [raster for raster in self._rasters if min(self._overlap_pixels(raster, cell)) > -1]
        return sorted(near, key=priority)

    def _hash_files(self, rasters: list[_Raster]) -> tuple[InputFile, ...]:
        """Return the path and hash of every file of these rasters. A file is hashed only once."""
        paths = dict.fromkeys(path for raster in rasters for path in raster.files)
        for path in paths.keys() - self._input_files.keys():
            self._input_files[path] = hash_file(path)
        return tuple(self._input_files[path] for path in paths)


def _fill_from_raster(
    raster: _Raster, heights_m: _Heights, latitudes: Array, longitudes: Array
) -> bool:
    """Fill the nodes within a file's pixels that are still uncovered or void.

    Return whether the file disagrees, by over 1 m on average, with heights that are already there.
    """
    window = _find_window(raster, heights_m, latitudes, longitudes, margin_pixels=0.5)
    if window is None:
        return False
    target_m, pixel_rows, pixel_columns = window
    resampled_m = _resample(raster, pixel_rows, pixel_columns)
    in_both = np.isfinite(target_m) & np.isfinite(resampled_m)
    # Neighbouring files often share a few rows or columns, which may differ harmlessly.
    seam_nodes = 4 * (in_both.any(axis=0).sum() + in_both.any(axis=1).sum())
    disagrees = in_both.sum() > seam_nodes and np.abs(target_m - resampled_m)[in_both].mean() > 1
    np.copyto(target_m, resampled_m, where=~np.isfinite(target_m))
    return bool(disagrees)


def _extend_raster_edges(
    raster: _Raster, heights_m: _Heights, latitudes: Array, longitudes: Array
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
    raster: _Raster, heights_m: _Heights, latitudes: Array, longitudes: Array, margin_pixels: float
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


def _resample(raster: _Raster, pixel_rows: Array, pixel_columns: Array) -> _Heights:
    """Read a file's heights in metres at fractional pixel positions, by bilinear interpolation."""
    first_row, first_column = int(pixel_rows.min()), int(pixel_columns.min())
    window = (
        (first_row, math.ceil(pixel_rows.max()) + 1),
        (first_column, math.ceil(pixel_columns.max()) + 1),
    )
    with _open_dataset(raster.path) as dataset, np.errstate(over="ignore"):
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


@contextmanager
def _open_dataset(path: Path) -> Iterator[_Dataset]:
    """Open a GeoTIFF. An error of rasterio's within the block becomes a StudyError."""
    rasterio = import_extra("rasterio", "terrain")
    try:
        # Naming the driver matters: a file in another format could make GDAL open further files,
        # or use the network.
        with (
            warnings.catch_warnings(action="ignore", category=UserWarning),
            rasterio.open(path, driver="GTiff") as dataset,
        ):
            yield dataset
    except (rasterio.errors.RasterioError, rasterio.errors.RasterioIOError) as error:
        cause = f"is truncated, damaged or no GeoTIFF ({error.__cause__ or error})"
        raise terrain_file_error(path, cause) from None


def _read_header(path: Path) -> list[_Raster]:
    """Check and describe a file. One that crosses the antimeridian is listed once on each side."""
    with _open_dataset(path) as dataset:
        cause = _coordinate_problem(dataset) or _value_problem(dataset)
        if cause:
            raise terrain_file_error(path, cause)
        column_step, _, west, _, row_step, north = dataset.transform[:6]
        rows = _PixelAxis(north + row_step / 2, row_step, dataset.height)
        shifted_columns = [
            _PixelAxis(west + column_step / 2 + shift_deg, column_step, dataset.width)
            for shift_deg in (0, -360, 360)
        ]
        metres_per_unit = _METRES_PER_UNIT[_unit_name(dataset)]
        scale, offset_m = dataset.scales[0] * metres_per_unit, dataset.offsets[0] * metres_per_unit
        sidecars = [path.with_name(Path(name).name) for name in dataset.files]
        files = tuple(dict.fromkeys([path, *sidecars]))
        file_warnings = _header_warnings(dataset, path)
    return [
        _Raster(path, rows, columns, scale, offset_m, files, file_warnings)
        for columns in shifted_columns
        if columns.overlap_deg(-180, 180) > 0
    ]


def _unit_name(dataset: _Dataset) -> str:
    """Return the unit of a file's values in lower case. It is empty if the file states none."""
    return (dataset.units[0] or "").lower()


def _coordinate_problem(dataset: _Dataset) -> str | None:
    """Return the reason why a file's pixels are not on a WGS-84 grid, or None if they are."""
    crs = dataset.crs
    remedy = "convert it, for example with `gdalwarp -t_srs EPSG:4326`"
    if not crs:
        return "has no coordinate system; it must be in latitude and longitude (EPSG:4326)"
    epsg_code = crs.to_epsg()
    name = f"EPSG:{epsg_code}" if epsg_code else crs.to_wkt().split('"')[1]
    if not crs.is_geographic:
        return f"is projected ({name}), not in latitude and longitude; {remedy}"
    if dataset.transform.is_identity:
        return "does not say where its pixels lie"
    left, bottom, right, top = dataset.bounds
    if max(abs(bottom), abs(top)) > 91 or max(abs(left), abs(right)) > 361:
        return f"claims {name}, but its corners are not degrees; it is projected, or mislabelled"
    if dataset.transform.b or dataset.transform.d:
        return f"has a rotated grid; {remedy}"
    if epsg_code != 4326 and not _matches_wgs84(dataset, (left + right) / 2, (bottom + top) / 2):
        return f"has the datum of {name}, which is shifted from WGS-84; {remedy}"
    return None


def _matches_wgs84(dataset: _Dataset, longitude_deg: float, latitude_deg: float) -> bool:
    """Return whether a file's datum is within about 10 m of WGS-84 at a point."""
    from rasterio.warp import transform

    # PROJ applies no shift to a datum that it does not know, so the ellipsoid must agree too.
    if not re.search(r",6378137,298\.2572", dataset.crs.to_wkt()):
        return False
    (east,), (north,) = transform(dataset.crs, "EPSG:4326", [longitude_deg], [latitude_deg])
    shift_deg = math.hypot((east - longitude_deg + 180) % 360 - 180, north - latitude_deg)
    return shift_deg < _MAX_DATUM_SHIFT_DEG


def _value_problem(dataset: _Dataset) -> str | None:
    """Return the reason why a file's values are not heights, or None if they may be."""
    if ",down]" in dataset.crs.to_wkt().lower():
        return "holds depths, not heights"
    if dataset.count > 1 or dataset.dtypes[0].startswith(("uint8", "complex")):
        return "has several bands, or 8-bit or complex values, so it is a picture, not heights"
    if _unit_name(dataset) not in _METRES_PER_UNIT:
        return f"has values in {dataset.units[0]!r}, not in metres or feet"
    return None


def _header_warnings(dataset: _Dataset, path: Path) -> tuple[str, ...]:
    """Return warnings about a file that can still be used."""
    if "ellipsoidal height" not in dataset.crs.to_wkt().lower():
        return ()
    return (
        f"the terrain file {path.name} has heights above the ellipsoid, which are taken as above "
        "sea level; its sea is not at 0 m, and a ground_height_m must be above the ellipsoid too",
    )
