"""Linear interpolation whose cost, on even steps, does not depend on the table's size."""

import copy
from typing import Any

import numpy as np

from sidelobe import Array, ParameterError
from sidelobe._engine.maths import is_traced
from sidelobe.toolkit import look_up

_LATTICE_PER_DEG = 20


def is_even(nodes: Array) -> bool:
    """Whether the nodes are equally spaced."""
    return bool(np.abs(nodes - np.linspace(nodes[0], nodes[-1], nodes.size)).max() < 1e-9)


class Axis:
    """Rising nodes that span every angle they will be asked for."""

    def __init__(self, nodes: Array) -> None:
        self.nodes = nodes
        self._per_deg = (nodes.size - 1) / (nodes[-1] - nodes[0]) if is_even(nodes) else None
        self._gaps = np.append(np.diff(nodes), 1.0)
        # Uneven steps usually sit on a fine lattice, whose table saves the binary search.
        marks = (nodes - nodes[0]) * _LATTICE_PER_DEG
        self._lattice = None
        if self._per_deg is None and np.abs(marks - marks.round()).max() < 1e-10:
            self._lattice = np.searchsorted(marks, np.arange(round(marks[-1]) + 1) + 0.5) - 1

    def locate(self, angle_deg: Any) -> tuple[Any, Any]:
        """The node at or below each angle, and the fraction of the way to the next."""
        if self._per_deg is None:
            if self._lattice is None:
                index = np.searchsorted(self.nodes, angle_deg, side="right") - 1
            else:
                marks = np.multiply(angle_deg - self.nodes[0], _LATTICE_PER_DEG)
                index = look_up(self._lattice, marks.astype(np.intp))
            return index, (angle_deg - look_up(self.nodes, index)) / look_up(self._gaps, index)
        position = angle_deg - self.nodes[0]
        position *= self._per_deg
        whole = np.floor(position)
        position -= whole
        return whole.astype(np.intp), position


class Curve:
    """Values around a circle, readable anywhere from -360 to 360."""

    def __init__(self, angles_deg: Array, values: Array) -> None:
        nodes, source = around_circle(angles_deg, values, limit_deg=360)
        self.nodes, self.values = nodes, values[source]
        self._axis = Axis(nodes)
        self._rises = np.append(np.diff(self.values), 0.0)

    def __call__(self, angle_deg: Any) -> Any:
        return self._at(*self._axis.locate(angle_deg))

    def _at(self, index: Any, fraction: Any) -> Any:
        values = look_up(self._rises, index)
        values *= fraction
        values += look_up(self.values, index)
        return values

    def supplement(self) -> "Curve | None":
        """The curve of 180° less an angle within ±90, if that falls on the same even nodes."""
        if not is_even(self.nodes) or np.abs(self.nodes - 90).min() > 1e-12:
            return None
        other = copy.copy(self)
        other.values = self((180 - self.nodes).clip(-360, 360))
        other._rises = np.append(np.diff(other.values), 0.0)
        return other

    def along_with(self, other: "Curve", angle_deg: Any) -> tuple[Any, Any]:
        """The values of two curves on the same nodes, from one search."""
        place = self._axis.locate(angle_deg)
        return self._at(*place), other._at(*place)

    def summit(self, limit_deg: float) -> tuple[float, float]:
        """The angle and value of the maximum within ±limit; ties go to the angle nearest 0."""
        angles = np.append(self.nodes[np.abs(self.nodes) <= limit_deg], [0, limit_deg, -limit_deg])
        values = self(angles)
        tied = angles[values >= values.max() - 1e-9]
        return float(tied[np.abs(tied).argmin()]), round(float(values.max()), 11)

    def shifted(self, change: float) -> "Curve":
        """The same curve, higher by a constant."""
        moved = copy.copy(self)
        moved.values = self.values + change
        return moved


class Bilinear:
    """A grid with a row for each elevation, joined around in azimuth and held beyond its rows."""

    def __init__(self, azimuth_deg: Array, elevation_deg: Array, values: Array) -> None:
        rows = rising_order(elevation_deg)
        azimuths, columns = around_circle(azimuth_deg, values.T, limit_deg=180)
        self.azimuths, self.elevations = Axis(azimuths), Axis(elevation_deg[rows])
        # Each node is stored with the one above it, as a complex pair, so that a look-up in a large
        # table misses the cache once. A spare column lets the last node be read like any other.
        columns = np.append(columns, columns[-1])
        self._table = np.empty((rows.size, columns.size), np.complex128)
        self._table.real = values[np.ix_(rows, columns)]
        self._table.imag = self._table.real[np.append(np.arange(1, rows.size), rows.size - 1)]

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        nodes, width = self.elevations.nodes, self._table.shape[1]
        column, across = self.azimuths.locate(azimuth_deg)
        index, upward = self.elevations.locate(elevation_deg.clip(nodes[0], nodes[-1]))
        index *= width
        index += column
        if is_traced(index):
            flat = self._table.real.flatten()
            corners = [look_up(flat, index + offset) for offset in (0, 1, width, width + 1)]
        else:
            flat = self._table.reshape(-1)
            left, right = flat.take(index), flat[1:].take(index)
            corners = [left.real, right.real, left.imag, right.imag]
        lower, upper = (
            between(corners[0], corners[1], across),
            between(corners[2], corners[3], across),
        )
        return between(lower, upper, upward)


def between(start: Array, end: Array, fraction: Array) -> Array:
    """So far along the straight line."""
    result = end - start
    result *= fraction
    result += start
    return result


def rising_order(angles_deg: Array) -> Any:
    """Indices that sort the angles and keep the two sides of a step in order."""
    if angles_deg.size > 1 and (np.diff(angles_deg) <= 0).all():
        return np.arange(angles_deg.size)[::-1]
    return np.argsort(angles_deg, kind="stable")


def around_circle(angles_deg: Array, values: Array, limit_deg: float) -> tuple[Array, Any]:
    """Strictly rising nodes that cover ±limit, and the sample behind each.

    Samples from exactly 0 to 180 are mirrored. At a step, the side away from boresight holds.
    """
    source = rising_order(angles_deg)
    nodes = angles_deg[source]
    if nodes[-1] - nodes[0] > 360 + 1e-9:
        raise ParameterError(f"the angles span more than a turn: {nodes[0]:g} to {nodes[-1]:g}")
    if is_half_circle(nodes):
        nodes, source = np.append(-nodes[::-1], nodes), np.append(source[::-1], source)
    nodes = nodes - 360 * np.rint(nodes[0] / 360)
    nodes = np.concatenate([(nodes + 360 * turn).round(9) for turn in range(-3, 3)])
    source = np.tile(source, 6)
    repeats = np.diff(nodes) == 0
    # Of three samples at one angle, or two equal ones, the extra ones say nothing.
    idle = np.append(repeats, False) & np.append(False, repeats)
    nodes, source = nodes[~idle], source[~idle]
    first = np.flatnonzero(np.diff(nodes) == 0)
    equal = values[source[first]] == values[source[first + 1]]
    same = equal.all(axis=tuple(range(1, values.ndim)))
    steps = first[~same]
    outward = (nodes[steps] % 360 < 180) | (nodes[steps] == -180)
    nodes[steps[outward]] -= 1e-10
    nodes[steps[~outward] + 1] += 1e-10
    nodes, source = np.delete(nodes, first[same]), np.delete(source, first[same])
    start = np.searchsorted(nodes, -limit_deg, side="right") - 1
    stop = np.searchsorted(nodes, limit_deg, side="right") + 1
    return nodes[start:stop], source[start:stop]


def is_half_circle(angles_deg: Array) -> bool:
    """Whether the angles give one side of a symmetric pattern."""
    return bool(angles_deg.min() == 0 and angles_deg.max() == 180)
