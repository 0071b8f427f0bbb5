"""The overloads that `typed_as` gives to the methods of a stack. The first that fits is used.

One member and one direction give a float. Other numbers, lists and arrays give an array. Any other
input gives `Any`, because its result may have a type from a library such as xarray.
"""

# mypy: disable-error-code="overload-overlap"
# pyright: reportOverlappingOverload=false

from collections.abc import Callable, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import Array

class _HasArray(Protocol):
    def __array__(self) -> NDArray[Any]: ...

_Integer: TypeAlias = int | np.integer[Any]
_Indices: TypeAlias = NDArray[Any] | Sequence[_Integer | _Indices]
_Scalar: TypeAlias = float | np.floating[Any] | np.integer[Any]
_Plain: TypeAlias = _Scalar | NDArray[Any] | Sequence[_Plain]
_Slant: TypeAlias = _Scalar | _HasArray
Polarization: TypeAlias = (
    Literal["vertical", "horizontal", "rhcp", "lhcp"] | _Slant | Sequence[_Slant | Sequence[_Slant]]
)

_Overloads = TypeVar("_Overloads")

def typed_as(overloads: _Overloads) -> Callable[[Callable[..., Any]], _Overloads]: ...
@overload
def gain(
    self: Any,
    azimuth_deg: _Scalar,
    elevation_deg: _Scalar = 0.0,
    *,
    index: _Integer,
    out: None = None,
) -> float: ...
@overload
def gain(
    self: Any,
    azimuth_deg: _Plain,
    elevation_deg: _Plain = 0.0,
    *,
    index: _Integer | _Indices | None = None,
    out: Array | None = None,
) -> Array: ...
@overload
def gain(
    self: Any,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *,
    index: ArrayLike | None = None,
    out: Array | None = None,
) -> Any: ...
@overload
def steered_gain(
    self: Any,
    azimuth_deg: _Scalar,
    elevation_deg: _Scalar = 0.0,
    *steer: _Scalar,
    index: _Integer,
    out: None = None,
    **named_steer: _Scalar,
) -> float: ...
@overload
def steered_gain(
    self: Any,
    azimuth_deg: _Plain,
    elevation_deg: _Plain = 0.0,
    *steer: _Plain,
    index: _Integer | _Indices | None = None,
    out: Array | None = None,
    **named_steer: _Plain,
) -> Array: ...
@overload
def steered_gain(
    self: Any,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *steer: ArrayLike,
    index: ArrayLike | None = None,
    out: Array | None = None,
    **named_steer: ArrayLike,
) -> Any: ...
@overload
def gain_enu(
    self: Any,
    east: _Scalar,
    north: _Scalar,
    up: _Scalar,
    *steer: _Scalar,
    index: _Integer,
    out: None = None,
    **named_steer: _Scalar,
) -> float: ...
@overload
def gain_enu(
    self: Any,
    east: _Plain,
    north: _Plain,
    up: _Plain,
    *steer: _Plain,
    index: _Integer | _Indices | None = None,
    out: Array | None = None,
    **named_steer: _Plain,
) -> Array: ...
@overload
def gain_enu(
    self: Any,
    east: ArrayLike,
    north: ArrayLike,
    up: ArrayLike,
    *steer: ArrayLike,
    index: ArrayLike | None = None,
    out: Array | None = None,
    **named_steer: ArrayLike,
) -> Any: ...
@overload
def to_frame(
    self: Any, azimuth_deg: _Scalar, elevation_deg: _Scalar = 0.0, *, index: _Integer
) -> tuple[float, float]: ...
@overload
def to_frame(
    self: Any,
    azimuth_deg: _Plain,
    elevation_deg: _Plain = 0.0,
    *,
    index: _Integer | _Indices | None = None,
) -> tuple[Array, Array]: ...
@overload
def to_frame(
    self: Any,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *,
    index: ArrayLike | None = None,
) -> tuple[Any, Any]: ...
