"""Compute the gains of a stack, one group of members at a time.

The engine treats the number of the member as one more input, beside the direction. So a matrix and
a list of links are the same computation, and the engine's handling of NaN, wrapping, blocks and
threads applies to both. A `Plan` splits each block by group. A `Group` holds the members whose
patterns are of one family and whose mountings need the same rotations.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import AntennaPattern, Array, Station
from sidelobe._compiler.on_demand import build_loop
from sidelobe._compiler.program import Node, flatten
from sidelobe._contracts.gain_calls import ANGLES, EAST_NORTH_UP, enu_to_angles
from sidelobe._engine.evaluation import Operand, bring_into_range
from sidelobe._engine.rotation import mounted_off_axis_angle, to_pattern_frame
from sidelobe.plugin import as_station
from sidelobe.toolkit import off_axis_angle
from sidelobe_plugins.embedding.stack_families import Family, split_by_key
from sidelobe_plugins.embedding.stack_programs import (
    Column,
    Indices,
    apply_to_nodes,
    as_column,
    pick,
)

Member: TypeAlias = AntennaPattern | Station
MEMBER = Operand("the members (or index)")
"""The input that holds the number of the member."""

_PART_SIZE = 16_384  # a program's temporary arrays of this size stay in the processor's cache
_METHOD_OF = {
    "formula": "gain",
    "cross_polar_formula": "cross_polar_gain",
    "steered_formula": "steered_gain",
}


class Request(NamedTuple):
    """The inputs of one kind of call: a direction, and then any steering."""

    is_vector: bool = False
    positional_steering: int = 0
    named_steering: tuple[str, ...] = ()

    @property
    def direction(self) -> tuple[Operand, ...]:
        """The operands of the direction."""
        return EAST_NORTH_UP if self.is_vector else ANGLES

    @property
    def operands(self) -> tuple[Operand, ...]:
        """The operands of the direction and the steering, whose range each group checks."""
        positional = [f"steering angle {i + 1}" for i in range(self.positional_steering)]
        return (*self.direction, *map(Operand, [*positional, *self.named_steering]))

    def split(self, columns: Sequence[Any]) -> tuple[Sequence[Any], Sequence[Any], dict[str, Any]]:
        """Return the direction, the positional steering and the named steering."""
        start = len(self.direction)
        stop = start + self.positional_steering
        named = dict(zip(self.named_steering, columns[stop:], strict=True))
        return columns[:start], columns[start:stop], named


class Group:
    """Members with patterns of one family, which are all tilted or not, and all rolled or not."""

    def __init__(self, family: Family, pattern_rows: Indices, mountings: Array) -> None:
        self.family = family
        self.steering = family.patterns[0].steering
        self._pattern_rows = pattern_rows
        self._has_rows_in_order = np.array_equal(pattern_rows, np.arange(pattern_rows.size))
        self._mounting = [as_column(angles) for angles in mountings.T]
        self._own_steering = []
        for operand in family.call.steering:
            values = np.array([getattr(each, operand.name) for each in family.patterns], float)
            self._own_steering.append(as_column(values[pattern_rows]))
        is_level, faces_north = not mountings[0, 1:].any(), mountings[:, 0] == 0
        self._rotate: Callable[..., tuple[Any, Any]] = to_pattern_frame
        if is_level and faces_north.any() and not faces_north.all():
            self._rotate = _in_pattern_frame_unless_north
        self._loops: dict[Request, Callable[..., bool] | None] = {}

    def check(self, request: Request) -> None:
        """Raise `ParameterError` if the request has steering that these patterns do not take."""
        self._steering_sources(request)

    def gains(self, request: Request, rows: Indices, columns: Sequence[Array]) -> Array:
        """Return the gain of the group's member `rows[i]` for element i of valid columns."""
        direction = enu_to_angles(*columns[:3]) if request.is_vector else columns[:2]
        mounting = [pick(angle, rows) for angle in self._mounting]
        inputs = list(self._to_formula_angles(_call_on_arrays, *direction, *mounting))
        for operand, source in self._steering_sources(request):
            if isinstance(source, int):
                inputs.append(bring_into_range(columns[source], operand))
            else:
                inputs.append(np.broadcast_to(pick(source, rows), rows.shape))
        pattern_rows = rows if self._has_rows_in_order else self._pattern_rows.take(rows)
        return self.family.gains(pattern_rows, inputs)

    def loop(self, request: Request) -> Callable[..., bool] | None:
        """Return the compiled form of `gains`, which takes the rows as a first column of floats."""
        if request not in self._loops:
            self._loops[request] = self._compile(request)
        return self._loops[request]

    def _compile(self, request: Request) -> Callable[..., bool] | None:
        if self.family.program is None or self.family.why_not_compilable:
            return None
        operands = list(request.operands)
        row, *columns = [Node("input", number) for number in range(1 + len(operands))]
        direction = columns[:2]
        if request.is_vector:
            direction = apply_to_nodes(enu_to_angles, 2, *columns[:3])
        mounting = [pick(angle, row) for angle in self._mounting]
        inputs = list(self._to_formula_angles(apply_to_nodes, *direction, *mounting))
        for operand, source in self._steering_sources(request):
            if isinstance(source, int):
                operands[source] = operand
            inputs.append(columns[source] if isinstance(source, int) else pick(source, row))
        pattern_row = (
            row if self._has_rows_in_order else pick(self._pattern_rows.astype(float), row)
        )
        gain = self.family.program.to_node(pattern_row, inputs)
        if request.is_vector:
            # The loop leaves NaN to NumPy, which then reports a vector of zero length.
            gain = Node("where", Node("isnan", direction[0]), np.nan, gain)
        loop = build_loop(flatten(gain), [MEMBER, *operands])
        return None if loop is None else partial(loop, ())

    def _to_formula_angles(self, apply: Callable[..., Any], *angles: Any) -> Any:
        """Turn a direction and a mounting into the formula's angles, exactly as a station does."""
        if len(self.family.call.direction) == 2:
            return apply(self._rotate, 2, *angles)
        if np.any(self._mounting[1]):
            return apply(_tilted_off_axis, 1, *angles[:4])
        return apply(_off_axis, 1, *apply(self._rotate, 2, *angles))

    def _steering_sources(self, request: Request) -> list[tuple[Operand, int | Column]]:
        """Return each steering input, with the number of its column or the members' own values."""
        if not self.family.call.steering:
            return []
        pattern = self.family.patterns[0]
        _, positional, named = request.split(range(len(request.operands)))
        operands, _ = pattern._steering_inputs(positional, named)
        given = dict(zip(pattern.steering, positional, strict=False)) | named
        return [
            (operand, given.get(operand.name, own))
            for operand, own in zip(operands, self._own_steering, strict=True)
        ]


class OverridingMember:
    """A group of one member, whose class overrides a gain method. That method is then called."""

    family = None

    def __init__(self, member: Member, formula: str) -> None:
        self._member, self._method = member, _METHOD_OF[formula]
        self.steering = as_station(member).antenna.steering

    def check(self, request: Request) -> None:
        """Leave the checks to the member's method."""

    def gains(self, request: Request, rows: Indices, columns: Sequence[Array]) -> Any:
        """Return the member's gains."""
        direction, positional, named = request.split(columns)
        if request.is_vector:
            return as_station(self._member).gain_enu(*direction, *positional, **named)
        return getattr(self._member, self._method)(*direction, *positional, **named)

    def loop(self, request: Request) -> None:
        """Return None, because the method cannot be compiled."""


class Plan:
    """The groups that compute one formula for the members of a stack."""

    def __init__(
        self,
        patterns: Sequence[AntennaPattern],
        mountings: Array,
        other_members: Mapping[int, Member],
        formula: str,
        families: Sequence[Family],
    ) -> None:
        """Group the members. One whose pattern is in none of the families gets the group -1.

        `other_members` holds the members that are not plain stations, by their numbers.
        """
        self.groups: list[Group | OverridingMember] = []
        self.group_of: NDArray[np.integer[Any]] = np.full(len(patterns), -1)
        self._row_of = np.zeros(len(patterns), np.intp)
        family_of, pattern_row_of = _places_in_families(patterns, families)
        for number, member in other_members.items():
            if family_of[number] >= 0 and _overrides(type(member), formula):
                self._add(OverridingMember(member, formula), np.array([number]))
        (remaining,) = np.nonzero((family_of >= 0) & (self.group_of < 0))
        is_tilted, is_rolled = (mountings[remaining, 1:] != 0).T
        for kind, chosen in split_by_key(4 * family_of[remaining] + 2 * is_tilted + is_rolled):
            numbers = remaining[chosen]
            group = Group(families[kind // 4], pattern_row_of[numbers], mountings[numbers])
            self._add(group, numbers)
        if len(self.groups) < 2**15:  # NumPy sorts integers of 16 bits several times faster
            self.group_of = self.group_of.astype(np.int16)
        self.is_complete = bool((self.group_of >= 0).all())
        """Whether every member has the formula."""

    def _add(self, group: Group | OverridingMember, numbers: Indices) -> None:
        self.group_of[numbers] = len(self.groups)
        self._row_of[numbers] = np.arange(numbers.size)
        self.groups.append(group)

    def gains(self, request: Request, member_numbers: Array, *columns: Array) -> Array:
        """Return the gains for valid columns, through NumPy."""
        gains = np.empty(member_numbers.size)
        for group, chosen, rows in self._split(member_numbers):
            inputs, result = [column[chosen] for column in columns], gains[chosen]
            for start in range(0, rows.size, _PART_SIZE):
                part = slice(start, start + _PART_SIZE)
                result[part] = group.gains(request, rows[part], [x[part] for x in inputs])
            gains[chosen] = result
        return gains

    def run_loops(self, request: Request, gains: Array, columns: Sequence[Array]) -> bool:
        """Fill `gains` by the compiled loops, and return whether any is +inf and left to NumPy."""
        if self._has_one_group():
            return _run_loop(self.groups[0].loop(request), gains, columns)
        needs_numpy = False
        for group, chosen, rows in self._split(columns[0]):
            result = np.empty(rows.size)
            inputs = [rows.astype(float), *(column[chosen] for column in columns[1:])]
            needs_numpy |= _run_loop(group.loop(request), result, inputs)
            gains[chosen] = result
        return needs_numpy

    def _has_one_group(self) -> bool:
        return len(self.groups) == 1 and self.is_complete

    def _split(
        self, member_numbers: Array
    ) -> Iterator[tuple[Group | OverridingMember, Indices | slice, Indices]]:
        """Yield each group in a block, the index of its elements, and their rows in the group."""
        numbers = member_numbers.astype(np.intp)
        if self._has_one_group():
            yield self.groups[0], slice(None), numbers
            return
        for group_number, chosen in split_by_key(self.group_of.take(numbers)):
            yield self.groups[group_number], chosen, self._row_of.take(numbers[chosen])


def _places_in_families(patterns: Sequence[AntennaPattern], families: Sequence[Family]) -> Indices:
    """Return the number of each pattern's family, or else -1, and its row in that family."""
    place_of = {
        id(pattern): (number, row)
        for number, family in enumerate(families)
        for row, pattern in enumerate(family.patterns)
    }
    places = [place_of.get(id(pattern), (-1, 0)) for pattern in patterns]
    return np.array(places, np.intp).reshape(-1, 2).T


def _run_loop(loop: Callable[..., bool] | None, gains: Array, columns: Sequence[Array]) -> bool:
    if loop is None:
        gains[:] = np.inf
        return True
    return loop(gains, columns)


def _overrides(cls: type, formula: str) -> bool:
    """Return whether a third party's class replaces a public method that applies the formula."""
    base = Station if issubclass(cls, Station) else AntennaPattern
    methods = [_METHOD_OF[formula], *(["gain_enu"] if base is Station else [])]
    return any(getattr(cls, method) is not getattr(base, method) for method in methods)


def _call_on_arrays(function: Callable[..., Any], count: int, *args: Any) -> Any:
    """Call a function on arrays, with the arguments that `apply_to_nodes` takes."""
    return function(*args)


def _in_pattern_frame_unless_north(*angles: Any) -> tuple[Any, Any]:
    """Rotate for level members. One that faces north keeps its azimuth, which is not rounded."""
    azimuth, elevation = to_pattern_frame(*angles)
    return np.where(angles[2] == 0, angles[0], azimuth), elevation


def _tilted_off_axis(*angles: Any) -> tuple[Any]:
    return (mounted_off_axis_angle(*angles),)


def _off_axis(azimuth_deg: Any, elevation_deg: Any) -> tuple[Any]:
    return (off_axis_angle(azimuth_deg, elevation_deg),)
