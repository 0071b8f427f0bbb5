"""Find what a tile shows about water: possible sea beds, and whether its gaps can be sea.

The ground of a radio path over water is the water's surface. Terrain files do not say where water
is, so each tile is surveyed once, when it is read. The findings are kept on a grid of blocks about
1 km wide, so that a study is warned only of the places that it uses.

- A low area is a connected area below sea level that may be a sea bed. Noise along a coast is too
  shallow and too narrow to count. An open-pit mine is small, and has land all around it.
- A void is sea if the heights around it come down to sea level, and is inland if they stay high.
- A missing tile is not sea if the tile beside it ends in high land.
"""

from dataclasses import dataclass
from enum import IntFlag
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array
from sidelobe_plugins.studies.terrain.tiles import METRES_PER_DEG, Tile

_Mask: TypeAlias = NDArray[np.bool_]
Direction: TypeAlias = tuple[int, int]
"""The steps northward and eastward from a cell to one of its eight neighbours."""

DIRECTIONS = [(north, east) for north in (-1, 0, 1) for east in (-1, 0, 1) if north or east]

_BLOCKS_PER_DEG = 120
_DEEP_M = -10.0  # neither noise nor reclaimed land is lower than this
_LOWEST_LAND_M = -500.0
_WIDE_AREA_KM2 = 50.0
_SHORE_M = 10.0  # land above this height does not end in the sea without a shore
_CLIFF_M = 50.0
_LAGOON_SHORE_M = 3.0
_MIN_HIGH_SHARE = 0.005  # of an edge; fewer high nodes may be noise or a rock

# Boxes (south, north, west, east) around the wide areas of land that lie below `_DEEP_M`. They only
# choose which guess is made. The user is asked to confirm either guess.
_DEPRESSIONS_DEG = {
    "Jordan valley and Dead Sea": (30, 33.1, 35, 36),
    "Caspian depression": (36, 50, 45, 58.5),
    "Qattara, Siwa and Faiyum": (28, 30.7, 24, 31.1),
    "Sabkhat Ghuzayyil": (29, 30.1, 19, 20.5),
    "Chotts of Algeria and Tunisia": (33, 35, 5.5, 8.5),
    "Sebkha Tah": (27.2, 27.9, -13.1, -12.5),
    "Danakil and Lake Assal": (11, 14.8, 39.8, 42.5),
    "Turpan": (42, 43.2, 88, 90.5),
    "Death Valley and Salton Sink": (32, 37, -117.5, -115),
    "Lake Enriquillo": (18.2, 18.7, -72, -71.2),
    "San Julián": (-49.9, -49.2, -69, -68),
    "Gualicho": (-40.6, -40, -65.8, -64.8),
    "Lake Eyre": (-30, -27, 136, 138.5),
}


class Finding(IntFlag):
    """What a block of a tile holds."""

    LOW_AREA = 1
    INLAND_VOID = 2
    UNCERTAIN_VOID = 4
    """A void whose edge is neither clearly a coast nor clearly inland."""


@dataclass(frozen=True)
class WaterSurvey:
    """What one tile shows about water."""

    findings: NDArray[np.uint8]
    """The `Finding` flags of each block, in rows from north to south."""
    north_west_deg: tuple[float, float]
    blocks_per_deg: tuple[float, float]
    has_low_area: bool
    is_likely_sea_bed: bool
    """Whether a low area is wide, deep and open to another tile, far from any known depression."""
    is_deeper_than_land: bool
    has_gaps: bool
    """Whether any node is void or uncovered."""
    ends_in_high_land: bool
    """Whether high land borders the part of the tile that no file covers."""
    high_sides: frozenset[Direction]
    """The edges and corners that have high land."""
    open_sides: frozenset[Direction]
    """The edges and corners that have no heights at all."""

    def has(self, finding: Finding, latitude_deg: Array, longitude_deg: Array) -> _Mask:
        """Return whether the block of each point has this finding."""
        north_deg, west_deg = self.north_west_deg
        eastward_deg = (longitude_deg - west_deg + 180) % 360 - 180
        rows = ((north_deg - latitude_deg) * self.blocks_per_deg[0]).astype(int)
        columns = (eastward_deg * self.blocks_per_deg[1]).astype(int)
        last_row, last_column = np.array(self.findings.shape) - 1
        flags = self.findings[rows.clip(0, last_row), columns.clip(0, last_column)]
        has_finding: _Mask = flags & finding.value != 0
        return has_finding


def survey_water(tile: Tile, void_may_be_sea: bool) -> WaterSurvey:
    """Survey a tile. Its voids are examined only if its kind of file marks the sea as a void."""
    heights_m = tile.heights_m
    block = (
        max(round(tile.rows_per_deg / _BLOCKS_PER_DEG), 1),
        max(round(tile.columns_per_deg / _BLOCKS_PER_DEG), 1),
    )
    blocks_per_deg = tile.rows_per_deg / block[0], tile.columns_per_deg / block[1]
    block_counts = -(-np.array(heights_m.shape) // block)
    findings = np.zeros(block_counts, np.uint8)
    lowest_m = float(np.fmin.reduce(heights_m, axis=None))
    has_low_area = is_likely_sea_bed = False
    if lowest_m < 0:
        is_low, is_open_and_deep = _find_low_areas(tile, block)
        findings[_grown(is_low)] |= Finding.LOW_AREA.value
        has_low_area = bool(is_low.any())
        is_likely_sea_bed = is_open_and_deep and not _is_near_depression(tile)
    has_gaps = heights_m.dtype.kind == "f" and not np.isfinite(heights_m).all()
    ends_in_high_land = False
    if has_gaps:
        is_beside_uncovered = _grown(np.isinf(heights_m)) & np.isfinite(heights_m)
        ends_in_high_land = _has_high_land(heights_m[is_beside_uncovered])
        if void_may_be_sea and np.isnan(heights_m).any():
            for finding, is_found in _classify_voids(heights_m).items():
                findings[_by_block(np.logical_or, _grown(is_found), block)] |= finding.value
    sides_m = {direction: _side(heights_m, direction) for direction in DIRECTIONS}
    return WaterSurvey(
        findings=findings,
        north_west_deg=(tile.north_deg, tile.west_deg),
        blocks_per_deg=blocks_per_deg,
        has_low_area=has_low_area,
        is_likely_sea_bed=is_likely_sea_bed,
        is_deeper_than_land=lowest_m < _LOWEST_LAND_M,
        has_gaps=has_gaps,
        ends_in_high_land=ends_in_high_land,
        high_sides=frozenset(side for side in DIRECTIONS if _has_high_land(sides_m[side])),
        open_sides=frozenset(side for side in DIRECTIONS if not np.isfinite(sides_m[side]).any()),
    )


def _side(grid: NDArray[Any], direction: Direction) -> NDArray[Any]:
    """Return the nodes of the edge or corner that faces a direction."""
    north, east = direction
    first, last, whole = slice(0, 1), slice(-1, None), slice(None)
    return grid[{1: first, 0: whole, -1: last}[north], {-1: first, 0: whole, 1: last}[east]]


def _has_high_land(edge_m: NDArray[Any]) -> bool:
    is_high = np.isfinite(edge_m) & (edge_m > _SHORE_M)
    return bool(is_high.sum() > _MIN_HIGH_SHARE * edge_m.size)


def _grown(mask: _Mask) -> _Mask:
    """Return a mask that also holds the eight neighbours of each of its nodes."""
    grown = mask.copy()
    for view in (grown, grown.T):
        view[1:] |= view[:-1].copy(order="K")
        view[:-1] |= view[1:].copy(order="K")
    return grown


def _by_block(operation: np.ufunc, grid: NDArray[Any], block: tuple[int, int]) -> NDArray[Any]:
    """Reduce the nodes of each block to one value, with an operation such as `np.add`."""
    for axis in (1, 0):
        grid = operation.reduceat(grid, np.arange(0, grid.shape[axis], block[axis]), axis)
    return grid


def _find_low_areas(tile: Tile, block: tuple[int, int]) -> tuple[_Mask, bool]:
    """Return the blocks of the low areas, and whether one is wide, deep and open to a neighbour."""
    heights_m = tile.heights_m
    is_known = np.isfinite(heights_m)
    known_counts = _by_block(np.add, is_known.astype(np.float32), block)
    sums_m = _by_block(np.add, np.where(is_known, heights_m, np.float32(0)), block)
    is_deep = sums_m < _DEEP_M * known_counts
    is_low = is_deep | _by_block(np.logical_and, heights_m < 0, block)
    if not is_low.any():
        return is_low, False
    from scipy import ndimage

    labels, count = ndimage.label(is_low, np.ones((3, 3)))

    def areas_that_touch(mask: _Mask) -> _Mask:
        return np.bincount(labels[mask], minlength=count + 1) > 0

    block_deg2 = block[0] * block[1] / (tile.rows_per_deg * tile.columns_per_deg)
    block_km2 = block_deg2 * (METRES_PER_DEG / 1000) ** 2 * np.cos(np.radians(_middle_deg(tile)[0]))
    # The whole of a fine tile, or of a small file, may be smaller than a wide area.
    wide_blocks = min(_WIDE_AREA_KM2 / block_km2, np.count_nonzero(known_counts) / 4)
    is_wide = np.bincount(labels.reshape(-1)) >= wide_blocks
    is_beyond_heights = np.pad(known_counts == 0, 1, constant_values=True)
    is_open = areas_that_touch(_grown(is_beyond_heights)[1:-1, 1:-1])
    is_open_and_deep = is_open & areas_that_touch(is_deep)
    may_be_sea = is_wide | is_open_and_deep
    may_be_sea[0] = False  # The label 0 is everything that is not low.
    return may_be_sea[labels], bool((is_wide & is_open_and_deep)[1:].any())


def _middle_deg(tile: Tile) -> tuple[float, float]:
    """Return the latitude and longitude of the middle of a tile."""
    rows, columns = tile.heights_m.shape
    return (
        tile.north_deg - (rows - 1) / tile.rows_per_deg / 2,
        tile.west_deg + (columns - 1) / tile.columns_per_deg / 2,
    )


def _is_near_depression(tile: Tile) -> bool:
    """Return whether a tile overlaps the box around a known depression."""
    latitude_deg, longitude_deg = _middle_deg(tile)
    # The margins are a little under half the tile, so that a shared edge is no overlap.
    north_margin_deg = 0.99 * (tile.north_deg - latitude_deg)
    east_margin_deg = 0.99 * (longitude_deg - tile.west_deg)
    return any(
        south - north_margin_deg < latitude_deg < north + north_margin_deg
        and west - east_margin_deg < longitude_deg < east + east_margin_deg
        for south, north, west, east in _DEPRESSIONS_DEG.values()
    )


def _classify_voids(heights_m: NDArray[Any]) -> dict[Finding, _Mask]:
    """Return the nodes of the voids that are inland, and of those that are uncertain."""
    from scipy import ndimage

    is_void = np.isnan(heights_m)
    labels, count = ndimage.label(is_void, np.ones((3, 3)))
    is_rim = _grown(is_void) & np.isfinite(heights_m)
    rim_labels, rim_m = ndimage.maximum_filter(labels, 3)[is_rim], heights_m[is_rim]
    rim_counts = np.bincount(rim_labels, minlength=count + 1)

    def rim_share_above(height_m: float) -> Array:
        counts = np.bincount(rim_labels[rim_m > height_m], minlength=count + 1)
        shares: Array = counts / np.maximum(rim_counts, 1)
        return shares

    is_beyond_files = np.pad(np.isinf(heights_m), 1, constant_values=True)
    is_enclosed = np.ones(count + 1, bool)
    is_enclosed[labels[_grown(is_beyond_files)[1:-1, 1:-1]]] = False
    is_inland = np.where(
        is_enclosed, rim_share_above(_LAGOON_SHORE_M) > 0.5, rim_share_above(_CLIFF_M) == 1
    )
    is_uncertain = (rim_share_above(_SHORE_M) > 0.75) | (rim_share_above(_CLIFF_M) > 0.25)
    return {
        Finding.INLAND_VOID: is_inland[labels] & is_void,
        Finding.UNCERTAIN_VOID: (is_uncertain & ~is_inland)[labels] & is_void,
    }
