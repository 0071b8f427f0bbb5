"""A grid of heights, and its interpolation."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, StudyError
from sidelobe.io import InputFile

SMALL_VOID_M = 1000.0
_METRES_PER_DEG = 111_195.0
_LOWEST_M, _LOWEST_LAND_M, _HIGHEST_M = -11_500.0, -500.0, 9_000.0
_NEIGHBOURS = np.array([(r, c) for r in (-1, 0, 1) for c in (-1, 0, 1) if r or c]).T


class Cell(NamedTuple):
    """A square of latitude and longitude, by its south-west corner in units of its own size."""

    row: int
    column: int


def degree_name(latitude: int, longitude: int) -> str:
    """SRTM's name for the square degree with this south-west corner."""
    return f"{'NS'[latitude < 0]}{abs(latitude):02}{'EW'[longitude < 0]}{abs(longitude):03}"


@dataclass(frozen=True)
class Tile:
    """Heights in rows from north to south. NaN is a large void, and infinity is not covered."""

    heights_m: NDArray[Any]
    north_deg: float
    west_deg: float
    rows_per_deg: float
    columns_per_deg: float

    def at(self, latitude_deg: Array, longitude_deg: Array) -> Array:
        """Bilinear interpolation; beyond the grid, its edge."""
        rows, columns = self.heights_m.shape
        row, down = _split((self.north_deg - latitude_deg) * self.rows_per_deg, rows)
        column, across = _split((longitude_deg - self.west_deg) * self.columns_per_deg, columns)
        row *= columns
        row += column
        flat = self.heights_m.reshape(-1)
        corners = [flat[shift:].take(row).astype(float) for shift in (0, 1, columns, columns + 1)]
        uncovered = slice(0) if self.heights_m.dtype.kind == "i" else np.isinf(corners).any(axis=0)
        with np.errstate(invalid="ignore"):
            upper, lower = (_blend(corners[at], corners[at + 1], across) for at in (0, 2))
            heights = _blend(upper, lower, down)
        heights[uncovered] = np.inf
        return heights


def _split(position: Array, count: int) -> tuple[Any, Array]:
    position.clip(0, count - 1 - 1e-9, out=position)
    index = position.astype(np.intp)
    position -= index
    return index, position


def _blend(start: Array, end: Array, fraction: Array) -> Array:
    end -= start
    end *= fraction
    end += start
    return end


class Reading(NamedTuple):
    """What it took to make a tile."""

    inputs: tuple[InputFile, ...]
    voids_filled: int
    notes: tuple[str, ...]


class Source(Protocol):
    """Terrain files of one kind."""

    cells_per_deg: int
    empty_may_be_sea: bool
    """Whether files of this kind mark the sea as they mark a void."""

    def covers(self, cell: Cell) -> bool:
        """Whether a file has any part of the cell."""

    def read(self, cell: Cell) -> tuple[Tile, Reading]:
        """The tile of a cell that is covered."""

    def advice(self, names: list[str]) -> str:
        """What to get, for these missing square degrees."""


def clean(heights_m: NDArray[np.float32], rows_per_deg: float, name: str) -> tuple[int, list[str]]:
    """Check heights and fill their small voids in place. Returns the nodes filled, and doubts."""
    known = np.isfinite(heights_m)
    low, high = heights_m.min(where=known, initial=0), heights_m.max(where=known, initial=0)
    if low < _LOWEST_M or high > _HIGHEST_M:
        raise StudyError(
            f"the terrain file {name} holds heights from {low:g} to {high:g} m, which are not on "
            "Earth; it is damaged, is in another unit or byte order, or does not declare its "
            "no-data value"
        )
    notes = []
    if low < _LOWEST_LAND_M:
        notes.append(
            f"the terrain file {name} goes down to {low:g} m; if that is the sea bed, set it to "
            "0, since the sea's surface is the ground of a radio path"
        )
    return 0 if known.all() else _fill_voids(heights_m, rows_per_deg), notes


def _fill_voids(heights_m: NDArray[np.float32], rows_per_deg: float) -> int:
    """Grow the rim of each void inward, and undo that for any that does not close."""
    void = np.isnan(heights_m)
    if not void.any():
        return 0
    from scipy import ndimage

    rings = max(round(SMALL_VOID_M / 2 * rows_per_deg / _METRES_PER_DEG), 1)
    labels, _ = ndimage.label(void, np.ones((3, 3)))
    large = ndimage.minimum_filter(void, 2 * rings + 1, mode="nearest")
    rows, columns = np.nonzero(void & ~np.isin(labels, np.unique(labels[large])))
    count, last = rows.size, np.array(heights_m.shape) - 1
    for _ in range(rings):
        around = heights_m[
            (rows[:, None] + _NEIGHBOURS[0]).clip(0, last[0]),
            (columns[:, None] + _NEIGHBOURS[1]).clip(0, last[1]),
        ]
        known = np.isfinite(around)
        rim = known.any(axis=1)
        means = around[rim].sum(axis=1, where=known[rim]) / known[rim].sum(axis=1)
        heights_m[rows[rim], columns[rim]] = means
        rows, columns = rows[~rim], columns[~rim]
    return int(count - rows.size)
