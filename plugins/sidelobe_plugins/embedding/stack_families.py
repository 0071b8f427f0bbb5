"""Sort the patterns of a stack into families, which are computed by the same steps.

Every distinct pattern is recorded or traced by itself, so its steps and constants come only from
its own formula.

Patterns of one class whose steps and tables are equal form a family. The first pattern of
a family gets the compiler's full comparison of the program with the formula. Each pattern of a
third party, and a sample of the built-in ones, gets a short comparison too. Patterns that fail, or
that cannot be traced, form a family without a program, in which each runs its own formula.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sidelobe import AntennaPattern, Array, AxisymmetricPattern
from sidelobe._compiler.program import Program, UntraceableError
from sidelobe._contracts.compiling import trace_gain_call, why_not_compilable
from sidelobe._contracts.gain_calls import ANGLES, GainCall
from sidelobe._contracts.pattern import gains_along
from sidelobe._engine.evaluation import Operand
from sidelobe_plugins.embedding.stack_programs import Indices, SharedProgram
from sidelobe_plugins.embedding.stack_recording import recorded_programs, table_key

_TEST_DIRECTIONS = 48
_PATTERNS_AT_ONCE = 64
_TRIES_WITHOUT_A_MATCH = 24  # then a class is taken to have other steps or tables in each pattern
_OFF_AXIS = (Operand("angle_deg", 0.0, 180.0),)


class Family:
    """Patterns of one class, and the program that they share, if they have one.

    The inputs of the family are those of the formula: the off-axis angle or the two angles of the
    pattern frame, and then any steering.
    """

    def __init__(
        self, patterns: Sequence[AntennaPattern], formula: str, program: SharedProgram | None
    ) -> None:
        self.patterns, self.program = patterns, program
        self.call = _formula_call(patterns[0], formula)

    @cached_property
    def why_not_compilable(self) -> str:
        """The reason why the family has no compiled loop, or an empty string if it can have one."""
        reason = why_not_compilable(self.patterns[0], self.call)
        return reason or ("" if self.program else "compiling would change the gains")

    def gains(self, rows: Indices, inputs: Sequence[Array]) -> Array:
        """Return the gain of pattern `rows[i]` for element i of the inputs."""
        if self.program is None or len(self.patterns) == 1:
            return self._own_gains(rows, inputs)
        gains, unreliable = self.program.run(rows, inputs)
        if unreliable.size:
            gains[unreliable] = self._own_gains(rows[unreliable], [x[unreliable] for x in inputs])
        return gains

    def _own_gains(self, rows: Indices, inputs: Sequence[Array]) -> Array:
        """Compute the gains with the formula of each pattern."""
        gains = np.empty(rows.size)
        for row, chosen in split_by_key(rows):
            pattern, columns = self.patterns[row], [x[chosen] for x in inputs]
            if columns[0].size == 1 and self.call.formula == "formula":
                # Floats are several times quicker than arrays of one element.
                azimuth, elevation = [*(x.item() for x in columns), 0.0][:2]
                gains[chosen] = gains_along(pattern, GainCall("formula"), azimuth, elevation)
            else:
                gains[chosen] = gains_along(pattern, self.call, *columns)
        return gains


def split_by_key(keys: NDArray[np.integer[Any]]) -> Iterator[tuple[int, Indices | slice]]:
    """Yield each distinct key of an array, with the index of its elements."""
    if not keys.size:
        return
    if (keys == keys[0]).all():
        yield int(keys[0]), slice(None)
        return
    order = np.argsort(keys, kind="stable")
    in_order = keys[order]
    starts = [0, *(np.flatnonzero(in_order[1:] != in_order[:-1]) + 1).tolist()]
    for start, stop in zip(starts, [*starts[1:], keys.size], strict=True):
        yield int(in_order[start]), order[start:stop]


def distinct_patterns(patterns: Sequence[AntennaPattern]) -> list[AntennaPattern]:
    """Return the list with each pattern replaced by the first one that is equal to it."""
    first_by_value: dict[AntennaPattern, AntennaPattern] = {}
    first_by_identity: dict[int, AntennaPattern] = {}
    for pattern in patterns:
        if id(pattern) not in first_by_identity:
            first = first_by_value.setdefault(pattern, pattern)
            is_same = first is pattern or _is_built_in(pattern) or _gains_agree(first, pattern)
            first_by_identity[id(pattern)] = first if is_same else pattern
    return [first_by_identity[id(pattern)] for pattern in patterns]


def _gains_agree(first: AntennaPattern, second: AntennaPattern) -> bool:
    """Return whether two equal patterns give equal gains. One that draws random numbers may not."""
    if not first.thread_safe:
        return False
    call = _formula_call(first, "formula")
    inputs = _test_inputs(call)
    return bool((_test_gains(first, call, inputs) == _test_gains(second, call, inputs)).all())


def find_families(
    patterns: Sequence[AntennaPattern], formula: str, is_compiled: bool
) -> list[Family]:
    """Return families that hold each of the distinct patterns once.

    With `is_compiled`, even a pattern that shares its steps with no other gets a program.
    """
    by_class: dict[tuple[type, tuple[str, ...]], list[AntennaPattern]] = defaultdict(list)
    for pattern in patterns:
        by_class[type(pattern), pattern.steering].append(pattern)
    families = []
    for alike in by_class.values():
        traced = []
        if is_compiled or len(alike) > 1:
            traced = list(_traced_families(alike, formula, is_compiled))
        placed = {id(pattern) for family in traced for pattern in family.patterns}
        others = [pattern for pattern in alike if id(pattern) not in placed]
        families += [*traced, Family(others, formula, None)] if others else traced
    return families


def _traced_families(
    patterns: Sequence[AntennaPattern], formula: str, is_compiled: bool
) -> Iterator[Family]:
    """Trace patterns of one class, and yield the families whose programs prove to be right."""
    call = _formula_call(patterns[0], formula)
    found: dict[Hashable, tuple[Program, list[AntennaPattern], list[Array]]] = {}

    def add(program: Program, alike: Sequence[AntennaPattern], rows: Array) -> None:
        key = program.steps, tuple(map(table_key, program.tables))
        _, members, numbers = found.setdefault(key, (program, [], []))
        members += alike
        numbers.append(rows)

    for recorded in recorded_programs(patterns, call):
        add(*recorded)
    placed = {id(pattern) for _, members, _ in found.values() for pattern in members}
    for tried, pattern in enumerate(each for each in patterns if id(each) not in placed):
        may_stop = tried == _TRIES_WITHOUT_A_MATCH and not is_compiled
        if may_stop and all(len(numbers) == 1 for _, _, numbers in found.values()):
            break
        with suppress(UntraceableError):
            program = trace_gain_call(pattern, call, probe=False)
            add(program, [pattern], program.numbers[None])
    for program, members, numbers in found.values():
        if (is_compiled or len(members) > 1) and _passes_probe(members[0], call):
            rows = np.concatenate(numbers)
            kept = _rows_that_agree(members, call, SharedProgram(program, rows))
            if kept:
                shared = SharedProgram(program, rows[kept])
                yield Family([members[i] for i in kept], formula, shared)


def _passes_probe(pattern: AntennaPattern, call: GainCall) -> bool:
    """Return whether the pattern's program passes the compiler's full comparison."""
    try:
        trace_gain_call(pattern, call)
    except UntraceableError:
        return False
    return True


def _rows_that_agree(
    patterns: Sequence[AntennaPattern], call: GainCall, program: SharedProgram
) -> list[int]:
    """Return the numbers of the patterns for which the program gives the formula's gains."""
    inputs = _test_inputs(call)
    kept: list[int] = []
    for start in range(0, len(patterns), _PATTERNS_AT_ONCE):
        rows = np.arange(start, min(start + _PATTERNS_AT_ONCE, len(patterns)))
        if len(kept) == start > 0 and all(_is_built_in(patterns[row]) for row in rows.tolist()):
            kept += rows.tolist()  # the project's tests cover these formulas
            continue
        expected = np.array([_test_gains(patterns[row], call, inputs) for row in rows.tolist()])
        with np.errstate(all="ignore"):
            repeated = [np.tile(x, rows.size) for x in inputs]
            gains, _ = program.run(rows.repeat(_TEST_DIRECTIONS), repeated)
            agrees = (abs(gains.reshape(expected.shape) - expected) <= 1e-7).all(axis=1)
        kept += rows[agrees].tolist()
    return kept


def _test_inputs(call: GainCall) -> list[Array]:
    """Return the columns of the short comparison. Half of the values lie near boresight."""
    generator = np.random.default_rng(0)
    scale = np.minimum(np.geomspace(1e-3, 1e3, _TEST_DIRECTIONS), 1.0)
    columns = []
    for operand in call.operands:
        low, high = np.clip([operand.low, operand.high], -180, 180)
        columns.append((generator.uniform(low, high, scale.size) * scale).clip(low, high))
    return columns


def _test_gains(pattern: AntennaPattern, call: GainCall, inputs: Sequence[Array]) -> Any:
    """Return the formula's gains, or NaN if it fails. The user's own call reports the failure."""
    try:
        with np.errstate(all="ignore"):
            return gains_along(pattern, call, *inputs)
    except Exception:
        return np.full(_TEST_DIRECTIONS, np.nan)


def _formula_call(pattern: AntennaPattern, formula: str) -> GainCall:
    """Return the call that applies a formula alone, with no mounting."""
    if formula == "steered_formula":
        return GainCall(formula, ANGLES, steering=pattern._steering_inputs((), {})[0])
    return GainCall(formula, _OFF_AXIS if isinstance(pattern, AxisymmetricPattern) else ANGLES)


def _is_built_in(pattern: AntennaPattern) -> bool:
    """Return whether the pattern is Sidelobe's own, and so is any pattern that is nested in it."""
    nested = (value for value in vars(pattern).values() if isinstance(value, AntennaPattern))
    is_own_class = type(pattern).__module__.startswith("sidelobe_plugins.")
    return is_own_class and all(map(_is_built_in, nested))
