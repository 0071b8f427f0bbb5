"""The ground along paths, in groups that share a number of points."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sidelobe._engine.inputs import Array
from sidelobe._propagation.geodesics import Geodesics

DEFAULT_STEP_M = 90.0
_POINTS_AT_ONCE = 32_768  # keeps a model's temporaries in the processor's cache


@dataclass(frozen=True, kw_only=True)
class Profiles:
    """Ground profiles with one number of points, three or more: a row for each path."""

    index: NDArray[np.intp]
    """Which of the paths these are."""
    distance_m: Array
    """Along the ground from the transmitter. The last column is the receiver."""
    height_m: Array
    """Of the ground, above sea level."""
    is_terrain: bool = True
    """False for the smooth Earth that stands in where a study has no terrain."""


def groups_of(length_m: Array, step_m: float) -> Iterator[tuple[Any, Array]]:
    """Indices of lines with one number of points, and the points as fractions of the length."""
    # The slack keeps a length of whole steps, as rounding leaves it, from gaining a point.
    counts = np.maximum(np.ceil(length_m / step_m - 1e-6), 2).astype(np.intp) + 1
    order = np.argsort(counts, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(counts[order])) + 1) if order.size else ():
        fractions = np.linspace(0, 1, counts[rows[0]])
        size = max(_POINTS_AT_ONCE // fractions.size, 1)
        for start in range(0, rows.size, size):
            yield rows[start : start + size], fractions


def profiles_of(
    index: Any, length_m: Array, fractions: Array, height_m: Array, ends_m: tuple[Array, Array]
) -> Profiles:
    """Profiles whose ends have the stations' own ground heights."""
    height_m[:, 0], height_m[:, -1] = ends_m[0][index], ends_m[1][index]
    return Profiles(index=index, distance_m=length_m[index, None] * fractions, height_m=height_m)


class Ground:
    """A smooth Earth, which `Terrain` replaces with real heights."""

    def heights_m(self, latitude_deg: Array, longitude_deg: Array) -> Array:
        """Above sea level."""
        return np.zeros(np.shape(latitude_deg))

    def profiles(self, lines: Geodesics, ends_m: tuple[Array, Array]) -> Iterator[Profiles]:
        """Level ground at the lower end's height: a slope would hide a hilltop from a valley."""
        level_m = np.minimum(*ends_m)
        for index, fractions in groups_of(lines.length_m, DEFAULT_STEP_M):
            height_m = np.repeat(level_m[index, None], fractions.size, axis=1)
            level = profiles_of(index, lines.length_m, fractions, height_m, ends_m)
            yield replace(level, is_terrain=False)
