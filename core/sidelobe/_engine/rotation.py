"""Rotate directions between the station frame and the pattern frame, and measure angles in them.

The functions take floats, float64 arrays and traced values. They run for every gain call, so they
check nothing, and most need arguments of one shape. `sidelobe.geometry` wraps them for plugins.

The components of a vector are forward, right and up. They are computed from the tangents of half
angles, which NumPy computes several times faster than sines and cosines. Angles that result are
rounded to 1e-12°, so that a direction which is exactly on a pattern's breakpoint stays on it.
"""

import math
from typing import Any

import numpy as np

from sidelobe._engine.evaluation import wrap_angle
from sidelobe._engine.maths import HALF_RADIAN, Values, cos_deg, is_traced, sin_deg

_ROUNDING_STEPS_PER_DEG = 1e12
# Keeps 1 - tan²(45°) above 0 however the tangent rounds, so a pole keeps its azimuth.
_ALMOST_MINUS_ONE = -1 + 2**-51


def to_rounded_degrees(angle: Any, degrees_per_unit: float) -> Any:
    """Convert an angle to degrees, rounded to 1e-12°. An array is modified in place."""
    angle *= degrees_per_unit * _ROUNDING_STEPS_PER_DEG
    if type(angle) is np.ndarray:
        np.rint(angle, out=angle)
    else:
        angle = angle.snap() if is_traced(angle) else np.rint(angle)
    angle /= _ROUNDING_STEPS_PER_DEG
    return angle


def sin_cos_deg(angle_deg: Values) -> tuple[Values, Values]:
    """Return the sine and cosine of an angle in degrees, for the cost of one tangent.

    The cosine has an absolute error of 2e-16, so it is not accurate in relative terms near ±90°.

    Parameters
    ----------
    angle_deg : float or ndarray
        The angle in degrees.

    Returns
    -------
    sine, cosine : float or ndarray
        The two values, each in the shape of the angle.

    Examples
    --------
    >>> from sidelobe.toolkit import sin_cos_deg
    >>> sine, cosine = sin_cos_deg(30.0)
    >>> round(float(sine), 3), round(float(cosine), 3)
    (0.5, 0.866)
    """
    if is_traced(angle_deg):
        return sin_deg(angle_deg), cos_deg(angle_deg)
    return sin_cos_from_half_tangent(np.tan(angle_deg * HALF_RADIAN))


def sin_cos_from_half_tangent(half_tangent: Any) -> tuple[Any, Any]:
    """Return the sine and cosine from the tangent of the half angle, whose array is overwritten."""
    sine = half_tangent
    cosine = sine * sine
    cosine += 1.0
    cosine = 2.0 / cosine
    sine *= cosine
    cosine -= 1.0
    return sine, cosine


def to_vector(azimuth_deg: Any, elevation_deg: Any) -> tuple[Any, Any, Any]:
    """Return a vector along a direction. Its length is arbitrary, which saves the divisions."""
    right = np.tan(azimuth_deg * HALF_RADIAN)
    up = np.tan(elevation_deg * HALF_RADIAN)
    azimuth_square = right * right
    horizontal = up * up
    horizontal *= _ALMOST_MINUS_ONE
    horizontal += 1.0
    forward = azimuth_square * -0.5
    forward += 0.5
    forward *= horizontal
    right *= horizontal
    azimuth_square += 1.0
    if is_traced(up):
        # A compiled loop can tell that it is near a pole only if the vector's length is near 1.
        scale = 1.0 / azimuth_square
        return forward * scale, right * scale, up
    up *= azimuth_square
    return forward, right, up


def to_angles(forward: Any, right: Any, up: Any) -> tuple[Any, Any]:
    """Return the azimuth and elevation of a vector, in degrees."""
    horizontal_square = forward * forward
    horizontal_square += right * right
    return (
        to_rounded_degrees(np.arctan2(right, forward), 180 / math.pi),
        to_rounded_degrees(np.arctan2(up, np.sqrt(horizontal_square)), 180 / math.pi),
    )


def _rotate_axes(first: Any, second: Any, angle_deg: Any) -> tuple[Any, Any]:
    """Return two components of a vector after the first axis is turned towards the second."""
    sine, cosine = sin_cos_deg(angle_deg)
    turned_first, turned_second = first * cosine, second * cosine
    turned_first += second * sine
    turned_second -= first * sine
    return turned_first, turned_second


def _is_zero(angle_deg: Any) -> bool:
    """Return whether a mounting angle is the float 0, so that its rotation can be skipped."""
    return isinstance(angle_deg, float) and angle_deg == 0.0


def to_pattern_frame(
    azimuth_deg: Any, elevation_deg: Any, bearing_deg: Any, pitch_deg: Any, roll_deg: Any
) -> tuple[Any, Any]:
    """Convert a direction from the station frame to the frame of an antenna with this mounting."""
    if not _is_zero(bearing_deg):
        azimuth_deg = wrap_angle(azimuth_deg - bearing_deg)
    if _is_zero(pitch_deg) and _is_zero(roll_deg):
        if not _is_zero(bearing_deg):
            azimuth_deg = to_rounded_degrees(azimuth_deg, 1.0)
        return azimuth_deg, elevation_deg
    forward, right, up = to_vector(azimuth_deg, elevation_deg)
    forward, up = _rotate_axes(forward, up, pitch_deg)
    if not _is_zero(roll_deg):
        up, right = _rotate_axes(up, right, roll_deg)
    return to_angles(forward, right, up)


def mounted_off_axis_angle(
    azimuth_deg: Any, elevation_deg: Any, bearing_deg: Any, pitch_deg: Any
) -> Any:
    """Return the angle between a station-frame direction and the boresight of a mounted antenna.

    It equals `off_axis_angle` after `to_pattern_frame`, but is faster. The roll does not affect it.
    """
    if not _is_zero(bearing_deg):
        azimuth_deg = wrap_angle(azimuth_deg - bearing_deg)
    forward, right, up = to_vector(azimuth_deg, elevation_deg)
    forward, up = _rotate_axes(forward, up, pitch_deg)
    return to_rounded_degrees(np.arctan2(np.sqrt(right * right + up * up), forward), 180 / math.pi)


def to_station_frame(
    azimuth_deg: Any, elevation_deg: Any, bearing_deg: Any, pitch_deg: Any, roll_deg: Any
) -> tuple[Any, Any]:
    """Convert a direction from the frame of an antenna with this mounting to the station frame."""
    forward, right, up = to_vector(azimuth_deg, elevation_deg)
    up, right = _rotate_axes(up, right, -roll_deg)
    forward, up = _rotate_axes(forward, up, -pitch_deg)
    azimuth, elevation = to_angles(forward, right, up)
    azimuth = wrap_angle(azimuth + bearing_deg)
    if isinstance(azimuth, float):
        azimuth, elevation = float(azimuth), float(elevation)
    return azimuth + 0.0, elevation + 0.0  # adding 0 turns -0.0 into 0.0


def off_axis_angle(azimuth_deg: Values, elevation_deg: Values) -> Values:
    """Return the angle from boresight, ψ = arccos(cos φ cos θ).

    The result is accurate close to the axis, and exact in both principal planes.

    Parameters
    ----------
    azimuth_deg, elevation_deg : float or ndarray
        The direction φ, θ in degrees, within ±180 and ±90, as a formula receives it.

    Returns
    -------
    float or ndarray
        The angle in degrees, from 0 to 180.

    Examples
    --------
    >>> from sidelobe.toolkit import off_axis_angle
    >>> off_axis_angle(60.0, 0.0), round(off_axis_angle(45.0, 45.0), 6)
    (60.0, 60.0)
    """
    is_point = isinstance(azimuth_deg, (float, int)) and isinstance(elevation_deg, (float, int))
    if is_point and (azimuth_deg == 0.0 or elevation_deg == 0.0):
        return abs(azimuth_deg + elevation_deg)
    # tan²(ψ/2) = (a + b)/(1 + ab), with a and b the squared half-angle tangents.
    a: Any = np.tan(azimuth_deg * HALF_RADIAN)
    b: Any = np.tan(elevation_deg * HALF_RADIAN)
    a *= a
    b *= b
    product = a * b
    product += 1.0
    a = a + b
    a /= product
    angle: Any = to_rounded_degrees(np.arctan(np.sqrt(a)), 360 / math.pi)
    if is_point:
        angle = float(angle)
    else:
        in_plane: Any = (azimuth_deg == 0.0) | (elevation_deg == 0.0)
        if type(in_plane) is not np.ndarray or in_plane.any():
            angle = np.where(in_plane, np.abs(azimuth_deg + elevation_deg), angle)
    return angle  # type: ignore[no-any-return]


def plane_angle(azimuth_deg: Values, elevation_deg: Values) -> Values:
    """Return the angle around boresight, α = atan2(sin θ, cos θ sin φ).

    Parameters
    ----------
    azimuth_deg, elevation_deg : float or ndarray
        The direction φ, θ in degrees, within ±180 and ±90, as a formula receives it.

    Returns
    -------
    float or ndarray
        The angle in degrees, from 0 to 360. It is 0 to the right of boresight and 90 above it.
        On the axis itself, in front and behind, it is 0.

    Examples
    --------
    >>> from sidelobe.toolkit import plane_angle
    >>> float(plane_angle(0.0, -10.0))
    270.0
    """
    up, horizontal = sin_cos_deg(elevation_deg)
    right = abs(horizontal) * sin_cos_deg(azimuth_deg)[0] * (abs(azimuth_deg) != 180.0)
    angle = to_rounded_degrees(np.arctan2(up, right + 0.0), 180 / math.pi)
    non_negative: Values = angle + 360.0 * (angle < 0.0)
    return non_negative


def vertical_circle(azimuth_deg: float, angle_deg: Any) -> tuple[Any, Any]:
    """Return directions on the vertical circle at an azimuth: 90° is the zenith, 180° is behind."""
    angle_deg = wrap_angle(angle_deg)
    behind = np.abs(angle_deg) > 90
    return (
        np.where(behind, wrap_angle(azimuth_deg + 180.0), azimuth_deg),
        np.where(behind, np.copysign(180.0, angle_deg) - angle_deg, angle_deg),
    )


def around_axis(axis: int, polar_deg: Any, turn_deg: Any) -> tuple[Any, Any]:
    """Return the directions at a polar angle from the forward (0), right (1) or up (2) axis."""
    sin_polar, cos_polar = sin_cos_deg(polar_deg)
    sin_turn, cos_turn = sin_cos_deg(turn_deg)
    components = np.broadcast_arrays(cos_polar, sin_polar * cos_turn, sin_polar * sin_turn)
    return to_angles(components[-axis], components[1 - axis], components[2 - axis])
