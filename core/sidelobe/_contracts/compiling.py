"""`compiled`: the same pattern or station, with each route traced and run as one loop."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from sidelobe._base.errors import ParameterError, PluginWarning, quote_value, warn
from sidelobe._compiler.on_demand import require_numba
from sidelobe._compiler.program import Program, Untraceable
from sidelobe._compiler.tracing import rebind_numpy, trace
from sidelobe._contracts.access import gain_calls_of
from sidelobe._contracts.gain_calls import CO_POLAR, GainCall
from sidelobe._contracts.pattern import AntennaPattern, gains_along
from sidelobe._contracts.station import Station, as_station, with_antenna
from sidelobe._engine.evaluation import evaluate_traced

T = TypeVar("T", bound=AntennaPattern | Station)

_MOST_STEPS = 2500  # about two seconds of compiling


def compiled(antenna: T) -> T:
    """An equal pattern or station whose calls on arrays run as one compiled loop.

    It needs the `fast` extra. Each method compiles at its first call. A formula that cannot be
    traced runs through NumPy as before, and one `PluginWarning` says why.
    """
    if not isinstance(antenna, AntennaPattern | Station):
        raise ParameterError(f"compiled() takes a pattern or a Station, not {quote_value(antenna)}")
    require_numba()
    station = as_station(antenna)
    pattern = with_loops(station.antenna)
    pattern._compiled_loops.program(gain_calls_of(station)["gain"])  # to warn here, if at all
    result: Any = with_antenna(station, pattern) if station is antenna else pattern
    return result  # type: ignore[no-any-return]


def with_loops(pattern: AntennaPattern, quiet: bool = False) -> AntennaPattern:
    """A compiled twin, with all the work left for its first call."""
    if pattern._compiled_loops:
        return pattern
    twin = _twin(pattern)
    vars(twin)["_compiled_loops"] = Loops(pattern, quiet)
    return twin


def program_of(pattern: AntennaPattern, route: GainCall, whole: bool = False) -> Program:
    """The route's program, or `Untraceable`.

    A `whole` program also wraps azimuths, and gives NaN for NaN and for bad input.
    """
    if not pattern.thread_safe:
        raise Untraceable("it sets thread_safe = False, so it may keep state")
    reference, operands = partial(gains_along, pattern, route), route.operands

    def run(antenna: AntennaPattern, *columns: Any) -> Any:
        kernel = partial(gains_along, antenna, route)
        return evaluate_traced(kernel, operands, columns) if whole else kernel(*columns)

    try:
        return trace(partial(run, pattern), reference, operands)
    except Untraceable:
        rebind_numpy(twin := _twin(pattern))
        return trace(partial(run, twin), reference, operands)


def _require_short(program: Program) -> Program:
    if len(program.steps) > _MOST_STEPS:
        raise Untraceable(f"its {len(program.steps)} steps would take too long to compile")
    return program


def refusal_of(pattern: AntennaPattern, route: GainCall = CO_POLAR) -> str:
    """Why the route cannot be compiled, or nothing if it can."""
    try:
        _require_short(program_of(pattern, route))
    except Untraceable as reason:
        return str(reason)
    return ""


class Loops:
    """A pattern's programs and loops, each made when it is first needed."""

    def __init__(self, original: AntennaPattern, quiet: bool) -> None:
        self.original = original
        self._has_warned = quiet
        self._programs: dict[GainCall, Program | None] = {}
        self._loops: dict[Any, Callable[..., bool] | None] = {}

    def program(self, route: GainCall) -> Program | None:
        """None if it cannot be traced. Each mounting angle but 0 is an input."""
        route = _general(route)
        if route not in self._programs:
            try:
                self._programs[route] = _require_short(program_of(self.original, route))
            except Untraceable as reason:
                self._programs[route] = None
                self._explain(route, reason)
        return self._programs[route]

    def loop(self, route: GainCall) -> Callable[..., bool] | None:
        """A fixed angle is an argument of the loop, so all mountings of one kind share it."""
        key = route._replace(
            mounting=tuple(a if a is None else float(a != 0) for a in route.mounting)
        )
        if key not in self._loops:
            self._loops[key] = self._build(key)
        loop = self._loops[key]
        return loop and partial(loop, [angle for angle in route.mounting if angle])

    def _build(self, route: GainCall) -> Callable[..., bool] | None:
        require_numba()
        from sidelobe._compiler.numba_loop import Loop

        if (program := self.program(route)) is None:
            return None
        return Loop(program, [o if o in route.operands else None for o in _general(route).operands])

    def _explain(self, route: GainCall, reason: Untraceable) -> None:
        if not self._has_warned:
            self._has_warned = True
            label = self.original.name or type(self.original).__name__
            warn(f"{label}: {route.formula}() runs through NumPy, since {reason}", PluginWarning)

    def like(self, pattern: AntennaPattern) -> AntennaPattern:
        """Another pattern, compiled in the same way."""
        return with_loops(pattern, self._has_warned)

    def reduced(self) -> tuple[Any, ...]:
        """The compiled pattern, for pickle. A copy compiles again where it is used."""
        return with_loops, (self.original, self._has_warned)

    def __reduce__(self) -> tuple[Any, ...]:
        return Loops, (self.original, self._has_warned)


def _general(route: GainCall) -> GainCall:
    return route._replace(mounting=tuple(0.0 if angle == 0 else None for angle in route.mounting))


def _twin(pattern: AntennaPattern) -> AntennaPattern:
    """A shallow copy; `copy.copy` would build the pattern anew."""
    twin, state = object.__new__(type(pattern)), object.__getstate__(pattern)
    members: Any = state if isinstance(state, tuple) else (state, {})
    vars(twin).update(members[0])
    for name, value in members[1].items():
        object.__setattr__(twin, name, value)
    return twin
