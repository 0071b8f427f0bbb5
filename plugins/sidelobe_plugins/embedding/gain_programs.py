"""The traced programs of one antenna, and the choice among them for the arguments of a call.

An antenna has up to four programs. The mounting is either built in or an input, and the beam is
either the pattern's own or steered. The inputs of a program are the azimuth and the elevation, then
any mounting, then any steering.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Diagnostic, ParameterError, Station
from sidelobe._compiler.program import Program, UntraceableError
from sidelobe._contracts.access import gain_calls_of
from sidelobe._contracts.compiling import trace_gain_call
from sidelobe._engine.evaluation import Operand
from sidelobe._engine.inputs import as_numbers, require_same_labels
from sidelobe.plugin import quote_value


class Input(NamedTuple):
    """One input of a program. An angle that wraps is valid outside its range too."""

    name: str
    low: float
    high: float
    wraps: bool


class GainProgram(NamedTuple):
    """A program that checks its own inputs, and gives a gain in dBi."""

    steps: tuple[tuple[str, tuple[int, ...]], ...]
    """The operation and the arguments of each step, as in the core's `Program`."""
    numbers: tuple[float, ...]
    tables: tuple[Any, ...]
    inputs: tuple[Input, ...]


class Variant(NamedTuple):
    """Which of an antenna's programs a call needs."""

    takes_mounting: bool
    is_steered: bool


class GainPrograms:
    """Every program of one station.

    They are all traced at once, so that an error appears before the user's code is compiled.
    """

    def __init__(self, station: Station, cross_polar: bool) -> None:
        antenna = station.antenna
        self.name = antenna.name or type(antenna).__name__
        if cross_polar and not antenna.has_cross_polar:
            raise ParameterError(
                f"{self.name} defines no cross-polar pattern; leave out cross_polar=True",
                parameter="cross_polar",
            )
        steering_names = () if cross_polar else antenna.steering
        self.own_steering = {name: getattr(antenna, name) for name in steering_names}
        mounting = station.azimuth_deg, station.downtilt_deg, station.roll_deg
        self.mounting_arrays: Any = mounting if any(map(np.ndim, mounting)) else None
        """The station's mounting if it has arrays, which cannot be built into a program."""
        self._labelled_mounting = _with_labels(station._labelled_mounting)
        methods = {False: "cross_polar_gain" if cross_polar else "gain"}
        if self.own_steering:
            methods[True] = "steered_gain"
        self.by_variant = {
            Variant(takes_mounting, is_steered): _trace(station, method, takes_mounting)
            for takes_mounting in ([True] if self.mounting_arrays else [False, True])
            for is_steered, method in methods.items()
        }

    def choose(
        self,
        direction: Sequence[Any],
        mounting: Any,
        steer: Sequence[Any],
        named: Mapping[str, Any],
    ) -> tuple[Variant, list[Any]]:
        """Return the variant that a call needs, and the value of each of its inputs."""
        values = list(direction)
        own_mounting = self._labelled_mounting if mounting is None else []
        if mounting is None:
            mounting = self.mounting_arrays
        if mounting is not None:
            values += _three_angles(mounting)
        is_steered = len(steer) + len(named) > 0
        if is_steered:
            values += self._steering(steer, named)
        labelled = [*_with_labels(values), *own_mounting]
        if labelled:  # torch.compile cannot trace this check, and has no need of it.
            require_same_labels(labelled)
        return Variant(mounting is not None, is_steered), values

    def callers_values(self, values: Sequence[Any], mounting: Any) -> Sequence[Any]:
        """Leave out the station's own mounting, which must not decide the result's precision."""
        is_own_mounting = mounting is None and self.mounting_arrays is not None
        return [*values[:2], *values[5:]] if is_own_mounting else values

    def _steering(self, steer: Sequence[Any], named: Mapping[str, Any]) -> list[Any]:
        """Return each steering value. One that is not given is the pattern's own."""
        names = list(self.own_steering)
        if not names:
            raise ParameterError(
                f"this function of {self.name} takes no steering angles; only the co-polar gain "
                "of a steerable pattern can be steered"
            )
        if len(steer) > len(names) or any(name not in names[len(steer) :] for name in named):
            raise ParameterError(
                f"the steering of {self.name} is {' and '.join(names)}; give only these "
                "arguments after the mounting, and give each of them at most once"
            )
        given = [*steer, *(named.get(name) for name in names[len(steer) :])]
        return [
            self.own_steering[name] if value is None else value
            for name, value in zip(names, given, strict=True)
        ]


def trace_gain_method(
    station: Station, method: str, takes_mounting: bool = False
) -> tuple[Program, tuple[Operand, ...]]:
    """Trace a station's gain method into a program that checks its input, and list its inputs.

    `method` is `gain`, `cross_polar_gain` or `steered_gain`. With `takes_mounting`, the station's
    azimuth, downtilt and roll are inputs, between the direction and any steering. The C export and
    `to_function` enter the compiler here. Raise `ParameterError` if tracing is not possible.
    """
    call = gain_calls_of(station)[method]
    if takes_mounting:
        call = call._replace(mounting=(None, None, None))
    try:
        program = trace_gain_call(station.antenna, call, True, takes_downtilt=takes_mounting)
    except UntraceableError as reason:
        label = station.antenna.name or type(station.antenna).__name__
        message = f"{call.formula}() of {label} cannot be traced, since {reason}"
        raise ParameterError(Diagnostic("not-compilable", message)) from None
    return program, call.operands


def _trace(station: Station, method: str, takes_mounting: bool) -> GainProgram:
    """Trace one gain method, and describe it with plain Python values."""
    program, operands = trace_gain_method(station, method, takes_mounting)
    return GainProgram(
        tuple((step.op, step.args) for step in program.steps),
        tuple(program.numbers.tolist()),
        program.tables,
        tuple(Input(each.name, each.low, each.high, each.wraps) for each in operands),
    )


def _with_labels(values: Sequence[Any]) -> list[Any]:
    """Return the values that are pandas or xarray objects."""
    others = [value for value in values if not isinstance(value, np.ndarray | float | int)]
    return [value for value in others if hasattr(value, "attrs")]


def _three_angles(mounting: Any) -> list[Any]:
    """Return the angles of a mounting. A 2-D array is refused, since either axis could be meant."""
    is_sequence = isinstance(mounting, tuple | list) or getattr(mounting, "ndim", None) == 1
    if not is_sequence or len(mounting) != 3:
        raise mounting_error(quote_value(mounting))
    return [mounting[0], mounting[1], mounting[2]]


def mounting_error(given: str) -> ParameterError:
    """Return the error for a mounting that is not three angles. `given` describes what it is."""
    return ParameterError(
        "mounting must be the tuple (station_azimuth_deg, downtilt_deg, roll_deg), or None for "
        f"the station's own mounting, not {given}. Steering angles come after the mounting",
        parameter="mounting",
    )


def to_plain_angles(value: Any, name: str) -> Any:
    """Convert a value that is not the library's own array, as `Station.gain` would convert it."""
    return float(value) if type(value) in (float, int) else np.array(as_numbers(value, name))
