"""What other rooms may ask of a pattern, model or station beyond its public members.

These are functions because a member would either be public for good, or collide with a plugin's.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.input_files import InputFile
from sidelobe._contracts.declared import Declared
from sidelobe._contracts.gain_calls import ANGLES, GainCall
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._contracts.station import Station
from sidelobe._engine.inputs import Array
from sidelobe._engine.peak import Peak

D = TypeVar("D", bound=Declared)


def build_quietly(cls: type[D], parameters: Mapping[str, Any], registry: Any = None) -> D:
    """Construct without warning; the caller reports the notes in its own context."""
    return cls._build(parameters, registry)


def shared_schema(cls: type[Declared] | Declared) -> dict[str, Any]:
    """The parameters' JSON Schema itself, not a copy."""
    return cls._schema()


def declarations_of(cls: type[Declared]) -> Mapping[str, Any]:
    """Each parameter as it was declared."""
    return cls._declarations()


def summary_of(cls: type[Declared]) -> str:
    """The first line of the docstring."""
    return cls._summary()


def name_key_of(cls: type[Declared]) -> str:
    """The key that selects the class in a file: `pattern` or `model`."""
    return cls._name_key


def without_nulls(cls: type[Declared], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters, less the optional ones that are None."""
    return cls._without_nulls(parameters)


def warnings_of(built: Declared) -> list[Diagnostic]:
    """The doubts that `prepare` raised."""
    return built._warnings


def warning_text_of(built: Declared) -> str:
    """Those doubts as one message, or nothing."""
    return built._warning_text()


def issue_warnings(built: Declared) -> None:
    """Give that message as a warning."""
    built._issue_warnings()


def label_of(built: Declared) -> str:
    """Return the name by which a warning refers to the object, such as a vendor file's name."""
    return built._label()


def inputs_of(built: Declared) -> tuple[InputFile, ...]:
    """Every file that went into it."""
    return built._inputs


def peak_of(antenna: AntennaPattern | Station) -> Peak:
    """The highest gain and its direction, in the antenna's or the station's frame."""
    return antenna._peak


def pointing_of(station: Station) -> dict[str, Any]:
    """`azimuth_deg`, `elevation_deg` and `roll_deg`."""
    return station._pointing()


def raw_gains(pattern: AntennaPattern, formula: Callable[..., Array], *angles: Array) -> Array:
    """A formula's own output, before the floor and the check for NaN."""
    return pattern._unchecked(formula, *angles)


def gain_calls_of(station: Station) -> dict[str, GainCall]:
    """The route of each gain method that the station has, by the method's name."""
    antenna, mounting = station.antenna, station._fixed_mounting()
    routes = {"gain": GainCall("formula", ANGLES, mounting)}
    if antenna.has_cross_polar:
        routes["cross_polar_gain"] = GainCall("cross_polar_formula", ANGLES, mounting)
    if antenna.steering:
        steering = antenna._steering_inputs((), {})[0]
        routes["steered_gain"] = GainCall("steered_formula", ANGLES, mounting, steering)
    return routes
