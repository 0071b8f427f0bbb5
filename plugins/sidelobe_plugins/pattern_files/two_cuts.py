"""A sphere from a horizontal and a vertical cut. docs/two-cuts.md has the equations."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from sidelobe import Array
from sidelobe._engine.shortcuts import singly_as_floats
from sidelobe.geometry import Peak, wrap_angle
from sidelobe.toolkit import lower
from sidelobe_plugins.pattern_files.fan_beam import FanBeam, Poles, away_from
from sidelobe_plugins.pattern_files.interpolation import Curve
from sidelobe_plugins.pattern_files.planes import (
    Shape,
    crossing_of,
    from_behind,
    has_back_beam,
    has_true_back,
    is_mirrored,
    lobe_width,
    may_be_dish,
    shape_of,
)
from sidelobe_plugins.pattern_files.round_beam import RoundBeam, angle_on_cone

_SAME_BEAM_DB = 0.5
_HANDOVER_DEG = 20.0
# A narrow beam's nulls fill later than a dipole's.
_SMALL_ANTENNA_DEG = 60.0
_LATEST_RISE = 8.0


class Planes(NamedTuple):
    """Where the cuts were taken, and what the co-polar ones show; cross-polar cuts share it."""

    shape: Shape
    azimuth_deg: float
    elevation_deg: float
    horizontal_offset_db: float
    is_reversed: bool
    has_back_beam: bool
    rise_exponent: float


class TwoCuts:
    """A surface that holds both cuts and never exceeds their peak.

    `poles` says whether the vertical cut measures the nadir and the zenith.
    """

    def __init__(
        self,
        horizontal: Curve,
        vertical: Curve,
        planes: Planes,
        peak: Peak,
        *,
        poles: tuple[bool, bool],
        has_back: bool,
        is_co_polar: bool,
    ) -> None:
        self._planes, self.peak = planes, peak
        self._shape, self._a0, self._e0 = planes[:3]
        if self._shape == "pencil" and not has_back:
            vertical = _with_back_of(horizontal, vertical, self._a0, self._e0)
        self._horizontal, self._vertical = horizontal, vertical
        self._front = float(vertical(self._e0))
        self._fan = FanBeam(
            horizontal, vertical, self._a0, self._e0, has_back=has_back, is_co_polar=is_co_polar
        )
        self._poles = Poles(vertical, self._e0, poles, planes.rise_exponent)
        self._beam = RoundBeam(horizontal, vertical, self._a0, self._e0, self._shape == "pencil")
        self._back_beam = None
        if self._shape == "pencil" and planes.has_back_beam and self._e0:
            # Without tilt it lies on the first beam's axis, and needs no rule of its own.
            opposite = float(wrap_angle(self._a0 + 180))
            self._back_beam = RoundBeam(horizontal, from_behind(vertical), opposite, self._e0)

    @classmethod
    def co_polar(
        cls, horizontal: Curve, vertical: Curve, blend: bool, poles: tuple[bool, bool]
    ) -> Self:
        """The cuts are shifted so that they meet, and the horizontal one reaches the peak."""
        a0, e0, peak, is_reversed = crossing_of(horizontal, vertical)
        if is_reversed:
            vertical = from_behind(vertical)
        offset = peak.gain_dbi - horizontal.summit(180)[1]
        horizontal = horizontal.shifted(offset)
        vertical = vertical.shifted(float(horizontal(a0)) - vertical.summit(90)[1])
        has_back = has_true_back(horizontal, vertical, a0, e0)
        shape = shape_of(horizontal, vertical, a0, e0, has_back) if blend else "summed"
        is_pair = shape == "pencil" and has_back_beam(horizontal, a0, e0)
        if is_pair and abs(horizontal(a0 + 180) - vertical(180 - e0)) <= _SAME_BEAM_DB:
            has_back = True
        narrowness = _SMALL_ANTENNA_DEG / lobe_width(horizontal, peak.azimuth_deg)
        exponent = min(max(narrowness, 1.0), _LATEST_RISE)
        planes = Planes(shape, a0, e0, offset, is_reversed, is_pair, exponent)
        return cls(
            horizontal, vertical, planes, peak, poles=poles, has_back=has_back, is_co_polar=True
        )

    def doubts(self) -> Iterator[str]:
        """Where no rule suits the cuts."""
        cuts = self._horizontal, self._vertical
        if self._shape == "fan" and may_be_dish(*cuts, self._a0, self._e0):
            yield (
                "the cuts show a narrow beam, but not a single round one, so they are "
                "added, which can put a dish 20 dB too low between them; give the whole sphere, "
                "or method=sum for an array"
            )

    def cross_polar(
        self, horizontal: Curve | None, vertical: Curve | None, poles: tuple[bool, bool]
    ) -> "TwoCuts":
        """The surface of cross-polar cuts in the same planes; a missing one is borrowed."""
        a0, e0 = self._a0, self._e0
        if vertical is not None and self._planes.is_reversed:
            vertical = from_behind(vertical)
        if horizontal is not None:
            horizontal = horizontal.shifted(self._planes.horizontal_offset_db)
        elif vertical is not None and self._shape == "pencil":
            horizontal = _as_horizontal(vertical, a0, e0)
        elif vertical is not None:
            horizontal = self._horizontal.shifted(float(vertical(e0)) - self._front)
        assert horizontal is not None
        highest = horizontal.summit(180)[1]
        has_back = vertical is not None and (
            self._planes.has_back_beam or not is_mirrored(vertical)
        )
        if vertical is not None:
            highest = max(highest, vertical.summit(180)[1])
        elif self._shape == "pencil":
            vertical, has_back = _as_vertical(horizontal, a0, e0), True
        else:
            vertical = self._vertical.shifted(float(horizontal(a0)) - self._front)
        planes = self._planes
        if self._shape == "broad" and not has_back:
            planes = planes._replace(shape="fan")
        peak = Peak(highest, a0, e0)
        return TwoCuts(
            horizontal, vertical, planes, peak, poles=poles, has_back=has_back, is_co_polar=False
        )

    @singly_as_floats
    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        if self._shape == "pencil":
            gains = self._around_beam(azimuth_deg, elevation_deg)
        elif self._shape == "summed":
            gains = self._fan.summed(azimuth_deg, elevation_deg)
        else:
            other = self._beam if self._shape == "broad" else None
            gains = self._fan.blended(azimuth_deg, elevation_deg, self._poles, other)
        return lower(gains, self.peak.gain_dbi)

    def _around_beam(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Each of two beams back to back has its own half of the sphere."""
        gains = self._beam(azimuth_deg, elevation_deg)
        if self._back_beam is None:
            return gains
        rearness = 0.5 + (away_from(self._a0, azimuth_deg) - 90) * (1 / _HANDOVER_DEG)
        share = np.minimum(np.maximum(rearness, 0.0), 1.0)
        both: Array = gains + share * (self._back_beam(azimuth_deg, elevation_deg) - gains)
        return both


def _sides(cut: Curve, beam_deg: float) -> tuple[Array, Array]:
    """Angles from the beam along a cut, and the mean of its two sides."""
    angles = np.union1d(np.abs(wrap_angle(cut.nodes - beam_deg)).round(10), [0, 180])
    return angles, (cut(beam_deg + angles) + cut(beam_deg - angles)) / 2


def _symmetric(beam_deg: float, angles: Array, gains: Array) -> Curve:
    return Curve(beam_deg + np.r_[-angles[:0:-1], angles], np.r_[gains[:0:-1], gains])


def _as_vertical(horizontal: Curve, a0: float, e0: float) -> Curve:
    """The horizontal cut, turned about the beam. Past the cone's far side, its level holds."""
    azimuths, gains = _sides(horizontal, a0)
    return _symmetric(e0, angle_on_cone(azimuths, e0), gains)


def _as_horizontal(vertical: Curve, a0: float, e0: float) -> Curve:
    """The vertical cut, turned about the beam."""
    angles, gains = _sides(vertical, e0)
    if not e0:
        return _symmetric(a0, angles, gains)
    azimuths = np.arange(3601) / 20
    return _symmetric(a0, azimuths, np.interp(angle_on_cone(azimuths, e0), angles, gains))


def _with_back_of(horizontal: Curve, vertical: Curve, a0: float, e0: float) -> Curve:
    """The front of a dish's vertical cut, which joins the horizontal cut 30° behind each pole."""
    turned = _as_vertical(horizontal, a0, 0.0)
    front = np.r_[-90, vertical.nodes[np.abs(vertical.nodes) < 90], 90]
    back = np.r_[120, turned.nodes[(turned.nodes > 120) & (turned.nodes < 240)], 240]
    return Curve(
        np.r_[front, back - e0 * (1 - np.abs(back - 180) / 90)],
        np.r_[vertical(front), turned(back)],
    )
