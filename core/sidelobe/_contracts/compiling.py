"""Connect patterns and stations to the compiler in `sidelobe._compiler`.

`compiled` returns a shallow copy of a pattern that has a `Loops` object attached. When a gain
method of the copy is first called with arrays, `Loops` traces that kind of call into a program and
compiles the program into a loop. The C export and the conformance checks trace calls here too.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import ParameterError, PluginWarning, quote_value, warn
from sidelobe._compiler.on_demand import build_loop, require_numba
from sidelobe._compiler.program import Program, UntraceableError
from sidelobe._compiler.tracing import rebind_numpy, trace
from sidelobe._contracts.access import gain_calls_of
from sidelobe._contracts.gain_calls import CO_POLAR, GainCall
from sidelobe._contracts.pattern import AntennaPattern, gains_along
from sidelobe._contracts.station import Station, as_station, with_antenna
from sidelobe._engine.evaluation import LoopFunction, evaluate_traced
from sidelobe._pickles.restore import pickled_as

if TYPE_CHECKING:
    from sidelobe import Stack

T = TypeVar("T", bound="AntennaPattern | Station | Stack")

_MAX_STEPS = 2500  # about two seconds of compiling


def compiled(antenna: T) -> T:
    """Return an equal pattern, station or stack whose calls on arrays run as one compiled loop.

    Each gain method is compiled when it is first called. Compiling does not speed up a call with a
    single direction.

    Parameters
    ----------
    antenna : AntennaPattern, Station or Stack
        The antenna. It is not modified.

    Returns
    -------
    AntennaPattern, Station or Stack
        An object of the same kind, with the same gains to within rounding error.

    Raises
    ------
    MissingExtraError
        If the `fast` extra, which is Numba, is not installed or is switched off.
    ParameterError
        If `antenna` is not a pattern, a station or a stack.

    Warns
    -----
    PluginWarning
        If a formula cannot be compiled. The warning says why, and the formula runs through NumPy.

    Examples
    --------
    >>> import sidelobe
    >>> dish = sidelobe.create("s465", diameter_m=3, frequency_ghz=14)
    >>> fast = sidelobe.compiled(dish)
    >>> fast.gain([10, 90]).round(6).tolist()
    [7.0, -10.0]
    """
    if not isinstance(antenna, AntennaPattern | Station):
        if hasattr(antenna, "_compiled_copy"):  # a stack, whose class is in a plugin
            return antenna._compiled_copy()  # type: ignore[return-value]
        raise ParameterError(f"compiled() takes a pattern or a Station, not {quote_value(antenna)}")
    require_numba()
    station = as_station(antenna)
    pattern = with_loops(station.antenna)
    # Tracing now makes any warning appear at this call, and not at some later one.
    pattern._compiled_loops.program(gain_calls_of(station)["gain"])
    result: Any = with_antenna(station, pattern) if station is antenna else pattern
    return result  # type: ignore[no-any-return]


def with_loops(pattern: AntennaPattern, quiet: bool = False) -> AntennaPattern:
    """Return a copy of the pattern that compiles on first use. If `quiet`, it never warns."""
    if pattern._compiled_loops:
        return pattern
    copy = _shallow_copy(pattern)
    vars(copy)["_compiled_loops"] = Loops(pattern, quiet)
    return copy


def trace_gain_call(
    pattern: AntennaPattern,
    call: GainCall,
    checks_input: bool = False,
    takes_downtilt: bool = False,
    probe: bool = True,
) -> Program:
    """Trace one kind of gain call into a program, or raise `UntraceableError`.

    With `checks_input`, the program also wraps azimuths, and gives NaN for NaN and for bad input.
    The C export needs that, while the Numba loop checks its input itself. With `takes_downtilt`,
    the second of three mounting inputs is the downtilt, in place of the elevation of boresight.
    Without `probe`, the program is not compared with the formula.
    """
    if not pattern.thread_safe:
        raise UntraceableError("the pattern sets thread_safe = False, so it may keep state")

    def gains(antenna: AntennaPattern, *columns: Any) -> Any:
        if takes_downtilt:
            columns = (*columns[:3], 0.0 - columns[3], *columns[4:])
        return gains_along(antenna, call, *columns)

    reference, operands = partial(gains, pattern) if probe else None, call.operands

    def run(antenna: AntennaPattern, *columns: Any) -> Any:
        kernel = partial(gains, antenna)
        return evaluate_traced(kernel, operands, columns) if checks_input else kernel(*columns)

    try:
        return trace(partial(run, pattern), reference, operands)
    except UntraceableError:
        # The formula may use functions such as np.asarray, which need replacing to be traced.
        copy = _shallow_copy(pattern)
        rebind_numpy(copy)
        return trace(partial(run, copy), reference, operands)


def _require_short(program: Program) -> Program:
    """Return the program, or raise `UntraceableError` if it would take too long to compile."""
    if len(program.steps) > _MAX_STEPS:
        raise UntraceableError(f"the formula has too many steps ({len(program.steps)})")
    return program


def why_not_compilable(pattern: AntennaPattern, call: GainCall = CO_POLAR) -> str:
    """Return the reason why a call cannot be compiled, or an empty string if it can."""
    try:
        _require_short(trace_gain_call(pattern, call))
    except UntraceableError as reason:
        return str(reason)
    return ""


class Loops:
    """The traced programs and compiled loops of one pattern, each made when it is first needed."""

    def __init__(self, original: AntennaPattern, quiet: bool) -> None:
        self.original = original
        self._has_warned = quiet
        self._programs: dict[GainCall, Program | None] = {}
        self._loops: dict[GainCall, Callable[..., bool] | None] = {}

    def program(self, call: GainCall) -> Program | None:
        """Return the program of a call, or None if it cannot be traced.

        Each mounting angle other than 0 is an input of the program.
        """
        call = _with_variable_mounting(call)
        if call not in self._programs:
            try:
                self._programs[call] = _require_short(trace_gain_call(self.original, call))
            except UntraceableError as reason:
                self._programs[call] = None
                self._warn_once(call, reason)
        return self._programs[call]

    def loop(self, call: GainCall) -> LoopFunction | None:
        """Return the compiled loop of a call, or None if it cannot be traced.

        Fixed mounting angles are arguments of the loop. So two calls share a loop if they agree in
        which angles are 0, which are fixed and which are arrays.
        """
        kinds = tuple(None if angle is None else float(angle != 0) for angle in call.mounting)
        key = call._replace(mounting=kinds)
        if key not in self._loops:
            self._loops[key] = self._build(key)
        loop = self._loops[key]
        if loop is None:
            return None
        fixed_angles = [angle for angle in call.mounting if angle]
        return partial(loop, fixed_angles)

    def _build(self, call: GainCall) -> Callable[..., bool] | None:
        program = self.program(call)
        if program is None:
            return None
        inputs = _with_variable_mounting(call).operands
        columns = [operand if operand in call.operands else None for operand in inputs]
        return build_loop(program, columns)

    def _warn_once(self, call: GainCall, reason: UntraceableError) -> None:
        if not self._has_warned:
            self._has_warned = True
            label = self.original.name or type(self.original).__name__
            message = f"{label}: {call.formula}() runs through NumPy, since {reason}"
            warn(Diagnostic("not-compilable", message), PluginWarning)

    def compile_alike(self, pattern: AntennaPattern) -> AntennaPattern:
        """Return a compiled copy of another pattern, which does not repeat this one's warning."""
        return with_loops(pattern, self._has_warned)

    def reduce_pattern(self) -> tuple[Any, ...]:
        """Return what pickle needs for the compiled pattern. The copy compiles again when used."""
        return pickled_as("compiled", self.original, self._has_warned)

    def __reduce__(self) -> tuple[Any, ...]:
        return Loops, (self.original, self._has_warned)


def _with_variable_mounting(call: GainCall) -> GainCall:
    """Return the call in which every mounting angle other than 0 is an input."""
    return call._replace(mounting=tuple(0.0 if angle == 0 else None for angle in call.mounting))


def _shallow_copy(pattern: AntennaPattern) -> AntennaPattern:
    """Return a shallow copy of a pattern. `copy.copy` would build it again from its parameters."""
    copy, state = object.__new__(type(pattern)), object.__getstate__(pattern)
    attributes: Any
    attributes, slots = state if isinstance(state, tuple) else (state, {})
    vars(copy).update(attributes)
    for name, value in slots.items():
        object.__setattr__(copy, name, value)
    return copy
