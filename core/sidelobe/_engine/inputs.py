"""Convert whatever a caller passes as an angle to a plain NumPy array in degrees.

Lists, masked arrays, Astropy and Pint quantities, and pandas and xarray objects are accepted. They
are recognised by their attributes, so none of those libraries is imported. An input that could be
misread, such as a quantity in metres, raises `AngleError`.
"""

import numbers
import sys
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import AngleError, quote_value, warn

Array: TypeAlias = NDArray[np.float64]
"""A NumPy array of float64, which is what formulas take and return."""


def angle_error(name: str, cause: str) -> AngleError:
    """Return the error about one input. Its message is the input's name, followed by the cause."""
    # For a mounting angle, the name is a phrase that ends in the argument's name.
    argument = name.rpartition(" ")[2]
    return AngleError(Diagnostic("invalid-direction", f"{name} {cause}", (argument,)))


def has_unit(value: Any) -> bool:
    """Return whether the value is an Astropy or Pint quantity."""
    return hasattr(type(value), "m_as") or (
        isinstance(value, np.ndarray) and getattr(value, "unit", None) is not None
    )


def is_labelled(value: Any) -> bool:
    """Return whether the value is an xarray object."""
    return type(value).__module__.startswith("xarray.")


def as_numbers(value: Any, name: str, unit: str = "deg") -> NDArray[Any]:
    """Convert an input to a real array in `unit`, with NaN for masked values.

    A plain array is not copied, and keeps its dtype. `name` is the input's name in error messages.
    """
    if type(value) is not np.ndarray:
        value = _unwrap(value, name, unit)
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise angle_error(name, f"is not an array of numbers: {error}") from None
    if array.dtype.kind == "O":
        items = [_unwrap(item, name, unit) for item in array.flat]
        if all(isinstance(item, numbers.Real) for item in items):
            return np.array(items, dtype=np.float64).reshape(array.shape)
    if array.dtype.kind not in "iuf":
        raise angle_error(name, f"must be real numbers, not {quote_value(value)}")
    return array


def _unwrap(value: Any, name: str, unit: str) -> Any:
    """Remove the labels, the unit and the mask from a value."""
    if isinstance(value, list | tuple):
        if set(map(type, value)) <= {int, float, np.float64}:
            return value
        return [as_numbers(item, name, unit) for item in value]
    if is_labelled(value):
        require_unit_label(value, name, unit)
        return _unwrap(value.data, name, unit)
    if type(value).__module__.startswith("pandas"):
        # pandas copies a frame's attributes to each column, so they may describe another column.
        if unit == "deg" and _unit_label(value, unit).startswith("rad"):
            message = f"{name} has the units attribute 'rad', but its values are taken as degrees"
            warn(Diagnostic("suspect-input", f"{message}; convert them, and change the attribute"))
        return _from_pandas(value, name, unit)
    mask = mask_of(value)
    if has_unit(value):
        value = _convert_quantity(value, name, unit)
    elif isinstance(value, np.ndarray) and hasattr(value, "units"):
        raise angle_error(name, f"has units from an unknown library; pass numbers in {unit}")
    if mask is not None:
        plain = np.ma.getdata(getattr(value, "unmasked", value))
        return np.where(mask, np.nan, as_numbers(np.asarray(plain), name, unit))
    return value


def mask_of(value: Any) -> Any:
    """Return the mask of a NumPy or Astropy masked array, or None for any other value."""
    return getattr(value, "mask", None) if isinstance(value, np.ndarray) else None


def _convert_quantity(quantity: Any, name: str, unit: str) -> Any:
    """Return the magnitude of an Astropy or Pint quantity in `unit`."""
    is_pint = hasattr(type(quantity), "m_as")
    given_unit = quantity.units if is_pint else quantity.unit
    try:
        if not is_pint:
            return getattr(quantity, "quantity", quantity).to_value(unit)
        # Pint takes any dimensionless number for radians.
        if unit != "deg" or str(quantity.to_root_units().units) in ("radian", "rad"):
            return quantity.m_as(unit)
    except (TypeError, ValueError):
        pass
    raise angle_error(name, f"has the unit '{given_unit}', which does not convert to {unit}")


def _from_pandas(value: Any, name: str, unit: str) -> Any:
    """Return the values of a pandas object, with NaN for missing ones."""
    if hasattr(getattr(value, "dtype", None), "units"):
        return _convert_quantity(getattr(value, "values", value).quantity, name, unit)
    if not hasattr(value, "to_numpy"):
        return value
    dtypes = value.dtypes if hasattr(value, "columns") else [value.dtype]
    if all(dtype.kind in "iuf" and not hasattr(dtype, "units") for dtype in dtypes):
        return value.to_numpy(dtype=np.float64, na_value=np.nan)
    return value.to_numpy(dtype=object)


def _unit_label(value: Any, default: str) -> str:
    """Return the `units` attribute of a pandas or xarray object in lower case, or the default."""
    return str(getattr(value, "attrs", {}).get("units", default)).lower()


def require_unit_label(labelled: Any, name: str, unit: str) -> None:
    """Raise `AngleError` if an xarray angle has a `units` attribute other than degrees."""
    label = _unit_label(labelled, unit)
    if unit == "deg" and not label.startswith(("deg", "°")):
        raise angle_error(name, f"has the units attribute {label!r}; convert it to degrees")


def require_one_length_unit(components: Sequence[Any]) -> None:
    """Raise `AngleError` if the `units` attributes of a vector's components disagree.

    They are not converted, because arithmetic on a labelled array can leave a stale attribute.
    """
    units = _length_units(components)
    if len(units) > 1:
        cause = f"mix the units {' and '.join(sorted(units))} (numbers without a unit count as m)"
        raise AngleError(f"east, north and up {cause}; convert them to one unit")


def _length_units(value: Any) -> set[str]:
    """Return the units that a value or the items of a list have. Zero is the same in any unit."""
    if isinstance(value, list | tuple):
        return set().union(*map(_length_units, value))
    if isinstance(value, int | float):
        return {"m"} if value else set()
    label = _unit_label(value, "m").strip()
    label = label.rstrip("s").replace("meter", "m").replace("metre", "m").replace("kilo", "k")
    return {label if is_labelled(value) or label in ("km", "ft", "feet") else "m"}


def require_same_labels(values: Sequence[Any], *, by_name: bool = False) -> None:
    """Raise `AngleError` if the labels of some inputs pair other values than the caller will.

    The caller pairs the values by position as NumPy does, or else `by_name` as xarray does.
    """
    tables = [value for value in values if hasattr(value, "iloc")]
    named = [value for value in values if is_labelled(value)]
    if tables and named:
        raise AngleError("the inputs mix pandas and xarray objects; convert them to one kind")
    if any(not table.index.equals(tables[0].index) for table in tables[1:]):
        raise AngleError("the pandas inputs have different indexes; align them first")
    wide = [table for table in tables if table.ndim and table.shape[-1] > 1]
    if any(_last_axes_disagree(table, wide[0]) for table in wide[1:]):
        raise AngleError(
            "the columns of a DataFrame would be paired with other labels of another input; put "
            "the columns in the same order, or give a Series as one column with to_frame()"
        )
    if not (by_name or names_match_positions(named)):
        raise AngleError(
            "the xarray inputs have different dimensions, but this call pairs values by position; "
            "give them the same dimensions with xarray.broadcast, or for a stack give index as a "
            "DataArray"
        )
    if len(named) > 1:
        try:
            sys.modules["xarray"].align(*(x for x in named if hasattr(x, "coords")), join="exact")
        except ValueError as error:
            raise AngleError(f"the xarray inputs do not match; align them: {error}") from None


def names_match_positions(values: Sequence[Any]) -> bool:
    """Return whether NumPy's broadcasting pairs the dimensions of xarray inputs by their names."""
    dimensions = [value.dims for value in values if is_labelled(value)]
    longest = max(dimensions, key=len, default=())
    return all(names == longest[len(longest) - len(names) :] for names in dimensions)


def _last_axes_disagree(first: Any, second: Any) -> bool:
    """Return whether the last axes of two pandas objects contradict a pairing by position.

    Two DataFrames may name their columns differently, if no name is in both at different places.
    """
    one, other = first.axes[-1], second.axes[-1]
    if first.ndim != second.ndim or len(one) != len(other):
        return not one.equals(other)
    return any(a != b and (a in other or b in one) for a, b in zip(one, other, strict=True))


def with_labels_of(original: Any, numbers: Any) -> Any:
    """Give the numbers the labels of `original`, if that is a pandas or xarray object."""
    if is_labelled(original):
        labelled = original.copy(data=np.asarray(numbers))
        labelled.attrs = {}
        return labelled
    if hasattr(original, "iloc"):
        return type(original)(numbers, *original.axes)
    return numbers


def labels_of(value: Any) -> Any:
    """Return the labels of a pandas or xarray object as comparable lists, or else None."""
    if is_labelled(value):
        indexes = getattr(value, "indexes", {})
        return [(name, list(indexes.get(name, ()))) for name in value.dims]
    return [list(axis) for axis in value.axes] if hasattr(value, "iloc") else None
