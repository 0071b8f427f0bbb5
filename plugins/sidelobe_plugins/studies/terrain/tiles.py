"""A tile of terrain heights, and what the readers of terrain files have in common.

The Earth is divided into square cells of latitude and longitude. A `TileReader` makes one `Tile`
for each cell that its files cover. Two special heights are used throughout this package:

- NaN is a void: a file covers the point, but has no measurement there.
- Infinity means that no file covers the point.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic, StudyError, SuggestedChange
from sidelobe.io import InputFile

SMALL_VOID_M = 1000.0
"""A void up to this width is filled from the heights around it."""
TERRAIN_PATH_KEY = ("terrain", "path")
"""The key in a station file that names the terrain, for diagnostics."""

METRES_PER_DEG = 111_195.0
_LOWEST_SEA_BED_M, _HIGHEST_LAND_M = -11_500.0, 9_000.0
_NEIGHBOUR_ROWS = np.array([-1, -1, -1, 0, 0, 1, 1, 1])
_NEIGHBOUR_COLUMNS = np.array([-1, 0, 1, -1, 1, -1, 0, 1])


class Cell(NamedTuple):
    """A square of latitude and longitude, given by its south-west corner in units of its size."""

    row: int
    column: int


def srtm_name(latitude: int, longitude: int) -> str:
    """Return SRTM's name for the square degree with this south-west corner, such as N50E006."""
    north_south = "S" if latitude < 0 else "N"
    east_west = "W" if longitude < 0 else "E"
    return f"{north_south}{abs(latitude):02}{east_west}{abs(longitude):03}"


def terrain_file_error(path: Path | str, cause: str) -> StudyError:
    """Return the error for a terrain file that cannot be used. `cause` starts with a verb."""
    message = f"the terrain file {path} {cause}"
    return StudyError(Diagnostic("invalid-terrain", message, TERRAIN_PATH_KEY))


def terrain_warning(code: str, message: str, *suggestions: SuggestedChange) -> Diagnostic:
    """Return a warning about the terrain.

    The codes `input-left-out` and `input-guessed` make a pass inconclusive, so their messages must
    name a remedy.
    """
    return Diagnostic(code, message, ("terrain",), suggestions)


def list_names(names: Iterable[str], limit: int = 20) -> str:
    """Return names in alphabetical order for a message. Those beyond the limit are only counted."""
    ordered = sorted(set(names))
    more = f" and {len(ordered) - limit} more" if len(ordered) > limit else ""
    return ", ".join(ordered[:limit]) + more


@dataclass(frozen=True)
class Tile:
    """A regular grid of heights, in rows from north to south and columns from west to east."""

    heights_m: NDArray[Any]
    """The heights as float32, or as int16 if all are known whole numbers."""
    north_deg: float
    west_deg: float
    rows_per_deg: float
    columns_per_deg: float

    def interpolate(
        self, latitude_deg: Array, longitude_deg: Array, is_flooded: bool = False
    ) -> Array:
        """Return heights by bilinear interpolation. A point beyond the grid takes its edge.

        If `is_flooded`, each node below sea level counts as the sea's surface, at 0 m.
        """
        rows, columns = self.heights_m.shape
        row, southward = _index_and_fraction(
            (self.north_deg - latitude_deg) * self.rows_per_deg, rows
        )
        column, eastward = _index_and_fraction(
            (longitude_deg - self.west_deg) * self.columns_per_deg, columns
        )
        # This runs for every point of every profile, so the arithmetic is done in place.
        flat_index = row
        flat_index *= columns
        flat_index += column
        flat = self.heights_m.reshape(-1)
        corners = [
            flat[shift:].take(flat_index).astype(float) for shift in (0, 1, columns, columns + 1)
        ]
        if is_flooded:
            corners = [np.maximum(corner, 0.0, out=corner) for corner in corners]
        holds_integers = self.heights_m.dtype.kind == "i"
        is_uncovered = None if holds_integers else np.isinf(corners).any(axis=0)
        north_west, north_east, south_west, south_east = corners
        with np.errstate(invalid="ignore"):
            north = _interpolate_in_place(north_west, north_east, eastward)
            south = _interpolate_in_place(south_west, south_east, eastward)
            heights_m = _interpolate_in_place(north, south, southward)
        if is_uncovered is not None:
            heights_m[is_uncovered] = np.inf
        return heights_m


def _index_and_fraction(position: Array, count: int) -> tuple[NDArray[np.intp], Array]:
    """Split positions on an axis of `count` nodes into two parts. This overwrites `position`."""
    position.clip(0, count - 1 - 1e-9, out=position)
    index = position.astype(np.intp)
    position -= index
    return index, position


def _interpolate_in_place(start: Array, end: Array, fraction: Array) -> Array:
    """Interpolate linearly from `start` to `end`. This overwrites `end`."""
    end -= start
    end *= fraction
    end += start
    return end


class TileProvenance(NamedTuple):
    """The files that a tile was read from, the number of void nodes filled, and any warnings."""

    inputs: tuple[InputFile, ...]
    voids_filled: int
    warnings: tuple[Diagnostic, ...]


class TileReader(Protocol):
    """A reader for a set of terrain files of one kind."""

    cells_per_deg: int
    void_may_be_sea: bool
    """Whether files of this kind mark the sea in the same way as a void."""

    def covers(self, cell: Cell) -> bool:
        """Return whether a file covers any part of the cell."""

    def read(self, cell: Cell) -> tuple[Tile, TileProvenance]:
        """Read the tile of a cell that is covered."""

    def advice_for_missing(self, names: list[str]) -> str:
        """Return a phrase that tells the user which files to add for these square degrees."""


def check_heights(heights_m: NDArray[np.float32], file_name: str) -> None:
    """Raise StudyError if a grid has heights that are impossible on Earth."""
    is_known = np.isfinite(heights_m)
    lowest_m = heights_m.min(where=is_known, initial=0)
    highest_m = heights_m.max(where=is_known, initial=0)
    if lowest_m < _LOWEST_SEA_BED_M or highest_m > _HIGHEST_LAND_M:
        raise terrain_file_error(
            file_name,
            f"holds heights from {lowest_m:g} to {highest_m:g} m, which are impossible on Earth; "
            "the file is damaged, has another unit or byte order, or does not declare its no-data "
            "value",
        )


def fill_small_voids(heights_m: NDArray[np.float32], rows_per_deg: float) -> int:
    """Fill the small voids of a grid in place, and return the number of nodes that were filled.

    A void is filled from its edge inward, one layer of nodes at a time. Each node takes the mean
    of its known neighbours. A void that is wider than `SMALL_VOID_M` is left wholly unfilled.
    """
    is_void = np.isnan(heights_m)
    if not is_void.any():
        return 0
    from scipy import ndimage

    max_layers = max(round(SMALL_VOID_M / 2 * rows_per_deg / METRES_PER_DEG), 1)
    void_labels, _ = ndimage.label(is_void, np.ones((3, 3)))
    is_too_deep = ndimage.minimum_filter(is_void, 2 * max_layers + 1, mode="nearest")
    is_in_large_void = np.isin(void_labels, np.unique(void_labels[is_too_deep]))
    rows, columns = np.nonzero(is_void & ~is_in_large_void)
    nodes_to_fill = rows.size
    last_row, last_column = np.array(heights_m.shape) - 1
    for _ in range(max_layers):
        neighbours_m = heights_m[
            (rows[:, None] + _NEIGHBOUR_ROWS).clip(0, last_row),
            (columns[:, None] + _NEIGHBOUR_COLUMNS).clip(0, last_column),
        ]
        is_known = np.isfinite(neighbours_m)
        on_edge = is_known.any(axis=1)
        sums_m = neighbours_m[on_edge].sum(axis=1, where=is_known[on_edge])
        heights_m[rows[on_edge], columns[on_edge]] = sums_m / is_known[on_edge].sum(axis=1)
        rows, columns = rows[~on_edge], columns[~on_edge]
    return int(nodes_to_fill - rows.size)
