"""`stack` and `Stack`: many different antennas as one object.

This module is the public interface, and checks the input. `stack_families` finds the patterns that
differ only in their numbers, with the help of `stack_recording`. `stack_programs` runs such
patterns together, and `stack_groups` adds the mountings and sends each direction to its member.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NoReturn, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import (
    AntennaPattern,
    Array,
    Diagnostic,
    ParameterError,
    PluginWarning,
    Station,
)
from sidelobe._compiler.on_demand import require_numba
from sidelobe._engine.evaluation import Operand, evaluate
from sidelobe._engine.inputs import (
    as_numbers,
    is_labelled,
    require_one_length_unit,
    require_same_labels,
    with_labels_of,
)
from sidelobe._engine.rotation import to_pattern_frame, to_station_frame
from sidelobe._pickles.restore import pickled_as
from sidelobe.plugin import quote_value, warn
from sidelobe_plugins.embedding import stack_signatures as signatures
from sidelobe_plugins.embedding.polarization import field_vectors
from sidelobe_plugins.embedding.stack_families import distinct_patterns, find_families
from sidelobe_plugins.embedding.stack_groups import MEMBER, Member, Plan, Request
from sidelobe_plugins.pattern_files.data_coverage import stated_polarization

_DIRECTION = Request()


def stack(members: Iterable[AntennaPattern | Station]) -> Stack:
    """Return many antennas as one object, which computes the gains of all of them in one call.

    Building a stack runs the formula of each distinct pattern, which takes far longer than
    computing one gain. So build a stack once and use it many times.

    Parameters
    ----------
    members : iterable of AntennaPattern or Station
        Any mix of patterns and stations. A pattern counts as a station that is level and faces
        north.

    Returns
    -------
    Stack
        The antennas in the order given, numbered from 0.

    Raises
    ------
    ParameterError
        If a member is neither a pattern nor a station, or if it is a station whose mounting angles
        are arrays.

    Examples
    --------
    The result has a row for each dish, unless ``index`` chooses a dish for each direction.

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
    """An immutable sequence of antennas, which has the gain methods of a station.

    Build one with ``sidelobe.stack``. The antennas in a stack are called its members.

    In each method, the N members act as a column of shape (N, 1), which broadcasts with the other
    inputs. So directions of shape (M,) or (N, M) give a result of shape (N, M). If ``index`` is
    given, it takes the place of that column, and element i of the result is for member
    ``index[i]``.

    ``len``, iteration and indexing work as for a list. A slice, a list of numbers or a boolean mask
    gives a new stack.

    Parameters
    ----------
    members : iterable of AntennaPattern or Station
        Any mix of patterns and stations. A pattern counts as a station that is level and faces
        north.

    Raises
    ------
    ParameterError
        If a member is neither a pattern nor a station, or if it is a station whose mounting angles
        are arrays.

    Examples
    --------
    One dish points north and the other east. ITU-R S.465 gives 7 dBi at 10° off the axis, and
    -10 dBi beyond 48°.

    >>> import sidelobe
    >>> dish = sidelobe.create("s465", diameter_m=3, frequency_ghz=14)
    >>> dishes = sidelobe.stack(sidelobe.Station(dish, azimuth_deg=bearing) for bearing in (0, 90))
    >>> dishes.gain([10, 100]).round(2).tolist()
    [[7.0, -10.0], [-10.0, 7.0]]
    >>> len(dishes), dishes[1].azimuth_deg
    (2, 90.0)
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
            hint = "; for a mapping, pass its values()" if isinstance(members, Mapping) else ""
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
        """Whether every member has a cross-polar pattern, which ``cross_polar_gain`` needs."""
        return all(antenna.has_cross_polar for antenna in self._antennas)

    @signatures.typed_as(signatures.gain)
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
        azimuth_deg : array_like
            The bearing in degrees, clockwise from true north. Any size is valid.
        elevation_deg : array_like
            The elevation above the horizon in degrees, from -90 to 90.
        index : array_like of int, optional
            The number of the member for each direction. It broadcasts with the directions, and a
            negative number counts from the end. Without it, the result has a row for each member.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.

        Returns
        -------
        ndarray or float
            The gain in dBi. It is a float only if ``index`` and the direction are single numbers.

        Raises
        ------
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.
        ParameterError
            If ``index`` holds anything other than the numbers of members.

        Examples
        --------
        These two links each have a dish of their own. ITU-R S.465 gives 7 dBi at 10° off the axis.

        >>> import sidelobe
        >>> dish = sidelobe.create("s465", diameter_m=3, frequency_ghz=14)
        >>> dishes = sidelobe.stack([dish, sidelobe.Station(dish, azimuth_deg=90)])
        >>> dishes.gain([100, 180], index=[1, 0]).round(2).tolist()
        [7.0, -10.0]
        """
        return self._evaluate("formula", (azimuth_deg, elevation_deg), index, out)

    @signatures.typed_as(signatures.gain)
    def cross_polar_gain(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        index: ArrayLike | None = None,
        out: Array | None = None,
    ) -> Any:
        """Return the cross-polar gain of the members towards each direction in the station frame.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The bearing from true north and the elevation above the horizon, in degrees.
        index : array_like of int, optional
            The number of the member for each direction, as for ``gain``.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.

        Returns
        -------
        ndarray or float
            The gain in dBi, with the same shape as the result of ``gain``.

        Raises
        ------
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.
        ParameterError
            If ``index`` is not valid, or a member that the call uses has no cross-polar pattern.

        Examples
        --------
        On the axis, ITU-R BO.1213 puts the cross-polar gain 25 dB under the maximum gain.

        >>> import sidelobe
        >>> dishes = sidelobe.stack(sidelobe.create("bo1213", max_gain_dbi=g) for g in (35, 38))
        >>> dishes.cross_polar_gain(0).round(2).tolist()
        [[10.0], [13.0]]
        """
        return self._evaluate("cross_polar_formula", (azimuth_deg, elevation_deg), index, out)

    @signatures.typed_as(signatures.steered_gain)
    def steered_gain(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *steer: ArrayLike,
        index: ArrayLike | None = None,
        out: Array | None = None,
        **named_steer: ArrayLike,
    ) -> Any:
        """Return the co-polar gain, with the beam steered separately for each direction.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The bearing from true north and the elevation above the horizon, in degrees.
        *steer, **named_steer : array_like
            Values of the parameters that the patterns' ``steering`` lists, in that order or by
            name. The steering angles are in degrees, in the pattern frame of each member. To give
            each member one beam, use the shape (N, 1). If a parameter is left out, each member
            keeps its own value.
        index : array_like of int, optional
            The number of the member for each direction, as for ``gain``.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.

        Returns
        -------
        ndarray or float
            The gain in dBi, with the broadcast shape of the members and all the inputs.

        Raises
        ------
        AngleError
            If an angle is out of range, an input is not an angle, or the shapes do not fit.
        ParameterError
            If ``index`` is not valid, or a member that the call uses does not take this steering.
            Also if steering is given by position, and those members differ in their ``steering``.

        Examples
        --------
        Steer a 4 × 4 and an 8 × 8 panel at one user. This user is on boresight, so the gains are
        8 + 10 log 16 and 8 + 10 log 64 dBi.

        >>> import sidelobe
        >>> panels = [sidelobe.create("m2101", rows=n, columns=n) for n in (4, 8)]
        >>> masts = sidelobe.stack(sidelobe.Station(panel, azimuth_deg=120) for panel in panels)
        >>> beams = masts.to_pattern_frame(120, 0)
        >>> masts.steered_gain(120, 0, *beams).round(2).tolist()
        [[20.04], [26.06]]
        """
        direction = azimuth_deg, elevation_deg
        return self._evaluate("steered_formula", direction, index, out, steer, named_steer)

    @signatures.typed_as(signatures.gain_enu)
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
        """Return the co-polar gain along vectors in local east, north and up coordinates.

        Parameters
        ----------
        east, north, up : array_like
            The components of vectors that point away from the members, all in one unit of length.
            Only the direction of a vector matters. Its length must not be zero.
        *steer, **named_steer : array_like, optional
            The steering angles in degrees, in the pattern frame, as for ``steered_gain``.
        index : array_like of int, optional
            The number of the member for each direction, as for ``gain``.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.

        Returns
        -------
        ndarray or float
            The gain in dBi, with the broadcast shape of the members and all the inputs.

        Raises
        ------
        AngleError
            If a vector has zero length, the units differ, or the shapes do not fit.
        ParameterError
            If ``index`` is not valid, or a member that the call uses does not take this steering.

        Examples
        --------
        Both dishes point north-east, so the vector lies on their axes.

        >>> import sidelobe
        >>> dishes = [sidelobe.create("f699", max_gain_dbi=g) for g in (38, 44)]
        >>> links = sidelobe.stack(sidelobe.Station(dish, azimuth_deg=45) for dish in dishes)
        >>> links.gain_enu(1000, 1000, 0).round(2).tolist()
        [[38.0], [44.0]]
        """
        require_one_length_unit((east, north, up))
        formula = "steered_formula" if steer or named_steer else "formula"
        return self._evaluate(formula, (east, north, up), index, out, steer, named_steer)

    def field_enu(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        polarization: signatures.Polarization = "vertical",
        index: ArrayLike | None = None,
        **named_steer: ArrayLike,
    ) -> Any:
        """Return the co-polar far field of the members as complex east, north and up components.

        The polarization is defined in the pattern frame, and turns with each member's mounting.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The bearing from true north and the elevation above the horizon, in degrees.
        polarization : str or array_like
            "vertical", "horizontal", "rhcp", "lhcp", or a slant angle in degrees. The slant is
            measured from vertical, clockwise when looking away from the antenna. To give each
            member one slant, use the shape (N, 1).
        index : array_like of int, optional
            The number of the member for each direction, as for ``gain``.
        **named_steer : array_like, optional
            The steering angles by name, in degrees and in the pattern frame.

        Returns
        -------
        ndarray
            Complex vectors on a last axis of length 3. The squared length is the linear gain.

        Raises
        ------
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.
        ParameterError
            If ``polarization`` or ``index`` is not valid, or a member that the call uses does not
            take this steering.

        Examples
        --------
        Look north from two antennas of 0 dBi. The field of the first points up. The second has a
        slant of 90°, so its field points east.

        >>> import sidelobe
        >>> antennas = sidelobe.stack([sidelobe.create("isotropic")] * 2)
        >>> abs(antennas.field_enu(0, 0, polarization=[[0], [90]])).round(6).tolist()
        [[[0.0, 0.0, 1.0]], [[1.0, 0.0, 0.0]]]
        """
        formula = "steered_formula" if named_steer else "formula"
        direction = azimuth_deg, elevation_deg
        gain_dbi = self._evaluate(formula, direction, index, None, (), named_steer)
        with_mounting = partial(self._with_mounting, index)
        used = slice(None) if index is None else self._member_numbers(index)
        stated = set(np.ravel(self._stated_polarizations[used]).tolist())
        return field_vectors(with_mounting, direction, gain_dbi, polarization, stated)

    @signatures.typed_as(signatures.to_frame)
    def to_pattern_frame(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        index: ArrayLike | None = None,
    ) -> tuple[Any, Any]:
        """Convert directions from the station frame to the pattern frame of each member.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The bearing from true north and the elevation above the horizon, in degrees.
        index : array_like of int, optional
            The number of the member for each direction, as for ``gain``.

        Returns
        -------
        azimuth_deg, elevation_deg : ndarray or float
            The angles from each member's boresight in degrees, within ±180 and ±90.
            ``steered_gain`` takes its steering angles in this frame.

        Raises
        ------
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.
        ParameterError
            If ``index`` holds anything other than the numbers of members.

        Examples
        --------
        A user 10° below the horizon is 6° below the first boresight, and 4° below the second.

        >>> import sidelobe
        >>> panel = sidelobe.create("m2101")
        >>> masts = sidelobe.stack(
        ...     sidelobe.Station(panel, azimuth_deg=120, downtilt_deg=tilt) for tilt in (4, 6)
        ... )
        >>> azimuth, elevation = masts.to_pattern_frame(120, -10)
        >>> elevation.round(6).tolist()
        [[-6.0], [-4.0]]
        """
        return self._with_mounting(index, to_pattern_frame, azimuth_deg, elevation_deg)

    @signatures.typed_as(signatures.to_frame)
    def to_station_frame(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        index: ArrayLike | None = None,
    ) -> tuple[Any, Any]:
        """Convert directions from the pattern frame of each member to the station frame.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The angles from boresight in degrees.
        index : array_like of int, optional
            The number of the member for each direction, as for ``gain``.

        Returns
        -------
        azimuth_deg, elevation_deg : ndarray or float
            The bearing, from -180 to 180, and the elevation above the horizon, in degrees.

        Raises
        ------
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.
        ParameterError
            If ``index`` holds anything other than the numbers of members.

        Examples
        --------
        Find where the boresight of each member points.

        >>> import sidelobe
        >>> panel = sidelobe.create("m2101")
        >>> masts = sidelobe.stack(
        ...     sidelobe.Station(panel, azimuth_deg=120, downtilt_deg=tilt) for tilt in (4, 6)
        ... )
        >>> bearing, elevation = masts.to_station_frame(0, 0)
        >>> bearing.round(6).tolist(), elevation.round(6).tolist()
        ([[120.0], [120.0]], [[-4.0], [-6.0]])
        """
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
                "use index to choose only the other members"
            )
        groups = [plan.groups[number] for number in np.unique(plan.group_of[is_used])]
        steerings = dict.fromkeys(f"({', '.join(group.steering)})" for group in groups)
        if request.positional_steering and len(steerings) > 1:
            raise ParameterError(
                f"the members of the stack are steered by {' and by '.join(steerings)}, so the "
                "order of the steering is ambiguous. Give the steering by name, and use index to "
                "leave out any member that lacks one of the names"
            )
        for group in groups:
            group.check(request)

    @cached_property
    def _stated_polarizations(self) -> NDArray[np.str_]:
        """The polarization that each member's data are for, or "" if they state none."""
        return np.array([stated_polarization(each) or "" for each in self._antennas], str)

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
                f"index holds the number {worst}, but the stack has {len(self)} members, which "
                "are numbered from 0",
                parameter="index",
            )
        return numbers.astype(np.intp) % len(self) if lowest < 0 else numbers

    def _compiled_copy(self) -> Stack:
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

    def __iter__(self) -> Iterator[Any]:
        return iter(self._members)

    @overload
    def __getitem__(self, key: slice | Sequence[int] | NDArray[Any]) -> Stack: ...
    @overload
    def __getitem__(self, key: SupportsIndex) -> Any: ...  # a pattern or a station
    def __getitem__(self, key: Any) -> AntennaPattern | Station | Stack:
        """Return one member. A slice, a list of numbers or a boolean mask gives a new stack."""
        if isinstance(key, int | np.integer):
            return self._members[key]
        numbers = np.arange(len(self))[key]
        if numbers.ndim == 0:
            return self._members[int(numbers)]
        if numbers.ndim > 1:
            raise IndexError(
                f"a stack has one dimension, so it cannot take an index with {numbers.ndim}"
            )
        part = Stack(self._members[number] for number in numbers)
        vars(part)["_is_compiled"] = self._is_compiled
        return part

    def __eq__(self, other: object) -> bool:
        return self._members == other._members if isinstance(other, Stack) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._members)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("a Stack is immutable; make a new one with sidelobe.stack()")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Stack is immutable; make a new one with sidelobe.stack()")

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
            f"member {number} has arrays of mounting angles, but a member of a stack can have only "
            "one mounting; give a separate station for each mounting",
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
    if not any(map(is_labelled, values)):
        return values
    require_same_labels(values)
    return [
        as_numbers(value, operand.name, operand.unit) if is_labelled(value) else value
        for value, operand in zip(values, operands, strict=True)
    ]
