"""The formulas that estimate the gain between a horizontal and a vertical cut.

This is the second part of the method in `two_cuts`, and docs/two-cuts.md has the equations.
`AddedCuts` suits a fan beam, and `RotatedCuts` suits a pencil beam. The vertical cut lies at the
azimuth `cut_azimuth`, and the horizontal cut lies on the cone at the elevation `cut_elevation`,
both in degrees.

Most vendor files are evaluated here, so the code works in place and skips terms that are zero.
"""

import math

import numpy as np

from sidelobe import Array
from sidelobe._engine.maths import fast_half_tangent, is_traced, replace_where
from sidelobe._engine.rotation import sin_cos_from_half_tangent
from sidelobe.geometry import wrap_angle
from sidelobe.toolkit import higher, lower, sin_cos_deg
from sidelobe_plugins.pattern_files.interpolation.linear import Curve, Numbers, interpolate
from sidelobe_plugins.pattern_files.interpolation.surfaces import offset_from_boresight

_JOIN_WIDTH_DEG = 0.1  # cuts that disagree where they cross are joined within this angle
_RIPPLE_DB = 3.0
_FALL_SQUARINGS = 6  # an exponent of 64, so that the gain is reduced only close to a pole
_NEPERS_PER_DB = math.log(10) / 10
_HALF_RADIANS_PER_DEG = math.pi / 360


def azimuth_distance(cut_azimuth: float, azimuth_deg: Numbers) -> Numbers:
    """Return the unsigned difference in azimuth from the front of the vertical cut, 0° to 180°."""
    return 180 - abs(180 - abs(azimuth_deg - cut_azimuth)) if cut_azimuth else abs(azimuth_deg)


class AddedCuts:
    """The rule for a fan beam: the horizontal cut plus the change along the vertical cut, in dB."""

    def __init__(
        self,
        horizontal: Curve,
        vertical: Curve,
        cut_azimuth: float,
        cut_elevation: float,
        *,
        has_back: bool,
        is_co_polar: bool,
    ) -> None:
        self._horizontal = horizontal
        self._vertical = vertical
        self._cut_azimuth = cut_azimuth
        self._cut_elevation = cut_elevation
        self._rear = vertical.rear_half()
        self._front = float(vertical(cut_elevation))
        self._back = float(vertical(180 - cut_elevation))
        self._front_mismatch_db = round(float(horizontal(cut_azimuth)) - self._front, 9)
        self._back_mismatch_db = (
            round(float(horizontal(cut_azimuth + 180)) - self._back, 9) * has_back
        )
        self._is_co_polar = is_co_polar

    def summed(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
        """Add the cuts, using only the front half of the vertical cut."""
        horizontal_gain, front = self._horizontal(azimuth_deg), self._vertical(elevation_deg)
        horizontal_gain += self._front_change(front, horizontal_gain, azimuth_deg, elevation_deg)
        return horizontal_gain

    def blended(
        self,
        azimuth_deg: Numbers,
        elevation_deg: Numbers,
        poles: "PoleFade",
        rotated: "RotatedCuts | None",
    ) -> Numbers:
        """Add the cuts, changing from the vertical cut's front half to its back half with azimuth.

        The sum is averaged with the `rotated` rule if that is given. It is then limited to the
        higher of the two cuts, and faded into the poles.
        """
        horizontal_gain = self._horizontal(azimuth_deg)
        front, back = self._front_and_back(elevation_deg)
        rear_weight = azimuth_distance(self._cut_azimuth, azimuth_deg)
        crossing_gain = self._back
        if self._back_mismatch_db:
            crossing_gain += self._mismatch_correction(
                self._back_mismatch_db, 180 - rear_weight, elevation_deg
            )
        rear_weight *= 1 / 180
        front_change = self._front_change(front, horizontal_gain, azimuth_deg, elevation_deg)
        gains = interpolate(
            front_change, _limited_change(back, horizontal_gain, crossing_gain), rear_weight
        )
        gains += horizontal_gain
        if rotated is not None:
            gains += rotated(azimuth_deg, elevation_deg)
            gains *= 0.5
        vertical_gain = interpolate(front, back, rear_weight)
        return poles.faded(
            lower(gains, higher(horizontal_gain, vertical_gain)), vertical_gain, elevation_deg
        )

    def _front_and_back(self, elevation_deg: Numbers) -> tuple[Numbers, Numbers]:
        """Return the vertical cut's gains at an elevation, in front and behind."""
        if self._rear is None:
            return self._vertical(elevation_deg), self._vertical(180 - elevation_deg)
        return self._vertical.evaluate_with(self._rear, elevation_deg)

    def _front_change(
        self, front: Numbers, horizontal_gain: Numbers, azimuth_deg: Numbers, elevation_deg: Numbers
    ) -> Numbers:
        """Return the change in dB along the front of the vertical cut, from the crossing."""
        if self._is_co_polar:
            return front - self._front
        crossing_gain = self._front
        if self._front_mismatch_db:
            crossing_gain += self._mismatch_correction(
                self._front_mismatch_db,
                azimuth_distance(self._cut_azimuth, azimuth_deg),
                elevation_deg,
            )
        return _limited_change(front, horizontal_gain, crossing_gain)

    def _mismatch_correction(
        self, mismatch_db: float, away_deg: Numbers, elevation_deg: Numbers
    ) -> Numbers:
        """Share out a mismatch at a crossing, so that a direction follows the nearer cut."""
        above = abs(elevation_deg - self._cut_elevation)
        above /= higher(above + away_deg, _JOIN_WIDTH_DEG)
        above *= mismatch_db
        return above


def _limited_change(
    vertical_gain: Numbers, horizontal_gain: Numbers, crossing_gain: Numbers
) -> Numbers:
    """Return the change in dB along one half of the vertical cut, from the crossing.

    A null at the crossing would raise every other direction. The rise is therefore limited to the
    level that the cut itself reaches, or to the size of ordinary ripple.
    """
    excess = vertical_gain - horizontal_gain
    return lower(vertical_gain - crossing_gain, higher(excess, lower(-excess, _RIPPLE_DB)))


class PoleFade:
    """Fades an estimate into the gain at the nadir and the zenith, where those are measured."""

    def __init__(
        self,
        vertical: Curve,
        cut_elevation: float,
        are_measured: tuple[bool, bool],
        rise_exponent: float,
    ) -> None:
        self._cut_elevation, self._rise_exponent = cut_elevation, rise_exponent
        self._gains = float(vertical(-90.0)), float(vertical(90.0))
        # Each rate scales the span from the cone to a pole to 180°. A rate of 0 means no fade.
        self._rates = [
            180 / span if is_measured and span else 0.0
            for is_measured, span in zip(
                are_measured, (90 + cut_elevation, 90 - cut_elevation), strict=True
            )
        ]

    def faded(self, gains: Numbers, vertical_gain: Numbers, elevation_deg: Numbers) -> Numbers:
        """Move the gains towards the pole's, but never past the vertical cut at this elevation."""
        above = elevation_deg - self._cut_elevation
        target = higher(lower(gains, vertical_gain), _choose_by_sign(above, *self._gains))
        target = lower(target, higher(gains, vertical_gain))
        return replace_where(gains, target != gains, self._mix_powers, gains, target, above)

    def _mix_powers(self, gains: Numbers, target: Numbers, above_deg: Numbers) -> Numbers:
        """Mix the estimate and the target as powers, because a mix in dB cannot fill a null."""
        sine_square = fast_half_tangent(above_deg * _choose_by_sign(above_deg, *self._rates))
        sine_square *= sine_square
        sine_square /= sine_square + 1.0
        change = target - gains
        weight = sine_square
        if self._rise_exponent != 1:
            weight = np.exp(np.log(sine_square + 1e-35) * self._rise_exponent)
        weight = replace_where(weight, change < 0.0, _falling_weight, sine_square)
        change *= _NEPERS_PER_DB
        power = np.exp(lower(change, 500.0))
        power *= weight
        power += 1.0 - weight
        power += 1e-300
        faded = np.log(power)
        faded *= 1 / _NEPERS_PER_DB
        faded += gains
        return higher(faded, lower(gains, target))


def _falling_weight(sine_square: Numbers) -> Numbers:
    """Return the weight of the pole where the gain falls towards it."""
    weight = higher(sine_square, 1e-4)  # subnormal numbers are slow
    for _ in range(_FALL_SQUARINGS):
        weight *= weight
    return weight


def _choose_by_sign(sign: Numbers, negative: float, positive: float) -> Numbers:
    """Choose one of two constants by a sign. This is several times faster than `np.where`."""
    if negative == positive:
        return positive
    chosen = np.copysign(0.5, sign)
    chosen *= positive - negative
    chosen += (negative + positive) / 2
    return chosen


def angle_on_cone(azimuth_deg: Numbers, elevation_deg: float) -> Numbers:
    """Return the angle between two directions at one elevation, `azimuth_deg` apart in azimuth."""
    if not elevation_deg:
        return azimuth_deg
    chord = math.cos(math.radians(elevation_deg)) * np.sin(azimuth_deg * _HALF_RADIANS_PER_DEG)
    return np.arcsin(chord) / _HALF_RADIANS_PER_DEG


class RotatedCuts:
    """The rule for a round beam: rotate both cuts about the beam, and weight the nearer one more.

    For a pencil beam, the cuts are read at the true angle from the beam. For a broad beam, the
    angle is measured in the antenna's own axes.
    """

    def __init__(
        self,
        horizontal: Curve,
        vertical: Curve,
        cut_azimuth: float,
        cut_elevation: float,
        is_pencil: bool = True,
    ) -> None:
        self._is_pencil = is_pencil
        self._horizontal = horizontal
        self._vertical = vertical
        self._cut_azimuth = cut_azimuth
        self._cut_elevation = cut_elevation

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        azimuth_offset = azimuth_deg - self._cut_azimuth if self._cut_azimuth else azimuth_deg
        if self._cut_elevation and self._is_pencil:
            return self._tilted(azimuth_offset, elevation_deg)
        elevation, stretch = elevation_deg, None
        if self._cut_elevation:
            # The horizontal cut is a cone. Stretching each side to its pole makes it the equator.
            elevation = elevation_deg - self._cut_elevation
            stretch = 1 - np.copysign(1.0, elevation) * (self._cut_elevation / 90)
            elevation /= stretch
        angle, right, up = offset_from_boresight(
            wrap_angle(azimuth_offset) if self._cut_azimuth else azimuth_offset, elevation
        )
        tilt = np.copysign(angle, up)
        turn = np.copysign(angle, right)
        horizontal_gain = self._horizontal(self._cut_azimuth + turn if self._cut_azimuth else turn)
        vertical_gain = self._vertical(
            tilt if stretch is None else self._cut_elevation + tilt * stretch
        )
        up *= up
        right *= right
        right += up
        right += 1e-300
        up /= right
        return interpolate(horizontal_gain, vertical_gain, up)

    def _tilted(self, azimuth_offset_deg: Array, elevation_deg: Array) -> Array:
        """Return the gains of a tilted pencil beam, whose horizontal cut is a cone.

        Elevations in this method are positive towards the pole that the cone surrounds.
        """
        sign, tilt = math.copysign(1, self._cut_elevation), abs(self._cut_elevation)
        elevation, radius = sign * elevation_deg, math.cos(math.radians(tilt))
        sine, cosine = _sin_cos(0.5 * azimuth_offset_deg)
        apart, mean = _sin_cos(0.5 * (elevation - tilt))[0], _sin_cos(0.5 * (elevation + tilt))[0]
        height, width = _sin_cos(elevation)
        scale = radius * np.abs(width)
        # Haversines, arranged so that nothing cancels on the cone.
        near, far = apart * apart + scale * sine * sine, scale * cosine * cosine
        angle = _from_haversine(near, far + mean * mean)
        around = _from_haversine(near, higher(far + apart * (2 * radius * mean - apart), 0.0))
        horizontal_gain = self._horizontal(self._cut_azimuth + np.copysign(around, sine * cosine))
        # Past the cone's far side, the vertical cut over the pole stands in for it.
        beyond = higher(angle - (180 - 2 * tilt), 0.0)
        over = self._vertical(sign * (tilt + angle))
        horizontal_gain = horizontal_gain + (over - horizontal_gain) * lower(
            beyond * (1 / _JOIN_WIDTH_DEG), 1.0
        )
        along = tilt + np.copysign(angle, elevation - tilt)
        base = _sin_cos(tilt - beyond)[0]
        rise, full = height - base, _sin_cos(wrap_angle(along))[0] - base
        weight = lower(rise * rise / (full * full + 1e-20), 1.0)
        gains: Array = horizontal_gain + (self._vertical(sign * along) - horizontal_gain) * weight
        return gains


def _sin_cos(angle_deg: Numbers) -> tuple[Numbers, Numbers]:
    """Return the sine and cosine of an angle within ±180°."""
    if is_traced(angle_deg):
        return sin_cos_deg(angle_deg)
    return sin_cos_from_half_tangent(fast_half_tangent(angle_deg))


def _from_haversine(part: Array, rest: Array) -> Array:
    """Return the angle in degrees whose half has sin² and cos² in the ratio `part` to `rest`.

    The angle is rounded, so that it lands exactly on a step of a cut.
    """
    angle: Array = np.rint(np.arctan2(np.sqrt(part), np.sqrt(rest)) * (360e12 / math.pi)) / 1e12
    return angle
