"""The ways in which tabulated gains become a gain in every direction.

A surface is evaluated by plain elementwise expressions, and looks up only through `Curve` and
`Bilinear`, so that it can be traced.
"""

import math
from typing import Protocol

import numpy as np

from sidelobe import Array, ParameterError
from sidelobe._engine.rotation import snapped
from sidelobe._engine.shortcuts import quick_half_tangent, singly_as_floats
from sidelobe.geometry import Peak, wrap_angle
from sidelobe.toolkit import off_axis_angle
from sidelobe_plugins.pattern_files.interpolation import (
    Bilinear,
    Curve,
    is_half_circle,
    rising_order,
)

_TWIN_BEAM_DB = 3.0
_DISH_BEAMWIDTH_DEG = 30.0
_ZENITH_HINT = "if these are zenith angles, give 90 minus each (for a file, vertical_origin=zenith)"


class Surface(Protocol):
    """Gain over the sphere, and its maximum."""

    peak: Peak

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array: ...


def vertical_curve(angles_deg: Array, gains: Array) -> Curve:
    """The vertical circle. Given the front alone, its edges are held and the back mirrors it."""
    if is_half_circle(angles_deg):
        raise ParameterError(f"the vertical cut runs from 0 to 180; {_ZENITH_HINT}")
    if np.abs(angles_deg).max() > 90:
        return Curve(angles_deg, gains)
    order = rising_order(angles_deg)
    angles, gains = angles_deg[order], gains[order]
    angles, gains = np.r_[-90, angles, 90], np.r_[gains[0], gains, gains[-1]]
    return Curve(np.append(angles, 180 - angles[::-1]), np.append(gains, gains[::-1]))


def beam_azimuth(horizontal: Curve) -> float:
    """Where the vertical cut was taken: at 0, unless 0 lies between twin beams."""
    azimuth, highest = horizontal.summit(180)
    return azimuth if highest - horizontal(0.0) > _TWIN_BEAM_DB else 0.0


def is_dish(horizontal: Curve) -> bool:
    """Whether a cut shows a narrow beam at boresight."""
    half_power = horizontal.summit(180)[1] - 3
    edges = np.array([-0.5, 0.5]) * _DISH_BEAMWIDTH_DEG
    return bool(horizontal(0.0) > half_power and (horizontal(edges) <= half_power).all())


def about_boresight(azimuth_deg: Array, elevation_deg: Array) -> tuple[Array, Array, Array]:
    """The angle from boresight, and how far right and up the direction lies, to a common scale."""
    right, up = quick_half_tangent(azimuth_deg), quick_half_tangent(elevation_deg)
    a, b = right * right, up * up
    square = a + b
    square /= 1 + a * b
    right *= 1 - b
    up *= 1 + a
    return snapped(np.arctan(np.sqrt(square)), 360 / math.pi), right, up


class OneCut:
    """A horizontal cut, turned about boresight or else the same at every elevation."""

    def __init__(self, horizontal: Curve, symmetric: bool) -> None:
        self._horizontal, self._symmetric = horizontal, symmetric
        azimuth, highest = horizontal.summit(180)
        self.peak = Peak(highest, azimuth, 0.0)

    @singly_as_floats
    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        if not self._symmetric:
            flat: Array = self._horizontal(azimuth_deg)
            return flat
        # The two sides of the cut may differ, so each fades into the other around the axis.
        angle, right, up = about_boresight(azimuth_deg, elevation_deg)
        rightness = 0.5 + 0.5 * right / np.sqrt(right * right + up * up + 1e-300)
        left = self._horizontal(-angle)
        gains: Array = left + rightness * (self._horizontal(angle) - left)
        return gains


class GridSurface:
    """Bilinear interpolation in dB. Elevations beyond the table hold its edge."""

    def __init__(self, azimuth_deg: Array, elevation_deg: Array, gains: Array) -> None:
        elevations = np.sort(elevation_deg)
        if np.abs(elevations).max() > 90 + 1e-9:
            span = f"{elevations[0]:g} to {elevations[-1]:g}"
            raise ParameterError(f"the elevations run from {span}, beyond ±90; {_ZENITH_HINT}")
        if elevations.size < 2 or np.diff(elevations).min() <= 0:
            raise ParameterError("a grid needs two or more elevations, each listed once")
        self._grid = Bilinear(azimuth_deg, elevation_deg, gains)
        row, column = np.nonzero(gains == gains.max())
        nearest = off_axis_angle(wrap_angle(azimuth_deg[column]), elevation_deg[row]).argmin()
        azimuth, elevation = wrap_angle(azimuth_deg[column[nearest]]), elevation_deg[row[nearest]]
        self.peak = Peak(float(gains.max()), float(azimuth), float(elevation))

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        return self._grid(azimuth_deg, elevation_deg)
