"""Geometry for plugins: directions around an antenna, and lines on the Earth.

All angles are in degrees. An azimuth grows clockwise as seen from above, and an elevation grows
upward. The components of a vector are forward, right and up. There are two frames:

- In the **pattern frame**, azimuth 0 and elevation 0 is the antenna's boresight.
- In the **station frame**, the azimuth is a bearing from true north, and the elevation is measured
  from the local horizon.

The functions of directions accept numbers, lists and arrays, which broadcast as in NumPy. They
never modify their arguments, and NaN gives NaN. They raise `AngleError` if an argument is not made
of real numbers, or if the shapes do not broadcast. Computed angles are rounded to 1e-12°, so that a
round angle stays exact through a rotation.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sidelobe import _publish_classes
from sidelobe._base.errors import AngleError, ParameterError, quote_value
from sidelobe._contracts.access import peak_of
from sidelobe._engine import evaluation, rotation
from sidelobe._engine.inputs import Array, as_numbers
from sidelobe._engine.maths import is_traced
from sidelobe._engine.peak import Peak
from sidelobe._propagation.geodesics import (
    EQUATORIAL_RADIUS_M,
    FLATTENING,
    MEAN_RADIUS_M,
    Geodesics,
)

__all__ = [
    "EQUATORIAL_RADIUS_M",
    "FLATTENING",
    "MEAN_RADIUS_M",
    "Geodesics",
    "Peak",
    "angle_grid",
    "around_axis",
    "peak_of",
    "to_angles",
    "to_pattern_frame",
    "to_station_frame",
    "to_vector",
    "vertical_circle",
    "wrap_angle",
]


def wrap_angle(angle_deg: ArrayLike) -> Any:
    """Return the equivalent angle from -180° to 180°.

    Parameters
    ----------
    angle_deg : array_like
        The angle in degrees. The result is exact for angles up to ±1e9°.

    Returns
    -------
    float or ndarray
        The angle in degrees. An odd multiple of 180° gives either -180 or 180.

    Raises
    ------
    AngleError
        If the argument is not made of real numbers.

    Examples
    --------
    >>> from sidelobe.geometry import wrap_angle
    >>> wrap_angle([10, 270, -190]).tolist()
    [10.0, -90.0, 170.0]
    """
    return evaluation.wrap_angle(_as_floats(angle_deg, "angle_deg"))


def to_vector(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> tuple[Any, Any, Any]:
    """Return the unit vector of a direction.

    Parameters
    ----------
    azimuth_deg, elevation_deg : array_like
        The direction in degrees.

    Returns
    -------
    forward, right, up : float or ndarray
        The components. In the station frame they point north, east and up.

    Raises
    ------
    AngleError
        If an argument is not made of real numbers, or the shapes do not broadcast.

    Examples
    --------
    >>> import numpy as np
    >>> from sidelobe.geometry import to_vector
    >>> np.round(to_vector(90, 30), 3).tolist()
    [0.0, 0.866, 0.5]
    """
    angles = _broadcast(azimuth_deg=azimuth_deg, elevation_deg=elevation_deg)
    forward, right, up = rotation.to_vector(*angles)
    length = np.sqrt(forward * forward + right * right + up * up)
    return forward / length, right / length, up / length


def to_angles(forward: ArrayLike, right: ArrayLike, up: ArrayLike) -> tuple[Any, Any]:
    """Return the direction of a vector.

    Parameters
    ----------
    forward, right, up : array_like
        The components, in any one unit. A vector of zero length has no direction: its elevation
        is given as 0, and its azimuth means nothing.

    Returns
    -------
    azimuth_deg : float or ndarray
        From -180 to 180.
    elevation_deg : float or ndarray
        From -90 to 90.

    Raises
    ------
    AngleError
        If an argument is not made of real numbers, or the shapes do not broadcast.

    Examples
    --------
    >>> from sidelobe.geometry import to_angles
    >>> azimuth, elevation = to_angles(1, [1, -1], 0)
    >>> azimuth.tolist(), elevation.tolist()
    ([45.0, -45.0], [0.0, 0.0])
    """
    return rotation.to_angles(*_broadcast(forward=forward, right=right, up=up))


def to_pattern_frame(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    bearing_deg: ArrayLike,
    pitch_deg: ArrayLike,
    roll_deg: ArrayLike,
) -> tuple[Any, Any]:
    """Convert a direction from the station frame to the frame of a mounted antenna.

    The antenna is turned to its bearing, then pitched, then rolled, as a `Station` is.

    Parameters
    ----------
    azimuth_deg, elevation_deg : array_like
        The direction in degrees, as a bearing from true north and an elevation from the horizon.
    bearing_deg : array_like
        The bearing of boresight, in degrees.
    pitch_deg : array_like
        The elevation of boresight, in degrees. A downtilt is a negative pitch.
    roll_deg : array_like
        The rotation about boresight in degrees, clockwise when looking along boresight.

    Returns
    -------
    azimuth_deg, elevation_deg : float or ndarray
        The direction relative to boresight, within ±180 and ±90.

    Raises
    ------
    AngleError
        If an argument is not made of real numbers, or the shapes do not broadcast.

    Examples
    --------
    >>> from sidelobe.geometry import to_pattern_frame
    >>> azimuth, elevation = to_pattern_frame(120, 0, bearing_deg=120, pitch_deg=-5, roll_deg=0)
    >>> float(azimuth), float(elevation)
    (0.0, 5.0)
    """
    arguments = _direction_and_mounting(
        azimuth_deg, elevation_deg, bearing_deg, pitch_deg, roll_deg
    )
    azimuth, elevation = rotation.to_pattern_frame(*arguments)
    if elevation is not arguments[1] or is_traced(azimuth) or is_traced(elevation):
        return azimuth, elevation
    # For a level antenna the engine returns its arguments, which may be out of range.
    if np.any(np.abs(elevation) > 90):
        return rotation.to_angles(*rotation.to_vector(azimuth, elevation))
    if np.any(np.abs(azimuth) > 180):
        azimuth = evaluation.wrap_angle(azimuth)
    return +azimuth, +elevation  # the plus sign copies an array


def to_station_frame(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    bearing_deg: ArrayLike,
    pitch_deg: ArrayLike,
    roll_deg: ArrayLike,
) -> tuple[Any, Any]:
    """Convert a direction from the frame of a mounted antenna to the station frame.

    This is the inverse of `to_pattern_frame`.

    Parameters
    ----------
    azimuth_deg, elevation_deg : array_like
        The direction relative to boresight, in degrees.
    bearing_deg, pitch_deg, roll_deg : array_like
        The mounting in degrees, as for `to_pattern_frame`.

    Returns
    -------
    azimuth_deg : float or ndarray
        The bearing from true north, from -180 to 180.
    elevation_deg : float or ndarray
        The elevation above the horizon, from -90 to 90.

    Raises
    ------
    AngleError
        If an argument is not made of real numbers, or the shapes do not broadcast.

    Examples
    --------
    >>> from sidelobe.geometry import to_station_frame
    >>> to_station_frame(0, 0, bearing_deg=270, pitch_deg=-5, roll_deg=0)
    (-90.0, -5.0)
    """
    arguments = _direction_and_mounting(
        azimuth_deg, elevation_deg, bearing_deg, pitch_deg, roll_deg
    )
    return rotation.to_station_frame(*arguments)


def vertical_circle(azimuth_deg: ArrayLike, angle_deg: ArrayLike) -> tuple[Array, Array]:
    """Return the directions of a full elevation cut, which passes over both poles.

    Parameters
    ----------
    azimuth_deg : array_like
        The azimuth of the front half of the circle, in degrees.
    angle_deg : array_like
        The angle around the circle in degrees, of any size. 0 is the horizon in front, 90 is the
        zenith, 180 is the horizon behind, and -90 is the nadir.

    Returns
    -------
    azimuth_deg : ndarray
        The given azimuth in front, and the opposite one, within ±180, behind.
    elevation_deg : ndarray
        From -90 to 90. Both results are arrays even for a single direction.

    Raises
    ------
    AngleError
        If an argument is not made of real numbers, or the shapes do not broadcast.

    Examples
    --------
    >>> from sidelobe.geometry import vertical_circle
    >>> azimuth, elevation = vertical_circle(30, [0, 60, 120])
    >>> azimuth.tolist(), elevation.tolist()
    ([30.0, 30.0, -150.0], [0.0, 60.0, 60.0])
    """
    return rotation.vertical_circle(*_broadcast(azimuth_deg=azimuth_deg, angle_deg=angle_deg))


def around_axis(axis: int, polar_deg: ArrayLike, turn_deg: ArrayLike) -> tuple[Any, Any]:
    """Convert polar coordinates about one of the three axes to azimuth and elevation.

    Parameters
    ----------
    axis : {0, 1, 2}
        The polar axis: 0 is forward (boresight), 1 is right, and 2 is up.
    polar_deg : array_like
        The angle from that axis, in degrees.
    turn_deg : array_like
        The angle around that axis, in degrees. It is 0 towards the next axis in the cycle
        forward, right, up, and 90 towards the axis after that. So around boresight, 0 is to the
        right and 90 is above.

    Returns
    -------
    azimuth_deg, elevation_deg : float or ndarray
        The direction, within ±180 and ±90.

    Raises
    ------
    ParameterError
        If `axis` is not 0, 1 or 2.
    AngleError
        If an argument is not made of real numbers, or the shapes do not broadcast.

    Examples
    --------
    >>> from sidelobe.geometry import around_axis
    >>> azimuth, elevation = around_axis(0, 10, [0, 90])
    >>> azimuth.tolist(), elevation.tolist()
    ([10.0, 0.0], [0.0, 10.0])
    """
    if not (isinstance(axis, int | np.integer) and 0 <= axis <= 2):
        raise ParameterError(f"axis must be 0, 1 or 2, not {quote_value(axis)}", parameter="axis")
    angles = {"polar_deg": _as_floats(polar_deg, "polar_deg")}
    angles["turn_deg"] = _as_floats(turn_deg, "turn_deg")
    # The angles are not broadcast here, so that a grid needs sines only along its two axes.
    _common_shape(angles)
    return rotation.around_axis(int(axis), *angles.values())


def angle_grid(limit_deg: float, per_deg: float) -> Array:
    """Return evenly spaced angles from ``-limit_deg`` to ``limit_deg``, with both ends.

    Round angles are exact, as they are not with `np.arange` and a step such as 0.1. That matters
    at the breakpoints of a pattern.

    Parameters
    ----------
    limit_deg : float
        The largest angle, in degrees.
    per_deg : float
        The number of steps in one degree. For example, 0.2 gives a step of 5°.

    Returns
    -------
    ndarray
        The angles in degrees, in rising order.

    Raises
    ------
    ParameterError
        If `limit_deg` is negative, `per_deg` is not positive, or the range is not a whole number
        of steps.

    Examples
    --------
    >>> from sidelobe.geometry import angle_grid
    >>> angle_grid(1, 2).tolist()
    [-1.0, -0.5, 0.0, 0.5, 1.0]
    """
    if not (0 <= limit_deg < math.inf and 0 < per_deg < math.inf):
        raise ParameterError(
            "limit_deg must be at least 0, per_deg must be above 0, and both must be finite; "
            f"they are {limit_deg:g} and {per_deg:g}"
        )
    steps = 2 * limit_deg * per_deg
    if not math.isclose(steps, round(steps), rel_tol=1e-12):
        raise ParameterError(
            f"the range ±{limit_deg:g}° has {steps:g} steps, which is not a whole number",
            parameter="per_deg",
        )
    return (np.arange(round(steps) + 1) - round(steps) / 2) / per_deg


def _as_floats(value: Any, name: str) -> Any:
    """Return a float, a float64 array or a traced value, without copying one that already is."""
    if type(value) is np.ndarray:
        if value.dtype == np.float64:
            return value
    elif isinstance(value, float) or is_traced(value):
        return value
    array = as_numbers(value, name, "deg" if name.endswith("_deg") else "m").astype(np.float64)
    return array if array.ndim else float(array)


def _common_shape(values: dict[str, Any]) -> tuple[int, ...]:
    """Return the shape that converted arguments broadcast to, or raise an error that names them."""
    shapes = {name: getattr(value, "shape", ()) for name, value in values.items()}
    distinct = set(shapes.values()) - {()}
    if len(distinct) <= 1:
        return distinct.pop() if distinct else ()
    try:
        return np.broadcast_shapes(*distinct)
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise AngleError(f"these shapes do not broadcast together: {listed}") from None


def _with_shape(value: Any, shape: tuple[int, ...]) -> Any:
    return value if getattr(value, "shape", ()) == shape else np.broadcast_to(value, shape)


def _broadcast(**arguments: ArrayLike) -> list[Any]:
    """Convert arguments to floats of one shape, as the engine's in-place arithmetic needs."""
    values = {name: _as_floats(value, name) for name, value in arguments.items()}
    if any(map(is_traced, values.values())):
        return list(values.values())
    shape = _common_shape(values)
    return [_with_shape(value, shape) for value in values.values()]


def _direction_and_mounting(*arguments: ArrayLike) -> list[Any]:
    """Convert the arguments of a change of frame, and give the direction the shape of the result.

    The mounting angles keep their own shapes, so that a single angle needs only one sine.
    """
    names = "azimuth_deg", "elevation_deg", "bearing_deg", "pitch_deg", "roll_deg"
    values = {name: _as_floats(value, name) for name, value in zip(names, arguments, strict=True)}
    azimuth, elevation, *mounting = values.values()
    if not any(map(is_traced, values.values())):
        shape = _common_shape(values)
        azimuth, elevation = _with_shape(azimuth, shape), _with_shape(elevation, shape)
    return [azimuth, elevation, *mounting]


_publish_classes(__name__)
