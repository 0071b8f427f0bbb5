"""Find the programs of many similar patterns at a small part of the cost of tracing each.

The compiler's tracer imitates whole arrays, which takes about 25 µs for each operation. A
*recording* only notes each element-wise operation of a formula, with its floats kept apart. Each
pattern is recorded by itself. Patterns whose recordings differ only in those floats have the same
program, so one recording is played back to the tracer, with a marker in place of each float that
differs. The places of the markers among the program's constants show where each pattern's floats
belong. A formula that does anything else is not recorded, and is traced in the usual way.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any, NoReturn

import numpy as np

from sidelobe import AntennaPattern, Array
from sidelobe._compiler.program import Program, UntraceableError
from sidelobe._compiler.tracing import trace
from sidelobe._contracts.gain_calls import GainCall
from sidelobe._contracts.pattern import gains_along

_FEWEST_PATTERNS = 3  # playing a recording back costs as much as tracing two patterns
_LARGEST_COMPARED_TABLE = 512
_FLOAT = "float"
"""Stands in a recording for the next of its floats."""

# The tracer passes a float argument of these on unchanged, whatever its value.
_ANY_FLOAT = {
    np.add, np.subtract, np.multiply, np.divide, np.maximum, np.minimum, np.less, np.less_equal,
    np.greater, np.greater_equal, np.equal, np.not_equal, np.power, np.where, np.clip,
}  # fmt: skip
_ARGUMENT_COUNTS = {np.where: 3, np.clip: 3, np.full_like: 2, np.sinc: 1, np.interp: 3}
"""The functions other than ufuncs that can be recorded, if they get this many arguments."""


def table_key(table: Array) -> Hashable:
    """Return a key that equal tables share. Large tables share it only if they are one object."""
    if table.size > _LARGEST_COMPARED_TABLE:
        return id(table)
    return table.dtype.str, table.shape, table.tobytes()


class _Constant:
    """An argument that must be the same in all patterns of a family."""

    __slots__ = ("_key", "value")

    def __init__(self, value: Any) -> None:
        self.value = value
        self._key = table_key(value) if type(value) is np.ndarray else repr(value)

    def __eq__(self, other: object) -> bool:
        return type(other) is _Constant and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


class _Recording:
    """The operations of one formula.

    An operation is a function followed by its arguments. An argument is the number of an input or
    of an earlier result, `_FLOAT`, or a `_Constant`.
    """

    def __init__(self, input_count: int) -> None:
        self.operations: list[tuple[Any, ...]] = []
        self.floats: list[float] = []
        self.is_complete = True
        self._input_count = input_count

    def refuse(self) -> NoReturn:
        """Stop the formula. If it catches the error and carries on, the recording stays void."""
        self.is_complete = False
        raise UntraceableError("the operation cannot be recorded")

    def add(self, function: Callable[..., Any], *args: Any) -> "_Recorded":
        """Note an operation, and return the stand-in for its result."""
        operation: list[Any] = [function]
        for arg in args:
            if type(arg) is _Recorded:
                operation.append(arg.number)
            elif isinstance(arg, float) and arg == arg and _takes_any_float(function, arg):
                operation.append(_FLOAT)
                self.floats.append(arg)
            elif _is_plain_constant(function, arg):
                operation.append(_Constant(arg))
            else:
                self.refuse()
        self.operations.append(tuple(operation))
        return _Recorded(self, self._input_count + len(self.operations) - 1)


def _takes_any_float(function: Callable[..., Any], value: float) -> bool:
    # A whole or half exponent becomes products and a root, so it decides the steps.
    return function in _ANY_FLOAT and not (function is np.power and (2 * value).is_integer())


def _is_plain_constant(function: Callable[..., Any], value: Any) -> bool:
    """Return whether the result still depends on the angles if this constant is an argument."""
    if function in (_look_up_in, _searchsorted, np.interp):
        return type(value) in (np.ndarray, str)
    if type(value) not in (int, float, np.float64) or function is np.full_like:
        return False
    return not (function is np.power and value == 0) and "logical" not in function.__name__


def _look_up_in(index: Any, table: Array) -> Any:
    return index.look_up_in(table)


def _searchsorted(table: Array, x: Any, side: Any = "left") -> Any:
    return np.searchsorted(table, x, side)


_SNAP = operator.methodcaller("snap")


def _operators(ufunc: np.ufunc) -> tuple[Callable[..., Any], ...]:
    """Return the methods for `x + y`, `y + x` and `x += y`, or those of another operator."""

    def forward(self: "_Recorded", other: Any) -> Any:
        return self.recording.add(ufunc, self, other)

    def reflected(self: "_Recorded", other: Any) -> Any:
        return self.recording.add(ufunc, other, self)

    def in_place(self: "_Recorded", other: Any) -> Any:
        self.number = self.recording.add(ufunc, self, other).number
        return self

    return forward, reflected, in_place


class _Recorded:
    """A stand-in for an array, which notes the operations that are applied to it."""

    __slots__ = ("number", "recording")

    def __init__(self, recording: _Recording, number: int) -> None:
        self.recording, self.number = recording, number

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        # A formula must take the same path as it does for the tracer.
        return np.ndarray

    __add__, __radd__, __iadd__ = _operators(np.add)
    __sub__, __rsub__, __isub__ = _operators(np.subtract)
    __mul__, __rmul__, __imul__ = _operators(np.multiply)
    __truediv__, __rtruediv__, __itruediv__ = _operators(np.divide)
    __pow__, __rpow__, __ipow__ = _operators(np.power)
    __mod__, __rmod__, __imod__ = _operators(np.remainder)
    __and__, __rand__, __iand__ = _operators(np.bitwise_and)
    __or__, __ror__, __ior__ = _operators(np.bitwise_or)
    __lt__, __le__ = _operators(np.less)[0], _operators(np.less_equal)[0]
    __gt__, __ge__ = _operators(np.greater)[0], _operators(np.greater_equal)[0]
    __eq__, __ne__ = _operators(np.equal)[0], _operators(np.not_equal)[0]

    def __neg__(self) -> "_Recorded":
        return self.recording.add(np.negative, self)

    def __abs__(self) -> "_Recorded":
        return self.recording.add(np.absolute, self)

    def __invert__(self) -> "_Recorded":
        return self.recording.add(np.invert, self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.nout != 1 or ufunc.signature:
            self.recording.refuse()
        return self.recording.add(ufunc, *args)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is np.searchsorted and options.keys() <= {"side"}:
            return self.recording.add(_searchsorted, *args, *options.values())
        # The first argument must vary. A constant condition of `where` would decide the steps.
        if options or _ARGUMENT_COUNTS.get(function) != len(args) or type(args[0]) is not _Recorded:
            self.recording.refuse()
        return self.recording.add(function, *args)

    def copy(self) -> "_Recorded":
        """Return a stand-in that later changes of this one do not affect."""
        return _Recorded(self.recording, self.number)

    def snap(self) -> "_Recorded":
        """Note the rounding of an angle."""
        return self.recording.add(_SNAP, self)

    def look_up_in(self, table: Array) -> "_Recorded":
        """Note a table look-up. This method also makes formulas treat the value as traced."""
        return self.recording.add(_look_up_in, self, table)

    def _refuse(self, *args: Any, **options: Any) -> NoReturn:
        self.recording.refuse()

    __array__ = __bool__ = __float__ = __len__ = __iter__ = __getitem__ = __setitem__ = _refuse

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):
            raise AttributeError(name)
        self.recording.refuse()


def recorded_programs(
    patterns: Sequence[AntennaPattern], call: GainCall
) -> Iterator[tuple[Program, list[AntennaPattern], Array]]:
    """Yield programs, each with its patterns and a row of constants for each of those patterns.

    A pattern is left out if it cannot be recorded, or if too few others have its operations.
    """
    if len(patterns) < _FEWEST_PATTERNS or not patterns[0].thread_safe:
        return
    alike: dict[tuple[Any, ...], list[tuple[AntennaPattern, list[float]]]] = defaultdict(list)
    with np.errstate(all="ignore"):
        for pattern in patterns:
            recording = _record(pattern, call)
            if recording:
                alike[tuple(recording.operations)].append((pattern, recording.floats))
    for operations, found in alike.items():
        if len(found) >= _FEWEST_PATTERNS:
            result = _program_of(operations, np.array([floats for _, floats in found]), call)
            if result:
                yield result[0], [pattern for pattern, _ in found], result[1]


def _record(pattern: AntennaPattern, call: GainCall) -> _Recording | None:
    """Return the recording of a formula, whose last operation gives the gain, or else None."""
    count = len(call.operands)
    recording = _Recording(count)
    try:
        gain = gains_along(pattern, call, *(_Recorded(recording, i) for i in range(count)))
        is_last = gain.number == count + len(recording.operations) - 1
    except Exception:  # the tracer gets the same formula next, and finds the reason
        return None
    return recording if recording.is_complete and is_last and pattern.thread_safe else None


def _program_of(
    operations: Sequence[tuple[Any, ...]], floats: Array, call: GainCall
) -> tuple[Program, Array] | None:
    """Return the program of a recording, and its constants for each row of `floats`.

    The recording is played with two sets of markers. If anything but the markers differs between
    the two programs, the tracer has computed with a marker, and the result is None.
    """
    bits = floats.view(np.int64)
    (varying,) = (bits != bits[0]).any(axis=0).nonzero()
    programs, places = [], []
    for first_marker in (1234.5678901234, -9876.5432109876):
        markers = first_marker + np.arange(varying.size) / 1024
        values = floats[0].copy()
        values[varying] = markers
        try:
            program = trace(partial(_play, operations, values.tolist()), None, call.operands)
        except UntraceableError:
            return None
        programs.append(program)
        places.append(np.nonzero(program.numbers[:, None] == markers))
    if programs[0].steps != programs[1].steps or not np.array_equal(places[0], places[1]):
        return None
    place, marker = places[0]
    others = [np.delete(program.numbers, place).tobytes() for program in programs]
    if others[0] != others[1]:
        return None
    numbers = np.tile(programs[0].numbers, (len(floats), 1))
    numbers[:, place] = floats[:, varying[marker]]
    return programs[0], numbers


def _play(operations: Sequence[tuple[Any, ...]], floats: Sequence[float], *inputs: Any) -> Any:
    """Apply the operations of a recording to traced inputs."""
    values, remaining = list(inputs), iter(floats)

    def value_of(arg: Any) -> Any:
        if type(arg) is _Constant:
            return arg.value
        return next(remaining) if arg is _FLOAT else values[arg]

    for function, *args in operations:
        values.append(function(*map(value_of, args)))
    return values[-1]
