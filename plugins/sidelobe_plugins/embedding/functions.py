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

    Compiled code cannot raise an error for a bad value. So the function returns NaN for NaN, for an
    infinite angle, for an elevation or a downtilt beyond ±90°, and for a steering angle out of
    range. An azimuth may have any size.

    Parameters
    ----------
    antenna : AntennaPattern or Station
        The antenna. A pattern counts as a station that is level and faces north.
    library : {"jax", "torch", "numba"}
        With JAX and PyTorch, the arguments broadcast, and the function works under ``jit``,
        ``vmap`` and ``grad``. The result has the device and the precision of the arguments. With
        Numba, the function takes single numbers, and other ``njit`` code can call it.
    cross_polar : bool
        Whether the function gives the cross-polar gain. Such a function takes no steering.

    Returns
    -------
    callable
        The function ``gain(azimuth_deg, elevation_deg=0.0, mounting=None, *steer)``, which takes
        degrees and returns dBi. The direction is a bearing and an elevation, as for
        ``Station.gain``. ``mounting`` is the tuple
        ``(station_azimuth_deg, downtilt_deg, roll_deg)``, and replaces the station's own mounting.
        The steering angles are those of ``Station.steered_gain``, by position or by name.

    Raises
    ------
    ParameterError
        If an argument is not valid, the pattern's formula cannot be traced, or the antenna's class
        overrides a gain method.
    MissingExtraError
        If the library is not installed.

    Examples
    --------
    Mount a dish at a bearing of 120° with 2° of downtilt, and compute the gain on its axis.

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
    _refuse_overrides(antenna, cross_polar)
    import_extra(library, _EXTRA_OF_LIBRARY[library])
    station = antenna if isinstance(antenna, Station) else Station(antenna)
    module = importlib.import_module(f"sidelobe_plugins.embedding.{library}_function")
    function: Callable[..., Any] = module.build_function(GainPrograms(station, cross_polar))
    return function


def _refuse_overrides(antenna: AntennaPattern | Station, cross_polar: bool) -> None:
    """Raise an error if a subclass replaces a gain method, since only formulas are traced."""
    cls, base = type(antenna), Station if isinstance(antenna, Station) else AntennaPattern
    for method in ["cross_polar_gain"] if cross_polar else ["gain", "steered_gain"]:
        if getattr(cls, method) is not getattr(base, method):
            raise ParameterError(
                f"{cls.__name__} overrides {method}(), and to_function() cannot trace that method. "
                "Move the code of the override into the pattern's formula, or apply the same "
                "change to the result of the function",
                parameter="antenna",
            )
