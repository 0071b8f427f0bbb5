"""Evaluate a gain function on any input, so that the function itself can stay simple.

The function, called the kernel, receives only columns: 1-D float64 arrays of one length, within
their ranges and free of NaN. `evaluate` does the rest. It converts and broadcasts the inputs,
splits them into blocks, wraps azimuths, reports bad elevations, and gives NaN for NaN. If the
pattern is compiled, its loop runs first, and the kernel only computes what the loop leaves.
"""

import math
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe._base.errors import AngleError, ParameterError
from sidelobe._engine import inputs
from sidelobe._engine.blocks import BLOCK_SIZE, Block, for_each_block, retain_freed_memory
from sidelobe._engine.inputs import Array
from sidelobe._engine.maths import is_traced

LoopFunction: TypeAlias = Callable[[Array, Sequence[Array]], bool]
"""A compiled kernel, which fills an output array from columns that have not been checked.

It writes +inf for each element that the NumPy kernel must compute, and returns whether there is
any.
"""

LARGEST_QUICK_WRAP_DEG = 1e9
_ROUNDING_DEG = 1e-9
_FLOAT32_ROUNDING_DEG = 1e-5
_PLAIN_TYPES = frozenset({np.ndarray, float, int})
_array_min, _array_max = np.minimum.reduce, np.maximum.reduce  # the methods are slower to start


class Operand(NamedTuple):
    """The name, range and unit of one input of a kernel.

    A value outside the range is wrapped if `wraps` is set, and is an error otherwise.
    """

    name: str
    low: float = -sys.float_info.max
    high: float = sys.float_info.max
    wraps: bool = False
    unit: str = "deg"


AZIMUTH = Operand("azimuth_deg", -180.0, 180.0, wraps=True)
ELEVATION = Operand("elevation_deg", -90.0, 90.0)
OFF_AXIS = Operand("angle_deg", -180.0, 180.0, wraps=True)


def evaluate(
    kernel: Callable[..., Array],
    operands: Sequence[Operand],
    values: Sequence[Any],
    out: Array | None = None,
    threaded: bool = True,
    get_loop: Callable[[], LoopFunction | None] | None = None,
) -> Any:
    """Apply `kernel` to the broadcast `values`, each of which is described by one of `operands`.

    The kernel must not modify its arguments. Scalars give a float, and masked arrays and xarray
    objects give their own kind. `get_loop` is called only if there is something to compute, because
    its first call compiles.
    """
    is_plain = _PLAIN_TYPES.issuperset(map(type, values))
    if not is_plain:
        if any(map(is_traced, values)):
            return np.positive(evaluate_traced(kernel, operands, values), out=out)
        inputs.require_same_labels(values, by_name=True)
        is_plain_out = out is not None and inputs.names_match_positions(values)
        if any(map(inputs.is_labelled, values)) and not is_plain_out:
            on_arrays = partial(evaluate, kernel, operands, threaded=threaded, get_loop=get_loop)
            gains = _evaluate_labelled(on_arrays, operands, values)
            if out is None:
                return gains
            _checked_output(out, gains.shape)[...] = gains
            return out
    arrays = [
        inputs.as_numbers(value, operand.name, operand.unit)
        for value, operand in zip(values, operands, strict=True)
    ]
    shape = _common_shape(arrays, operands)
    if out is None:
        result = np.empty(shape)
    else:
        result = _checked_output(out, shape)
        arrays = [array.copy() if np.may_share_memory(array, out) else array for array in arrays]
    if result.size:
        _fill(result, kernel, operands, arrays, threaded, get_loop() if get_loop else None)
    if out is not None:
        return out
    if not shape:
        return float(result)
    if not is_plain and any(inputs.mask_of(value) is not None for value in values):
        return np.ma.masked_invalid(result, copy=False)
    return result


def _fill(
    result: Array,
    kernel: Callable[..., Array],
    operands: Sequence[Operand],
    arrays: Sequence[NDArray[Any]],
    threaded: bool,
    loop: LoopFunction | None,
) -> None:
    """Compute every element of `result`, block by block."""

    def run_kernel(columns: Sequence[Array]) -> Array:
        if all(map(_is_in_range, columns, operands)):
            return kernel(*columns)
        return _apply_with_range_checks(kernel, operands, columns, arrays)

    def fill_block(block: Block) -> None:
        target = result[(*block, ...)]
        columns = [_block_column(array, result.shape, block) for array in arrays]
        if loop is None:
            target[...] = run_kernel(columns).reshape(target.shape)
            return
        is_contiguous = target.flags.c_contiguous
        gains = target.reshape(-1) if is_contiguous else np.empty(target.size)
        if loop(gains, columns):
            unfinished = (gains == math.inf).nonzero()[0]
            gains[unfinished] = run_kernel([column[unfinished] for column in columns])
        if not is_contiguous:
            target[...] = gains.reshape(target.shape)

    retain_freed_memory()
    if result.size <= BLOCK_SIZE:
        with np.errstate(all="ignore"):
            fill_block(())
    else:
        for_each_block(result.shape, fill_block, threaded, in_one_pass=loop is not None)


def _is_in_range(column: Array, operand: Operand) -> bool:
    """Return whether every value lies in the operand's range. NaN does not."""
    return bool(operand.low <= _array_min(column) and _array_max(column) <= operand.high)


def _block_column(array: NDArray[Any], shape: tuple[int, ...], block: Block) -> Array:
    """Return one block of a broadcast array as a contiguous float64 column."""
    if array.shape != shape:
        array = np.broadcast_to(array, shape)
    return np.ascontiguousarray(array[block], dtype=np.float64).reshape(-1)


def _apply_with_range_checks(
    kernel: Callable[..., Array],
    operands: Sequence[Operand],
    columns: Sequence[Array],
    originals: Sequence[NDArray[Any]],
) -> Array:
    """Apply the kernel to columns that contain NaN or values outside their range."""
    columns = [
        bring_into_range(column, operand, original.dtype.itemsize < 8)
        for column, operand, original in zip(columns, operands, originals, strict=True)
    ]
    if not any(math.isnan(column.min()) for column in columns):
        return kernel(*columns)
    is_known = ~np.isnan(columns).any(axis=0)
    gains = np.full(is_known.shape, np.nan)
    if is_known.any():
        gains[is_known] = kernel(*(column[is_known] for column in columns))
    return gains


def evaluate_traced(
    kernel: Callable[..., Array], operands: Sequence[Operand], values: Sequence[Any]
) -> Any:
    """Do what `evaluate` does, for traced values.

    A traced program cannot raise an error, so bad input gives NaN.
    """
    is_valid: Any = True
    columns = []
    for value, operand in zip(np.broadcast_arrays(*values), operands, strict=True):
        low, high = operand.low - _ROUNDING_DEG, operand.high + _ROUNDING_DEG
        is_valid = is_valid & (
            np.isfinite(value) if operand.wraps else (low <= value) & (value <= high)
        )
        if operand.wraps:
            columns.append(_wrap_input(value, may_be_huge=True))
        else:
            columns.append(value.clip(operand.low, operand.high))
    return np.where(is_valid, kernel(*columns), np.nan)


def bring_into_range(values: Array, operand: Operand, single_precision: bool = False) -> Array:
    """Wrap or clip values into the operand's range. NaN stays, and an infinite azimuth becomes NaN.

    Only rounding error is clipped, of which more is allowed if the input had single precision. A
    value that lies further outside raises `AngleError`.
    """
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    if not (low < operand.low or high > operand.high):
        return values
    if operand.wraps:
        return _wrap_input(values, max(-low, high) >= LARGEST_QUICK_WRAP_DEG)
    tolerance = _FLOAT32_ROUNDING_DEG if single_precision else _ROUNDING_DEG
    if low < operand.low - tolerance or high > operand.high + tolerance:
        worst = float(high if high > operand.high + tolerance else low)
        if math.isinf(worst):
            raise inputs.angle_error(operand.name, f"must be finite, not {worst}")
        cause = f"is {worst:.12g}, outside {operand.low:g} to {operand.high:g}"
        if operand.name.endswith("elevation_deg"):
            cause += "; for a zenith angle, pass 90 minus that angle"
        raise inputs.angle_error(operand.name, cause)
    return values.clip(operand.low, operand.high)


def _wrap_input(angle_deg: Array, may_be_huge: bool) -> Array:
    """Wrap angles of any size.

    No result depends on the other angles in the array, not even in the sign of 0.
    """
    if may_be_huge:
        # Subtracting whole turns is far quicker than fmod, but is exact only for ordinary angles.
        is_ordinary = abs(angle_deg) < LARGEST_QUICK_WRAP_DEG
        angle_deg = np.where(is_ordinary, angle_deg, np.fmod(angle_deg, 360.0))
    turns: Array = np.rint(angle_deg / 360.0)
    turns += 0.0  # -0 becomes 0
    return angle_deg - 360.0 * turns


def wrap_angle(angle_deg: Any) -> Any:
    """Return the equivalent angle from -180° to 180°. This is exact for angles up to 1e9°."""
    turns = np.rint(angle_deg / 360.0)
    turns *= -360.0
    turns += angle_deg
    return turns


def _common_shape(arrays: Sequence[NDArray[Any]], operands: Sequence[Operand]) -> tuple[int, ...]:
    """Return the shape that the arrays broadcast to, or raise an error that names them."""
    try:
        return np.broadcast(*arrays).shape
    except ValueError:
        shapes = ", ".join(
            f"{operand.name} {array.shape}" for operand, array in zip(operands, arrays, strict=True)
        )
        raise AngleError(f"these shapes do not broadcast together: {shapes}") from None


def _checked_output(out: Any, shape: tuple[int, ...]) -> Array:
    """Return the caller's `out` array, if it can hold the result."""
    usable = isinstance(out, np.ndarray) and out.dtype == np.float64 and out.flags.writeable
    if not usable or out.shape != shape:
        raise ParameterError(
            f"out must be a writable float64 array of shape {shape}", parameter="out"
        )
    return np.asarray(out)


def _evaluate_labelled(
    on_arrays: Callable[[Sequence[Any]], Any], operands: Sequence[Operand], values: Sequence[Any]
) -> Any:
    """Evaluate xarray inputs, which broadcast by the names of their dimensions."""
    dimensions = {name for value in values if inputs.is_labelled(value) for name in value.dims}
    for value, operand in zip(values, operands, strict=True):
        if inputs.is_labelled(value):
            inputs.require_unit_label(value, operand.name, operand.unit)
        elif inputs.as_numbers(value, operand.name, operand.unit).ndim > len(dimensions):
            cause = "has more axes than the xarray inputs have names for; give it as a DataArray"
            raise inputs.angle_error(operand.name, cause)
    return sys.modules["xarray"].apply_ufunc(
        lambda *arrays: on_arrays(arrays),
        *values,
        dask="parallelized",
        output_dtypes=[np.float64],
        keep_attrs=False,
    )
