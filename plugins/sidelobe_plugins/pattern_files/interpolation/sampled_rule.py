"""Evaluate a slow formula for the gain quickly, from its values on a 1° grid.

The grid is compared with the formula at the centres of its cells, and at directions that must be
exact. Where it fails, as in a narrow beam or at a step of an envelope, a node is marked. A
direction that is interpolated from a marked node is computed by the formula instead.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np

from sidelobe import Array
from sidelobe._engine.maths import is_traced
from sidelobe.toolkit import look_up
from sidelobe_plugins.pattern_files.interpolation.linear import Numbers

Rule: TypeAlias = Callable[[Numbers, Numbers], Numbers]
"""A function from azimuth and elevation in degrees to gain in dB."""

_ROWS, _COLUMNS = 181, 361
# The tolerance at the centre of a cell grows with the loss below the peak.
_LOSSES_DB = (10.0, 30.0)
_TOLERANCES_DB = (0.05, 0.45)
_EXACT_DB = 1e-8
# Even the smallest weight of a marked node gives more than any gain. NaN would spoil gradients.
_MARK = 1e36
_HIGHEST_GAIN_DBI = 1e4
_MAX_MARKED_SHARE = 0.5


class SampledRule:
    """A rule that is read from a grid wherever the grid can hold it.

    Only cells within `compared_db` of the peak are compared with the rule. The grid takes 0.5 MB,
    so it is built only when the first gain is asked for.
    """

    def __init__(
        self, rule: Rule, exact_directions: tuple[Array, Array], compared_db: float
    ) -> None:
        self._rule, self._exact_directions = rule, exact_directions
        self._compared_db = compared_db

    @cached_property
    def _grid(self) -> Array | None:
        """The gains and marks, row after row, or None if too much of the sphere is marked."""
        row, column = np.divmod(np.arange(float(_ROWS * _COLUMNS)), _COLUMNS)
        grid: Array = self._rule(column - 180, row - 90)
        highest = grid.max()
        is_high = grid > highest - self._compared_db
        corners = [np.roll(is_high, -offset) for offset in (0, 1, _COLUMNS, _COLUMNS + 1)]
        is_compared = np.any(corners, axis=0) & (row < _ROWS - 1) & (column < _COLUMNS - 1)
        centres = column[is_compared] - 179.5, row[is_compared] - 89.5
        wanted = self._rule(*centres)
        allowed = np.interp(highest - wanted, _LOSSES_DB, _TOLERANCES_DB)
        is_marked = is_compared.copy()
        is_marked[is_compared] = np.abs(_read(grid, *centres) - wanted) > allowed
        # A cell can pass by chance, so the neighbours of a failed cell are not trusted either.
        is_marked |= np.roll(is_marked, _COLUMNS + 1)

        exact = self._exact_directions
        fails = np.abs(_read(grid, *exact) - self._rule(*exact)) > _EXACT_DB
        is_marked[_locate(*exact)[0][fails]] = True
        return None if is_marked.mean() > _MAX_MARKED_SHARE else np.where(is_marked, _MARK, grid)

    def __call__(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
        """Return the gain in each direction."""
        if self._grid is None:
            return self._rule(azimuth_deg, elevation_deg)
        gains = _read(self._grid, azimuth_deg, elevation_deg)
        is_marked = gains > _HIGHEST_GAIN_DBI
        if is_traced(gains):
            return np.where(is_marked, self._rule(azimuth_deg, elevation_deg), gains)
        if not gains.ndim:
            return self._rule(azimuth_deg, elevation_deg) if is_marked else gains
        marked = np.flatnonzero(is_marked)
        if marked.size:
            gains.put(marked, self._rule(azimuth_deg.take(marked), elevation_deg.take(marked)))
        return gains


def _locate(azimuth_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Return the index of each cell's first node, and the fractions across and up the cell."""
    across, upward = azimuth_deg + 180.0, elevation_deg + 90.0
    column, index = np.floor(across), np.floor(upward)
    across -= column
    upward -= index
    index *= _COLUMNS
    index += column
    return index.astype(np.intp), across, upward


def _read(grid: Array, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
    """Interpolate in the grid. Its fixed layout makes this faster than `BilinearGrid`."""
    index, across, upward = _locate(azimuth_deg, elevation_deg)

    def along_row(start: int) -> Numbers:
        left, gains = look_up(grid[start:], index), look_up(grid[start + 1 :], index)
        gains -= left
        gains *= across
        gains += left
        return gains

    below, gains = along_row(0), along_row(_COLUMNS)
    gains -= below
    gains *= upward
    gains += below
    return gains
