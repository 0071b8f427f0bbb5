"""`to_function`, which turns an antenna into a function for JAX, PyTorch or Numba."""

import importlib
from collections.abc import Callable
from typing import Any, Literal

from sidelobe import AntennaPattern, ParameterError, Station
from sidelobe.plugin import import_extra, quote_value
from sidelobe_plugins.embedding.gain_programs import GainPrograms

_EXTRA_OF_LIBRARY = {"jax": "jax", "torch": "torch", "numba": "fast"}


def to_function(
    antenna: AntennaPattern | Station,
    library: Literal["jax", "torch", "numba"],
    *,
    cross_polar: bool = False,
) -> Callable[..., Any]:
    """Return the gain of an antenna as a function for JAX, PyTorch or Numba code.

    The function is ``gain(azimuth_deg, elevation_deg=0.0, mounting=None, *steer)``, and returns
    dBi. The direction is that of `Station.gain`. `mounting` is the tuple
    ``(station_azimuth_deg, downtilt_deg, roll_deg)``, and replaces the station's own mounting. The
    steering angles are those of `Station.steered_gain`, by position or by name.

    Compiled code cannot raise an error for a bad value. So NaN, an infinite angle, an elevation or
    a downtilt beyond ±90°, and a steering angle out of range all give NaN. Azimuths are wrapped.

    Parameters
    ----------
    antenna : AntennaPattern or Station
        The antenna. A pattern is taken as level and facing north.
    library : {"jax", "torch", "numba"}
        With JAX and PyTorch, the arguments broadcast, and the function works under `jit`, `vmap`
        and `grad`. The result has the arguments' device and precision. With Numba, the function
        takes single numbers, and other `njit` code can call it.
    cross_polar : bool
        Whether the function gives the cross-polar gain. That function takes no steering.

    Returns
    -------
    callable

    Raises
    ------
    ParameterError
        If an argument is not valid, or the pattern's formula cannot be traced.
    MissingExtraError
        If the library is not installed.

    Examples
    --------
    >>> import sidelobe
    >>> gain = sidelobe.to_function(sidelobe.create("f699", max_gain_dbi=38), "numba")
    >>> gain(120.0, -2.0, (120.0, 2.0, 0.0))
    38.0
    """
    if not isinstance(antenna, AntennaPattern | Station):
        raise ParameterError(
            f"to_function() takes a pattern or a Station, not {quote_value(antenna)}",
            parameter="antenna",
        )
    if not isinstance(library, str) or library not in _EXTRA_OF_LIBRARY:
        raise ParameterError(
            f"library must be 'jax', 'torch' or 'numba', not {quote_value(library)}",
            parameter="library",
        )
    import_extra(library, _EXTRA_OF_LIBRARY[library])
    station = antenna if isinstance(antenna, Station) else Station(antenna)
    module = importlib.import_module(f"sidelobe_plugins.embedding.{library}_function")
    function: Callable[..., Any] = module.build_function(GainPrograms(station, cross_polar))
    return function
