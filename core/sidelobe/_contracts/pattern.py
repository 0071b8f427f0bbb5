"""The base classes of every antenna pattern.

The author of a pattern declares its parameters and writes `formula`. The classes here give it the
public gain methods, which accept any input and check the formula's result.

A call takes one of two paths. A single ordinary direction goes straight to the formula. Anything
else is described by a `GainCall` and passed to `evaluate_along`. There the engine converts the
input and calls `gains_along` for each block, or runs the compiled loop if the pattern has one.
"""

import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import ParameterError, PluginError, spelling_hint
from sidelobe._contracts import signatures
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


def own_beam_formula(pattern: "AntennaPattern", *angles: Array) -> Array:
    """Apply `steered_formula` with the pattern's own steering. This stands in for `formula`."""
    steer = [getattr(pattern, name) for name in pattern.steering]
    if not pattern.accepts_floats:
        steer = [np.full_like(angles[0], angle) for angle in steer]
    return pattern.steered_formula(*angles, *steer)


class AntennaPattern(signatures.TypedDeclared):
    """The base class of antenna patterns, which give the gain as a function of direction.

    A subclass sets `name` and `reference`, declares its parameters with `parameter`, and defines
    `formula`. A steerable pattern may define only `steered_formula`. An instance is immutable.
    A type checker takes the arguments of a subclass from its declared parameters.

    Directions are in the pattern frame. Boresight is at azimuth 0 and elevation 0. Azimuth grows
    clockwise as seen from above, and elevation grows upward.

    Parameters
    ----------
    **parameters
        The values of the declared parameters.

    Raises
    ------
    ParameterError
        If a parameter is unknown, missing or impossible.

    Examples
    --------
    >>> import numpy as np
    >>> import sidelobe
    >>> class Sector(sidelobe.AntennaPattern):
    ...     name = "example-sector"
    ...     beamwidth_deg: float = sidelobe.parameter("The 3 dB beamwidth.", exclusiveMinimum=0)
    ...
    ...     def formula(self, azimuth_deg, elevation_deg):
    ...         return 15 - np.minimum(12 * (azimuth_deg / self.beamwidth_deg) ** 2, 25)
    >>> Sector(beamwidth_deg=60).gain([0, 30, 180]).tolist()
    [15.0, 12.0, -10.0]
    """

    validity: ClassVar[str] = ""
    """The range of use that the source states for the pattern."""
    departures: ClassVar[str] = ""
    """Where the code differs from, or adds to, the printed source."""
    examples: ClassVar[Sequence[Mapping[str, Any]]] = ()
    """Sets of parameters for the documentation and for the checks of `sidelobe.testing`."""
    steering: ClassVar[tuple[str, ...]] = ()
    """The parameters that `steered_gain` may vary for each direction."""
    thread_safe: ClassVar[bool] = True
    """Set this to False if the formulas keep state. They then run in one thread at a time."""
    accepts_floats: ClassVar[bool] = False
    """Set this to True if the formulas also take plain floats. That speeds up scalar calls."""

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

            Parameters
            ----------
            azimuth_deg, elevation_deg : ndarray
                1-D float64 arrays of one length, in degrees. They lie within ±180 and ±90, and
                contain no NaN. Do not modify them.

            Returns
            -------
            ndarray
                A finite gain in dBi for each direction, which depends on no other direction.
            """
            raise PluginError(f"{type(self).__name__} must define formula()")

        def cross_polar_formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
            """Compute the cross-polar gain in dBi, from the same angles as `formula`. Optional."""
            raise PluginError(f"{type(self).__name__} must define cross_polar_formula()")

        def steered_formula(self, azimuth_deg: Array, elevation_deg: Array, *steer: Array) -> Array:
            """Compute the gain in dBi with a separate beam for each direction. Optional.

            The arguments are those of `formula`, followed by an array for each name in `steering`.
            If the class defines no `formula`, `gain` calls this with the pattern's own steering.
            """
            raise PluginError(f"{type(self).__name__} must define steered_formula()")

        def __init_subclass__(cls, **keywords: Any) -> None:
            """Give a `formula` to a steerable pattern that defines only `steered_formula`."""
            super().__init_subclass__(**keywords)
            # A formula that an author wrote always wins, even one in a later base class.
            formulas = (vars(base).get("formula") for base in cls.__mro__)
            written = next(each for each in formulas if each not in (None, own_beam_formula))
            if written is not AntennaPattern.formula:
                if cls.formula is own_beam_formula:
                    cls.formula = written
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
        >>> sidelobe.create("f699", max_gain_dbi=38).gain(0, 0)
        38.0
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
        azimuth_deg, elevation_deg, out
            As for `gain`.

        Returns
        -------
        float or ndarray
            The gain in dBi.

        Raises
        ------
        ParameterError
            If the pattern defines no cross-polar gain. See `has_cross_polar`.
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
        azimuth_deg, elevation_deg, out
            As for `gain`.
        *steer, **named_steer : array_like
            Values of the parameters that `steering` lists, in that order or by name. They
            broadcast with the directions. One that is left out keeps the pattern's own value.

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
            raise ParameterError(f"{self.name} is not steerable")
        for name in named.keys() - set(self.steering):
            message = f"{self.name} has no {name}; {spelling_hint(name, self.steering)}"
            raise ParameterError(Diagnostic("unknown-key", message, (name,)))
        given = dict(zip(self.steering, steer, strict=False))
        if len(given) < len(steer) or given.keys() & named.keys():
            raise ParameterError(f"{self.name} takes {' and '.join(self.steering)}, once each")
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
                "it must be finite in every direction"
            )
        return gains if lowest >= GAIN_FLOOR_DBI else np.maximum(gains, GAIN_FLOOR_DBI)

    def _call_formula(self, formula: Callable[..., Array], *angles: Array) -> Array:
        """Call a formula, and check only that it returns one real number for each direction."""
        if self.thread_safe:
            gains = np.asarray(formula(*angles))
        else:
            with _unsafe_formula_lock:
                # The result is copied, since such a formula may return a buffer that it reuses.
                gains = np.array(formula(*angles))
        if gains.dtype.kind not in "fiu" or gains.shape not in (angles[0].shape, ()):
            raise PluginError(
                f"{self.name}: {formula.__name__}() returned {gains.dtype} of shape "
                f"{gains.shape}; it must return one real gain for each direction"
            )
        return gains if gains.ndim else np.full(angles[0].shape, gains)


class AxisymmetricPattern(AntennaPattern):
    """The base class of a pattern that is rotationally symmetric about boresight.

    Its `formula(angle_deg)` receives only the off-axis angle, from 0° to 180°. In other respects it
    is an `AntennaPattern`.

    Examples
    --------
    >>> import numpy as np
    >>> class Cone(AxisymmetricPattern):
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
    steering = list(remaining)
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
