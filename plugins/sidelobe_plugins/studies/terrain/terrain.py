"""Terrain heights at positions, and terrain profiles along paths.

A study uses `Terrain` to stand its masts on the ground, and to give profiles to a propagation model
such as P.452. The heights come from the tiles of a `TileStore`. Where terrain is missing, the error
names all the files that the user must add, and not only the first. Where a height that the study
uses rests on a guess about water, the guess is recorded in the store, which warns of it.

To sort many points into cells quickly, each cell has a key: one whole number, held as a float, that
combines the cell's row and column.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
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
from sidelobe_plugins.studies.terrain.guesses import Guess
from sidelobe_plugins.studies.terrain.store import TileStore, TileStoreView
from sidelobe_plugins.studies.terrain.tiles import SMALL_VOID_M, TERRAIN_PATH_KEY, Cell, srtm_name
from sidelobe_plugins.studies.terrain.water import DIRECTIONS, Finding

_Indices: TypeAlias = NDArray[np.intp]

_EDGE_DEG = 1e-7  # a point this close to the edge of a cell counts as on the edge
_EDGE_OFFSETS_DEG = [(north * _EDGE_DEG, east * _EDGE_DEG) for north in (-1, 1) for east in (-1, 1)]
_MAX_NAMES_SHOWN = 200
_MAX_CELLS_GROUPED_BY_MASK = 8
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
    below_sea_level: str | None = None
    """Whether a height below 0 m is "land", or the bed of the "sea". None means a guess."""

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled_as("terrain", self.store, self.step_m, self.missing, self.below_sea_level)

    def view(self) -> "Terrain":
        """Return the same terrain, with a record of its own of the tiles and guesses it uses."""
        return replace(self, store=TileStoreView(self.store))

    def heights_m(self, latitude_deg: Array, longitude_deg: Array) -> Array:
        """Return heights above sea level, or raise StudyError if any height is unknown."""
        heights_m = self.heights_with_guesses_m(latitude_deg, longitude_deg)
        if np.isfinite(heights_m.sum()):
            return heights_m
        is_uncovered = np.isinf(heights_m)
        if is_uncovered.any():
            cells = self.cells_at(latitude_deg[is_uncovered], longitude_deg[is_uncovered])
            raise self.missing_error(self._srtm_names(cells))
        is_void = np.isnan(heights_m)
        if is_void.any():
            raise self._void_error(latitude_deg[is_void][0], longitude_deg[is_void][0])
        return heights_m

    def heights_with_guesses_m(self, latitude_deg: Array, longitude_deg: Array) -> Array:
        """Return the heights of `sample`, with 0 for what is taken as sea. Record each guess."""
        heights_m = self.sample(latitude_deg, longitude_deg)
        if self.below_sea_level != "sea" and heights_m.size and not heights_m.min() > 0:
            is_low = heights_m <= 0
            for cell, *points, _ in self._by_cell(latitude_deg, longitude_deg, is_low):
                self._record_low_ground(cell, *points)
        if self.missing != "sea" or np.isfinite(heights_m.sum()):
            return heights_m
        is_uncovered = np.isinf(heights_m)
        for cell in self.cells_at(latitude_deg[is_uncovered], longitude_deg[is_uncovered]):
            self._record_missing_as_sea(cell)
        heights_m[is_uncovered] = 0.0
        if self.store.reader.void_may_be_sea:
            for cell, *points, indices in self._by_cell(
                latitude_deg, longitude_deg, np.isnan(heights_m)
            ):
                heights_m.flat[indices[self._take_void_as_sea(cell, *points)]] = 0.0
        return heights_m

    def may_need_guesses(self, cell: Cell) -> bool:
        """Return whether any height in a cell can rest on a guess."""
        survey = self.store.survey(cell)
        if survey is None:
            return self.missing == "sea"
        return survey.has_low_area or (self.missing == "sea" and survey.has_gaps)

    def _by_cell(
        self, latitude_deg: Array, longitude_deg: Array, is_selected: NDArray[np.bool_]
    ) -> Iterator[tuple[Cell, Array, Array, _Indices]]:
        """Yield each cell with the coordinates and the flat indices of its selected points."""
        indices = np.flatnonzero(is_selected)
        latitudes, longitudes = latitude_deg[is_selected], longitude_deg[is_selected]
        for key, in_cell in _group_by_key(self._cell_keys(latitudes, longitudes)):
            yield self._cell_of_key(key), latitudes[in_cell], longitudes[in_cell], indices[in_cell]

    def _record(self, guess: Guess, cell: Cell) -> None:
        (name,) = self._srtm_names([cell])
        self.store.record_guess(guess, name)

    def _record_low_ground(self, cell: Cell, latitude_deg: Array, longitude_deg: Array) -> None:
        """Record a guess if any of these points lies in what may be a sea bed."""
        survey = self.store.survey(cell)
        if not (survey and survey.has_low_area):
            return
        if self._is_flooded(cell):  # That raises every low node of the tile, wherever it is.
            self._record(Guess.LOW_AS_SEA, cell)
        elif survey.has(Finding.LOW_AREA, latitude_deg, longitude_deg).any():
            if self.below_sea_level is None:
                self._record(Guess.LOW_AS_LAND, cell)
            elif survey.is_deeper_than_land:
                self._record(Guess.TOO_DEEP_FOR_LAND, cell)

    def _record_missing_as_sea(self, cell: Cell) -> None:
        """Record that a part of a cell which no file covers is taken as sea."""
        if self._borders_high_land(cell):
            self._record(Guess.SEA_BESIDE_HIGH_LAND, cell)
        else:
            self._record(Guess.SEA_OR_UNREAD_FILE if self.store.unread_files else Guess.SEA, cell)

    def _take_void_as_sea(
        self, cell: Cell, latitude_deg: Array, longitude_deg: Array
    ) -> NDArray[np.bool_]:
        """Return which of these points in voids are taken as sea, and record that."""
        survey = self.store.survey(cell)
        if survey is None:  # The points are on the edge of a neighbouring tile.
            self._record_missing_as_sea(cell)
            return np.ones(latitude_deg.shape, bool)
        is_sea = ~survey.has(Finding.INLAND_VOID, latitude_deg, longitude_deg)
        if survey.has(Finding.UNCERTAIN_VOID, latitude_deg, longitude_deg).any():
            self._record(Guess.SEA_BESIDE_HIGH_LAND, cell)
        elif is_sea.any():
            self._record_missing_as_sea(cell)
        return is_sea

    def _borders_high_land(self, cell: Cell) -> bool:
        """Return whether the known heights end in high land, around a cell that lacks heights.

        Cells may be smaller than a square degree, so the search goes one degree in each direction.
        """
        own = self.store.survey(cell)
        if own and own.ends_in_high_land:
            return True
        per_deg = self.store.reader.cells_per_deg
        for north, east in own.open_sides if own else DIRECTIONS:
            for steps in range(1, per_deg + 1):
                column = (cell.column + steps * east + 180 * per_deg) % (360 * per_deg)
                other = self.store.survey(Cell(cell.row + steps * north, column - 180 * per_deg))
                if other is None:
                    continue
                facing = -north, -east
                is_open = facing in other.open_sides
                if facing in other.high_sides or (is_open and other.ends_in_high_land):
                    return True
                break
        return False

    def _is_flooded(self, cell: Cell) -> bool:
        """Return whether the heights below sea level in a cell are replaced by 0 m."""
        if self.below_sea_level:
            return self.below_sea_level == "sea"
        survey = self.store.survey(cell)
        return survey is not None and survey.is_likely_sea_bed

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
            return tile.interpolate(latitudes, longitudes, self._is_flooded(cell))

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
            for rows, fractions, coordinates in profile_points(lines, self.step_m):
                heights_m = self.heights_m(*coordinates)
                yield build_profiles(rows, lines.length_m, fractions, heights_m, ends_m)
        except MissingTerrainError as error:
            raise self.missing_error(error.names | self.missing_tiles_along(lines)) from None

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
            f"terrain is missing from {self.store.path}: {advice}; if the missing area is open "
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
        point = np.array([latitude_deg]), np.array([longitude_deg])
        survey = self.store.survey(*self.cells_at(*point))
        if survey and survey.has(Finding.INLAND_VOID, *point).any():
            message += ", since the land around this void shows that it is not sea"
        elif self.store.reader.void_may_be_sea and self.missing != "sea":
            message += ", or give `missing: sea` if the void is sea"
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
