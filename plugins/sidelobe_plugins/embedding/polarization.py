"""The orientation of an antenna in space: its polarized field, and its mounting from a rotation.

This is the arithmetic of `Station.field_enu` and `Station.from_rotation`. The core reaches it
through two private names of the `sidelobe` package.

At each direction, two unit vectors lie across the line of sight. *Vertical* points towards rising
elevation, and *horizontal* points towards rising azimuth. They are minus the θ and φ vectors of
3GPP TR 38.901. A mounting turns the pattern's pair against the station's pair by one angle, which
is ψ in section 7.1.3 of that report. So the mounting only adds this angle to the slant.
"""

import math
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sidelobe import AngleError, Array, Diagnostic, ParameterError, Station
from sidelobe._engine.inputs import as_numbers, is_labelled, require_same_labels
from sidelobe.plugin import quote_value, spelling_hint, warn
from sidelobe_plugins.pattern_files.data_coverage import stated_polarization

# The vertical and the horizontal part of each polarization, for a time dependence of exp(+jωt).
_PARTS: dict[str, tuple[complex, complex]] = {
    "vertical": (1, 0),
    "horizontal": (0, 1),
    "rhcp": (math.sqrt(0.5), -1j * math.sqrt(0.5)),
    "lhcp": (math.sqrt(0.5), 1j * math.sqrt(0.5)),
}
_DECIMALS = 11  # removes the rounding error of a rotation matrix, so that a level mounting is level


def _field_enu(station: Station, direction: Sequence[Any], gain_dbi: Any, polarization: Any) -> Any:
    """Return the complex east, north and up field of a station that has these gains."""
    stated = {stated_polarization(station.antenna) or ""}
    require_same_labels([*station._labelled_mounting, polarization], by_name=True)
    return field_vectors(station._with_mounting, direction, gain_dbi, polarization, stated)


def field_vectors(
    with_mounting: Callable[..., tuple[Any, Any]],
    direction: Sequence[Any],
    gain_dbi: Any,
    polarization: Any,
    stated: set[str],
) -> Any:
    """Return the complex east, north and up field that has these gains.

    `with_mounting(function, azimuth_deg, elevation_deg)` applies a function of the direction and
    the mounting angles, and treats its input as the gain methods do. `stated` has the polarizations
    that the antennas' data are for.
    """
    parts, slant_deg = _read_polarization(polarization)
    if isinstance(polarization, str):
        for other in sorted(stated - {"", polarization}):
            message = (
                f"an antenna's data are for {other} polarization, but its field is computed as "
                f'{polarization}; give polarization="{other}"'
            )
            warn(Diagnostic("suspect-input", message, ("polarization",)))
    require_same_labels([*direction, polarization], by_name=True)
    checked_direction = with_mounting(lambda *angles: angles[:2], *direction)
    vertical_axis = with_mounting(_project_vertical_axis, *direction)
    values = gain_dbi, *checked_direction, *vertical_axis, slant_deg
    if any(map(is_labelled, values)):
        return sys.modules["xarray"].apply_ufunc(
            lambda *arrays: _field(parts, *arrays),
            *values,
            output_core_dims=[["enu"]],
            dask="parallelized",
            output_dtypes=[np.complex128],
            dask_gufunc_kwargs={"output_sizes": {"enu": 3}},
            keep_attrs=False,
        )
    field = _field(parts, *(np.ma.filled(value, np.nan) for value in values))
    return np.ma.masked_invalid(field, copy=False) if np.ma.isMaskedArray(gain_dbi) else field


def _read_polarization(polarization: Any) -> tuple[tuple[complex, complex], Any]:
    """Return the vertical and horizontal parts of a polarization, and its slant in degrees."""
    if isinstance(polarization, str):
        if polarization not in _PARTS:
            hint = spelling_hint(polarization, list(_PARTS))
            raise ParameterError(
                f"there is no polarization {quote_value(polarization)}; {hint}",
                parameter="polarization",
            )
        return _PARTS[polarization], 0.0
    try:
        slant_deg = as_numbers(polarization, "a slant angle").astype(np.float64)
    except AngleError as error:
        raise ParameterError(f"polarization: {error}", parameter="polarization") from None
    if not np.isfinite(slant_deg).all():
        raise ParameterError("polarization: a slant angle must be finite", parameter="polarization")
    labelled = is_labelled(polarization)
    return _PARTS["vertical"], polarization.copy(data=slant_deg) if labelled else slant_deg


def _project_vertical_axis(*angles_deg: Array) -> tuple[Array, Array]:
    """Return the antenna's z axis along the station's vertical and horizontal unit vectors.

    The arguments are the azimuth and elevation of the direction, and the bearing, pitch and roll.
    """
    azimuth, elevation, bearing, pitch, roll = map(np.radians, angles_deg)
    forward, right, up = -np.sin(pitch) * np.cos(roll), np.sin(roll), np.cos(pitch) * np.cos(roll)
    sine, cosine = np.sin(azimuth - bearing), np.cos(azimuth - bearing)
    outward = forward * cosine + right * sine
    return up * np.cos(elevation) - outward * np.sin(elevation), right * cosine - forward * sine


def _field(
    parts: tuple[complex, complex],
    gain_dbi: Array,
    azimuth_deg: Array,
    elevation_deg: Array,
    axis_vertical: Array,
    axis_horizontal: Array,
    slant_deg: Array,
) -> Any:
    """Compute the field vectors from plain arrays."""
    try:
        np.broadcast(gain_dbi, slant_deg)
    except ValueError:
        raise AngleError(
            f"the slant angles have the shape {np.shape(slant_deg)}, which does not broadcast with "
            f"the shape {np.shape(gain_dbi)} of the directions"
        ) from None
    with np.errstate(all="ignore"):
        turn = np.arctan2(axis_horizontal, axis_vertical) + np.radians(slant_deg)
        amplitude = 10 ** (gain_dbi / 20)
        cosine, sine = amplitude * np.cos(turn), amplitude * np.sin(turn)
        vertical = parts[0] * cosine - parts[1] * sine
        horizontal = parts[0] * sine + parts[1] * cosine
        azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
        outward = -vertical * np.sin(elevation)
        east = outward * np.sin(azimuth) + horizontal * np.cos(azimuth)
        north = outward * np.cos(azimuth) - horizontal * np.sin(azimuth)
        # Adding 0j makes the result complex, and turns -0.0 into 0.0.
        return np.stack([east, north, vertical * np.cos(elevation)], axis=-1) + 0j


def _mounting_of_rotation(rotation: Any) -> dict[str, Array]:
    """Return the angles of `Station` for a SciPy rotation from the antenna's axes to ENU."""
    from scipy.spatial.transform import Rotation

    if not isinstance(rotation, Rotation):
        raise ParameterError(
            f"rotation must be a scipy.spatial.transform.Rotation, not {quote_value(rotation)}; "
            "make one with Rotation.from_matrix or Rotation.from_quat",
            parameter="rotation",
        )
    boresight, left, top = np.moveaxis(np.asarray(rotation.as_matrix()), (-1, -2), (0, 1))
    level_length = np.hypot(boresight[0], boresight[1])
    pitch = np.arctan2(boresight[2], level_length)
    # Straight up or down, boresight has no bearing. The bearing that needs no roll is then taken.
    bearing = np.where(
        level_length > 1e-14, np.arctan2(boresight[0], boresight[1]), np.arctan2(left[1], -left[0])
    )
    top_forward = top[0] * np.sin(bearing) + top[1] * np.cos(bearing)
    top_right = top[0] * np.cos(bearing) - top[1] * np.sin(bearing)
    roll = np.arctan2(top_right, top[2] * np.cos(pitch) - top_forward * np.sin(pitch))
    bearing_deg, pitch_deg, roll_deg = np.degrees([bearing, pitch, roll]).round(_DECIMALS) + 0.0
    return {"azimuth_deg": bearing_deg % 360, "elevation_deg": pitch_deg, "roll_deg": roll_deg}
