"""Exact spherical geometry, for floats and arrays alike.

Vectors are (forward, right, up). They come from the tangents of half angles, which NumPy computes
several times faster than sines and cosines.
"""

import math
from typing import Any

import numpy as np

from sidelobe._engine.evaluation import wrap_angle
from sidelobe._engine.maths import HALF_RADIAN, Values, cos_deg, is_traced, sin_deg

_SNAP = 1e12  # steps in a degree
# Keeps 1 - tan²(45°) above 0 however the tangent rounds, so a pole keeps its azimuth.
_ALMOST_MINUS_ONE = -1 + 2**-51


def snapped(angle: Any, degrees_per_unit: float) -> Any:
    """In degrees, rounded so that a round angle lands on its breakpoint; works in place."""
    angle *= degrees_per_unit * _SNAP
    if type(angle) is np.ndarray:
        np.rint(angle, out=angle)
    else:
        angle = angle.snapped() if is_traced(angle) else np.rint(angle)
    angle /= _SNAP
    return angle


def sin_cos_deg(angle_deg: Values) -> tuple[Values, Values]:
    """Sine and cosine of degrees, for the cost of one. The cosine's error is absolute, 2e-16."""
    if is_traced(angle_deg):
        return sin_deg(angle_deg), cos_deg(angle_deg)
    return sin_cos_from(np.tan(angle_deg * HALF_RADIAN))


def sin_cos_from(half_tangent: Any) -> tuple[Any, Any]:
    """Sine and cosine from the tangent of the half angle; works in place."""
    sine = half_tangent
    cosine = sine * sine
    cosine += 1.0
    cosine = 2.0 / cosine
    sine *= cosine
    cosine -= 1.0
    return sine, cosine


def to_vector(azimuth_deg: Any, elevation_deg: Any) -> tuple[Any, Any, Any]:
    """A vector along the direction, of arbitrary length. The angles share one shape."""
    right = np.tan(azimuth_deg * HALF_RADIAN)
    up = np.tan(elevation_deg * HALF_RADIAN)
    azimuth_square = right * right
    level = up * up
    level *= _ALMOST_MINUS_ONE
    level += 1.0
    forward = azimuth_square * -0.5
    forward += 0.5
    forward *= level
    right *= level
    azimuth_square += 1.0
    if is_traced(up):  # a loop can tell that it is near a pole only if the length is near 1
        scale = 1.0 / azimuth_square
        return forward * scale, right * scale, up
    up *= azimuth_square
    return forward, right, up


def to_angles(forward: Any, right: Any, up: Any) -> tuple[Any, Any]:
    """Azimuth and elevation of a vector."""
    level = forward * forward
    level += right * right
    return (
        snapped(np.arctan2(right, forward), 180 / math.pi),
        snapped(np.arctan2(up, np.sqrt(level)), 180 / math.pi),
    )


def _turn(first: Any, second: Any, angle_deg: Any) -> tuple[Any, Any]:
    """Components on axes turned from `first` towards `second`."""
    sine, cosine = sin_cos_deg(angle_deg)
    turned_first, turned_second = first * cosine, second * cosine
    turned_first += second * sine
    turned_second -= first * sine
    return turned_first, turned_second


def _is_zero(angle_deg: Any) -> bool:
    return isinstance(angle_deg, float) and angle_deg == 0.0


def to_pattern_frame(
    azimuth_deg: Any, elevation_deg: Any, bearing_deg: Any, pitch_deg: Any, roll_deg: Any
) -> tuple[Any, Any]:
    """A station-frame direction as seen by an antenna with this mounting."""
    if not _is_zero(bearing_deg):
        azimuth_deg = wrap_angle(azimuth_deg - bearing_deg)
    if _is_zero(pitch_deg) and _is_zero(roll_deg):
        return azimuth_deg if _is_zero(bearing_deg) else snapped(azimuth_deg, 1.0), elevation_deg
    forward, right, up = to_vector(azimuth_deg, elevation_deg)
    forward, up = _turn(forward, up, pitch_deg)
    if not _is_zero(roll_deg):
        up, right = _turn(up, right, roll_deg)
    return to_angles(forward, right, up)


def off_boresight(azimuth_deg: Any, elevation_deg: Any, bearing_deg: Any, pitch_deg: Any) -> Any:
    """The `off_axis_angle` of `to_pattern_frame`, with no angles between. Roll does not matter."""
    if not _is_zero(bearing_deg):
        azimuth_deg = wrap_angle(azimuth_deg - bearing_deg)
    forward, right, up = to_vector(azimuth_deg, elevation_deg)
    forward, up = _turn(forward, up, pitch_deg)
    return snapped(np.arctan2(np.sqrt(right * right + up * up), forward), 180 / math.pi)


def to_station_frame(
    azimuth_deg: float, elevation_deg: float, bearing_deg: float, pitch_deg: float, roll_deg: float
) -> tuple[float, float]:
    """The inverse of `to_pattern_frame`, for one direction."""
    forward, right, up = to_vector(azimuth_deg, elevation_deg)
    up, right = _turn(up, right, -roll_deg)
    forward, up = _turn(forward, up, -pitch_deg)
    azimuth, elevation = to_angles(forward, right, up)
    return float(wrap_angle(azimuth + bearing_deg)) + 0.0, float(elevation) + 0.0


def off_axis_angle(azimuth_deg: Values, elevation_deg: Values) -> Values:
    """ψ = arccos(cos φ cos θ) of a formula's angles; accurate on the axis, exact in both planes."""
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
    angle: Any = snapped(np.arctan(np.sqrt(a)), 360 / math.pi)
    if is_point:
        angle = float(angle)
    else:
        in_plane: Any = (azimuth_deg == 0.0) | (elevation_deg == 0.0)
        if type(in_plane) is not np.ndarray or in_plane.any():
            angle = np.where(in_plane, np.abs(azimuth_deg + elevation_deg), angle)
    return angle  # type: ignore[no-any-return]


def plane_angle(azimuth_deg: Values, elevation_deg: Values) -> Values:
    """α = atan2(sin θ, cos θ sin φ), from 0 to 360: 0 is to the right of boresight, 90 above.

    It is 0 on the axis, in front and behind.
    """
    up, level = sin_cos_deg(elevation_deg)
    right = abs(level) * sin_cos_deg(azimuth_deg)[0] * (abs(azimuth_deg) != 180.0)
    angle = snapped(np.arctan2(up, right + 0.0), 180 / math.pi)
    turned: Values = angle + 360.0 * (angle < 0.0)
    return turned


def vertical_circle(azimuth_deg: float, angle_deg: Any) -> tuple[Any, Any]:
    """Directions around the vertical circle at an azimuth: 90 is the zenith, 180 behind."""
    angle_deg = wrap_angle(angle_deg)
    behind = np.abs(angle_deg) > 90
    return (
        np.where(behind, wrap_angle(azimuth_deg + 180.0), azimuth_deg),
        np.where(behind, np.copysign(180.0, angle_deg) - angle_deg, angle_deg),
    )


def around_axis(axis: int, polar_deg: Any, turn_deg: Any) -> tuple[Any, Any]:
    """Directions at an angle from the forward (0), right (1) or up (2) axis."""
    sin_polar, cos_polar = sin_cos_deg(polar_deg)
    sin_turn, cos_turn = sin_cos_deg(turn_deg)
    parts = np.broadcast_arrays(cos_polar, sin_polar * cos_turn, sin_polar * sin_turn)
    return to_angles(parts[-axis], parts[1 - axis], parts[2 - axis])
