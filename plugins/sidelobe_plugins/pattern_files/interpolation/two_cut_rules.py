"""The formulas that estimate the gain between a horizontal and a vertical cut.

This is the second part of the method in `two_cuts`, and docs/methods/two-cuts.md has the rest.
`AddedCuts` suits a fan beam, and `RotatedCuts` suits a round beam. Both return the cuts on their
own planes, so any weighted mean of them does too.

Most vendor files are evaluated here, so the two common cases work in place. They have `is_fast`
set, and every other case is read from a `SampledRule`.
"""

import math

import numpy as np

from sidelobe import Array
from sidelobe.geometry import wrap_angle
from sidelobe.toolkit import higher, lower
from sidelobe_plugins.pattern_files.interpolation.linear import (
    AngleAxis,
    Column,
    Curve,
    Numbers,
    interpolate,
)
from sidelobe_plugins.pattern_files.interpolation.shortcuts import fast_half_tangent
from sidelobe_plugins.pattern_files.interpolation.two_cut_geometry import MAIN_LOBE_DB, Beam, ramp

_BACK_RELUCTANCE_DB = 10.0  # the larger this is, the closer to its plane the back half stays
_SMALL_ANTENNA_DEG = 35.0  # the nulls of a narrower beam are filled only closer to the poles
_JOIN_WIDTH_DEG = 0.1  # cuts that disagree where they cross are joined within this angle
_RIPPLE_DB = 3.0
_TINY = 1e-12  # this prevents a division by zero


def elevation_nodes(vertical: Curve) -> Array:
    """Return the elevations at which either half of a cut has a sample, at most 1° apart."""
    front = vertical.nodes[np.abs(vertical.nodes) <= 90]
    back = 180 - vertical.nodes[np.abs(vertical.nodes - 180) <= 90]
    nodes = np.unique(np.r_[-90, front, back, 90].round(11))
    return np.union1d(nodes, np.arange(-90, 91)) if np.diff(nodes).max() > 1 else nodes


class AddedCuts:
    """The rule for a fan beam: add the cuts in dB, and use the vertical cut's back only behind."""

    def __init__(self, horizontal: Curve, vertical: Curve, beam: Beam) -> None:
        self._horizontal, self._beam = horizontal, beam
        nodes = elevation_nodes(vertical)
        self._axis = AngleAxis(nodes)
        crossing_db = float(vertical(beam.cut_elevation_deg))
        self._behind_db = min(float(horizontal(beam.azimuth_deg + 180)), crossing_db)
        change = vertical(nodes) - crossing_db
        # On a flat top, only the horizontal cut's own elevation may be at a distance of 0 dB.
        change[(np.abs(change) < 1e-9) & (nodes != beam.cut_elevation_deg)] = -1e-8
        self._front_change = Column(change)
        self._back_change = Column(vertical(180 - nodes) - self._behind_db)
        # A pole is one direction, so the horizontal cut is held between limits that meet there.
        self._floor = Column(crossing_db + _pole_floor(vertical, beam, nodes))
        excess_db = max(round(horizontal.maximum_within(180)[1] - crossing_db, 9), 0.0)
        self._ceiling_db_per_deg = 2 * excess_db / max(90 - abs(beam.tilt_deg), 1)
        self._ceiling_db = crossing_db + 90 * self._ceiling_db_per_deg
        self._crossing_db = crossing_db
        # Powers are slow to add, and matter only if a pole is nearly as strong as the beam.
        pole_db = max(vertical(90.0), vertical(-90.0)) - crossing_db
        self._power_weight = ramp(pole_db, -12, -6)
        self.is_fast = not self._power_weight

    def __call__(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
        """Return the gain in each direction."""
        position = self._axis.locate(elevation_deg)
        horizontal, floor = self._horizontal(azimuth_deg), self._floor(*position)
        gains = higher(horizontal, floor)
        if self._power_weight:
            gains = interpolate(gains, self._added_as_powers(horizontal, floor), self._power_weight)
        if self._ceiling_db_per_deg:
            ceiling = abs(elevation_deg)
            ceiling *= -self._ceiling_db_per_deg
            ceiling += self._ceiling_db
            gains = lower(gains, ceiling)
        # Behind, the horizontal cut can only lower the gain, so a null there lifts nothing.
        behind = self._back_change(*position)
        behind += lower(gains, self._behind_db)
        change = self._front_change(*position)
        # The sum of two large losses is too low: what reaches the back also reaches the sides.
        leakage = lower(lower(change + self._crossing_db, behind), gains - MAIN_LOBE_DB)
        gains += change
        gains = higher(gains, leakage)

        behind -= gains
        behind *= self._back_weight(azimuth_deg, abs(change))
        behind += gains
        return behind

    def _added_as_powers(self, horizontal_db: Numbers, floor_db: Numbers) -> Numbers:
        """Return the horizontal cut with the floor added as a power, as for a horizontal dipole."""
        floor_share = 10 ** ((floor_db - self._crossing_db) / 10)
        power = (1 - floor_share) * 10 ** (horizontal_db / 10) + 10 ** (floor_db / 10)
        return higher(10 * np.log10(power + 1e-300), horizontal_db)

    def _back_weight(self, azimuth_deg: Numbers, distance_db: Numbers) -> Numbers:
        """Return a weight that is 0 in front and on the horizontal cut, and 1 straight behind.

        The distance from the horizontal cut is measured in dB along the vertical cut. Noise can
        move the highest sample of a beam by degrees, but it barely changes this distance.
        """
        past_side = higher(self._beam.azimuth_distance(azimuth_deg), 90.0)
        past_side -= 90.0
        distance_db *= past_side
        past_side *= -_BACK_RELUCTANCE_DB
        past_side += 90 * _BACK_RELUCTANCE_DB + _TINY
        past_side += distance_db
        distance_db /= past_side
        return distance_db


def _pole_floor(vertical: Curve, beam: Beam, elevations_deg: Array) -> Array:
    """Return a floor for the horizontal cut that is 0 dB at each pole, and lower near the beam.

    A pole is one direction, so the nulls of the horizontal cut cannot reach it. For a short
    horizontal dipole, the floor is the true gain in the vertical plane through its wire. The floor
    does not apply on the horizontal cut itself, if that is near the centre of the beam.
    """
    side = np.where(elevations_deg < beam.tilt_deg, -1.0, 1.0)
    to_pole = (90 - side * elevations_deg) / (90 - side * beam.tilt_deg + _TINY)
    exponent = np.clip((_SMALL_ANTENNA_DEG / beam.horizontal_width_deg) ** 2, 1, 8)
    floor: Array = np.minimum(vertical(90 * side) - vertical(elevations_deg), 0)
    floor += 20 * exponent * np.log10(np.cos(np.pi / 2 * to_pole))
    if abs(beam.cut_elevation_deg - beam.tilt_deg) <= 15 and abs(beam.cut_elevation_deg) < 90:
        floor[np.abs(elevations_deg - beam.cut_elevation_deg).argmin()] -= 300
    return floor


class SummedCuts:
    """The horizontal cut plus the change along the front of the vertical cut: `method=sum`."""

    is_fast = True

    def __init__(self, horizontal: Curve, vertical: Curve, beam: Beam) -> None:
        self._horizontal, self._vertical = horizontal, vertical
        self._crossing_db = float(vertical(beam.cut_elevation_deg))

    def __call__(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
        """Return the gain in each direction."""
        gains = self._horizontal(azimuth_deg)
        gains += self._vertical(elevation_deg) - self._crossing_db
        return gains


class AddedCrossPolarCuts:
    """Add cuts that may have a null where they cross in front, and may disagree there.

    With `front_only`, as for `method=sum`, the back of the vertical cut is not used.
    """

    def __init__(
        self, horizontal: Curve, vertical: Curve, beam: Beam, front_only: bool = False
    ) -> None:
        self._horizontal, self._vertical, self._beam = horizontal, vertical, beam
        self._front_only = front_only

    def __call__(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
        """Return the cross-polar gain in each direction."""
        beam, cone = self._beam, self._beam.cut_elevation_deg
        horizontal, front = self._horizontal(azimuth_deg), self._vertical(elevation_deg)
        away, above = beam.azimuth_distance(azimuth_deg), abs(elevation_deg - cone)

        def added(vertical: Numbers, azimuth: float, angle: float, away: Numbers) -> Numbers:
            # Where the cuts disagree at their crossing, a direction follows the nearer one.
            levels = float(self._vertical(angle)), float(self._horizontal(azimuth))
            nearness = above / higher(above + away, _JOIN_WIDTH_DEG)
            change = vertical - (levels[0] + (levels[1] - levels[0]) * nearness)
            # A null at the crossing must not raise every other direction.
            excess = vertical - horizontal
            return horizontal + lower(change, higher(excess, lower(-excess, _RIPPLE_DB)))

        gains = added(front, beam.azimuth_deg, cone, away)
        if self._front_only:
            return gains
        back = self._vertical(180 - elevation_deg)
        back_weight = higher(away * (1 / 90) - 1, 0.0)
        behind = added(back, beam.azimuth_deg + 180, 180 - cone, 180 - away)
        vertical = interpolate(front, back, back_weight)
        gains = lower(interpolate(gains, behind, back_weight), higher(horizontal, vertical))
        to_pole = above / (above + 90 - abs(elevation_deg) + _TINY)
        return interpolate(gains, vertical, to_pole**4)


class RotatedCuts:
    """The rule for a round beam: read both cuts at the angle from the beam, and interpolate.

    The cuts cross each ring around the beam at four points. A direction takes the two that are
    next to it, and the nearer one has more weight.
    """

    def __init__(self, horizontal: Curve, vertical: Curve, azimuth_deg: float, tilt_deg: float):
        self._horizontal, self._vertical = horizontal, vertical
        self._azimuth_deg, self._tilt_deg = azimuth_deg, tilt_deg
        self.is_fast = not (tilt_deg or azimuth_deg)

    def __call__(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
        """Return the gain in each direction."""
        if self.is_fast:
            return self._at_boresight(azimuth_deg, elevation_deg)
        return self._in_any_direction(wrap_angle(azimuth_deg - self._azimuth_deg), elevation_deg)

    def _at_boresight(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
        """Return the gains of a beam at boresight, without the cost of trigonometry.

        With x and y the squared angles from the axis in azimuth and elevation, in right angles,
        the squared angle from the axis is x + y - xy(1 - 0.185(1 - x)(1 - y)). This is exact on
        both cuts, and within 0.1° between them.
        """
        from_side = abs(azimuth_deg)
        from_side -= 90.0
        x = 90.0 - abs(from_side)
        x *= x
        y = elevation_deg * elevation_deg
        square = x + y
        x *= y
        # The factor is 1 - 0.185(1 - x)(1 - y), for angles in degrees and with its sign changed.
        factor = x * (0.185 / 90**6)
        factor -= square * (0.185 / 90**4)
        factor -= 0.815 / 90**2
        factor *= x
        square += factor
        angle = np.copysign(90.0 - np.sqrt(square), from_side)
        angle += 90.0
        # The weight is sin²(elevation) / sin²(angle), with sin² taken as y(2 - y).
        y *= 2 * 90**2 - y
        square *= 2 * 90**2 - square
        square += 1e-300
        y /= square
        horizontal = self._horizontal(np.copysign(angle, azimuth_deg))
        gains = self._vertical(np.copysign(angle, elevation_deg))
        gains -= horizontal
        gains *= y
        gains += horizontal
        return gains

    def _in_any_direction(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
        """Return the gains of any beam. If it is tilted, its horizontal cut is a cone.

        Elevations in this method are positive towards the pole that the cone surrounds.
        """
        sign, tilt = math.copysign(1, self._tilt_deg), abs(self._tilt_deg)
        elevation, radius = sign * elevation_deg, math.cos(math.radians(tilt))
        base = math.sin(math.radians(tilt))
        sine, cosine = _half_sin_cos(azimuth_deg)
        half_sine, half_cosine = _half_sin_cos(elevation)
        first = half_sine * math.cos(math.radians(tilt / 2))
        second = half_cosine * math.sin(math.radians(tilt / 2))
        apart, mean = first - second, first + second  # sin((elevation ∓ tilt) / 2)
        scale = radius * abs(half_cosine * half_cosine - half_sine * half_sine)
        # Haversines, arranged so that nothing cancels on the cone.
        near, far = apart * apart + scale * sine * sine, scale * cosine * cosine
        rest = far + mean * mean
        angle = _from_haversine(near, rest)
        around = _from_haversine(near, higher(far + apart * (2 * radius * mean - apart), 0.0))
        horizontal = self._horizontal(self._azimuth_deg + np.copysign(around, azimuth_deg))
        # A ring that is wider than the cone misses it, so the vertical cut over the pole is used.
        beyond = higher(angle - (180 - 2 * tilt), 0.0)
        over_pole = self._vertical(sign * (tilt + angle))
        horizontal = interpolate(horizontal, over_pole, lower(beyond / _JOIN_WIDTH_DEG, 1.0))
        # The weight goes by the height on the ring, from the cone to the ring's top or bottom.
        centre, reach = base * (rest - near), 2 * radius * np.sqrt(near * rest)
        cone = lower(centre + reach, base)
        rise = 2 * half_sine * half_cosine - cone
        full = centre + np.copysign(reach, elevation - tilt) - cone
        along = tilt + np.copysign(angle, elevation - tilt)
        weight = lower(rise * rise / (full * full + 1e-20), 1.0)
        return interpolate(horizontal, self._vertical(sign * along), weight)


def _half_sin_cos(angle_deg: Numbers) -> tuple[Numbers, Numbers]:
    """Return the sine and the cosine of half of an angle within ±180°."""
    tangent = fast_half_tangent(angle_deg)
    cosine = 1 / np.sqrt(1 + tangent * tangent)
    return tangent * cosine, cosine


def _from_haversine(part: Array, rest: Array) -> Array:
    """Return the angle in degrees whose half has sin² and cos² in the ratio `part` to `rest`.

    The angle is rounded, so that it lands exactly on a step of a cut.
    """
    angle: Array = np.rint(np.arctan2(np.sqrt(part), np.sqrt(rest)) * (360e12 / math.pi)) / 1e12
    return angle
