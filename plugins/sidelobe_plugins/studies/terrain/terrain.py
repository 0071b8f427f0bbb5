"""Real ground: heights at places and along paths."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sidelobe import Array, Profiles, StudyError
from sidelobe._propagation.profiles import (
    DEFAULT_STEP_M,
    Ground,
    build_profiles,
    group_by_point_count,
)
from sidelobe.geometry import Geodesics, wrap_angle
from sidelobe_plugins.studies.terrain.store import CACHE_BYTES, TileStore
from sidelobe_plugins.studies.terrain.tiles import SMALL_VOID_M, Cell, degree_name

_EDGE_DEG = 1e-7
_MAX_NAMES_SHOWN = 200
_CELLS_WORTH_MASKS = 8


class MissingTerrainError(StudyError):
    """Names the square degrees that are needed. Callers may gather several into one."""

    def __init__(self, message: str, names: frozenset[str] = frozenset()) -> None:
        super().__init__(message)
        self.names = names


@dataclass(frozen=True)
class Terrain(Ground):
    """A store of tiles, with the station file's settings."""

    store: TileStore
    step_m: float = DEFAULT_STEP_M
    missing: str = "error"

    def heights_m(self, latitude_deg: Array, longitude_deg: Array) -> Array:
        heights = self.sample(latitude_deg, longitude_deg)
        if np.isfinite(heights.sum()):
            return heights
        if self.missing == "sea":
            at_sea = (
                ~np.isfinite(heights) if self.store.source.empty_may_be_sea else np.isinf(heights)
            )
            heights[at_sea] = 0.0
        if (absent := np.isinf(heights)).any():
            cells = self.cells_at(latitude_deg[absent], longitude_deg[absent])
            raise self.missing_error(self.names_of(cells))
        if (void := np.isnan(heights)).any():
            remedy = "use void-filled terrain"
            if self.store.source.empty_may_be_sea:
                remedy += ", or give `missing: sea` if it is sea"
            raise StudyError(
                f"the terrain has a void over {SMALL_VOID_M:g} m across at latitude "
                f"{latitude_deg[void][0]:.4f}, longitude {wrap_angle(longitude_deg[void][0]):.4f}; "
                + remedy
            )
        return heights

    def known_heights_m(self, latitude_deg: Array, longitude_deg: Array) -> Array:
        """NaN, and no error, where the terrain has none."""
        heights = self.sample(latitude_deg, longitude_deg)
        return np.where(np.isfinite(heights), heights, np.nan)

    def sample(self, latitude_deg: Array, longitude_deg: Array, read: bool = True) -> Array:
        """Heights, with NaN in a large void and infinity where no tile is, or is yet `read`."""
        heights = self._sample(latitude_deg, longitude_deg, read)
        # A point on the edge of a missing tile belongs to its neighbour too.
        for north, east in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
            if not (absent := np.isinf(heights)).any():
                break
            moved = (
                latitude_deg[absent] + north * _EDGE_DEG,
                longitude_deg[absent] + east * _EDGE_DEG,
            )
            heights[absent] = self._sample(*moved, read)
        return heights

    def _sample(self, latitude_deg: Array, longitude_deg: Array, read: bool) -> Array:
        def within(cell: Cell, latitudes: Array, longitudes: Array) -> Array:
            tile = self.store.tile(cell) if read or cell in self.store.readings else None
            return tile.at(latitudes, longitudes) if tile else np.full(latitudes.shape, np.inf)

        if not latitude_deg.size:
            return np.empty(latitude_deg.shape)
        west, east = longitude_deg.min(), longitude_deg.max()
        if west < -180 or east >= 180:
            longitude_deg = (longitude_deg + 180) % 360 - 180
            west, east = longitude_deg.min(), longitude_deg.max()
        corners = np.array([latitude_deg.min(), latitude_deg.max()]), np.array([west, east])
        first, last = self._keys(*corners)
        if first == last:
            return within(self._cell(first), latitude_deg, longitude_deg)
        latitudes, longitudes = latitude_deg.reshape(-1), longitude_deg.reshape(-1)
        heights = np.empty(latitudes.size)
        for key, here in _grouped(self._keys(latitudes, longitudes)):
            heights[here] = within(self._cell(key), latitudes[here], longitudes[here])
        return heights.reshape(latitude_deg.shape)

    def _keys(self, latitude_deg: Array, longitude_deg: Array) -> Any:
        per_deg = self.store.source.cells_per_deg
        rows, columns = np.floor(latitude_deg * per_deg), np.floor(longitude_deg * per_deg)
        return rows * (360 * per_deg) + columns % (360 * per_deg)

    def _cell(self, key: float) -> Cell:
        half_turn = 180 * self.store.source.cells_per_deg
        row, column = divmod(int(key), 2 * half_turn)
        return Cell(row, (column + half_turn) % (2 * half_turn) - half_turn)

    def cells_at(self, latitude_deg: Array, longitude_deg: Array) -> set[Cell]:
        """The cells that hold these places."""
        return set(map(self._cell, _distinct(self._keys(latitude_deg, longitude_deg))))

    def profiles(self, lines: Geodesics, ends_m: tuple[Array, Array]) -> Iterator[Profiles]:
        try:
            for part in self._parts(lines, np.arange(len(lines))):
                for rows, fractions, places in points_along(lines[part], self.step_m):
                    heights = self.heights_m(*places)
                    yield build_profiles(part[rows], lines.length_m, fractions, heights, ends_m)
        except MissingTerrainError as error:
            raise self.missing_error(error.names | self.missing_along(lines)) from None

    def _parts(self, lines: Geodesics, index: Any) -> Iterator[Any]:
        """Fans of lines whose tiles fit in memory together, so that none is read over and over."""
        if index.size > 16 and not self._fit_together(lines[index]):
            bearings = lines.bearing_deg[index]
            for half in np.array_split(index[np.argsort(bearings, kind="stable")], 2):
                yield from self._parts(lines, half)
        else:
            yield index

    def _fit_together(self, lines: Geodesics) -> bool:
        some = lines[:: math.ceil(len(lines) / 500)]
        cells = self.cells_at(*some.at(np.linspace(0, 1, 12)))
        covered = sorted(filter(self.store.source.covers, cells))
        if len(covered) > 1 and not self.store.largest_bytes:
            self.store.tile(covered[0])
        return len(covered) * self.store.largest_bytes <= CACHE_BYTES

    def missing_along(self, lines: Geodesics) -> frozenset[str]:
        """The square degrees that the lines cross and no file covers."""
        cells = set[Cell]()
        for _, _, (latitudes, longitudes) in points_along(lines, max(self.step_m, 500.0)):
            nudges = [(north, east) for north in (-1, 1) for east in (-1, 1)]
            around = [
                self._keys(latitudes + n * _EDGE_DEG, longitudes + e * _EDGE_DEG) for n, e in nudges
            ]
            inside = np.equal(around, around[0]).all(axis=0)
            cells |= self.cells_at(latitudes[inside], longitudes[inside])
        return self.names_of(cell for cell in cells if not self.store.source.covers(cell))

    def names_of(self, cells: Iterable[Cell]) -> frozenset[str]:
        """The square degrees that hold the cells."""
        per_deg = self.store.source.cells_per_deg
        return frozenset(degree_name(row // per_deg, column // per_deg) for row, column in cells)

    def missing_error(self, names: Iterable[str]) -> MissingTerrainError:
        """The error that says which files to get."""
        listed = sorted(names)
        advice = self.store.source.advice(listed[:_MAX_NAMES_SHOWN])
        if len(listed) > _MAX_NAMES_SHOWN:
            advice += f" and {len(listed) - _MAX_NAMES_SHOWN} more"
        return MissingTerrainError(
            f"terrain is missing from {self.store.path}: {advice}; if what is missing is open "
            "sea, give the terrain `missing: sea`",
            frozenset(listed),
        )


def _distinct(keys: Any) -> list[float]:
    """Quicker than sorting them all, since neighbours mostly share a cell."""
    flat = keys.reshape(-1)
    return sorted({*flat[:1].tolist(), *np.unique(flat[1:][flat[1:] != flat[:-1]]).tolist()})


def _grouped(keys: Any) -> Iterator[tuple[float, Any]]:
    """Each key with its places. Masks are quicker for a few, but take a pass for each."""
    if len(distinct := _distinct(keys)) <= _CELLS_WORTH_MASKS:
        return ((key, keys == key) for key in distinct)
    order = np.argsort(keys, kind="stable")
    return zip(distinct, np.split(order, np.searchsorted(keys[order], distinct[1:])), strict=True)


def points_along(
    lines: Geodesics, step_m: float
) -> Iterator[tuple[Any, Array, tuple[Array, Array]]]:
    """Groups of lines: their indices, and their points as fractions and as coordinates."""
    cubics, is_close = lines.cubics()
    for rows, fractions in group_by_point_count(lines.length_m, step_m):
        coefficients = cubics[:, rows, :, None]
        places = coefficients[:, :, 0] * fractions
        for power in (1, 2):
            places += coefficients[:, :, power]
            places *= fractions
        places += coefficients[:, :, 3]
        if (far := ~is_close[rows]).any():
            places[:, far] = lines[rows[far]].at(fractions)
        yield rows, fractions, (places[0], places[1])
