"""Use any pattern in Sionna RT. Needs the `sionna` extra."""

import math
from typing import Any

import numpy as np

from sidelobe._base.errors import ParameterError, import_extra, warn
from sidelobe._contracts.access import peak_of
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._contracts.station import Station
from sidelobe._engine.inputs import Array

__all__ = ["register"]

_TOLERATED_BEAM_ERROR_DB = 0.1


def register(name: str, antenna: AntennaPattern | Station, *, step_deg: float = 0.1) -> None:
    """Make `PlanarArray(pattern=name, polarization=...)` use this antenna's co-polar gain.

    Boresight is Sionna's local x axis. Dr.Jit cannot call NumPy, so the gain is sampled every
    `step_deg` and interpolated in dB.
    """
    if not 0.02 <= step_deg <= 10:
        raise ParameterError(f"step_deg must lie from 0.02 to 10, not {step_deg:g}")
    rt = import_extra("sionna.rt", "sionna")
    intervals = 2 * math.ceil(90 / step_deg)
    _warn_if_too_coarse(name, antenna, 180 / intervals)
    zenith, anticlockwise = (
        np.linspace(0, 180, intervals + 1),
        np.linspace(-180, 180, 2 * intervals + 1),
    )
    field = _field_function(antenna.gain(-anticlockwise, 90 - zenith[:, None]))

    def factory(*, polarization: str, polarization_model: str = "tr38901_2") -> Any:
        return rt.PolarizedAntennaPattern(
            v_pattern=field, polarization=polarization, polarization_model=polarization_model
        )

    rt.register_antenna_pattern(name, factory)


def _field_function(gains_dbi: Array) -> Any:
    """Sionna's signature: zenith and anticlockwise azimuth in radians, to field amplitude."""
    dr, mi = import_extra("drjit", "sionna"), import_extra("mitsuba", "sionna")
    rows, columns = gains_dbi.shape
    table = mi.Float(gains_dbi.astype(np.float32).ravel())

    def locate(turns_of_pi: Any, count: int) -> tuple[Any, Any]:
        position = dr.clip(turns_of_pi * (rows - 1), 0, count - 1)
        index = dr.minimum(mi.UInt32(position), count - 2)
        return index, position - mi.Float(index)

    def field(theta: Any, phi: Any) -> Any:
        turns = phi / (2 * math.pi) + 0.5
        row, down = locate(theta / math.pi, rows)
        column, across = locate(2 * (turns - dr.floor(turns)), columns)
        corner = row * columns + column
        a, b, c, d = (dr.gather(mi.Float, table, corner + i) for i in (0, 1, columns, columns + 1))
        gain_dbi = dr.lerp(dr.lerp(a, b, across), dr.lerp(c, d, across), down)
        return mi.Complex2f(dr.exp(gain_dbi * (math.log(10) / 20)), 0)

    return field


def _warn_if_too_coarse(name: str, antenna: AntennaPattern | Station, step_deg: float) -> None:
    peak, azimuth, elevation = peak_of(antenna)
    half = np.array([-0.5, 0.5]) * step_deg
    corners = antenna.gain(azimuth + half, (elevation + half).clip(-90, 90)[:, None])
    if (error_db := peak - corners.mean()) > _TOLERATED_BEAM_ERROR_DB:
        warn(f"{name}: the table is off by up to {error_db:.2f} dB in the beam; lower step_deg")
