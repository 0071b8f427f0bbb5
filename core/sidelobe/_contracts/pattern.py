"""The `AntennaPattern` contract: an author writes the formula and the core does the rest."""

import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from sidelobe._base.errors import ParameterError, PluginError, spelling_hint
from sidelobe._contracts.declared import Declared
from sidelobe._contracts.gain_calls import CO_POLAR, EAST_NORTH_UP, GainCall, bearing_of
from sidelobe._engine.evaluation import OFF_AXIS, Operand, evaluate
from sidelobe._engine.inputs import Array
from sidelobe._engine.maths import GAIN_FLOOR_DBI, is_traced
from sidelobe._engine.peak import Peak, find_peak
from sidelobe._engine.rotation import off_axis_angle, off_boresight, to_pattern_frame

SCALAR_TYPES = frozenset({float, int, np.float64})

_OFF_AXIS = GainCall("formula", (OFF_AXIS,))
_unsafe_formula_lock = threading.RLock()


def _renew_lock() -> None:
    global _unsafe_formula_lock
    _unsafe_formula_lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


class AntennaPattern(Declared):
    """Gain as a function of direction. Subclasses declare parameters and write `formula`."""

    validity: ClassVar[str] = ""
    """The range for which the source offers the pattern."""
    departures: ClassVar[str] = ""
    """Where the code differs from, or adds to, the printed source."""
    examples: ClassVar[Sequence[Mapping[str, Any]]] = ()
    """Parameter sets for the documentation and the conformance kit."""
    steering: ClassVar[tuple[str, ...]] = ()
    """The parameters that `steered_gain` may vary for each direction."""
    thread_safe: ClassVar[bool] = True
    """False makes the core run the formulas in one thread at a time."""
    accepts_floats: ClassVar[bool] = False
    """True promises that the formulas also take plain floats, which speeds up scalar calls."""

    _name_key = "pattern"
    _compiled_loops: Any = None
    """The `compiling.Loops` of a pattern that `compiled` made."""

    if TYPE_CHECKING:
        # Open signatures, since the angles differ between the two kinds of pattern.
        def formula(self, *args: Any, **kwargs: Any) -> Array: ...
        def cross_polar_formula(self, *args: Any, **kwargs: Any) -> Array: ...
        def steered_formula(self, *args: Any, **kwargs: Any) -> Array: ...
    else:

        def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
            """Co-polar dBi for 1-D float64 angles, within ±180 and ±90 and free of NaN."""
            raise PluginError(f"{type(self).__name__} must define formula()")

        def cross_polar_formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
            """Cross-polar dBi for the same angles as `formula`. Optional."""
            raise PluginError(f"{type(self).__name__} must define cross_polar_formula()")

        def steered_formula(self, azimuth_deg: Array, elevation_deg: Array, *steer: Array) -> Array:
            """As `formula`, with one more array for each name in `steering`. Optional."""
            raise PluginError(f"{type(self).__name__} must define steered_formula()")

    def gain(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array | None = None
    ) -> Any:
        """Co-polar gain in dBi. The angles broadcast; scalars give a float."""
        azimuth: Any = azimuth_deg
        elevation: Any = elevation_deg
        if out is None and is_plain_direction(azimuth, elevation):
            return self._towards(self.formula, float(azimuth), float(elevation))
        return evaluate_along(self, CO_POLAR, (azimuth, elevation), out)

    def cross_polar_gain(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array | None = None
    ) -> Any:
        """Cross-polar gain in dBi; a `ParameterError` where the source defines none."""
        return evaluate_along(
            self, GainCall(self._cross_polar()), (azimuth_deg, elevation_deg), out
        )

    def steered_gain(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *steer: ArrayLike,
        out: Array | None = None,
        **named_steer: ArrayLike,
    ) -> Any:
        """Gain with a beam of its own for each direction.

        The steering angles are the parameters listed in `steering`, by name or in that order.
        They broadcast with the directions; one left out keeps the pattern's value.
        """
        operands, values = self._steering_inputs(steer, named_steer)
        route = GainCall("steered_formula", steering=operands)
        return evaluate_along(self, route, (azimuth_deg, elevation_deg, *values), out)

    def replace(self, **changes: Any) -> Self:
        """A copy with some parameters changed and the derived ones derived anew."""
        changed = super().replace(**changes)
        return self._compiled_loops.like(changed) if self._compiled_loops else changed

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        loops = self._compiled_loops
        return loops.reduced() if loops else super().__reduce_ex__(protocol)

    def __repr__(self) -> str:
        return (
            f"sidelobe.compiled({super().__repr__()})"
            if self._compiled_loops
            else super().__repr__()
        )

    @cached_property
    def has_cross_polar(self) -> bool:
        """Whether `cross_polar_gain` is defined. `prepare` may set it."""
        return type(self).cross_polar_formula is not AntennaPattern.cross_polar_formula

    @cached_property
    def peak_gain_dbi(self) -> float:
        """The co-polar maximum over the sphere: searched for, unless `prepare` sets it."""
        return self._peak.gain_dbi

    @cached_property
    def _peak(self) -> Peak:
        steering = [getattr(self, name) for name in self.steering]
        return find_peak(self.gain, isinstance(self, AxisymmetricPattern), steering)

    def _repr_html_(self) -> str:
        from sidelobe._contracts.notebook import as_html

        return as_html(self, self, self._peak, {})

    def _cross_polar(self) -> str:
        if not self.has_cross_polar:
            raise ParameterError(f"{self.name} defines no cross-polar pattern")
        return "cross_polar_formula"

    def _steering_inputs(
        self, steer: Sequence[Any], named: Mapping[str, Any]
    ) -> tuple[tuple[Operand, ...], list[Any]]:
        if not self.steering:
            raise ParameterError(f"{self.name} is not steerable")
        for name in named.keys() - set(self.steering):
            raise ParameterError(f"{self.name} has no {name}; {spelling_hint(name, self.steering)}")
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

    def _towards(self, formula: Callable[..., Array], *angles: Any) -> Any:
        """Apply a formula to clean directions, given as floats or as one block."""
        if type(angles[0]) is float:
            return self._at_point(formula, *angles)
        # Copies keep a careless formula away from the caller's arrays.
        return self._in_block(formula, *(angle.copy() for angle in angles))

    def _at_point(self, formula: Callable[..., Any], *angles: float) -> float:
        if self.accepts_floats and self.thread_safe:
            gain = float(formula(*angles))
            if GAIN_FLOOR_DBI <= gain < math.inf:
                return gain
        with np.errstate(all="ignore"):
            return float(self._in_block(formula, *(np.array([angle]) for angle in angles))[0])

    def _in_block(self, formula: Callable[..., Array], *angles: Array) -> Array:
        if type(angles[0]) is not np.ndarray and is_traced(angles[0]):
            return np.maximum(np.full_like(angles[0], formula(*angles)), GAIN_FLOOR_DBI)
        gains = self._unchecked(formula, *angles)
        lowest, highest = np.minimum.reduce(gains), np.maximum.reduce(gains)
        if not highest < math.inf:
            index = np.flatnonzero(~(gains < math.inf))[0]
            where = ", ".join(f"{angle[index]:g}" for angle in angles)
            raise PluginError(
                f"{self.name}: {formula.__name__}({where}) is {gains[index]}; "
                "it must be finite in every direction"
            )
        return gains if lowest >= GAIN_FLOOR_DBI else np.maximum(gains, GAIN_FLOOR_DBI)

    def _unchecked(self, formula: Callable[..., Array], *angles: Array) -> Array:
        if self.thread_safe:
            gains = np.asarray(formula(*angles))
        else:
            with _unsafe_formula_lock:
                # A copy, since such a formula may return a buffer that it reuses.
                gains = np.array(formula(*angles))
        if gains.dtype.kind not in "fiu" or gains.shape not in (angles[0].shape, ()):
            raise PluginError(
                f"{self.name}: {formula.__name__}() returned {gains.dtype} of shape "
                f"{gains.shape}; it must return one real gain for each direction"
            )
        return gains if gains.ndim else np.full(angles[0].shape, gains)


class AxisymmetricPattern(AntennaPattern):
    """A pattern whose `formula(angle_deg)` takes only the off-axis angle, 0 to 180."""

    def off_axis_gain(self, angle_deg: ArrayLike, *, out: Array | None = None) -> Any:
        """Co-polar gain in dBi at an angle from boresight, of any sign or size."""
        angle: Any = angle_deg
        if out is None and is_plain_direction(angle, 0.0):
            return self._at_point(self.formula, abs(float(angle)))
        return evaluate_along(self, _OFF_AXIS, (angle,), out)

    def _towards(self, formula: Callable[..., Array], *angles: Any) -> Any:
        angle = off_axis_angle(*angles[:2])
        apply = self._at_point if type(angle) is float else self._in_block
        return apply(formula, angle, *angles[2:])


def evaluate_along(
    pattern: AntennaPattern, route: GainCall, values: Sequence[Any], out: Array | None
) -> Any:
    """The gains for any input, by the pattern's loop if it has one."""
    kernel = partial(gains_along, pattern, route)
    get_loop = partial(pattern._compiled_loops.loop, route) if pattern._compiled_loops else None
    return evaluate(kernel, route.operands, values, out, pattern.thread_safe, get_loop)


def gains_along(pattern: AntennaPattern, route: GainCall, *columns: Any) -> Any:
    """The gains for clean columns, real or traced."""
    formula, count = getattr(pattern, route.formula), len(route.direction)
    if count == 1:
        return pattern._in_block(formula, np.abs(columns[0]))
    rest = iter(columns[count:])
    mounting = [next(rest) if angle is None else angle for angle in route.mounting]
    is_vector = route.direction == EAST_NORTH_UP
    azimuth, elevation = bearing_of(*columns[:3]) if is_vector else columns[:2]
    if route.mounting[1] != 0 and isinstance(pattern, AxisymmetricPattern):
        gains = pattern._in_block(formula, off_boresight(azimuth, elevation, *mounting[:2]), *rest)
    else:
        gains = pattern._towards(formula, *to_pattern_frame(azimuth, elevation, *mounting), *rest)
    # A traced vector of zero length cannot be refused, and must not pass for a direction.
    return np.where(np.isnan(azimuth), np.nan, gains) if is_vector and is_traced(gains) else gains


def is_plain_direction(azimuth: Any, elevation: Any) -> bool:
    """Whether a direction is two scalars that need no conversion, wrapping or refusal."""
    return (
        type(azimuth) in SCALAR_TYPES
        and type(elevation) in SCALAR_TYPES
        and -180.0 <= azimuth <= 180.0
        and -90.0 <= elevation <= 90.0
    )
