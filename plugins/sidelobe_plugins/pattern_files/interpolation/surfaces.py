"""The gain over the whole sphere, from a grid or from a single horizontal cut.

A `tabulated` pattern holds one `Surface` for its co-polar gain, and may hold one for its cross-
polar gain. A surface uses only element-wise expressions, and looks values up only through `Curve`
and `BilinearGrid`, so that the compiler can trace it.
"""

import math
from typing import Protocol

import numpy as np

from sidelobe import Array, Diagnostic, ParameterError
from sidelobe._engine.rotation import to_rounded_degrees
from sidelobe.geometry import Peak, wrap_angle
from sidelobe.toolkit import off_axis_angle
from sidelobe_plugins.pattern_files.interpolation.linear import (
    BilinearGrid,
    Curve,
    ascending_order,
    is_half_circle,
)
from sidelobe_plugins.pattern_files.interpolation.shortcuts import (
    fast_half_tangent,
    with_scalar_fast_path,
)

_TWIN_BEAM_DB = 3.0
_NARROW_BEAMWIDTH_DEG = 30.0

ZENITH_ANGLES_CODE = "invalid-direction"
"""The code of the error for elevations that look like zenith angles."""


class Surface(Protocol):
    """A function from azimuth and elevation in degrees to gain in dB, with its maximum."""

    peak: Peak

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the gain in each direction."""


def _zenith_angles_error(problem: str) -> ParameterError:
    """Return the error for elevations that are probably measured from the zenith."""
    hint = "if these are zenith angles, subtract each from 90° (for a file, vertical_origin=zenith)"
    return ParameterError(Diagnostic(ZENITH_ANGLES_CODE, f"{problem}; {hint}", ("elevation_deg",)))


def vertical_curve(angles_deg: Array, gains: Array) -> Curve:
    """Return a vertical cut as a full circle, where 90° is up and 180° is behind.

    If only the front half is given, its edge values are continued to the poles, and the back half
    is its mirror image.
    """
    if is_half_circle(angles_deg):
        raise _zenith_angles_error("the vertical cut runs from 0° to 180°")
    if np.abs(angles_deg).max() > 90:
        return Curve(angles_deg, gains)
    order = ascending_order(angles_deg)
    angles, gains = angles_deg[order], gains[order]
    angles, gains = np.r_[-90, angles, 90], np.r_[gains[0], gains, gains[-1]]
    return Curve(np.append(angles, 180 - angles[::-1]), np.append(gains, gains[::-1]))


def vertical_cut_azimuth(horizontal: Curve) -> float:
    """Return the azimuth at which the vertical cut is assumed to have been measured.

    That is 0°, unless the horizontal cut is more than 3 dB below its maximum there, as it is
    between twin beams. It is then the azimuth of the maximum.
    """
    azimuth, highest = horizontal.maximum_within(180)
    return azimuth if highest - horizontal(0.0) > _TWIN_BEAM_DB else 0.0


def has_narrow_beam(horizontal: Curve) -> bool:
    """Return whether a cut has a beam at boresight that is at most 30° wide, as a dish has."""
    half_power = horizontal.maximum_within(180)[1] - 3
    edges = np.array([-0.5, 0.5]) * _NARROW_BEAMWIDTH_DEG
    return bool(horizontal(0.0) > half_power and (horizontal(edges) <= half_power).all())


def offset_from_boresight(azimuth_deg: Array, elevation_deg: Array) -> tuple[Array, Array, Array]:
    """Return a direction's off-axis angle in degrees, and its right and up components.

    The two components share an arbitrary scale, so only their signs and ratio have a meaning.
    """
    right, up = fast_half_tangent(azimuth_deg), fast_half_tangent(elevation_deg)
    right_squared, up_squared = right * right, up * up
    half_tangent_squared = right_squared + up_squared
    half_tangent_squared /= 1 + right_squared * up_squared
    right *= 1 - up_squared
    up *= 1 + right_squared
    return to_rounded_degrees(np.arctan(np.sqrt(half_tangent_squared)), 360 / math.pi), right, up


class SingleCutSurface:
    """The sphere from a horizontal cut alone.

    If `symmetric` is true, the cut is rotated about boresight. If not, it applies at every
    elevation.
    """

    def __init__(self, horizontal: Curve, symmetric: bool) -> None:
        self._horizontal, self._symmetric = horizontal, symmetric
        azimuth, highest = horizontal.maximum_within(180)
        self.peak = Peak(highest, azimuth, 0.0)

    @with_scalar_fast_path
    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the gain in each direction."""
        if not self._symmetric:
            flat: Array = self._horizontal(azimuth_deg)
            return flat
        # The two sides of the cut may differ, so each fades into the other around the axis.
        angle, right, up = offset_from_boresight(azimuth_deg, elevation_deg)
        right_weight = 0.5 + 0.5 * right / np.sqrt(right * right + up * up + 1e-300)
        left = self._horizontal(-angle)
        gains: Array = left + right_weight * (self._horizontal(angle) - left)
        return gains


class GridSurface:
    """The sphere from a grid, by bilinear interpolation in dB."""

    def __init__(self, azimuth_deg: Array, elevation_deg: Array, gains: Array) -> None:
        elevations = np.sort(elevation_deg)
        if np.abs(elevations).max() > 90 + 1e-9:
            span = f"{elevations[0]:g} to {elevations[-1]:g}"
            raise _zenith_angles_error(f"the elevations run from {span}, beyond ±90°")
        if elevations.size < 2 or np.diff(elevations).min() <= 0:
            raise ParameterError(
                "a grid needs two or more elevations, each listed once", parameter="elevation_deg"
            )
        self._grid = BilinearGrid(azimuth_deg, elevation_deg, gains)
        # Of several equal maxima, the peak is the one nearest boresight.
        row, column = np.nonzero(gains == gains.max())
        nearest = off_axis_angle(wrap_angle(azimuth_deg[column]), elevation_deg[row]).argmin()
        azimuth, elevation = wrap_angle(azimuth_deg[column[nearest]]), elevation_deg[row[nearest]]
        self.peak = Peak(float(gains.max()), float(azimuth), float(elevation))

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the gain in each direction."""
        return self._grid(azimuth_deg, elevation_deg)
