"""Ground profiles: the height of the ground at even steps along each path.

Paths of different lengths need different numbers of points. They are grouped by that number, so
that a model can treat each group as one 2-D array. `Ground` gives the profiles of a smooth Earth,
and the terrain of a study is a subclass of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sidelobe._engine.inputs import Array
from sidelobe._propagation.geodesics import Geodesics

DEFAULT_STEP_M = 90.0
_POINTS_AT_ONCE = 32_768  # keeps a model's temporaries in the processor's cache


@dataclass(frozen=True, kw_only=True)
class Profiles:
    """The ground profiles of a group of paths, with a row for each path.

    Every row has the same number of points, which is three or more.

    Parameters
    ----------
    index : ndarray of int
        The position of each row's path in the `Paths` that the profiles came from.
    distance_m : ndarray
        The distance along the ground from the transmitter, in metres. The last column is at the
        receiver.
    height_m : ndarray
        The height of the ground above sea level, in metres.
    is_terrain : bool
        False for the smooth Earth that is used if a study has no terrain.

    Examples
    --------
    >>> import numpy as np
    >>> import sidelobe
    >>> group = sidelobe.Profiles(
    ...     index=np.array([0]),
    ...     distance_m=np.array([[0.0, 500, 1000]]),
    ...     height_m=np.array([[20.0, 85, 30]]),
    ... )
    >>> group.height_m.max(axis=1).tolist()  # the highest ground on each path
    [85.0]
    """

    index: NDArray[np.intp]
    distance_m: Array
    height_m: Array
    is_terrain: bool = True


def group_by_point_count(
    length_m: Array, step_m: float
) -> Iterator[tuple[NDArray[np.intp], Array]]:
    """Yield groups of lines that need the same number of points.

    Each group is the indices of its lines, and its points as fractions of the length.
    """
    if not length_m.size:
        return
    # The tolerance keeps rounding error from adding a point to a length of whole steps.
    counts = np.maximum(np.ceil(length_m / step_m - 1e-6), 2).astype(np.intp) + 1
    order = np.argsort(counts, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(counts[order])) + 1):
        fractions = np.linspace(0, 1, counts[rows[0]])
        size = max(_POINTS_AT_ONCE // fractions.size, 1)
        for start in range(0, rows.size, size):
            yield rows[start : start + size], fractions


def build_profiles(
    index: NDArray[np.intp],
    length_m: Array,
    fractions: Array,
    height_m: Array,
    ends_m: tuple[Array, Array],
) -> Profiles:
    """Return the profiles of one group of lines.

    The first and last columns of `height_m` are overwritten with `ends_m`, the stations' own ground
    heights.
    """
    height_m[:, 0], height_m[:, -1] = ends_m[0][index], ends_m[1][index]
    return Profiles(index=index, distance_m=length_m[index, None] * fractions, height_m=height_m)


class Ground:
    """A smooth Earth at sea level. A study's terrain overrides both methods with real heights."""

    def heights_m(self, latitude_deg: Array, longitude_deg: Array) -> Array:
        """Return the height of the ground above sea level at each point."""
        return np.zeros(np.shape(latitude_deg))

    def profiles(self, lines: Geodesics, ends_m: tuple[Array, Array]) -> Iterator[Profiles]:
        """Yield level profiles, each at the ground height of its lower end.

        `ends_m` holds the ground heights at the transmitters and at the receivers. A slope between
        the two is not used, because it would hide a hilltop from a valley.
        """
        level_m = np.minimum(*ends_m)
        for index, fractions in group_by_point_count(lines.length_m, DEFAULT_STEP_M):
            height_m = np.repeat(level_m[index, None], fractions.size, axis=1)
            profiles = build_profiles(index, lines.length_m, fractions, height_m, ends_m)
            yield replace(profiles, is_terrain=False)
