"""Whatever a host program passes as an angle becomes plain degrees, or is refused."""

import numbers
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe._base.errors import AngleError, quote_value

Array: TypeAlias = NDArray[np.float64]


def has_unit(value: Any) -> bool:
    """Whether this is an Astropy or Pint quantity."""
    return hasattr(type(value), "m_as") or (
        isinstance(value, np.ndarray) and getattr(value, "unit", None) is not None
    )


def is_labelled(value: Any) -> bool:
    """Whether this is an xarray object, told without importing xarray."""
    return type(value).__module__.startswith("xarray.")


def as_numbers(value: Any, name: str, unit: str = "deg") -> NDArray[Any]:
    """A real array in `unit`, with NaN for masked values. Plain arrays are not copied."""
    if type(value) is not np.ndarray:
        value = _unwrap(value, name, unit)
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise AngleError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind == "O":
        items = [_unwrap(item, name, unit) for item in array.flat]
        if all(isinstance(item, numbers.Real) for item in items):
            return np.array(items, dtype=np.float64).reshape(array.shape)
    if array.dtype.kind not in "iuf":
        raise AngleError(f"{name} must be real numbers, not {quote_value(value)}")
    return array


def _unwrap(value: Any, name: str, unit: str) -> Any:
    if isinstance(value, list | tuple):
        if set(map(type, value)) <= {int, float, np.float64}:
            return value
        return [as_numbers(item, name, unit) for item in value]
    if is_labelled(value):
        require_unit_label(value, name, unit)
        return _unwrap(value.data, name, unit)
    if type(value).__module__.startswith("pandas"):
        return _from_pandas(value, name, unit)
    mask = mask_of(value)
    if has_unit(value):
        value = _convert(value, name, unit)
    elif isinstance(value, np.ndarray) and hasattr(value, "units"):
        raise AngleError(f"{name} carries units of an unknown library; pass numbers in {unit}")
    if mask is not None:
        plain = np.ma.getdata(getattr(value, "unmasked", value))
        return np.where(mask, np.nan, as_numbers(np.asarray(plain), name, unit))
    return value


def mask_of(value: Any) -> Any:
    """The mask of a NumPy or Astropy masked array, else None."""
    return getattr(value, "mask", None) if isinstance(value, np.ndarray) else None


def _convert(quantity: Any, name: str, unit: str) -> Any:
    is_pint = hasattr(type(quantity), "m_as")
    given = quantity.units if is_pint else quantity.unit
    try:
        if not is_pint:
            return getattr(quantity, "quantity", quantity).to_value(unit)
        # Pint takes any dimensionless number for radians.
        if unit != "deg" or str(quantity.to_root_units().units) in ("radian", "rad"):
            return quantity.m_as(unit)
    except (TypeError, ValueError):
        pass
    raise AngleError(f"{name} has the unit '{given}', which does not convert to {unit}")


def _from_pandas(value: Any, name: str, unit: str) -> Any:
    if hasattr(getattr(value, "dtype", None), "units"):
        return _convert(getattr(value, "values", value).quantity, name, unit)
    if not hasattr(value, "to_numpy"):
        return value
    kinds = value.dtypes if hasattr(value, "columns") else [value.dtype]
    if all(kind.kind in "iuf" and not hasattr(kind, "units") for kind in kinds):
        return value.to_numpy(dtype=np.float64, na_value=np.nan)
    return value.to_numpy(dtype=object)


def require_unit_label(labelled: Any, name: str, unit: str) -> None:
    """Refuse an xarray object whose `units` attribute names another unit."""
    label = str(getattr(labelled, "attrs", {}).get("units", unit)).lower()
    if unit == "deg" and not label.startswith(("deg", "°")):
        raise AngleError(f"{name} has the units attribute {label!r}; convert it to degrees")


def require_same_index(values: Sequence[Any]) -> None:
    """Refuse pandas inputs that pandas would pair by label and NumPy by position."""
    indexes = [value.index for value in values if hasattr(value, "iloc")]
    if any(not index.equals(indexes[0]) for index in indexes[1:]):
        raise AngleError("the pandas inputs have different indexes; align them first")


def with_labels_of(original: Any, numbers: Any) -> Any:
    """The numbers under a pandas or xarray object's labels; as they are if it has none."""
    if is_labelled(original):
        labelled = original.copy(data=np.asarray(numbers))
        labelled.attrs = {}
        return labelled
    if hasattr(original, "iloc"):
        return type(original)(numbers, *original.axes)
    return numbers


def labels_of(value: Any) -> Any:
    """The labels of a pandas or xarray object, in a form that compares; else None."""
    if is_labelled(value):
        indexes = getattr(value, "indexes", {})
        return [(name, list(indexes.get(name, ()))) for name in value.dims]
    return [list(axis) for axis in value.axes] if hasattr(value, "iloc") else None
