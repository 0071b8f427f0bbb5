"""The refracted ray between two points in a layered atmosphere, and integrals along it.

Snell's law keeps n·r·cos(elevation) constant along a ray, where n is the refractive index and r is
the distance from the Earth's centre. So a ray becomes a straight chord when each r is replaced by
the optical radius x = n·r. A step du along that chord is a step du/(dx/dr) along the real ray. This
is the limit, for thin layers, of the sum in ITU-R P.676-13, Annex 1, §2.2. Lengths are in km, and
angles are in radians.
"""

from dataclasses import dataclass

import numpy as np

from sidelobe import Array
from sidelobe_plugins.propagation._common import IntArray

EARTH_RADIUS_KM = 6371.0


def _gauss_rule(count: int, power: int) -> tuple[Array, Array]:
    """Return Gauss-Legendre points from 0 to 1 and their weights, as column vectors.

    A `power` above 1 concentrates the points near 0, where the air is densest.
    """
    points, weights = np.polynomial.legendre.leggauss(count)
    along = (points[:, None] + 1) / 2
    return along**power, weights[:, None] / 2 * power * along ** (power - 1)


_TROPOSPHERE_RULE, _UPPER_AIR_RULE = _gauss_rule(7, 1), _gauss_rule(14, 2)


class RadialTable:
    """A quantity that is tabulated at evenly spaced distances from the Earth's centre.

    `radii` are those of the first value, of the tropopause and of the last value.
    """

    def __init__(self, radii: tuple[float, float, float], values: Array) -> None:
        self.bottom, self.tropopause, self.top = radii
        self.values, self._steps = values, np.diff(values, append=values[-1])

    def at(self, radius: Array) -> Array:
        """Interpolate the quantity linearly. Beyond either end of the table it is constant."""
        last = self.values.size - 1
        position = np.clip((radius - self.bottom) * (last / (self.top - self.bottom)), 0, last)
        index = position.astype(np.intp)
        return self.values.take(index) + self._steps.take(index) * (position - index)


@dataclass(frozen=True)
class Chords:
    """Straight line segments through the atmosphere, one for each path."""

    closest: Array
    """The least distance from the Earth's centre to the line, extended if necessary."""
    start: Array
    """The offset of the lower end from that closest point; negative if the chord first descends."""
    stop: Array
    """The offset of the higher end."""

    @classmethod
    def between(cls, low: Array, high: Array, angle: Array) -> "Chords":
        """Build the chords from the radii of their ends and the angle at the Earth's centre."""
        across, up = high * np.sin(angle), high - low - 2 * high * np.sin(angle / 2) ** 2
        length = np.maximum(np.hypot(across, up), 1e-12)
        closest = np.where(length > 1e-12, low * across / length, low)
        return cls(closest, low * up / length, low * up / length + length)

    def integral(self, table: RadialTable) -> Array:
        """Integrate a quantity along each chord, as far as the top of the table.

        The integral is split at the tropopause, where the temperature profile has a corner.
        """
        square = self.closest**2
        to_tropopause, to_top = (
            np.sqrt(np.maximum(r**2 - square, 0)) for r in (table.tropopause, table.top)
        )
        total = np.zeros(square.shape)
        layers = (0, to_tropopause, _TROPOSPHERE_RULE), (to_tropopause, to_top, _UPPER_AIR_RULE)
        # A chord has a rising and a descending part, on either side of its closest point.
        for near, far in ((self.start, self.stop), (-self.stop, -self.start)):
            for inner, outer, (along, weights) in layers:
                start = np.maximum(near, inner)
                length = np.minimum(far, outer) - start
                rows = np.flatnonzero(length > 0)
                if rows.size:
                    radius = np.sqrt((start[rows] + length[rows] * along) ** 2 + square[rows])
                    total[rows] += (table.at(radius) * weights).sum(axis=0) * length[rows]
        return total


def trace_rays(bending: RadialTable, low: Array, high: Array, angle: Array) -> tuple[Chords, Array]:
    """Find the ray between two optical radii that are `angle` apart at the Earth's centre.

    Refraction makes a real ray span a wider angle than its chord, so the chord's angle is found by
    iteration. `bending` is the ray's change of direction per km, divided by the chord's `closest`.
    Return the chords, and the part of `angle` that lies beyond the radio horizon.
    """

    def angle_error(rows: IntArray | slice, chord_angle: Array) -> Array:
        """Return the angle that these rays really span, minus the angle that they should."""
        chords = Chords.between(low[rows], high[rows], chord_angle)
        return chord_angle + chords.closest * chords.integral(bending) - angle[rows]

    grazing_angle = sum(np.arccos(np.minimum(bending.bottom / x, 1)) for x in (low, high))
    chord_angle = np.minimum(angle, grazing_angle)
    error = angle_error(slice(None), chord_angle)
    beyond_horizon = np.maximum(-error, 0)
    tolerance = 1e-4 * np.minimum(angle, 0.1)
    # Solve by the Illinois form of regula falsi. Each ray stops as soon as it has converged, so
    # its result does not depend on the other rays.
    bracket, bracket_error = np.zeros_like(angle), -angle
    rows = np.flatnonzero(error > tolerance)
    for _ in range(60):
        if not rows.size:
            break
        previous, previous_error = chord_angle[rows], error[rows]
        step = previous_error * (previous - bracket[rows]) / (previous_error - bracket_error[rows])
        chord_angle[rows] = previous - step
        # A ray steeper than about 8° bends so evenly that one step is enough.
        is_shallow = high[rows] * (np.cos(angle[rows]) - 0.15 * np.sin(angle[rows])) < low[rows]
        rows = rows[is_shallow]
        previous, previous_error = previous[is_shallow], previous_error[is_shallow]
        error[rows] = angle_error(rows, chord_angle[rows])
        crossed = error[rows] * previous_error < 0
        bracket[rows] = np.where(crossed, previous, bracket[rows])
        bracket_error[rows] = np.where(crossed, previous_error, bracket_error[rows] / 2)
        rows = rows[np.abs(error[rows]) > tolerance[rows]]
    return Chords.between(low, high, chord_angle), beyond_horizon
