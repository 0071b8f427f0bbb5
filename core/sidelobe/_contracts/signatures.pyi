"""The types of patterns, and the overloads that `typed_as` gives to each gain method.

Numbers give a float, and arrays and lists give an array. Any other input gives `Any`, because its
result has a type from a library that Sidelobe does not need, such as xarray. The first overload
that fits is used.
"""

# mypy: disable-error-code="overload-overlap"
# pyright: reportOverlappingOverload=false

from collections.abc import Callable, Sequence
from typing import Any, Generic, Self, TypeAlias, dataclass_transform, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import TypeVar

from sidelobe._contracts.declared import Declared
from sidelobe._contracts.parameters import parameter
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._contracts.station import Station
from sidelobe._engine.inputs import Array
from sidelobe.toolkit._declarations import beamwidth_parameter, gain_parameter

Scalar: TypeAlias = float | np.floating[Any] | np.integer[Any]
Values: TypeAlias = NDArray[Any] | Sequence[Scalar | Values]
Plain: TypeAlias = Scalar | Values

_Overloads = TypeVar("_Overloads")

def typed_as(overloads: _Overloads) -> Callable[[Callable[..., Any]], _Overloads]: ...

@dataclass_transform(
    eq_default=False,
    kw_only_default=True,
    field_specifiers=(parameter, gain_parameter, beamwidth_parameter),
)
class TypedDeclared(Declared):
    """Makes a type checker take the arguments of each subclass from its declared parameters."""

class AnyPattern(AntennaPattern):
    """A pattern that was chosen by its name, so that any attribute may be one of its parameters."""

    def __getattr__(self, name: str) -> Any: ...

@overload
def gain(
    self: Any, azimuth_deg: Scalar, elevation_deg: Scalar = 0.0, *, out: None = None
) -> float: ...
@overload
def gain(
    self: Any, azimuth_deg: Values, elevation_deg: Plain = 0.0, *, out: None = None
) -> Array: ...
@overload
def gain(self: Any, azimuth_deg: Scalar, elevation_deg: Values, *, out: None = None) -> Array: ...
@overload
def gain(
    self: Any, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array
) -> Array: ...
@overload
def gain(
    self: Any, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array | None = None
) -> Any: ...
@overload
def steered_gain(
    self: Any,
    azimuth_deg: Scalar,
    elevation_deg: Scalar = 0.0,
    *steer: Scalar,
    out: None = None,
    **named_steer: Scalar,
) -> float: ...
@overload
def steered_gain(
    self: Any,
    azimuth_deg: Plain,
    elevation_deg: Plain = 0.0,
    *steer: Plain,
    out: None = None,
    **named_steer: Plain,
) -> Array: ...
@overload
def steered_gain(
    self: Any,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *steer: ArrayLike,
    out: Array,
    **named_steer: ArrayLike,
) -> Array: ...
@overload
def steered_gain(
    self: Any,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *steer: ArrayLike,
    out: Array | None = None,
    **named_steer: ArrayLike,
) -> Any: ...
@overload
def off_axis_gain(self: Any, angle_deg: Scalar, *, out: None = None) -> float: ...
@overload
def off_axis_gain(self: Any, angle_deg: Values, *, out: None = None) -> Array: ...
@overload
def off_axis_gain(self: Any, angle_deg: ArrayLike, *, out: Array) -> Array: ...
@overload
def off_axis_gain(self: Any, angle_deg: ArrayLike, *, out: Array | None = None) -> Any: ...

# A station's type has one argument, which is the type of its gain in a single direction: float for
# one mounting, `Array` for arrays of mountings, and Any for mountings with labels.
Gain = TypeVar("Gain", covariant=True, default=Any)
_Single = TypeVar("_Single")

class Mounted(Generic[Gain]):
    """The base of `Station`. Pyright infers a station's type from here, and mypy from `station`."""

    @overload
    def __new__(cls, antenna: AntennaPattern, **mounting: Scalar | None) -> Station[float]: ...
    @overload
    def __new__(cls, antenna: AntennaPattern, **mounting: Plain | None) -> Station[Array]: ...
    @overload
    def __new__(cls, *arguments: Any, **keywords: Any) -> Self: ...

@overload
def station(
    self: Station[float],
    antenna: AntennaPattern,
    *,
    azimuth_deg: Scalar = 0.0,
    downtilt_deg: Scalar | None = None,
    elevation_deg: Scalar | None = None,
    roll_deg: Scalar = 0.0,
) -> None: ...
@overload
def station(
    self: Station[Array],
    antenna: AntennaPattern,
    *,
    azimuth_deg: Plain = 0.0,
    downtilt_deg: Plain | None = None,
    elevation_deg: Plain | None = None,
    roll_deg: Plain = 0.0,
) -> None: ...
@overload
def station(
    self: Station[Any],
    antenna: AntennaPattern,
    *,
    azimuth_deg: ArrayLike = 0.0,
    downtilt_deg: ArrayLike | None = None,
    elevation_deg: ArrayLike | None = None,
    roll_deg: ArrayLike = 0.0,
) -> None: ...
@overload
def station_gain(
    self: Station[_Single], azimuth_deg: Scalar, elevation_deg: Scalar = 0.0, *, out: None = None
) -> _Single: ...
@overload
def station_gain(
    self: Station[float | Array],
    azimuth_deg: Values,
    elevation_deg: Plain = 0.0,
    *,
    out: None = None,
) -> Array: ...
@overload
def station_gain(
    self: Station[float | Array], azimuth_deg: Scalar, elevation_deg: Values, *, out: None = None
) -> Array: ...
@overload
def station_gain(
    self: Any, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array
) -> Array: ...
@overload
def station_gain(
    self: Any, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array | None = None
) -> Any: ...
@overload
def station_steered_gain(
    self: Station[_Single],
    azimuth_deg: Scalar,
    elevation_deg: Scalar = 0.0,
    *steer: Scalar,
    out: None = None,
    **named_steer: Scalar,
) -> _Single: ...
@overload
def station_steered_gain(
    self: Station[float | Array],
    azimuth_deg: Plain,
    elevation_deg: Plain = 0.0,
    *steer: Plain,
    out: None = None,
    **named_steer: Plain,
) -> Array: ...
@overload
def station_steered_gain(
    self: Any,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *steer: ArrayLike,
    out: Array,
    **named_steer: ArrayLike,
) -> Array: ...
@overload
def station_steered_gain(
    self: Any,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *steer: ArrayLike,
    out: Array | None = None,
    **named_steer: ArrayLike,
) -> Any: ...
@overload
def station_gain_enu(
    self: Station[_Single],
    east: Scalar,
    north: Scalar,
    up: Scalar,
    *steer: Scalar,
    out: None = None,
    **named_steer: Scalar,
) -> _Single: ...
@overload
def station_gain_enu(
    self: Station[float | Array],
    east: Plain,
    north: Plain,
    up: Plain,
    *steer: Plain,
    out: None = None,
    **named_steer: Plain,
) -> Array: ...
@overload
def station_gain_enu(
    self: Any,
    east: ArrayLike,
    north: ArrayLike,
    up: ArrayLike,
    *steer: ArrayLike,
    out: Array,
    **named_steer: ArrayLike,
) -> Array: ...
@overload
def station_gain_enu(
    self: Any,
    east: ArrayLike,
    north: ArrayLike,
    up: ArrayLike,
    *steer: ArrayLike,
    out: Array | None = None,
    **named_steer: ArrayLike,
) -> Any: ...
