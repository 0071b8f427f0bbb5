"""Run a function of clean 1-D angles over any input: wrapping, broadcasting, NaN and masks."""

import math
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe._base.errors import AngleError, ParameterError
from sidelobe._engine import inputs
from sidelobe._engine.blocks import BLOCK_SIZE, Block, for_each_block, keep_scratch_memory
from sidelobe._engine.inputs import Array
from sidelobe._engine.maths import is_traced

Loop: TypeAlias = Callable[[Array, Sequence[Array]], bool]
"""Fills an array from raw columns; true if it left any +inf, for the kernel to do again."""

LARGEST_QUICK_WRAP_DEG = 1e9
_ROUNDING_DEG = 1e-9
_FLOAT32_ROUNDING_DEG = 1e-5
_PLAIN_TYPES = frozenset({np.ndarray, float, int})
_lowest, _highest = np.minimum.reduce, np.maximum.reduce  # the methods are slower to start


class Operand(NamedTuple):
    """One input of a kernel: values outside its range are wrapped, or are an error."""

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
    get_loop: Callable[[], Loop | None] | None = None,
) -> Any:
    """Apply `kernel`, which must not change its arguments, to the broadcast `values`."""
    plain = _PLAIN_TYPES.issuperset(map(type, values))
    if not plain:
        if any(map(is_traced, values)):
            return np.positive(evaluate_traced(kernel, operands, values), out=out)
        if out is None and any(map(inputs.is_labelled, values)):
            again = partial(evaluate, kernel, operands, threaded=threaded, get_loop=get_loop)
            return _evaluate_labelled(again, operands, values)
        inputs.require_same_index(values)
    arrays = [inputs.as_numbers(v, o.name, o.unit) for v, o in zip(values, operands, strict=True)]
    shape = _common_shape(arrays, operands)
    if out is None:
        result = np.empty(shape)
    else:
        result = _checked_output(out, shape)
        arrays = [a.copy() if np.may_share_memory(a, out) else a for a in arrays]
    if result.size:
        _fill(result, kernel, operands, arrays, threaded, get_loop() if get_loop else None)
    if out is not None:
        return out
    if not shape:
        return float(result)
    if not plain and any(inputs.mask_of(value) is not None for value in values):
        return np.ma.masked_invalid(result, copy=False)
    return result


def _fill(
    result: Array,
    kernel: Callable[..., Array],
    operands: Sequence[Operand],
    arrays: Sequence[NDArray[Any]],
    threaded: bool,
    loop: Loop | None,
) -> None:
    def by_numpy(columns: Sequence[Array]) -> Array:
        if all(map(_is_in_range, columns, operands)):
            return kernel(*columns)
        return _apply_to_unclean(kernel, operands, columns, arrays)

    def work(block: Block) -> None:
        target = result[(*block, ...)]
        columns = [_column(array, result.shape, block) for array in arrays]
        if loop is None:
            target[...] = by_numpy(columns).reshape(target.shape)
            return
        is_direct = target.flags.c_contiguous
        gains = target.reshape(-1) if is_direct else np.empty(target.size)
        if loop(gains, columns):
            doubtful = (gains == math.inf).nonzero()[0]
            gains[doubtful] = by_numpy([column[doubtful] for column in columns])
        if not is_direct:
            target[...] = gains.reshape(target.shape)

    keep_scratch_memory()
    if result.size <= BLOCK_SIZE:
        with np.errstate(all="ignore"):
            work(())
    else:
        for_each_block(result.shape, work, threaded, in_one_pass=loop is not None)


def _is_in_range(column: Array, operand: Operand) -> bool:
    """False for NaN too."""
    return bool(operand.low <= _lowest(column) and _highest(column) <= operand.high)


def _column(array: NDArray[Any], shape: tuple[int, ...], block: Block) -> Array:
    if array.shape != shape:
        array = np.broadcast_to(array, shape)
    return np.ascontiguousarray(array[block], dtype=np.float64).reshape(-1)


def _apply_to_unclean(
    kernel: Callable[..., Array],
    operands: Sequence[Operand],
    columns: Sequence[Array],
    originals: Sequence[NDArray[Any]],
) -> Array:
    columns = [
        bring_into_range(column, operand, original.dtype.itemsize < 8)
        for column, operand, original in zip(columns, operands, originals, strict=True)
    ]
    if not any(math.isnan(column.min()) for column in columns):
        return kernel(*columns)
    known = ~np.isnan(columns).any(axis=0)
    gains = np.full(known.shape, np.nan)
    if known.any():
        gains[known] = kernel(*(column[known] for column in columns))
    return gains


def evaluate_traced(
    kernel: Callable[..., Array], operands: Sequence[Operand], values: Sequence[Any]
) -> Any:
    """`evaluate` without branches, for traced values: bad input gives NaN, not an error."""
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
    """Wrap or clip into the operand's range. NaN stays, and an infinite azimuth becomes NaN."""
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    if not (low < operand.low or high > operand.high):
        return values
    if operand.wraps:
        return _wrap_input(values, max(-low, high) >= LARGEST_QUICK_WRAP_DEG)
    slack = _FLOAT32_ROUNDING_DEG if single_precision else _ROUNDING_DEG
    if low < operand.low - slack or high > operand.high + slack:
        worst = float(high if high > operand.high + slack else low)
        if math.isinf(worst):
            raise AngleError(f"{operand.name} must be finite, not {worst}")
        cause = f"{operand.name} is {worst:.12g}, outside {operand.low:g} to {operand.high:g}"
        if operand.name.endswith("elevation_deg"):
            cause += "; if it is a zenith angle, pass 90 minus it"
        raise AngleError(cause)
    return values.clip(operand.low, operand.high)


def _wrap_input(angle_deg: Array, may_be_huge: bool) -> Array:
    """As `wrap_angle`, for any size. No angle's result depends on the others, not even the sign of 0."""
    if may_be_huge:  # subtracting whole turns is exact, and far quicker than fmod, only up to here
        is_ordinary = abs(angle_deg) < LARGEST_QUICK_WRAP_DEG
        angle_deg = np.where(is_ordinary, angle_deg, np.fmod(angle_deg, 360.0))
    turns: Array = np.rint(angle_deg / 360.0)
    turns += 0.0  # -0 becomes 0
    return angle_deg - 360.0 * turns


def wrap_angle(angle_deg: Any) -> Any:
    """The same angle within -180 to 180."""
    turns = np.rint(angle_deg / 360.0)
    turns *= -360.0
    turns += angle_deg
    return turns


def _common_shape(arrays: Sequence[NDArray[Any]], operands: Sequence[Operand]) -> tuple[int, ...]:
    try:
        return np.broadcast(*arrays).shape
    except ValueError:
        shapes = ", ".join(f"{o.name} {a.shape}" for o, a in zip(operands, arrays, strict=True))
        raise AngleError(f"these shapes do not broadcast together: {shapes}") from None


def _checked_output(out: Any, shape: tuple[int, ...]) -> Array:
    usable = isinstance(out, np.ndarray) and out.dtype == np.float64 and out.flags.writeable
    if not usable or out.shape != shape:
        raise ParameterError(f"out must be a writable float64 array of shape {shape}")
    return np.asarray(out)


def _evaluate_labelled(
    on_arrays: Callable[[Sequence[Any]], Any], operands: Sequence[Operand], values: Sequence[Any]
) -> Any:
    """Broadcast by dimension name, as xarray's users expect."""
    for value, operand in zip(values, operands, strict=True):
        if inputs.is_labelled(value):
            inputs.require_unit_label(value, operand.name, operand.unit)
    return sys.modules["xarray"].apply_ufunc(
        lambda *arrays: on_arrays(arrays),
        *values,
        dask="parallelized",
        output_dtypes=[np.float64],
        keep_attrs=False,
    )
