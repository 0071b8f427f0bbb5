"""`stack` and `Stack`: many different antennas as one object.

This module is the public interface, and checks the input. `stack_families` finds the patterns that
differ only in their numbers, with the help of `stack_recording`. `stack_programs` runs such
patterns together, and `stack_groups` adds the mountings and sends each direction to its member.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NoReturn, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import (
    AngleError,
    AntennaPattern,
    Array,
    Diagnostic,
    ParameterError,
    PluginWarning,
    Station,
)
from sidelobe._compiler.on_demand import require_numba
from sidelobe._engine.evaluation import Operand, evaluate
from sidelobe._engine.inputs import as_numbers, is_labelled, require_one_length_unit, with_labels_of
from sidelobe._engine.rotation import to_pattern_frame, to_station_frame
from sidelobe._pickles.restore import pickled_as
from sidelobe.plugin import quote_value, warn
from sidelobe_plugins.embedding.polarization import _field_enu
from sidelobe_plugins.embedding.stack_families import distinct_patterns, find_families
from sidelobe_plugins.embedding.stack_groups import MEMBER, Member, Plan, Request

_DIRECTION = Request()


def stack(members: Iterable[AntennaPattern | Station]) -> "Stack":
    """Return many antennas as one object, which computes the gains of all of them in one call.

    Building a stack traces the formula of each distinct pattern, which takes far longer than one
    gain. So build a stack once and use it many times.

    Parameters
    ----------
    members : iterable of AntennaPattern or Station
        Any mix of patterns and stations. A pattern is mounted level and facing north.

    Returns
    -------
    Stack

    Raises
    ------
    ParameterError
        If a member is neither type, or is a station whose mounting angles are arrays.

    Examples
    --------
    >>> import sidelobe
    >>> dishes = sidelobe.stack(sidelobe.create("f699", max_gain_dbi=g) for g in (38, 44))
    >>> dishes.gain([0, 0, 0]).tolist()
    [[38.0, 38.0, 38.0], [44.0, 44.0, 44.0]]
    >>> dishes.gain([0, 0, 0], index=[1, 0, 1]).tolist()
    [44.0, 38.0, 44.0]
    """
    result = Stack(members)
    result._plan("formula")  # so that the first call is as quick as later ones
    return result


class Stack:
    """An immutable sequence of antennas, with the gain methods of a station. `stack` builds one.

    In each method, the N members act as a column of shape (N, 1), which broadcasts with the other
    inputs. So directions of shape (M,) or (N, M) give a result of shape (N, M). If `index` is
    given, it takes the place of that column: element i is then for member ``index[i]``.

    Parameters
    ----------
    members : iterable of AntennaPattern or Station
        As for `stack`.
    """

    _antennas: tuple[AntennaPattern, ...]
    _mountings: Array
    """A row for each member, with its bearing, pitch and roll."""
    _other_members: Mapping[int, Member]
    """The members that are patterns or subclasses of `Station`, by their numbers."""
    _is_compiled: bool
    _plans: dict[str, Plan]

    def __init__(self, members: Iterable[AntennaPattern | Station]) -> None:
        if isinstance(members, Mapping | str) or not isinstance(members, Iterable):
            hint = "; pass its values()" if isinstance(members, Mapping) else ""
            raise ParameterError(
                f"a stack needs a list of patterns and stations, not {quote_value(members)}{hint}",
                parameter="members",
            )
        members = tuple(members)
        mountings = [_mounting_of(member, number) for number, member in enumerate(members)]
        vars(self).update(
            _members=members,
            _antennas=tuple(
                each.antenna if isinstance(each, Station) else each for each in members
            ),
            _mountings=np.array(mountings, np.float64).reshape(-1, 3),
            _other_members={i: each for i, each in enumerate(members) if type(each) is not Station},
            _is_compiled=False,
            _plans={},
        )

    @cached_property
    def peak_gain_dbi(self) -> Array:
        """The maximum co-polar gain of each member in dBi, as a read-only array of shape (N,)."""
        peaks = np.array([pattern.peak_gain_dbi for pattern in self._patterns], np.float64)
        peaks.flags.writeable = False
        return peaks

    @property
    def has_cross_polar(self) -> bool:
        """Whether every member defines `cross_polar_gain`."""
        return all(antenna.has_cross_polar for antenna in self._antennas)

    def gain(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        index: ArrayLike | None = None,
        out: Array | None = None,
    ) -> Any:
        """Return the co-polar gain of the members towards each direction in the station frame.

        Parameters
        ----------
        azimuth_deg, elevation_deg, out
            As for `Station.gain`.
        index : array_like of int, optional
            The number of the member for each direction. It broadcasts with the directions, and a
            negative number counts from the end. Without it, there is a row for each member.

        Returns
        -------
        ndarray or float
            The gain in dBi. It is a float only if `index` and the direction are scalars.

        Raises
        ------
        AngleError
            As for `Station.gain`.
        ParameterError
            If `index` does not hold the numbers of members.
        """
        return self._evaluate("formula", (azimuth_deg, elevation_deg), index, out)

    def cross_polar_gain(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        index: ArrayLike | None = None,
        out: Array | None = None,
    ) -> Any:
        """Return the cross-polar gain in dBi. The parameters and the result are as for `gain`.

        Raises
        ------
        ParameterError
            If a member that the call uses defines no cross-polar gain.
        """
        return self._evaluate("cross_polar_formula", (azimuth_deg, elevation_deg), index, out)

    def steered_gain(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *steer: ArrayLike,
        index: ArrayLike | None = None,
        out: Array | None = None,
        **named_steer: ArrayLike,
    ) -> Any:
        """Return the co-polar gain in dBi, with the beam steered separately for each element.

        Parameters
        ----------
        azimuth_deg, elevation_deg, index, out
            As for `gain`.
        *steer, **named_steer : array_like
            As for `Station.steered_gain`, in the pattern frame of each member. One beam for each
            member has the shape (N, 1). A parameter that is left out keeps each member's value.

        Raises
        ------
        ParameterError
            If a member that the call uses is not steerable, or does not take this steering.
        """
        direction = azimuth_deg, elevation_deg
        return self._evaluate("steered_formula", direction, index, out, steer, named_steer)

    def gain_enu(
        self,
        east: ArrayLike,
        north: ArrayLike,
        up: ArrayLike,
        *steer: ArrayLike,
        index: ArrayLike | None = None,
        out: Array | None = None,
        **named_steer: ArrayLike,
    ) -> Any:
        """Return the co-polar gain in dBi along vectors in local east, north and up coordinates.

        Parameters
        ----------
        east, north, up, *steer, **named_steer
            As for `Station.gain_enu`.
        index, out
            As for `gain`.
        """
        require_one_length_unit((east, north, up))
        formula = "steered_formula" if steer or named_steer else "formula"
        return self._evaluate(formula, (east, north, up), index, out, steer, named_steer)

    def field_enu(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *steer: ArrayLike,
        polarization: str | ArrayLike = "vertical",
        index: ArrayLike | None = None,
        **named_steer: ArrayLike,
    ) -> Any:
        """Return the co-polar far field, as complex east, north and up components on a last axis.

        Parameters
        ----------
        azimuth_deg, elevation_deg, *steer, polarization, **named_steer
            As for `Station.field_enu`. One slant angle for each member has the shape (N, 1).
        index
            As for `gain`.
        """
        formula = "steered_formula" if steer or named_steer else "formula"
        direction = azimuth_deg, elevation_deg
        gain_dbi = self._evaluate(formula, direction, index, None, steer, named_steer)
        with_mounting = partial(self._with_mounting, index)
        return _field_enu(with_mounting, *direction, gain_dbi, polarization)

    def to_pattern_frame(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        index: ArrayLike | None = None,
    ) -> tuple[Any, Any]:
        """Return `Station.to_pattern_frame` of the members. The parameters are as for `gain`."""
        return self._with_mounting(index, to_pattern_frame, azimuth_deg, elevation_deg)

    def to_station_frame(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        index: ArrayLike | None = None,
    ) -> tuple[Any, Any]:
        """Return `Station.to_station_frame` of the members. `index` is as for `gain`."""
        return self._with_mounting(index, to_station_frame, azimuth_deg, elevation_deg)

    @cached_property
    def _members(self) -> tuple[Member, ...]:
        """The members. A pickle leaves out plain stations, which are made again only if needed."""
        return tuple(
            self._other_members[number]
            if number in self._other_members
            else Station(antenna, azimuth_deg=bearing, elevation_deg=pitch, roll_deg=roll)
            for number, (antenna, (bearing, pitch, roll)) in enumerate(
                zip(self._antennas, self._mountings.tolist(), strict=True)
            )
        )

    @cached_property
    def _patterns(self) -> list[AntennaPattern]:
        """The pattern of each member. Equal patterns are the same object."""
        return distinct_patterns(self._antennas)

    @cached_property
    def _is_thread_safe(self) -> bool:
        return all(pattern.thread_safe for pattern in self._patterns)

    def _plan(self, formula: str) -> Plan:
        """Return the groups for one formula, which are found when they are first needed."""
        if formula not in self._plans:
            distinct = {id(each): each for each in self._patterns}.values()
            having = [each for each in distinct if _has_formula(each, formula)]
            families = find_families(having, formula, self._is_compiled)
            plan = Plan(self._patterns, self._mountings, self._other_members, formula, families)
            self._plans[formula] = plan
        return self._plans[formula]

    def _evaluate(
        self,
        formula: str,
        direction: Sequence[Any],
        index: Any,
        out: Array | None,
        steer: Sequence[Any] = (),
        named_steer: Mapping[str, Any] | None = None,
    ) -> Any:
        """Apply the named formula to a direction, given as two angles or as a vector."""
        named_steer = named_steer or {}
        request = Request(len(direction) == 3, len(steer), tuple(named_steer))
        values = self._inputs(index, (*direction, *steer, *named_steer.values()), request.operands)
        plan = self._plan(formula)
        if formula != "formula":
            self._check_members(plan, formula, request, np.asarray(values[0]))
        get_loop = (lambda: partial(plan.run_loops, request)) if self._is_compiled else None
        kernel, operands = partial(plan.gains, request), (MEMBER, *request.operands)
        return evaluate(kernel, operands, values, out, self._is_thread_safe, get_loop)

    def _check_members(
        self, plan: Plan, formula: str, request: Request, numbers: NDArray[Any]
    ) -> None:
        """Raise `ParameterError` if a chosen member lacks the formula or the steering."""
        is_used = np.zeros(len(self), bool)
        is_used[numbers] = True
        for number in np.flatnonzero(is_used & (plan.group_of < 0)):
            is_steered = formula == "steered_formula"
            lack = "is not steerable" if is_steered else "defines no cross-polar pattern"
            raise ParameterError(
                f"member {number} of the stack ({self._patterns[number].name}) {lack}; "
                "index can choose the other members"
            )
        for group_number in np.unique(plan.group_of[is_used]):
            plan.groups[group_number].check(request)

    def _with_mounting(
        self, index: Any, function: Callable[..., Any], *direction: Any
    ) -> tuple[Any, Any]:
        """Apply a function of a direction and a mounting that gives two angles, to any input."""

        def kernel(result: int, numbers: Array, *angles: Array) -> Any:
            return function(*angles, *self._mountings[numbers.astype(np.intp)].T)[result]

        values = self._inputs(index, direction, _DIRECTION.operands)
        operands = MEMBER, *_DIRECTION.operands
        first, second = (evaluate(partial(kernel, result), operands, values) for result in (0, 1))
        return first, second

    def _inputs(self, index: Any, values: Sequence[Any], operands: Sequence[Operand]) -> list[Any]:
        """Return the numbers of the members, followed by the values, ready for the engine."""
        if index is None:
            return [np.arange(len(self))[:, None], *_without_labels(values, operands)]
        numbers = self._member_numbers(index)
        if numbers.ndim and not is_labelled(index):
            values = _without_labels(values, operands)
        return [with_labels_of(index, numbers), *values]

    def _member_numbers(self, index: Any) -> NDArray[Any]:
        """Check an index, and return it as numbers from 0 to N - 1."""
        try:
            numbers = np.asarray(index)
        except ValueError:  # rows of different lengths
            numbers = np.array(None)
        if not numbers.size:
            return numbers.astype(np.intp)
        if numbers.dtype.kind not in "iu" or np.ma.is_masked(index):
            raise ParameterError(
                f"index must hold the numbers of members as integers, not {quote_value(index)}",
                parameter="index",
            )
        lowest, highest = int(numbers.min()), int(numbers.max())
        if lowest < -len(self) or highest >= len(self):
            worst = highest if highest >= len(self) else lowest
            raise ParameterError(
                f"index has {worst}, but the stack has {len(self)} members", parameter="index"
            )
        return numbers.astype(np.intp) % len(self) if lowest < 0 else numbers

    def _compiled_copy(self) -> "Stack":
        """Return an equal stack that runs compiled loops. `sidelobe.compiled` calls this."""
        require_numba()
        if self._is_compiled:
            return self
        copy = restore_stack(self._antennas, self._mountings, self._other_members, True)
        if "formula" in self._plans:
            plan = self._plans["formula"]
            if all(group.family and group.family.program for group in plan.groups):
                copy._plans["formula"] = plan  # this saves tracing the patterns again
        families = [group.family for group in copy._plan("formula").groups if group.family]
        for family in dict.fromkeys(families):
            if family.why_not_compilable:
                label = family.patterns[0].name or type(family.patterns[0]).__name__
                message = (
                    f"{label}: formula() runs through NumPy, since {family.why_not_compilable}"
                )
                warn(Diagnostic("not-compilable", message), PluginWarning)
        return copy

    def __len__(self) -> int:
        return len(self._antennas)

    def __iter__(self) -> Iterator[AntennaPattern | Station]:
        return iter(self._members)

    @overload
    def __getitem__(self, key: slice | Sequence[int] | NDArray[Any]) -> "Stack": ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: SupportsIndex) -> AntennaPattern | Station: ...
    def __getitem__(self, key: Any) -> "AntennaPattern | Station | Stack":
        """Return one member. A slice, a list of numbers or a boolean mask gives a new stack."""
        if isinstance(key, int | np.integer):
            return self._members[key]
        numbers = np.arange(len(self))[key]
        if numbers.ndim == 0:
            return self._members[int(numbers)]
        if numbers.ndim > 1:
            raise IndexError("a stack has one dimension")
        part = Stack(self._members[number] for number in numbers)
        vars(part)["_is_compiled"] = self._is_compiled
        return part

    def __eq__(self, other: object) -> bool:
        return self._members == other._members if isinstance(other, Stack) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._members)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("a Stack is immutable; make a new one")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Stack is immutable; make a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self._antennas, self._mountings, self._other_members
        return pickled_as("stack", *parts, self._is_compiled)

    def __repr__(self) -> str:
        shown = [repr(member) for member in self._members[:3]]
        if len(self) > 3:
            shown.append(f"... {len(self) - 3} more")
        plain = f"sidelobe.stack([{', '.join(shown)}])"
        return f"sidelobe.compiled({plain})" if self._is_compiled else plain


def restore_stack(
    antennas: Sequence[AntennaPattern],
    mountings: Array,
    other_members: Mapping[int, Member],
    is_compiled: bool,
) -> Stack:
    """Recreate a pickled stack. It traces and compiles at its first use, without warnings."""
    result = object.__new__(Stack)
    vars(result).update(
        _antennas=tuple(antennas),
        _mountings=mountings,
        _other_members=other_members,
        _is_compiled=is_compiled,
        _plans={},
    )
    return result


def _mounting_of(member: object, number: int) -> tuple[float, float, float]:
    """Return the bearing, pitch and roll of a member, or raise an error if it cannot be one."""
    if isinstance(member, AntennaPattern):
        return 0.0, 0.0, 0.0
    if not isinstance(member, Station):
        raise ParameterError(
            f"member {number} must be a pattern or a Station, not {quote_value(member)}",
            parameter="members",
        )
    mounting = member.azimuth_deg, member.elevation_deg, member.roll_deg
    if np.ndarray in map(type, mounting):
        raise ParameterError(
            f"member {number} has arrays of mounting angles; give a station for each mounting",
            parameter="members",
        )
    return mounting


def _has_formula(pattern: AntennaPattern, formula: str) -> bool:
    if formula == "cross_polar_formula":
        return pattern.has_cross_polar
    return formula == "formula" or bool(pattern.steering)


def _without_labels(values: Sequence[Any], operands: Sequence[Operand]) -> Sequence[Any]:
    """Convert xarray inputs to plain arrays, because the axis of the members has no name.

    Raise `AngleError` if broadcasting them by position would differ from broadcasting by name.
    """
    labelled = [value for value in values if is_labelled(value)]
    if not labelled:
        return values
    longest = max((value.dims for value in labelled), key=len)
    if any(value.dims != longest[len(longest) - value.ndim :] for value in labelled):
        raise AngleError(
            "the xarray inputs have different dimensions; to broadcast them by name, give index as "
            "a DataArray"
        )
    sys.modules["xarray"].align(*(x for x in labelled if hasattr(x, "coords")), join="exact")
    return [
        as_numbers(value, operand.name, operand.unit) if is_labelled(value) else value
        for value, operand in zip(values, operands, strict=True)
    ]
