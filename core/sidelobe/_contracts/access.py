"""Functions that give the rest of Sidelobe the private state of a pattern, model or station.

Plugins subclass patterns and models. A public method on those classes would have to stay for ever,
and could collide with the name of a plugin's parameter. So these operations are functions.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import ParameterError, quote_value
from sidelobe._base.input_files import InputFile
from sidelobe._contracts.declared import Declared
from sidelobe._contracts.gain_calls import ANGLES, GainCall
from sidelobe._contracts.parameters import Parameter
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._contracts.station import Station
from sidelobe._engine.inputs import Array
from sidelobe._engine.peak import Peak

D = TypeVar("D", bound=Declared)


def build_quietly(cls: type[D], parameters: Mapping[str, Any], registry: Any = None) -> D:
    """Build a pattern or model without issuing its warnings, which the caller then reports."""
    return cls._build(parameters, registry)


def shared_schema(cls: type[Declared] | Declared) -> dict[str, Any]:
    """Return the JSON Schema of the parameters. It is not a copy, so do not modify it."""
    return cls._schema()


def declarations_of(cls: type[Declared]) -> Mapping[str, Parameter]:
    """Return the declaration of each parameter, by its name."""
    return cls._declarations()


def summary_of(cls: type[Declared]) -> str:
    """Return the first line of the class's docstring."""
    return cls._summary()


def name_key_of(cls: type[Declared]) -> str:
    """Return the key that selects the class in a station file: `pattern` or `model`."""
    return cls._name_key


def without_nulls(cls: type[Declared], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters without the optional ones whose value is None."""
    return cls._without_nulls(parameters)


def warnings_of(built: Declared | Station) -> list[Diagnostic]:
    """Return the warnings that arose when a pattern or propagation model was built.

    Parameters
    ----------
    built : AntennaPattern, PropagationModel or Station
        The object. A station stands for its antenna.

    Returns
    -------
    list of Diagnostic
        A new list, with one record for each warning. It is empty if there was none.

    Raises
    ------
    ParameterError
        If `built` is none of those types.

    Examples
    --------
    >>> import sidelobe
    >>> from sidelobe.plugin import warnings_of
    >>> warnings_of(sidelobe.create("isotropic"))
    []
    """
    return list(_pattern_or_model(built)._warnings)


def warning_text_of(built: Declared) -> str:
    """Return the object's warnings as one message, which is empty if it has none."""
    return built._warning_text()


def add_warnings(built: Declared, warnings: list[Diagnostic]) -> None:
    """Add to the warnings of an object, as for those of a pattern that is nested in it."""
    built._warnings.extend(warnings)


def issue_warnings(built: Declared) -> None:
    """Issue the object's warnings, if it has any, as one `ValidityWarning`."""
    built._issue_warnings()


def label_of(built: Declared) -> str:
    """Return the name by which a warning refers to the object, such as a vendor file's name."""
    return built._label()


def inputs_of(built: Declared | Station) -> tuple[InputFile, ...]:
    """Return the files that were read to build a pattern or propagation model.

    Parameters
    ----------
    built : AntennaPattern, PropagationModel or Station
        The object. A station stands for its antenna.

    Returns
    -------
    tuple of InputFile
        A record with the ``path`` and the ``sha256`` hash of each file. The files of any pattern
        that is nested in the object are included.

    Raises
    ------
    ParameterError
        If `built` is none of those types.

    Examples
    --------
    >>> from pathlib import Path
    >>> import sidelobe
    >>> from sidelobe.plugin import inputs_of
    >>> sidelobe.write(sidelobe.create("f699", max_gain_dbi=20), "dish.csv")
    >>> [Path(file.path).name for file in inputs_of(sidelobe.read("dish.csv"))]
    ['dish.csv']
    """
    return _pattern_or_model(built)._inputs


def _pattern_or_model(built: object) -> Declared:
    if isinstance(built, Station):
        return built.antenna
    if not isinstance(built, Declared):
        raise ParameterError(
            f"expected a pattern, a propagation model or a Station, not {quote_value(built)}",
            parameter="built",
        )
    return built


def peak_of(antenna: AntennaPattern | Station) -> Peak:
    """Return the maximum co-polar gain of an antenna, and its direction.

    The maximum is searched for once, and the pattern keeps the result.

    Parameters
    ----------
    antenna : AntennaPattern or Station
        A pattern, or a station with a single mounting.

    Returns
    -------
    Peak
        The gain in dBi and the direction in degrees. The direction is in the pattern frame for a
        pattern, and in the station frame for a station. The azimuth is from -180 to 180.

    Raises
    ------
    ParameterError
        If `antenna` is neither type, or is a station whose mounting angles are arrays.

    Examples
    --------
    >>> import sidelobe
    >>> from sidelobe.geometry import peak_of
    >>> dish = sidelobe.create("f699", max_gain_dbi=38)
    >>> peak_of(sidelobe.Station(dish, azimuth_deg=120, downtilt_deg=2))
    Peak(gain_dbi=38.0, azimuth_deg=120.0, elevation_deg=-2.0)
    """
    if not isinstance(antenna, AntennaPattern | Station):
        raise ParameterError(
            f"expected a pattern or a Station, not {quote_value(antenna)}", parameter="antenna"
        )
    return antenna._peak


def pointing_of(station: Station) -> dict[str, Any]:
    """Return the station's `azimuth_deg`, `elevation_deg` and `roll_deg`, under those keys."""
    return station._pointing()


def raw_gains(pattern: AntennaPattern, formula: Callable[..., Array], *angles: Array) -> Array:
    """Return a formula's own output, before the -200 dBi floor and the check for NaN."""
    return pattern._call_formula(formula, *angles)


def gain_calls_of(station: Station) -> dict[str, GainCall]:
    """Return a `GainCall` for each gain method that the station supports, by the method's name."""
    antenna, mounting = station.antenna, station._fixed_mounting()
    calls = {"gain": GainCall("formula", ANGLES, mounting)}
    if antenna.has_cross_polar:
        calls["cross_polar_gain"] = GainCall("cross_polar_formula", ANGLES, mounting)
    if antenna.steering:
        steering = antenna._steering_inputs((), {})[0]
        calls["steered_gain"] = GainCall("steered_formula", ANGLES, mounting, steering)
    return calls
