"""Express NumPy's functions, on traced arrays, in terms of ufuncs and table look-ups.

Each rule takes the arguments of the NumPy function that it is named after, and uses no branch that
depends on the angles. Importing this module enters the rules in `FUNCTION_RULES`, where a `Traced`
array finds them.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from sidelobe._compiler.program import UntraceableError
from sidelobe._compiler.traced_array import (
    FUNCTION_RULES,
    Traced,
    as_object_array,
    as_traced,
    elementwise,
)
from sidelobe._compiler.ufunc_rules import mark_inexact
from sidelobe._engine.maths import look_up

_MAX_POINTS_WITHOUT_SEARCH = 12  # up to here, testing every segment is faster than a search


def full(shape: Any, fill_value: Any, dtype: Any = None) -> Traced:
    """Return what `np.full` does, as an array in which traced values can be stored."""
    value = as_traced(fill_value)
    value = value if dtype is None else value.astype(dtype, copy=False)
    return Traced(np.broadcast_to(value.elements, shape).copy(), value.dtype)


def _full_like(a: Traced, fill_value: Any, dtype: Any = None, shape: Any = None) -> Traced:
    return full(a.shape if shape is None else shape, fill_value, dtype or a.dtype)


def _apply_to_objects(function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """Run a NumPy function itself on the symbolic elements.

    This works for the functions that only move, add and multiply elements.
    """

    def unwrapped(arg: Any) -> Any:
        if isinstance(arg, list | tuple):
            return type(arg)(map(unwrapped, arg))
        return arg.elements if isinstance(arg, Traced) else arg

    result = function(*map(unwrapped, args), **options)
    return tuple(map(Traced, result)) if isinstance(result, list | tuple) else Traced(result)


def _inexact(x: Any) -> Traced:
    """Mark each element as one whose last digits may differ from NumPy's result."""
    return Traced(np.frompyfunc(mark_inexact, 1, 1)(as_object_array(x)))


def _reduce(ufunc: np.ufunc, a: Traced, axis: Any = None, keepdims: bool = False) -> Any:
    """Reduce along some axes with a ufunc, as `np.sum` does with `np.add`."""
    axes = range(a.ndim) if axis is None else np.atleast_1d(axis).tolist()
    result: Any = a * 1.0 if ufunc is np.add and a.dtype.kind == "b" else a
    for reduced_axis in axes:
        result = ufunc.reduce(result, axis=reduced_axis, keepdims=True)
    return _inexact(result if keepdims else np.squeeze(result, tuple(axes)))


def _mean(a: Traced, axis: Any = None, keepdims: bool = False) -> Any:
    total = _reduce(np.add, a, axis, keepdims)
    return total / (a.size // total.size)


def _where(condition: Any, *choices: Any) -> Any:
    # Without choices, NumPy returns indices. The mask itself selects the same elements.
    return elementwise("where", condition, *choices) if choices else (condition != 0,)


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed([*zip(condlist, choicelist, strict=True)]):
        default = elementwise("where", condition, choice, default)
    return default


def _piecewise(x: Any, condlist: Any, funclist: Any, *args: Any, **options: Any) -> Any:
    conditions = [condlist] if isinstance(condlist, Traced) and condlist.ndim == 1 else [*condlist]
    values = [f(x.copy(), *args, **options) if callable(f) else f for f in funclist]
    default = values.pop() if len(values) > len(conditions) else 0.0
    result = _select(conditions[::-1], values[::-1], default)  # here the last match wins
    return result.astype(x.dtype, copy=False)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, out: Any = None, **named: Any) -> Any:
    a_min, a_max = named.pop("min", a_min), named.pop("max", a_max)
    a = a if a_min is None else np.maximum(a, a_min)
    return np.positive(a if a_max is None else np.minimum(a, a_max), out=out, **named)


def _copyto(dst: Traced, src: Any, where: Any = True) -> None:
    if not isinstance(dst, Traced):
        raise UntraceableError("the formula writes its results into an ordinary array")
    chosen = elementwise("where", where, as_traced(src).astype(dst.dtype, copy=False), dst)
    dst[...] = Traced(chosen.elements, dst.dtype)


def _searchsorted(a: Any, v: Any, side: str = "left") -> Any:
    """Find insertion points by a binary search that has a fixed number of steps and no branch."""
    is_before = np.less_equal if side == "left" else np.less
    padded = np.append(np.asarray(a, np.float64), math.inf)
    position = np.zeros_like(v, float)
    for power in reversed(range(len(a).bit_length())):
        position = np.where(
            is_before(v, look_up(padded, position + (2**power - 1))), position, position + 2**power
        )
    return np.minimum(position, len(a))


def _digitize(x: Any, bins: Any, right: bool = False) -> Any:
    side = "left" if right else "right"
    if len(bins) and bins[0] > bins[-1]:
        return len(bins) - _searchsorted(bins[::-1], x, side)
    return _searchsorted(bins, x, side)


def _interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    """Interpolate linearly between constant points, as `np.interp` does."""
    xp, fp = np.asarray(xp, np.float64), np.asarray(fp) * 1.0
    if period is not None:
        period, left, right = abs(period), None, None
        order = np.argsort(xp % period)
        x, xp, fp = x % period, (xp % period)[order], fp[order]
        xp, fp = np.r_[xp[-1] - period, xp, xp[0] + period], np.r_[fp[-1], fp, fp[0]]
    if not (np.isfinite(xp).all() and np.isfinite(fp).all() and (np.diff(xp) >= 0).all()):
        raise UntraceableError("the points of np.interp are not finite, or are not in order")
    y = _interpolate_segments(x, xp, fp)
    y = np.where(x < xp[0], fp[0] if left is None else left, y)
    return _inexact(y if right is None else np.where(x > xp[-1], right, y))


def _interpolate_segments(x: Any, xp: Any, fp: Any) -> Any:
    """Find the segment that holds `x` in the cheapest way, and evaluate its straight line."""
    steps = np.diff(xp)
    slopes = np.append(np.diff(fp) / np.where(steps > 0, steps, math.inf), 0.0)
    inside = np.clip(x, xp[0], xp[-1])
    if len(xp) <= _MAX_POINTS_WITHOUT_SEARCH:
        lines = [slope * (inside - x0) + y0 for slope, x0, y0 in zip(slopes, xp, fp, strict=True)]
        return _select([x < limit for limit in xp[1:]], lines[:-1], lines[-1])
    is_evenly_spaced = steps[0] > 0 and np.ptp(steps) <= 1e-13 * steps[0]
    if is_evenly_spaced:
        segment = (inside - xp[0]) / steps.mean()
    else:
        segment = _searchsorted(xp[1:], inside, "right")
    return look_up(slopes, segment) * (inside - look_up(xp, segment)) + look_up(fp, segment)


def _sinc(x: Any) -> Any:
    angle = math.pi * np.where(x == 0, 1e-20, x)
    return np.sin(angle) / angle


def _round(a: Any, decimals: int = 0) -> Any:
    scale = 10.0 ** abs(decimals)
    return np.rint(a * scale) / scale if decimals >= 0 else np.rint(a / scale) * scale


def _nan_to_num(x: Any, nan: float = 0.0, posinf: Any = None, neginf: Any = None) -> Any:
    infinity_values = np.nan_to_num([math.inf, -math.inf], posinf=posinf, neginf=neginf)
    return _select([np.isnan(x), x == math.inf, x == -math.inf], [nan, *infinity_values], x)


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if ord not in (None, 2) or not isinstance(axis, int):
        raise UntraceableError("np.linalg.norm compiles only as the length along one axis")
    return np.sqrt(_reduce(np.add, abs(x) ** 2, axis, keepdims))


def _matrix_product(function: Callable[..., Any], *args: Any, **options: Any) -> Traced:
    """Apply a function such as `np.dot`, whose order of summation NumPy does not fix."""
    return _inexact(_apply_to_objects(function, *args, **options))


_REARRANGING_FUNCTIONS = """
    atleast_1d atleast_2d broadcast_arrays broadcast_to column_stack concatenate copy
    expand_dims hstack moveaxis outer ravel reshape squeeze stack swapaxes transpose vstack
"""
_REDUCTIONS = {
    "sum": np.add, "prod": np.multiply, "max": np.maximum, "amax": np.maximum, "min": np.minimum,
    "amin": np.minimum, "any": np.logical_or, "all": np.logical_and,
}  # fmt: skip
_RULES_BY_NAME: dict[str, Callable[..., Any]] = {
    **{
        name: functools.partial(_apply_to_objects, getattr(np, name))
        for name in _REARRANGING_FUNCTIONS.split()
    },
    **{name: functools.partial(_reduce, ufunc) for name, ufunc in _REDUCTIONS.items()},
    **{
        name: functools.partial(_matrix_product, getattr(np, name))
        for name in ("matmul", "dot", "inner", "tensordot", "einsum")
    },
    **{
        name: lambda a, name=name: getattr(a, name)
        for name in ("shape", "ndim", "size", "real", "imag")
    },
    "mean": _mean,
    "full_like": _full_like,
    "zeros_like": lambda a, *args, **options: _full_like(a, 0, *args, **options),
    "ones_like": lambda a, *args, **options: _full_like(a, 1, *args, **options),
    "empty_like": lambda a, *args, **options: _full_like(a, 0, *args, **options),
    "where": _where,
    "nonzero": _where,
    "flatnonzero": lambda a: a != 0,
    "select": _select,
    "piecewise": _piecewise,
    "clip": _clip,
    "copyto": _copyto,
    "putmask": lambda a, mask, values: _copyto(a, values, mask),
    "searchsorted": _searchsorted,
    "digitize": _digitize,
    "interp": _interp,
    "sinc": _sinc,
    "polyval": lambda p, x: functools.reduce(lambda y, c: y * x + c, np.asarray(p), 0.0 * x),
    "round": _round,
    "around": _round,
    "nan_to_num": _nan_to_num,
    "isclose": lambda a, b, rtol=1e-5, atol=1e-8: abs(a - b) <= atol + rtol * abs(b),
    "angle": lambda z, deg=False: np.arctan2(z.imag, z.real) * (180 / math.pi if deg else 1.0),
}
FUNCTION_RULES.update({getattr(np, name): rule for name, rule in _RULES_BY_NAME.items()})
FUNCTION_RULES[np.linalg.norm] = _norm
