"""The base classes of every antenna pattern.

The author of a pattern declares its parameters and writes `formula`. The classes here give it the
public gain methods, which accept any input and check the formula's result.

A call takes one of two paths. A single ordinary direction goes straight to the formula. Anything
else is described by a `GainCall` and passed to `evaluate_along`. There the engine converts the
input and calls `gains_along` for each block, or runs the compiled loop if the pattern has one.
"""

from __future__ import annotations

import inspect
import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any, ClassVar, Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import ParameterError, PluginError, PluginWarning, spelling_hint, warn
from sidelobe._contracts import signatures
from sidelobe._contracts.formula_mistakes import swapped_angle_messages, takes_only_one_direction
from sidelobe._contracts.gain_calls import CO_POLAR, EAST_NORTH_UP, GainCall, enu_to_angles
from sidelobe._engine.evaluation import OFF_AXIS, Operand, evaluate
from sidelobe._engine.inputs import Array
from sidelobe._engine.maths import GAIN_FLOOR_DBI, is_traced
from sidelobe._engine.peak import Peak, find_peak
from sidelobe._engine.rotation import mounted_off_axis_angle, off_axis_angle, to_pattern_frame

SCALAR_TYPES = frozenset({float, int, np.float64})

_OFF_AXIS_CALL = GainCall("formula", (OFF_AXIS,))
_unsafe_formula_lock = threading.RLock()
"""Held while any formula that is not thread-safe runs."""


def _renew_lock() -> None:
    """Give a forked process a new lock, since another thread may have held the parent's."""
    global _unsafe_formula_lock
    _unsafe_formula_lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def own_beam_formula(pattern: AntennaPattern, *angles: Array) -> Array:
    """Apply `steered_formula` with the pattern's own steering. This stands in for `formula`."""
    steer = _in_formula_order(pattern, [getattr(pattern, name) for name in pattern.steering])
    if not pattern.accepts_floats:
        steer = [np.full_like(angles[0], angle) for angle in steer]
    return pattern.steered_formula(*angles, *steer)


def _in_formula_order(pattern: AntennaPattern, steer: Sequence[Any]) -> list[Any]:
    """Reorder values from the order of `steering` to that of the arguments of `steered_formula`."""
    if len(steer) < 2:
        return list(steer)
    function = getattr(pattern.steered_formula, "__func__", pattern.steered_formula)
    start = inspect.ismethod(pattern.steered_formula) + 2 - isinstance(pattern, AxisymmetricPattern)
    return [steer[index] for index in _steering_order(function, start, *pattern.steering)]


@lru_cache(maxsize=256)
def _steering_order(function: Callable[..., Any], start: int, *steering: str) -> list[int]:
    """Return the index in `steering` for each of the function's arguments from `start` on."""
    names = [*list(inspect.signature(function).parameters)[start:], *[""] * len(steering)]
    names = names[: len(steering)]
    unnamed = (name for name in steering if name not in names)
    return [steering.index(name if name in steering else next(unnamed)) for name in names]


def swapped_angles(cls: type[AntennaPattern]) -> list[str]:
    """Return a message for each formula whose arguments name the two angles in the wrong order."""
    messages = list(swapped_angle_messages(cls))
    return messages if messages and not issubclass(cls, AxisymmetricPattern) else []


def _has_outdated_formula(cls: type[AntennaPattern], owner: type) -> bool:
    """Return whether `cls` overrides the `steered_formula` that came with the owner's `formula`."""
    paired = getattr(owner, "steered_formula", cls.steered_formula)
    is_overridden = paired not in (AntennaPattern.steered_formula, cls.steered_formula)
    # A steered formula that calls `formula` cannot also stand in for it.
    codes = (getattr(vars(base).get("steered_formula"), "__code__", None) for base in cls.__mro__)
    return is_overridden and not any(code and "formula" in code.co_names for code in codes)


class AntennaPattern(signatures.TypedDeclared):
    """The base class of antenna patterns, which give the gain as a function of direction.

    To use a pattern, build it with `sidelobe.create` and call `gain`. An instance is immutable.
    Directions are in the pattern frame. Boresight is at azimuth 0 and elevation 0. Azimuth grows
    clockwise as seen from above, and elevation grows upward. To point the antenna, use `Station`.

    To write a pattern, make a subclass:

    1. Give it a docstring, and set `name`, `reference` and `examples`.
    2. Declare each parameter with `sidelobe.parameter`. The constructor then accepts and checks
       the parameter, and ``help()`` lists it.
    3. If the parameters must be checked together, or constants must be computed, define `prepare`.
    4. Define `formula` with NumPy. A steerable pattern may define only `steered_formula`.
    5. Test the class with `sidelobe.testing.assert_conforms`.
    6. Pass the class to `sidelobe.register`, so that a station file can name it.

    `AxisymmetricPattern` and the classes of `sidelobe.toolkit` save work for a dish or a mask.

    Parameters
    ----------
    **parameters
        The values of the declared parameters. The end of each name gives the unit.

    Attributes
    ----------
    name : str
        The name that selects the pattern in `sidelobe.create` and in a station file.
    reference : str
        The source of the equations, with its edition.
    validity : str
        The range of use that the source states for the pattern.
    departures : str
        Where the code differs from, or adds to, the printed source.
    examples : sequence of dict
        Sets of parameters for the documentation and for the checks of `sidelobe.testing`.
    steering : tuple of str
        The names of the parameters that `steered_gain` may vary for each direction.
    thread_safe : bool, default True
        Set this to False if the formulas keep state. They then run in one thread at a time.
    accepts_floats : bool, default False
        Set this to True if the formulas also take plain floats. That speeds up scalar calls.

    Raises
    ------
    ParameterError
        If a parameter is unknown, missing or impossible.

    Warns
    -----
    ValidityWarning
        If a parameter is outside the range that the source states.

    Examples
    --------
    >>> import numpy as np
    >>> import sidelobe
    >>> class Sector(sidelobe.AntennaPattern):
    ...     'A sector antenna with a parabolic main lobe in azimuth.'
    ...     name = "example-sector"
    ...     reference = "G = 15 - min(12 (azimuth / beamwidth)², 25)"
    ...     examples = ({"beamwidth_deg": 65},)
    ...     beamwidth_deg: float = sidelobe.parameter("The 3 dB beamwidth.", exclusiveMinimum=0)
    ...
    ...     def formula(self, azimuth_deg, elevation_deg):
    ...         return 15 - np.minimum(12 * (azimuth_deg / self.beamwidth_deg) ** 2, 25)
    >>> Sector(beamwidth_deg=60).gain([0, 30, 180]).tolist()
    [15.0, 12.0, -10.0]
    >>> registry = sidelobe.Registry()
    >>> _ = registry.register(Sector)
    >>> registry.create("example-sector", beamwidth_deg=90).gain(45)
    12.0
    """

    validity: ClassVar[str] = ""
    departures: ClassVar[str] = ""
    examples: ClassVar[Sequence[Mapping[str, Any]]] = ()
    steering: ClassVar[tuple[str, ...]] = ()
    thread_safe: ClassVar[bool] = True
    accepts_floats: ClassVar[bool] = False

    _name_key = "pattern"
    _compiled_loops: ClassVar[Any] = None
    """The `compiling.Loops` of a pattern that `compiled` returned, and None for any other."""

    if TYPE_CHECKING:
        # This class accepts any keyword, since a variable of its type may hold any subclass.
        def __init__(self, **parameters: Any) -> None: ...

        # The signatures are left open, because an axisymmetric pattern takes only one angle.
        def formula(self, *args: Any, **kwargs: Any) -> Array: ...
        def cross_polar_formula(self, *args: Any, **kwargs: Any) -> Array: ...
        def steered_formula(self, *args: Any, **kwargs: Any) -> Array: ...
    else:

        def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
            """Compute the co-polar gain. A subclass must define this or `steered_formula`.

            Users call `gain`, which checks their input and then calls this method. Choose between
            equations with ``np.where``, and not with ``if``, because the angles are arrays.

            Parameters
            ----------
            azimuth_deg, elevation_deg : ndarray
                1-D float64 arrays of one length, in degrees. They lie within ±180 and ±90, and
                contain no NaN. Do not modify them.

            Returns
            -------
            ndarray
                A finite gain in dBi for each direction, which depends on no other direction.

            Examples
            --------
            >>> import numpy as np
            >>> import sidelobe
            >>> class Panel(sidelobe.AntennaPattern):
            ...     def formula(self, azimuth_deg, elevation_deg):
            ...         return np.where(np.abs(azimuth_deg) <= 60, 8.0, -12.0)
            >>> Panel().gain([0, 90, 330]).tolist()
            [8.0, -12.0, 8.0]
            """
            raise PluginError(f"{type(self).__name__} must define formula()")

        def cross_polar_formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
            """Compute the cross-polar gain. A subclass may define this for `cross_polar_gain`.

            Parameters
            ----------
            azimuth_deg, elevation_deg : ndarray
                The directions in degrees, as for `formula`.

            Returns
            -------
            ndarray
                A finite gain in dBi for each direction.

            Examples
            --------
            >>> import numpy as np
            >>> import sidelobe
            >>> class Panel(sidelobe.AntennaPattern):
            ...     def formula(self, azimuth_deg, elevation_deg):
            ...         return np.where(np.abs(azimuth_deg) <= 60, 8.0, -12.0)
            ...
            ...     def cross_polar_formula(self, azimuth_deg, elevation_deg):
            ...         return self.formula(azimuth_deg, elevation_deg) - 20
            >>> Panel().cross_polar_gain(0)
            -12.0
            """
            raise PluginError(f"{type(self).__name__} must define cross_polar_formula()")

        def steered_formula(self, azimuth_deg: Array, elevation_deg: Array, *steer: Array) -> Array:
            """Compute the gain with a separate beam for each direction, for `steered_gain`.

            A steerable pattern defines this method and sets `steering`. If the class defines no
            `formula`, `gain` calls this method with the pattern's own steering.

            Parameters
            ----------
            azimuth_deg, elevation_deg : ndarray
                The directions in degrees, as for `formula`.
            *steer : ndarray
                An array for each name in `steering`, in that parameter's unit. An argument that has
                one of those names gets that parameter. The other arguments are filled in the order
                of `steering`.

            Returns
            -------
            ndarray
                A finite gain in dBi for each direction.

            Examples
            --------
            >>> import numpy as np
            >>> import sidelobe
            >>> class Tilting(sidelobe.AntennaPattern):
            ...     steering = ("beam_deg",)
            ...     beam_deg: float = sidelobe.parameter("The beam's elevation.", default=0.0)
            ...
            ...     def steered_formula(self, azimuth_deg, elevation_deg, beam_deg):
            ...         return 10 - np.minimum(12 * ((elevation_deg - beam_deg) / 10) ** 2, 20)
            >>> Tilting().steered_gain(0, -5, beam_deg=[0, -5]).tolist()
            [7.0, 10.0]
            """
            raise PluginError(f"{type(self).__name__} must define steered_formula()")

        def __init_subclass__(cls, **keywords: Any) -> None:
            """Give a `formula` to a steerable pattern that defines only `steered_formula`."""
            super().__init_subclass__(**keywords)
            if "gain" in vars(cls):
                message = f"{cls.__name__} overrides gain, which stations and studies do not call"
                warn(Diagnostic("no-effect", f"{message}; override formula instead"), PluginWarning)
            for message in swapped_angles(cls):
                warn(Diagnostic("suspect-input", f"{cls.__name__}: {message}"), PluginWarning)
            # A formula that an author wrote wins, even one in a later base class.
            unwritten = None, own_beam_formula
            owner = next(base for base in cls.__mro__ if vars(base).get("formula") not in unwritten)
            if owner is not AntennaPattern and not _has_outdated_formula(cls, owner):
                if cls.formula is own_beam_formula:
                    cls.formula = vars(owner)["formula"]
            elif cls.steering and cls.steered_formula is not AntennaPattern.steered_formula:
                cls.formula = own_beam_formula

    @signatures.typed_as(signatures.gain)
    def gain(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array | None = None
    ) -> Any:
        """Return the co-polar gain towards each direction.

        Parameters
        ----------
        azimuth_deg : array_like
            The azimuth from boresight in degrees, clockwise as seen from above. Any size is valid.
        elevation_deg : array_like
            The elevation in degrees, from -90 to 90. It broadcasts with the azimuth.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.

        Returns
        -------
        float or ndarray
            The gain in dBi, never below -200. Scalars give a float, and NaN gives NaN.

        Raises
        ------
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.

        Examples
        --------
        >>> import sidelobe
        >>> dish = sidelobe.create("f699", max_gain_dbi=38)
        >>> dish.gain(0, 0)
        38.0
        >>> dish.gain([1, 10, 180]).round(2).tolist()
        [35.32, 11.85, -5.15]
        """
        azimuth: Any = azimuth_deg
        elevation: Any = elevation_deg
        if out is None and is_plain_direction(azimuth, elevation):
            return self._apply_formula(self.formula, float(azimuth), float(elevation))
        return evaluate_along(self, CO_POLAR, (azimuth, elevation), out)

    @signatures.typed_as(signatures.gain)
    def cross_polar_gain(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array | None = None
    ) -> Any:
        """Return the cross-polar gain towards each direction.

        Parameters
        ----------
        azimuth_deg : array_like
            The azimuth from boresight in degrees, clockwise as seen from above.
        elevation_deg : array_like
            The elevation in degrees, from -90 to 90. It broadcasts with the azimuth.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.

        Returns
        -------
        float or ndarray
            The gain in dBi.

        Raises
        ------
        ParameterError
            If the pattern defines no cross-polar gain. See `has_cross_polar`.
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.

        Examples
        --------
        On the axis, ITU-R BO.1213 puts the cross-polar gain 25 dB below the maximum gain.

        >>> import sidelobe
        >>> dish = sidelobe.create("bo1213", diameter_wavelengths=24, max_gain_dbi=35.5)
        >>> dish.cross_polar_gain(0)
        10.5
        """
        return evaluate_along(
            self, GainCall(self._cross_polar_formula_name()), (azimuth_deg, elevation_deg), out
        )

    @signatures.typed_as(signatures.steered_gain)
    def steered_gain(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *steer: ArrayLike,
        out: Array | None = None,
        **named_steer: ArrayLike,
    ) -> Any:
        """Return the co-polar gain with the beam steered separately for each direction.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The direction from boresight in degrees, as for `gain`.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.
        *steer, **named_steer : array_like
            Values of the parameters that `steering` lists, in that order or by name. Steering
            angles are in degrees. The values broadcast with the directions. A parameter that is
            left out keeps the pattern's own value.

        Returns
        -------
        float or ndarray
            The gain in dBi.

        Raises
        ------
        ParameterError
            If the pattern is not steerable, or a steering parameter is unknown or given twice.
        AngleError
            If a direction or a steering angle is out of range.

        Examples
        --------
        With its beam on boresight, a row of eight 8 dBi elements has 8 + 10 log 8 dBi. Steering
        to 30° puts a null there.

        >>> import sidelobe
        >>> panel = sidelobe.create("m2101", columns=8, element_gain_dbi=8)
        >>> panel.steering
        ('steer_azimuth_deg', 'steer_elevation_deg')
        >>> gains = panel.steered_gain(0, 0, steer_azimuth_deg=[0, 30])
        >>> round(float(gains[0]), 2), bool(gains[1] < -100)
        (17.03, True)
        """
        operands, values = self._steering_inputs(steer, named_steer)
        call = GainCall("steered_formula", steering=operands)
        return evaluate_along(self, call, (azimuth_deg, elevation_deg, *values), out)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some parameters changed. Derived parameters are computed again.

        Parameters
        ----------
        **changes
            The new value of each parameter that is to change.

        Returns
        -------
        AntennaPattern
            A pattern of the same class. It is compiled if this one is.

        Raises
        ------
        ParameterError
            If the new parameters are not valid.

        Examples
        --------
        >>> import sidelobe
        >>> dish = sidelobe.create("f699", max_gain_dbi=38)
        >>> dish.replace(max_gain_dbi=44).gain(0), dish.gain(0)
        (44.0, 38.0)
        """
        changed = super().replace(**changes)
        return self._compiled_loops.compile_alike(changed) if self._compiled_loops else changed

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        loops = self._compiled_loops
        return loops.reduce_pattern() if loops else super().__reduce_ex__(protocol)

    def __repr__(self) -> str:
        plain = super().__repr__()
        return f"sidelobe.compiled({plain})" if self._compiled_loops else plain

    @cached_property
    def has_cross_polar(self) -> bool:
        """Whether `cross_polar_gain` is defined. `prepare` may set it."""
        return type(self).cross_polar_formula is not AntennaPattern.cross_polar_formula

    @cached_property
    def peak_gain_dbi(self) -> float:
        """The maximum co-polar gain in dBi. It is found by a search, unless `prepare` sets it."""
        return self._peak.gain_dbi

    @cached_property
    def _peak(self) -> Peak:
        steering = [getattr(self, name) for name in self.steering]
        return find_peak(self.gain, isinstance(self, AxisymmetricPattern), steering)

    @cached_property
    def _formulas_differ(self) -> bool:
        """Whether a subclass has overridden one formula, so that it disagrees with the other."""
        names = {"formula", "steered_formula"}
        latest = next(vars(base) for base in type(self).__mro__ if names & vars(base).keys())
        angles = np.linspace(-171, 179, 15), np.linspace(44, -41, 15)
        gains = (gain(self, *angles) for gain in (AntennaPattern.gain, AntennaPattern.steered_gain))
        return not (names <= latest.keys() or np.allclose(next(gains), next(gains), atol=0.01))

    def _repr_html_(self) -> str:
        """Return the parameters and two cuts as HTML, for a notebook."""
        return notebook_html(self)

    def _cross_polar_formula_name(self) -> str:
        """Return the name of the cross-polar formula, or raise an error if there is none."""
        if not self.has_cross_polar:
            raise ParameterError(f"{self.name} defines no cross-polar pattern")
        return "cross_polar_formula"

    def _steering_inputs(
        self, steer: Sequence[Any], named: Mapping[str, Any]
    ) -> tuple[tuple[Operand, ...], list[Any]]:
        """Return the range and the value of each steering parameter, in the order of `steering`."""
        if not self.steering:
            raise ParameterError(f"{self.name} is not steerable; call gain() without steering")
        if (steer or named) and self._formulas_differ:
            message = f"{self.name}: formula() and steered_formula() disagree; override both"
            warn(Diagnostic("suspect-input", message), PluginWarning)
        for name in named.keys() - set(self.steering):
            message = f"{self.name} has no {name} to steer by; {spelling_hint(name, self.steering)}"
            raise ParameterError(Diagnostic("unknown-key", message, (name,)))
        given = dict(zip(self.steering, steer, strict=False))
        if len(given) < len(steer) or given.keys() & named.keys():
            names = " and ".join(self.steering)
            raise ParameterError(f"{self.name} is steered only by {names}; give each at most once")
        given |= named
        operands = []
        for name in self.steering:
            schema, unbounded = self._schema()["properties"][name], Operand(name)
            low, high = schema.get("minimum", unbounded.low), schema.get("maximum", unbounded.high)
            operands.append(Operand(name, low, high))
        return tuple(operands), [given.get(name, getattr(self, name)) for name in self.steering]

    def _apply_formula(self, formula: Callable[..., Array], *angles: Any) -> Any:
        """Apply a formula to valid pattern-frame directions, given as floats or as 1-D arrays."""
        if type(angles[0]) is float:
            return self._apply_to_floats(formula, *angles)
        # The formula gets copies, in case it modifies its arguments by mistake.
        return self._apply_to_arrays(formula, *(angle.copy() for angle in angles))

    def _apply_to_floats(self, formula: Callable[..., Any], *angles: float) -> float:
        """Apply a formula to one direction. An unusual result is computed again with arrays."""
        if self.accepts_floats and self.thread_safe:
            gain = float(formula(*angles))
            if GAIN_FLOOR_DBI <= gain < math.inf:
                return gain
        with np.errstate(all="ignore"):
            return float(
                self._apply_to_arrays(formula, *(np.array([angle]) for angle in angles))[0]
            )

    def _apply_to_arrays(self, formula: Callable[..., Array], *angles: Array) -> Array:
        """Apply a formula to arrays, reject NaN and +inf, and raise nulls to the -200 dBi floor."""
        if type(angles[0]) is not np.ndarray and is_traced(angles[0]):
            return np.maximum(np.full_like(angles[0], formula(*angles)), GAIN_FLOOR_DBI)
        gains = self._call_formula(formula, *angles)
        lowest, highest = np.minimum.reduce(gains), np.maximum.reduce(gains)
        if not highest < math.inf:
            index = np.flatnonzero(~(gains < math.inf))[0]
            where = ", ".join(f"{angle[index]:g}" for angle in angles)
            raise PluginError(
                f"{self.name}: {formula.__name__}({where}) is {gains[index]}; "
                "the gain must be finite in every direction"
            )
        return gains if lowest >= GAIN_FLOOR_DBI else np.maximum(gains, GAIN_FLOOR_DBI)

    def _call_formula(self, formula: Callable[..., Array], *angles: Array) -> Array:
        """Call a formula, and check only that it returns one real number for each direction."""
        with nullcontext() if self.thread_safe else _unsafe_formula_lock:
            try:
                result = formula(*angles)
            except (TypeError, ValueError) as error:
                if isinstance(error, PluginError) or not takes_only_one_direction(formula, angles):
                    raise
                raise PluginError(
                    f"{self.name}: {formula.__name__}() works for only one direction at a time, "
                    "but the formula receives arrays; use np.where in place of if, and NumPy's "
                    "functions in place of min, max and those of math"
                ) from error
            # A formula that is not thread-safe may return a buffer that it reuses, so copy that.
            gains = np.asarray(result) if self.thread_safe else np.array(result)
        if gains.dtype.kind not in "fiu" or gains.shape not in (angles[0].shape, ()):
            raise PluginError(
                f"{self.name}: {formula.__name__}() returned {gains.dtype} of shape "
                f"{gains.shape}; a formula must return one real gain for each direction"
            )
        return gains if gains.ndim else np.full(angles[0].shape, gains)


class AxisymmetricPattern(AntennaPattern):
    """The base class of a pattern that is rotationally symmetric about boresight.

    A subclass defines ``formula(self, angle_deg)``, which receives only the off-axis angle, from 0°
    to 180°. Its other formulas also take that one angle in place of azimuth and elevation. In all
    other respects the class is an `AntennaPattern`.

    Parameters
    ----------
    **parameters
        The values of the declared parameters.

    Examples
    --------
    >>> import numpy as np
    >>> import sidelobe
    >>> class Cone(sidelobe.AxisymmetricPattern):
    ...     def formula(self, angle_deg):
    ...         return np.where(angle_deg < 10, 20.0, -10.0)
    >>> Cone().gain(0, 5), Cone().off_axis_gain(30)
    (20.0, -10.0)
    """

    @signatures.typed_as(signatures.off_axis_gain)
    def off_axis_gain(self, angle_deg: ArrayLike, *, out: Array | None = None) -> Any:
        """Return the co-polar gain at an angle from boresight.

        Parameters
        ----------
        angle_deg : array_like
            The off-axis angle in degrees. Any sign and size is valid.
        out : ndarray, optional
            A float64 array of the same shape, in which to store the result.

        Returns
        -------
        float or ndarray
            The gain in dBi. A scalar gives a float, and NaN gives NaN.

        Raises
        ------
        AngleError
            If the input is not an angle.

        Examples
        --------
        ITU-R S.465 gives 32 - 25 log ψ dBi out to 48°, and -10 dBi beyond.

        >>> import sidelobe
        >>> dish = sidelobe.create("s465", diameter_m=3, frequency_ghz=14)
        >>> dish.off_axis_gain([10, 90]).tolist()
        [7.0, -10.0]
        """
        angle: Any = angle_deg
        if out is None and is_plain_direction(angle, 0.0):
            return self._apply_to_floats(self.formula, abs(float(angle)))
        return evaluate_along(self, _OFF_AXIS_CALL, (angle,), out)

    def _apply_formula(self, formula: Callable[..., Array], *angles: Any) -> Any:
        angle = off_axis_angle(*angles[:2])
        apply = self._apply_to_floats if type(angle) is float else self._apply_to_arrays
        return apply(formula, angle, *angles[2:])


def evaluate_along(
    pattern: AntennaPattern, call: GainCall, values: Sequence[Any], out: Array | None
) -> Any:
    """Compute the gains of a call for any input, with the pattern's compiled loop if it has one."""
    kernel = partial(gains_along, pattern, call)
    get_loop = partial(pattern._compiled_loops.loop, call) if pattern._compiled_loops else None
    return evaluate(kernel, call.operands, values, out, pattern.thread_safe, get_loop)


def gains_along(pattern: AntennaPattern, call: GainCall, *columns: Any) -> Any:
    """Rotate valid directions into the pattern frame, and apply the call's formula.

    There is one column for each of `call.operands`. The columns are 1-D arrays or traced values.
    """
    formula = getattr(pattern, call.formula)
    if len(call.direction) == 1:  # an off-axis angle
        return pattern._apply_to_arrays(formula, np.abs(columns[0]))
    remaining = iter(columns[len(call.direction) :])
    bearing, pitch, roll = [next(remaining) if angle is None else angle for angle in call.mounting]
    steering = _in_formula_order(pattern, list(remaining))
    is_vector = call.direction == EAST_NORTH_UP
    azimuth, elevation = enu_to_angles(*columns[:3]) if is_vector else columns[:2]
    is_tilted = call.mounting[1] != 0
    if is_tilted and isinstance(pattern, AxisymmetricPattern):
        off_axis = mounted_off_axis_angle(azimuth, elevation, bearing, pitch)
        gains = pattern._apply_to_arrays(formula, off_axis, *steering)
    else:
        direction = to_pattern_frame(azimuth, elevation, bearing, pitch, roll)
        gains = pattern._apply_formula(formula, *direction, *steering)
    if is_vector and is_traced(gains):
        # A traced program cannot raise an error for a vector of zero length, so it gives NaN.
        return np.where(np.isnan(azimuth), np.nan, gains)
    return gains


def is_plain_direction(azimuth: Any, elevation: Any) -> bool:
    """Return whether a direction is two scalars in range, which need no conversion."""
    return (
        type(azimuth) in SCALAR_TYPES
        and type(elevation) in SCALAR_TYPES
        and -180.0 <= azimuth <= 180.0
        and -90.0 <= elevation <= 90.0
    )


def notebook_html(antenna: object) -> str:
    """Return a pattern or station as HTML. The analysis plugin draws it."""
    import pkgutil

    html: str = pkgutil.resolve_name("sidelobe_plugins.analysis.notebook:as_html")(antenna)
    return html
