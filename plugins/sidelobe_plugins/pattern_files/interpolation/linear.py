"""Linear interpolation along a cut, and bilinear interpolation within a grid.

Every gain of a `tabulated` or `file` pattern is looked up here, so the code works in place and
avoids searching. With even steps, the cost of a look-up does not depend on the size of the table. A
node is an angle at which the table has a value.
"""

import copy
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, ParameterError
from sidelobe._engine.maths import is_traced
from sidelobe.toolkit import look_up

Numbers: TypeAlias = Any
"""A float, an array, or the stand-in for an array while a formula is being compiled."""

_FINE_STEPS_PER_DEG = 20


def is_evenly_spaced(nodes: Array) -> bool:
    """Return whether all the steps between the nodes are equal."""
    return bool(np.abs(nodes - np.linspace(nodes[0], nodes[-1], nodes.size)).max() < 1e-9)


class AngleAxis:
    """The ascending angles of a table, which must span every angle that is looked up."""

    def __init__(self, nodes: Array) -> None:
        self.nodes = nodes
        self._nodes_per_deg = (
            (nodes.size - 1) / (nodes[-1] - nodes[0]) if is_evenly_spaced(nodes) else None
        )
        self._steps = np.append(np.diff(nodes), 1.0)
        # Uneven nodes are usually multiples of a fine step. A table with an entry for each
        # multiple then replaces the binary search.
        fine_steps = (nodes - nodes[0]) * _FINE_STEPS_PER_DEG
        self._node_of_fine_step = None
        if self._nodes_per_deg is None and np.abs(fine_steps - fine_steps.round()).max() < 1e-10:
            self._node_of_fine_step = (
                np.searchsorted(fine_steps, np.arange(round(fine_steps[-1]) + 1) + 0.5) - 1
            )

    def locate(self, angle_deg: Numbers) -> tuple[Numbers, Numbers]:
        """Return the index of the node at or below each angle, and the fraction to the next."""
        if self._nodes_per_deg is None:
            if self._node_of_fine_step is None:
                index = np.searchsorted(self.nodes, angle_deg, side="right") - 1
            else:
                fine_steps = np.multiply(angle_deg - self.nodes[0], _FINE_STEPS_PER_DEG)
                index = look_up(self._node_of_fine_step, fine_steps.astype(np.intp))
            return index, (angle_deg - look_up(self.nodes, index)) / look_up(self._steps, index)
        position = angle_deg - self.nodes[0]
        position *= self._nodes_per_deg
        whole = np.floor(position)
        position -= whole
        return whole.astype(np.intp), position


class Column:
    """Values at the nodes of an `AngleAxis`, interpolated at positions that the axis locates."""

    def __init__(self, values: Array) -> None:
        self._values, self._differences = values, np.append(np.diff(values), 0.0)

    def __call__(self, index: Numbers, fraction: Numbers) -> Numbers:
        """Return the value at this fraction of the way from a node to the next."""
        values = look_up(self._differences, index)
        values *= fraction
        values += look_up(self._values, index)
        return values


class Curve:
    """A cut around a full circle, which can be called with any angle from -360° to 360°."""

    def __init__(self, angles_deg: Array, values: Array) -> None:
        nodes, sample_index = extend_around_circle(angles_deg, values, limit_deg=360)
        self.nodes, self.values = nodes, values[sample_index]
        self._axis = AngleAxis(nodes)
        self._column = Column(self.values)

    def __call__(self, angle_deg: Numbers) -> Numbers:
        """Return the interpolated value at each angle."""
        return self._column(*self._axis.locate(angle_deg))

    def maximum_within(self, limit_deg: float) -> tuple[float, float]:
        """Return the angle and value of the maximum within ±limit. Of ties, take that nearest 0."""
        angles = np.append(self.nodes[np.abs(self.nodes) <= limit_deg], [0, limit_deg, -limit_deg])
        values = self(angles)
        tied = angles[values >= values.max() - 1e-9]
        return float(tied[np.abs(tied).argmin()]), round(float(values.max()), 11)

    def shifted(self, offset_db: float) -> "Curve":
        """Return a copy of the curve with a constant added to its values."""
        moved = copy.copy(self)
        moved.values = self.values + offset_db
        moved._column = Column(moved.values)
        return moved


class BilinearGrid:
    """A table with a row for each elevation and a column for each azimuth.

    The last azimuth is joined to the first. Beyond the first or last row, that row's values apply.
    """

    def __init__(self, azimuth_deg: Array, elevation_deg: Array, values: Array) -> None:
        rows = ascending_order(elevation_deg)
        azimuths, columns = extend_around_circle(azimuth_deg, values.T, limit_deg=180)
        self.azimuths, self.elevations = AngleAxis(azimuths), AngleAxis(elevation_deg[rows])
        # Each node is stored with the one above it, as a complex pair, so that a look-up in a large
        # table misses the cache once. A spare column lets the last node be read like any other.
        columns = np.append(columns, columns[-1])
        self._table = np.empty((rows.size, columns.size), np.complex128)
        self._table.real = values[np.ix_(rows, columns)]
        self._table.imag = self._table.real[np.append(np.arange(1, rows.size), rows.size - 1)]

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the gain in each direction."""
        nodes, width = self.elevations.nodes, self._table.shape[1]
        column, azimuth_fraction = self.azimuths.locate(azimuth_deg)
        index, elevation_fraction = self.elevations.locate(elevation_deg.clip(nodes[0], nodes[-1]))
        index *= width
        index += column
        if is_traced(index):
            flat = self._table.real.flatten()
            corners = [look_up(flat, index + offset) for offset in (0, 1, width, width + 1)]
        else:
            pairs = self._table.reshape(-1)
            left, right = pairs.take(index), pairs[1:].take(index)
            corners = [left.real, right.real, left.imag, right.imag]
        lower = interpolate(corners[0], corners[1], azimuth_fraction)
        upper = interpolate(corners[2], corners[3], azimuth_fraction)
        return interpolate(lower, upper, elevation_fraction)


def interpolate(start: Array, end: Array, fraction: Array | float) -> Array:
    """Return the value that lies the given fraction of the way from `start` to `end`."""
    result = end - start
    result *= fraction
    result += start
    return result


def ascending_order(angles_deg: Array) -> NDArray[np.intp]:
    """Return the indices that sort the angles, keeping the two sides of a step in order."""
    if angles_deg.size > 1 and (np.diff(angles_deg) <= 0).all():
        return np.arange(angles_deg.size)[::-1]
    return np.argsort(angles_deg, kind="stable")


def extend_around_circle(
    angles_deg: Array, values: Array, limit_deg: float
) -> tuple[Array, NDArray[np.intp]]:
    """Repeat a cut's angles around the circle, until they cover ±`limit_deg`.

    Return strictly ascending nodes, and the index of the sample that belongs to each node. Samples
    from exactly 0° to 180° are mirrored first. An angle that is given twice is a step; exactly at
    that angle, the value on the side away from boresight applies.
    """
    sample_index = ascending_order(angles_deg)
    nodes = angles_deg[sample_index]
    if nodes[-1] - nodes[0] > 360 + 1e-9:
        raise ParameterError(
            f"the angles span more than a turn of 360°: they run from {nodes[0]:g}° to "
            f"{nodes[-1]:g}°"
        )
    if is_half_circle(nodes):
        nodes, sample_index = (
            np.append(-nodes[::-1], nodes),
            np.append(sample_index[::-1], sample_index),
        )
    nodes = nodes - 360 * np.rint(nodes[0] / 360)
    nodes = np.concatenate([(nodes + 360 * turn).round(9) for turn in range(-3, 3)])
    sample_index = np.tile(sample_index, 6)
    is_repeated = np.diff(nodes) == 0
    # A step needs only two samples at its angle, and only if their values differ.
    is_redundant = np.append(is_repeated, False) & np.append(False, is_repeated)
    nodes, sample_index = nodes[~is_redundant], sample_index[~is_redundant]
    first = np.flatnonzero(np.diff(nodes) == 0)
    equal = values[sample_index[first]] == values[sample_index[first + 1]]
    is_duplicate = equal.all(axis=tuple(range(1, values.ndim)))
    steps = first[~is_duplicate]
    # Move the sample on the boresight side of each step a little, so that the nodes differ.
    is_right_side = (nodes[steps] % 360 < 180) | (nodes[steps] == -180)
    nodes[steps[is_right_side]] -= 1e-10
    nodes[steps[~is_right_side] + 1] += 1e-10
    nodes, sample_index = (
        np.delete(nodes, first[is_duplicate]),
        np.delete(sample_index, first[is_duplicate]),
    )
    start = np.searchsorted(nodes, -limit_deg, side="right") - 1
    stop = np.searchsorted(nodes, limit_deg, side="right") + 1
    return nodes[start:stop], sample_index[start:stop]


def is_half_circle(angles_deg: Array) -> bool:
    """Return whether the angles run from exactly 0° to 180°, as half of a symmetric cut does."""
    return bool(angles_deg.min() == 0 and angles_deg.max() == 180)
