"""Terrain heights at positions, and terrain profiles along paths.

A study uses `Terrain` to stand its masts on the ground, and to give profiles to a propagation model
such as P.452. The heights come from the tiles of a `TileStore`. Where terrain is missing, the error
names all the files that the user must add, and not only the first.

To sort many points into cells quickly, each cell has a key: one whole number, held as a float, that
combines the cell's row and column.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic, Profiles, StudyError, SuggestedChange
from sidelobe._pickles.restore import pickled_as
from sidelobe._propagation.profiles import (
    DEFAULT_STEP_M,
    Ground,
    build_profiles,
    group_by_point_count,
)
from sidelobe.geometry import Geodesics, wrap_angle
from sidelobe_plugins.studies.terrain.store import CACHE_BYTES, TileStore
from sidelobe_plugins.studies.terrain.tiles import SMALL_VOID_M, TERRAIN_PATH_KEY, Cell, srtm_name

_Indices: TypeAlias = NDArray[np.intp]

_EDGE_DEG = 1e-7  # a point this close to the edge of a cell counts as on the edge
_EDGE_OFFSETS_DEG = [(north * _EDGE_DEG, east * _EDGE_DEG) for north in (-1, 1) for east in (-1, 1)]
_MAX_NAMES_SHOWN = 200
_MAX_CELLS_GROUPED_BY_MASK = 8
_MAX_PATHS_NEVER_SPLIT = 16
_MIN_COVERAGE_STEP_M = 500.0  # finding the tiles that a path crosses needs no finer step
_TREAT_MISSING_AS_SEA = SuggestedChange({("terrain", "missing"): "sea"})


class MissingTerrainError(StudyError):
    """A study needs terrain that no file covers.

    `names` has the SRTM names of the square degrees that are needed, so that a caller can combine
    several of these errors into one.
    """

    def __init__(self, message: str | Diagnostic, names: frozenset[str] = frozenset()) -> None:
        super().__init__(message)
        self.names = names


@dataclass(frozen=True)
class Terrain(Ground):
    """The terrain of a study: a store of tiles, with the settings from the station file."""

    store: TileStore
    step_m: float = DEFAULT_STEP_M
    """The largest distance between the points of a profile."""
    missing: str = "error"
    """What it means if no file covers a point: an "error", or "sea" at a height of 0."""

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled_as("terrain", self.store, self.step_m, self.missing)

    def heights_m(self, latitude_deg: Array, longitude_deg: Array) -> Array:
        """Return heights above sea level, or raise StudyError if any height is unknown."""
        heights_m = self.sample(latitude_deg, longitude_deg)
        if np.isfinite(heights_m.sum()):
            return heights_m
        if self.missing == "sea":
            heights_m[np.isinf(heights_m)] = 0.0
            if self.store.reader.void_may_be_sea:
                heights_m[np.isnan(heights_m)] = 0.0
        is_uncovered = np.isinf(heights_m)
        if is_uncovered.any():
            cells = self.cells_at(latitude_deg[is_uncovered], longitude_deg[is_uncovered])
            raise self.missing_error(self._srtm_names(cells))
        is_void = np.isnan(heights_m)
        if is_void.any():
            raise self._void_error(latitude_deg[is_void][0], longitude_deg[is_void][0])
        return heights_m

    def known_heights_m(self, latitude_deg: Array, longitude_deg: Array) -> Array:
        """Return heights above sea level, with NaN in place of an error where one is unknown."""
        heights_m = self.sample(latitude_deg, longitude_deg)
        return np.where(np.isfinite(heights_m), heights_m, np.nan)

    def sample(self, latitude_deg: Array, longitude_deg: Array, read: bool = True) -> Array:
        """Return heights, with NaN in a large void and infinity where no tile covers the point.

        If `read` is false, only tiles that have been read before are used. A map is drawn in this
        way, so that drawing adds nothing to the study's list of input files.
        """
        heights_m = self._sample_own_cells(latitude_deg, longitude_deg, read)
        # A point on the edge of a missing tile belongs to the neighbouring tile too.
        for north_deg, east_deg in _EDGE_OFFSETS_DEG:
            is_uncovered = np.isinf(heights_m)
            if not is_uncovered.any():
                break
            heights_m[is_uncovered] = self._sample_own_cells(
                latitude_deg[is_uncovered] + north_deg, longitude_deg[is_uncovered] + east_deg, read
            )
        return heights_m

    def _sample_own_cells(self, latitude_deg: Array, longitude_deg: Array, read: bool) -> Array:
        """Return the height of each point from the tile of the one cell that holds it."""

        def sample_cell(key: float, latitudes: Array, longitudes: Array) -> Array:
            cell = self._cell_of_key(key)
            tile = self.store.tile(cell) if read or cell in self.store.tiles_read else None
            if tile is None:
                return np.full(latitudes.shape, np.inf)
            return tile.interpolate(latitudes, longitudes)

        if not latitude_deg.size:
            return np.empty(latitude_deg.shape)
        west, east = longitude_deg.min(), longitude_deg.max()
        if west < -180 or east >= 180:
            longitude_deg = (longitude_deg + 180) % 360 - 180
            west, east = longitude_deg.min(), longitude_deg.max()
        south, north = latitude_deg.min(), latitude_deg.max()
        south_west, north_east = self._cell_keys(np.array([south, north]), np.array([west, east]))
        if south_west == north_east:  # all the points are in one cell, so they need no sorting
            return sample_cell(south_west, latitude_deg, longitude_deg)
        latitudes, longitudes = latitude_deg.reshape(-1), longitude_deg.reshape(-1)
        heights_m = np.empty(latitudes.size)
        for key, in_cell in _group_by_key(self._cell_keys(latitudes, longitudes)):
            heights_m[in_cell] = sample_cell(key, latitudes[in_cell], longitudes[in_cell])
        return heights_m.reshape(latitude_deg.shape)

    def _cell_keys(self, latitude_deg: Array, longitude_deg: Array) -> Array:
        """Return the key of the cell that holds each point."""
        per_deg = self.store.reader.cells_per_deg
        rows, columns = np.floor(latitude_deg * per_deg), np.floor(longitude_deg * per_deg)
        keys: Array = rows * (360 * per_deg) + columns % (360 * per_deg)
        return keys

    def _cell_of_key(self, key: float) -> Cell:
        """Return the cell that has this key, with its longitude between -180° and 180°."""
        half_turn = 180 * self.store.reader.cells_per_deg
        row, column = divmod(int(key), 2 * half_turn)
        return Cell(row, (column + half_turn) % (2 * half_turn) - half_turn)

    def cells_at(self, latitude_deg: Array, longitude_deg: Array) -> set[Cell]:
        """Return the cells that hold these points."""
        keys = _distinct_keys(self._cell_keys(latitude_deg, longitude_deg))
        return {self._cell_of_key(key) for key in keys}

    def profiles(self, lines: Geodesics, ends_m: tuple[Array, Array]) -> Iterator[Profiles]:
        """Yield the terrain profiles of paths, in groups that have the same number of points.

        `ends_m` has the ground heights at the two ends of each path, which replace the terrain's.
        """
        try:
            for sector in self._split_by_bearing(lines, np.arange(len(lines))):
                for rows, fractions, coordinates in profile_points(lines[sector], self.step_m):
                    heights_m = self.heights_m(*coordinates)
                    yield build_profiles(sector[rows], lines.length_m, fractions, heights_m, ends_m)
        except MissingTerrainError as error:
            raise self.missing_error(error.names | self.missing_tiles_along(lines)) from None

    def _split_by_bearing(self, lines: Geodesics, indices: _Indices) -> Iterator[_Indices]:
        """Split paths into sectors of bearing, until the tiles of each sector fit in the cache.

        Without this, a study over a wide area would read the same tiles again and again.
        """
        if indices.size <= _MAX_PATHS_NEVER_SPLIT or self._tiles_fit_in_cache(lines[indices]):
            yield indices
            return
        by_bearing = indices[np.argsort(lines.bearing_deg[indices], kind="stable")]
        for half in np.array_split(by_bearing, 2):
            yield from self._split_by_bearing(lines, half)

    def _tiles_fit_in_cache(self, lines: Geodesics) -> bool:
        """Estimate, from 12 points on each of up to 500 paths, whether their tiles fit together."""
        sampled_lines = lines[:: math.ceil(len(lines) / 500)]
        cells = self.cells_at(*sampled_lines.at(np.linspace(0, 1, 12)))
        covered = sorted(filter(self.store.reader.covers, cells))
        if len(covered) > 1 and not self.store.largest_tile_bytes:
            self.store.tile(covered[0])  # to learn the size of a tile
        return len(covered) * self.store.largest_tile_bytes <= CACHE_BYTES

    def missing_tiles_along(self, lines: Geodesics) -> frozenset[str]:
        """Return the SRTM names of the square degrees where the paths cross missing terrain."""
        cells = set[Cell]()
        step_m = max(self.step_m, _MIN_COVERAGE_STEP_M)
        for _, _, (latitudes, longitudes) in profile_points(lines, step_m):
            # A point on an edge is left out, because the tile on either side would serve.
            nearby_keys = [
                self._cell_keys(latitudes + north_deg, longitudes + east_deg)
                for north_deg, east_deg in _EDGE_OFFSETS_DEG
            ]
            is_interior = np.equal(nearby_keys, nearby_keys[0]).all(axis=0)
            cells |= self.cells_at(latitudes[is_interior], longitudes[is_interior])
        return self._srtm_names(cell for cell in cells if not self.store.reader.covers(cell))

    def _srtm_names(self, cells: Iterable[Cell]) -> frozenset[str]:
        """Return the SRTM names of the square degrees that hold these cells."""
        per_deg = self.store.reader.cells_per_deg
        return frozenset(srtm_name(row // per_deg, column // per_deg) for row, column in cells)

    def missing_error(self, names: Iterable[str]) -> MissingTerrainError:
        """Return the error that tells the user which files to add for these square degrees."""
        sorted_names = sorted(names)
        advice = self.store.reader.advice_for_missing(sorted_names[:_MAX_NAMES_SHOWN])
        if len(sorted_names) > _MAX_NAMES_SHOWN:
            advice += f" and {len(sorted_names) - _MAX_NAMES_SHOWN} more"
        message = (
            f"terrain is missing from {self.store.path}: {advice}; if what is missing is open "
            "sea, give the terrain `missing: sea`"
        )
        diagnostic = Diagnostic(
            "missing-terrain", message, TERRAIN_PATH_KEY, (_TREAT_MISSING_AS_SEA,)
        )
        return MissingTerrainError(diagnostic, frozenset(sorted_names))

    def _void_error(self, latitude_deg: float, longitude_deg: float) -> StudyError:
        """Return the error for a point in a void that is too large to fill."""
        message = (
            f"the terrain has a void over {SMALL_VOID_M:g} m across at latitude "
            f"{latitude_deg:.4f}, longitude {wrap_angle(longitude_deg):.4f}; "
            "use void-filled terrain"
        )
        suggestions: tuple[SuggestedChange, ...] = ()
        if self.store.reader.void_may_be_sea:
            message += ", or give `missing: sea` if it is sea"
            suggestions = (_TREAT_MISSING_AS_SEA,)
        return StudyError(Diagnostic("missing-terrain", message, TERRAIN_PATH_KEY, suggestions))


def _distinct_keys(keys: Array) -> list[float]:
    """Return the distinct cell keys in ascending order.

    Neighbouring points mostly share a cell, so dropping repeats first is faster than sorting all.
    """
    flat = keys.reshape(-1)
    after_a_change = flat[1:][flat[1:] != flat[:-1]]
    return sorted({*flat[:1].tolist(), *np.unique(after_a_change).tolist()})


def _group_by_key(keys: Array) -> Iterator[tuple[float, NDArray[np.bool_] | _Indices]]:
    """Pair each distinct cell key with a mask or an index that selects its points.

    Masks are faster for a few cells. Each mask scans all the points, so many cells are sorted.
    """
    distinct = _distinct_keys(keys)
    if len(distinct) <= _MAX_CELLS_GROUPED_BY_MASK:
        return ((key, keys == key) for key in distinct)
    order = np.argsort(keys, kind="stable")
    group_starts = np.searchsorted(keys[order], distinct[1:])
    return zip(distinct, np.split(order, group_starts), strict=True)


def profile_points(
    lines: Geodesics, step_m: float
) -> Iterator[tuple[_Indices, Array, tuple[Array, Array]]]:
    """Yield evenly spaced points along paths, in groups that have the same number of points.

    Each group has the indices of its paths, the points as fractions of the path length, and the
    latitudes and longitudes of the points with a row for each path. A cubic polynomial stands in
    for a geodesic wherever it is accurate enough, because it is much faster to evaluate.
    """
    cubics, cubic_is_accurate = lines.cubics()
    for rows, fractions in group_by_point_count(lines.length_m, step_m):
        # Horner's rule, in place, for latitude and longitude together.
        coefficients = cubics[:, rows, :, None]
        coordinates = coefficients[:, :, 0] * fractions
        for term in (1, 2):
            coordinates += coefficients[:, :, term]
            coordinates *= fractions
        coordinates += coefficients[:, :, 3]
        needs_geodesic = ~cubic_is_accurate[rows]
        if needs_geodesic.any():
            coordinates[:, needs_geodesic] = lines[rows[needs_geodesic]].at(fractions)
        yield rows, fractions, (coordinates[0], coordinates[1])
