"""Two cuts turned about a beam. docs/two-cuts.md has the equations."""

import math
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe._engine.maths import HALF_RADIAN, is_traced
from sidelobe._engine.rotation import sin_cos_from
from sidelobe._engine.shortcuts import quick_half_tangent
from sidelobe.geometry import wrap_angle
from sidelobe.toolkit import higher, lower, sin_cos_deg
from sidelobe_plugins.pattern_files.interpolation import Curve, between
from sidelobe_plugins.pattern_files.surfaces import about_boresight

SEAM_DEG = 0.1  # cuts that disagree where they cross are joined within this angle


def angle_on_cone(azimuth_deg: Any, elevation_deg: float) -> Any:
    """The angle between two directions at one elevation, this far apart in azimuth."""
    if not elevation_deg:
        return azimuth_deg
    chord = math.cos(math.radians(elevation_deg)) * np.sin(azimuth_deg * HALF_RADIAN)
    return np.arcsin(chord) / HALF_RADIAN


class RoundBeam:
    """Both cuts at a direction's angle from the beam, weighted by its nearness to each.

    A pencil beam's rings lie at true angles from it. A broad beam follows the antenna's own axes.
    """

    def __init__(
        self, horizontal: Curve, vertical: Curve, a0: float, e0: float, is_pencil: bool = True
    ) -> None:
        self._is_pencil = is_pencil
        self._horizontal, self._vertical, self._a0, self._e0 = horizontal, vertical, a0, e0

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        across = azimuth_deg - self._a0 if self._a0 else azimuth_deg
        if self._e0 and self._is_pencil:
            return self._tilted(across, elevation_deg)
        upward, stretch = elevation_deg, None
        if self._e0:
            # The horizontal cut is a cone. Stretching each side to its pole makes it the equator.
            upward = elevation_deg - self._e0
            stretch = 1 - np.copysign(1.0, upward) * (self._e0 / 90)
            upward /= stretch
        angle, right, up = about_boresight(wrap_angle(across) if self._a0 else across, upward)
        tilt = np.copysign(angle, up)
        turn = np.copysign(angle, right)
        level = self._horizontal(self._a0 + turn if self._a0 else turn)
        upright = self._vertical(tilt if stretch is None else self._e0 + tilt * stretch)
        up *= up
        right *= right
        right += up
        right += 1e-300
        up /= right
        return between(level, upright, up)

    def _tilted(self, across_deg: Array, elevation_deg: Array) -> Array:
        """The horizontal cut is a cone. Elevations here count towards the pole that it circles."""
        sign, tilt = math.copysign(1, self._e0), abs(self._e0)
        upward, radius = sign * elevation_deg, math.cos(math.radians(tilt))
        sine, cosine = _sin_cos(0.5 * across_deg)
        apart, mean = _sin_cos(0.5 * (upward - tilt))[0], _sin_cos(0.5 * (upward + tilt))[0]
        height, width = _sin_cos(upward)
        scale = radius * np.abs(width)
        # Haversines, arranged so that nothing cancels on the cone.
        near, far = apart * apart + scale * sine * sine, scale * cosine * cosine
        angle = _from_haversine(near, far + mean * mean)
        around = _from_haversine(near, higher(far + apart * (2 * radius * mean - apart), 0.0))
        level = self._horizontal(self._a0 + np.copysign(around, sine * cosine))
        # Past the cone's far side, the vertical cut over the pole stands in for it.
        beyond = higher(angle - (180 - 2 * tilt), 0.0)
        over = self._vertical(sign * (tilt + angle))
        level = level + (over - level) * lower(beyond * (1 / SEAM_DEG), 1.0)
        along = tilt + np.copysign(angle, upward - tilt)
        base = _sin_cos(tilt - beyond)[0]
        rise, full = height - base, _sin_cos(wrap_angle(along))[0] - base
        share = lower(rise * rise / (full * full + 1e-20), 1.0)
        gains: Array = level + (self._vertical(sign * along) - level) * share
        return gains


def _sin_cos(angle_deg: Any) -> tuple[Any, Any]:
    """Within ±180."""
    if is_traced(angle_deg):
        return sin_cos_deg(angle_deg)
    return sin_cos_from(quick_half_tangent(angle_deg))


def _from_haversine(part: Array, rest: Array) -> Array:
    """The angle with sin² and cos² of its half in this ratio, rounded to land on a step."""
    angle: Array = np.rint(np.arctan2(np.sqrt(part), np.sqrt(rest)) * (360e12 / math.pi)) / 1e12
    return angle
