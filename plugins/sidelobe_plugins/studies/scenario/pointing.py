"""The pointing of a receiver whose direction is not known.

Either each angle is drawn from a distribution in every trial, or the antenna points at each cell of
the sky in turn, as in ITU-R S.1586 and M.1583. A draw is a hash of the seed, the station's name and
the trial, so it does not depend on how the trials are divided among workers.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import Array
from sidelobe._propagation.draws import Draws, hash_name

_RING_HEIGHT_DEG = 3
_CELLS_IN_RINGS = (*[120] * 10, *[90] * 6, *[72] * 3, *[60] * 3, 45, 40, 36, 30, 20, 15, 9, 3)
"""The number of cells in each ring from the horizon up. Each cell has about 9 square degrees."""


class Angles(NamedTuple):
    """The pointing of an antenna in degrees, as arrays of one shape."""

    azimuth_deg: Array
    elevation_deg: Array
    roll_deg: Array


class SkyCells(NamedTuple):
    """The edges of the cells of the sky in degrees, ring after ring from the lowest."""

    first_azimuth_deg: Array
    last_azimuth_deg: Array
    lowest_deg: Array
    highest_deg: Array


@dataclass(frozen=True, kw_only=True)
class RandomPointing:
    """The pointing of a receiver, which changes at random from trial to trial."""

    station: str
    angles: Mapping[str, Any]
    """The keys of `pointing`, each with a number or with a validated distribution."""
    sky_min_elevation_deg: float | None = None
    """The lowest pointing on the grid of the sky. It is None if the angles are drawn instead."""

    @property
    def is_sky(self) -> bool:
        """Whether the antenna points at each cell of the sky in turn."""
        return self.sky_min_elevation_deg is not None

    @cached_property
    def cells(self) -> SkyCells:
        """The cells of the sky. A ring that the least elevation cuts keeps its upper part."""
        counts = np.array(_CELLS_IN_RINGS)
        ring = np.repeat(np.arange(counts.size), counts)
        number = np.arange(ring.size) - (np.cumsum(counts) - counts)[ring]
        width_deg, bottom_deg = 360 / counts[ring], float(_RING_HEIGHT_DEG) * ring
        lowest_deg = np.maximum(bottom_deg, self.sky_min_elevation_deg or 0)
        highest_deg = bottom_deg + _RING_HEIGHT_DEG
        edges = number * width_deg, (number + 1) * width_deg, lowest_deg, highest_deg
        return SkyCells(*(edge[lowest_deg < highest_deg] for edge in edges))

    @property
    def typical_angles(self) -> dict[str, float]:
        """The angles of the station outside a study: the median of each, or else the zenith."""
        typical = {key: float(_quantile(key, value, 0.5)) for key, value in self.angles.items()}
        return typical | ({"elevation_deg": 90.0} if self.is_sky else {})

    def draw(self, seed: int, numbers: ArrayLike) -> Angles:
        """Return one pointing for each numbered trial. On the sky, it is in a random cell."""
        if self.is_sky:
            cell = self._uniform(seed, "cell", numbers) * self.cells.lowest_deg.size
            return self.in_cells(seed, numbers, cell.astype(int))
        drawn = {
            key: _quantile(key, value, self._uniform(seed, key, numbers))
            for key, value in self.angles.items()
        }
        level = np.zeros(np.shape(numbers))
        elevation_deg = drawn.get("elevation_deg", -drawn.get("downtilt_deg", level))
        return Angles(drawn.get("azimuth_deg", level), elevation_deg, drawn.get("roll_deg", level))

    def in_cells(self, seed: int, window: ArrayLike, cell: NDArray[np.intp]) -> Angles:
        """Return the pointing in each numbered cell during a window. It is even in solid angle."""
        numbers = np.multiply(window, sum(_CELLS_IN_RINGS)) + cell
        first_deg, last_deg, lowest_deg, highest_deg = (edge[cell] for edge in self.cells)
        azimuth_deg = first_deg + (last_deg - first_deg) * self._uniform(seed, "azimuth", numbers)
        low, high = np.sin(np.radians([lowest_deg, highest_deg]))
        sine = low + (high - low) * self._uniform(seed, "elevation", numbers)
        roll = self.angles.get("roll_deg", 0.0)
        roll_deg = _quantile("roll_deg", roll, self._uniform(seed, "roll_deg", numbers))
        return Angles(azimuth_deg, np.degrees(np.arcsin(sine)), roll_deg)

    def _uniform(self, seed: int, purpose: str, numbers: ArrayLike) -> Array:
        """Return a number between 0 and 1 for each of the numbers."""
        draws = Draws(
            seed, np.asarray(numbers), receiver=hash_name(self.station), stream=hash_name(purpose)
        )
        uniform: Array = draws.percent("receiver") / 100
        return uniform


def _quantile(key: str, entry: Any, probability: Array | float) -> Array:
    """Return the value of an angle's distribution below which this share of its draws lie."""
    values: Array
    if not isinstance(entry, Mapping):
        values = np.full(np.shape(probability), float(entry))
    elif "uniform" in entry:
        values = np.asarray(np.interp(probability, (0, 1), entry["uniform"]))
    elif "normal" in entry:
        from scipy.special import ndtri

        normal, bound = entry["normal"], 90 if key in ("elevation_deg", "downtilt_deg") else np.inf
        unclipped = normal["mean"] + normal["std"] * ndtri(probability)
        values = np.clip(unclipped, normal.get("min", -bound), normal.get("max", bound))
    else:
        weights = np.cumsum(entry.get("weights", [1.0] * len(entry["choice"])))
        index = np.searchsorted(weights / weights[-1], probability, side="right")
        values = np.asarray(entry["choice"], float)[index]
    return values
