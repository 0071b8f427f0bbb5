"""Two cuts added, and faded into the poles. docs/two-cuts.md has the equations.

Most vendor files take this path, so it works in place, and leaves out what does not apply.
"""

import math
from typing import Any

import numpy as np

from sidelobe._engine.shortcuts import quick_half_tangent, replaced
from sidelobe.toolkit import higher, lower
from sidelobe_plugins.pattern_files.interpolation import Curve, between
from sidelobe_plugins.pattern_files.round_beam import SEAM_DEG, RoundBeam

_RIPPLE_DB = 3.0
_FALL_SQUARINGS = 6  # an exponent of 64: gain is taken away only close to a pole
_NEPERS_PER_DB = math.log(10) / 10


def away_from(a0: float, azimuth_deg: Any) -> Any:
    """The azimuth from the vertical cut's front, either way."""
    return 180 - abs(180 - abs(azimuth_deg - a0)) if a0 else abs(azimuth_deg)


class FanBeam:
    """The horizontal cut, plus the change along the vertical one from front to back."""

    def __init__(
        self,
        horizontal: Curve,
        vertical: Curve,
        a0: float,
        e0: float,
        *,
        has_back: bool,
        is_co_polar: bool,
    ) -> None:
        self._horizontal, self._vertical, self._a0, self._e0 = horizontal, vertical, a0, e0
        self._rear = vertical.supplement()
        self._front, self._back = float(vertical(e0)), float(vertical(180 - e0))
        self._front_gap = round(float(horizontal(a0)) - self._front, 9)
        self._back_gap = round(float(horizontal(a0 + 180)) - self._back, 9) * has_back
        self._is_co_polar = is_co_polar

    def summed(self, azimuth_deg: Any, elevation_deg: Any) -> Any:
        """With the front of the vertical cut alone."""
        level, front = self._horizontal(azimuth_deg), self._vertical(elevation_deg)
        level += self._ahead(front, level, azimuth_deg, elevation_deg)
        return level

    def blended(
        self, azimuth_deg: Any, elevation_deg: Any, poles: "Poles", other: RoundBeam | None
    ) -> Any:
        """With both halves; averaged with the other rule, if any; then bounded and faded."""
        level, (front, back) = self._horizontal(azimuth_deg), self._front_and_back(elevation_deg)
        rearness = away_from(self._a0, azimuth_deg)
        start = self._back
        if self._back_gap:
            start += self._part_of(self._back_gap, 180 - rearness, elevation_deg)
        rearness *= 1 / 180
        ahead = self._ahead(front, level, azimuth_deg, elevation_deg)
        gains = between(ahead, _change(back, level, start), rearness)
        gains += level
        if other is not None:
            gains += other(azimuth_deg, elevation_deg)
            gains *= 0.5
        upright = between(front, back, rearness)
        return poles.faded(lower(gains, higher(level, upright)), upright, elevation_deg)

    def _front_and_back(self, elevation_deg: Any) -> tuple[Any, Any]:
        if self._rear is None:
            return self._vertical(elevation_deg), self._vertical(180 - elevation_deg)
        return self._vertical.along_with(self._rear, elevation_deg)

    def _ahead(self, front: Any, level: Any, azimuth_deg: Any, elevation_deg: Any) -> Any:
        if self._is_co_polar:
            return front - self._front
        start = self._front
        if self._front_gap:
            start += self._part_of(self._front_gap, away_from(self._a0, azimuth_deg), elevation_deg)
        return _change(front, level, start)

    def _part_of(self, gap_db: float, away_deg: Any, elevation_deg: Any) -> Any:
        """Where the cuts disagree at a crossing, by this gap, a direction follows the nearer."""
        above = abs(elevation_deg - self._e0)
        above /= higher(above + away_deg, SEAM_DEG)
        above *= gap_db
        return above


def _change(half: Any, level: Any, start: Any) -> Any:
    """How one half of the vertical cut changes from where it crosses the horizontal one.

    The rise out of a null at the crossing is limited to what the cut itself reaches, or to ripple.
    """
    excess = half - level
    return lower(half - start, higher(excess, lower(-excess, _RIPPLE_DB)))


class Poles:
    """The gains of the nadir and the zenith. An estimate fades into each that is measured."""

    def __init__(
        self, vertical: Curve, e0: float, are_measured: tuple[bool, bool], rise_exponent: float
    ) -> None:
        self._e0, self._rise_exponent = e0, rise_exponent
        self._gains = float(vertical(-90.0)), float(vertical(90.0))
        # From the cone to each pole is half a turn, or none where nothing fades.
        self._rates = [
            180 / span if is_measured and span else 0.0
            for is_measured, span in zip(are_measured, (90 + e0, 90 - e0), strict=True)
        ]

    def faded(self, gains: Any, upright: Any, elevation_deg: Any) -> Any:
        """Towards the pole's gain, but never past the vertical cut at this elevation."""
        above = elevation_deg - self._e0
        target = higher(lower(gains, upright), _either(above, *self._gains))
        target = lower(target, higher(gains, upright))
        return replaced(gains, target != gains, self._mixed, gains, target, above)

    def _mixed(self, gains: Any, target: Any, above_deg: Any) -> Any:
        """Powers are mixed, since no share of a true null in dB would fill it."""
        sine_square = quick_half_tangent(above_deg * _either(above_deg, *self._rates))
        sine_square *= sine_square
        sine_square /= sine_square + 1.0
        change = target - gains
        share = sine_square
        if self._rise_exponent != 1:
            share = np.exp(np.log(sine_square + 1e-35) * self._rise_exponent)
        share = replaced(share, change < 0.0, _falling_share, sine_square)
        change *= _NEPERS_PER_DB
        power = np.exp(lower(change, 500.0))
        power *= share
        power += 1.0 - share
        power += 1e-300
        faded = np.log(power)
        faded *= 1 / _NEPERS_PER_DB
        faded += gains
        return higher(faded, lower(gains, target))


def _falling_share(sine_square: Any) -> Any:
    share = higher(sine_square, 1e-4)  # subnormal numbers are slow
    for _ in range(_FALL_SQUARINGS):
        share *= share
    return share


def _either(sign: Any, negative: float, positive: float) -> Any:
    """Choose by a sign, several times faster than `np.where` on scattered directions."""
    if negative == positive:
        return positive
    chosen = np.copysign(0.5, sign)
    chosen *= positive - negative
    chosen += (negative + positive) / 2
    return chosen
