"""Search a pattern's whole sphere for lobes, and find the one that a written file loses most of.

`export_warnings` uses this for the lobes that lie away from the two cuts. Only the tops of lobes
are compared. At low gains, an estimate from two cuts differs from almost every antenna on slopes
and in nulls, but it is a lost top that lets an antenna pass a mask which it should fail.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from sidelobe import AntennaPattern, Array, AxisymmetricPattern
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.pattern_files.data_coverage import grid_directions, has_data_between_cuts
from sidelobe_plugins.pattern_files.frames import Frame

GainFunction: TypeAlias = Callable[[Array, Array], Array]

_LOWEST_MASK_DBI = -30.0
_LOBE_RANGE_DB = 40.0
_SEARCH_STEP_DEG = 0.25
_AXISYMMETRIC_SEARCH_STEP_DEG = 1.0
_ROWS_PER_BATCH = 50
_ROUNDING_DB = 1e-9


class WorstError(NamedTuple):
    """The largest error that a check found, and its direction."""

    error_db: float = 0.0
    azimuth_deg: float = 0.0
    elevation_deg: float = 0.0

    def describe_direction(self) -> str:
        """Write the direction for a message. Adding 0 turns -0 into 0."""
        azimuth, elevation = wrap_angle(self.azimuth_deg) + 0, self.elevation_deg + 0
        return f"at azimuth {azimuth:.6g}° and elevation {elevation:.6g}°"


class Lobes(NamedTuple):
    """The gain and the direction at the top of each lobe."""

    gain_dbi: Array
    azimuth_deg: Array
    elevation_deg: Array

    def highest_above(self, kept_dbi: Array) -> WorstError:
        """Return the lobe that most exceeds `kept_dbi`, which has a gain for each lobe."""
        if not self.gain_dbi.size:
            return WorstError()
        excess = self.gain_dbi - kept_dbi
        worst = excess.argmax()
        return WorstError(excess[worst], self.azimuth_deg[worst], self.elevation_deg[worst])


def lowest_lobe_dbi(pattern: AntennaPattern) -> float:
    """Return the gain below which the loss of a lobe gives no warning."""
    return min(_LOWEST_MASK_DBI, pattern.peak_gain_dbi - _LOBE_RANGE_DB)


def find_lobes(pattern: AntennaPattern, gain: GainFunction) -> Lobes:
    """Return the local maxima of `gain`, which is the pattern's co-polar or cross-polar gain.

    A grid is searched at its own samples. A table of cuts has no data elsewhere on the sphere, so
    it has no lobes here.
    """
    if not has_data_between_cuts(pattern):
        return Lobes(*np.empty((3, 0)))
    azimuths, elevations = np.broadcast_arrays(*grid_directions(pattern) or _even_grid(pattern))
    batches = [
        slice(row, row + _ROWS_PER_BATCH) for row in range(0, len(azimuths), _ROWS_PER_BATCH)
    ]
    gains = np.vstack([gain(azimuths[rows], elevations[rows]) for rows in batches])
    # A flat top counts by its edge, and a constant floor does not count.
    is_top = gains >= _extreme_of_neighbours(gains, np.maximum) - _ROUNDING_DB
    is_top &= gains > _extreme_of_neighbours(gains, np.minimum) + _ROUNDING_DB
    is_top &= gains >= lowest_lobe_dbi(pattern)
    return Lobes(gains[is_top], azimuths[is_top], elevations[is_top])


def lobe_lost_by_grid(lobes: Lobes, gain: GainFunction, frame: Frame, step: float) -> WorstError:
    """Find the lobe that most exceeds the four samples around it, in a grid with these axes."""
    if not lobes.gain_dbi.size:
        return WorstError()
    directions = lobes.azimuth_deg, lobes.elevation_deg
    counts = (np.array(frame.to_file(*directions) if frame.is_turned else directions) / step).round(
        6
    )
    samples = []
    for azimuths, elevations in product(*zip(np.floor(counts), np.ceil(counts), strict=True)):
        corner = azimuths * step, (elevations * step).clip(-90, 90)
        samples.append(gain(*frame.to_pattern(*corner) if frame.is_turned else corner))
    return lobes.highest_above(np.max(samples, axis=0))


def lobe_lost_by_cuts(lobes: Lobes, rebuilt: GainFunction, step: float) -> WorstError:
    """Find the lobe that most exceeds the sphere that is rebuilt from two cuts.

    A lobe counts as kept if the rebuilt sphere has its gain up to one step away.
    """
    if not lobes.gain_dbi.size:
        return WorstError()
    nearby = [
        rebuilt(lobes.azimuth_deg + right, (lobes.elevation_deg + up).clip(-90, 90))
        for right, up in product((-step, 0, step), repeat=2)
    ]
    return lobes.highest_above(np.max(nearby, axis=0))


def _even_grid(pattern: AntennaPattern) -> tuple[Array, Array]:
    """Return a row of azimuths and a column of elevations at which to search a formula."""
    # The lobes of an axisymmetric pattern are rings, which cross even a coarse grid.
    is_round = isinstance(pattern, AxisymmetricPattern)
    step = _AXISYMMETRIC_SEARCH_STEP_DEG if is_round else _SEARCH_STEP_DEG
    return np.arange(-180, 180, step), np.arange(-90, 90 + step, step)[:, None]


def _extreme_of_neighbours(gains: Array, extreme: np.ufunc) -> Array:
    """Return the maximum or minimum of each 3 by 3 block. The columns run around a circle."""
    across = extreme(gains, extreme(np.roll(gains, 1, axis=1), np.roll(gains, -1, axis=1)))
    padded = np.pad(across, ((1, 1), (0, 0)), mode="edge")
    result: Array = extreme(across, extreme(padded[:-2], padded[2:]))
    return result
