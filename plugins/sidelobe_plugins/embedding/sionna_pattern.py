"""`sidelobe.sionna.register`, which gives an antenna to the ray tracer Sionna RT as a table."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, Diagnostic, ParameterError, Station
from sidelobe.geometry import peak_of
from sidelobe.plugin import import_extra, warn

_TOLERATED_BEAM_ERROR_DB = 0.1


def register(name: str, antenna: AntennaPattern | Station, *, step_deg: float = 0.1) -> None:
    """Register the co-polar gain of an antenna as an antenna pattern of Sionna RT.

    Afterwards, Sionna's ``PlanarArray(pattern=name, polarization=...)`` uses this antenna.
    Boresight is the local x axis of the device in Sionna. Sionna's compiler, Dr.Jit, cannot call
    NumPy, so the gain is sampled on a grid and interpolated in dB. The field has no phase.

    Parameters
    ----------
    name : str
        The name by which Sionna will know the pattern.
    antenna : AntennaPattern or Station
        The antenna to sample. For a station, the samples include the mounting, and the local x
        axis is north.
    step_deg : float
        The largest spacing of the grid in degrees, from 0.02 to 10. The default grid takes 26 MB.

    Raises
    ------
    ParameterError
        If ``step_deg`` is out of range.
    MissingExtraError
        If Sionna RT is not installed.

    Warns
    -----
    ValidityWarning
        If the grid is so coarse that the main beam may be wrong by more than 0.1 dB.

    Examples
    --------
    >>> import sidelobe
    >>> import sidelobe.sionna
    >>> from sionna.rt import PlanarArray
    >>> sector = sidelobe.create("tr36814", max_gain_dbi=15)
    >>> sidelobe.sionna.register("macro", sector, step_deg=0.5)
    >>> array = PlanarArray(num_rows=2, num_cols=4, pattern="macro", polarization="V")
    >>> array.num_ant
    8
    """
    if not 0.02 <= step_deg <= 10:
        raise ParameterError(
            f"step_deg must be from 0.02 to 10, not {step_deg:g}", parameter="step_deg"
        )
    rt = import_extra("sionna.rt", "sionna")
    intervals = 2 * math.ceil(90 / step_deg)
    _warn_if_step_too_coarse(name, antenna, 180 / intervals)
    # Sionna measures from the zenith, and its azimuth runs anticlockwise.
    zenith_deg = np.linspace(0, 180, intervals + 1)
    anticlockwise_deg = np.linspace(-180, 180, 2 * intervals + 1)
    field = _field_function(antenna.gain(-anticlockwise_deg, 90 - zenith_deg[:, None]))

    def factory(*, polarization: str, polarization_model: str = "tr38901_2") -> Any:
        return rt.PolarizedAntennaPattern(
            v_pattern=field, polarization=polarization, polarization_model=polarization_model
        )

    rt.register_antenna_pattern(name, factory)


def _field_function(gains_dbi: Array) -> Callable[[Any, Any], Any]:
    """Return a function that interpolates a table of gains, in the form that Sionna calls.

    The function takes the zenith angle and the anticlockwise azimuth in radians, and returns the
    complex field amplitude. The table has a row for each zenith angle.
    """
    dr, mi = import_extra("drjit", "sionna"), import_extra("mitsuba", "sionna")
    rows, columns = gains_dbi.shape
    table = mi.Float(gains_dbi.astype(np.float32).ravel())

    def locate(half_turns: Any, count: int) -> tuple[Any, Any]:
        """Return the grid index before an angle, and the fraction of a step beyond that index."""
        position = dr.clip(half_turns * (rows - 1), 0, count - 1)
        index = dr.minimum(mi.UInt32(position), count - 2)
        return index, position - mi.Float(index)

    def field(theta: Any, phi: Any) -> Any:
        turns = phi / (2 * math.pi) + 0.5
        row, down = locate(theta / math.pi, rows)
        column, across = locate(2 * (turns - dr.floor(turns)), columns)
        corner = row * columns + column
        top_left, top_right, bottom_left, bottom_right = (
            dr.gather(mi.Float, table, corner + offset) for offset in (0, 1, columns, columns + 1)
        )
        top, bottom = (
            dr.lerp(top_left, top_right, across),
            dr.lerp(bottom_left, bottom_right, across),
        )
        gain_dbi = dr.lerp(top, bottom, down)
        return mi.Complex2f(dr.exp(gain_dbi * (math.log(10) / 20)), 0)

    return field


def _warn_if_step_too_coarse(name: str, antenna: AntennaPattern | Station, step_deg: float) -> None:
    """Warn if the interpolated peak would be too low when it falls midway between grid points."""
    peak_dbi, azimuth, elevation = peak_of(antenna)
    offsets_deg = np.array([-0.5, 0.5]) * step_deg
    corner_gains_dbi = antenna.gain(
        azimuth + offsets_deg, (elevation + offsets_deg).clip(-90, 90)[:, None]
    )
    error_db = peak_dbi - corner_gains_dbi.mean()
    if error_db > _TOLERATED_BEAM_ERROR_DB:
        message = (
            f"{name}: a table with steps of {step_deg:.3g}° is too coarse for this antenna, and "
            f"its gain in the main beam may be up to {error_db:.2f} dB too low; use a lower "
            "step_deg"
        )
        warn(Diagnostic("suspect-input", message, ("step_deg",)))
