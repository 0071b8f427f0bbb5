"""`Traced`, the stand-in for an array of angles, which records what a formula does with it.

NumPy hands each operation on a `Traced` back to it, through the `__array_ufunc__` and
`__array_function__` protocols. Ufuncs then go to `ufunc_rules`, element by element, and other
functions go to `function_rules`. An operation that needs the actual values, such as `if`, raises
`UntraceableError` with a message for the formula's author.

A `Traced` has the dtype that the real array would have, so that storing 2.9 in an array of integers
gives 2. The dtype of a result is found by giving NumPy the same call on ordinary arrays.
"""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from sidelobe._compiler import ufunc_rules
from sidelobe._compiler.program import UntraceableError
from sidelobe._compiler.ufunc_rules import OTHER_DIRECTIONS, Complex, Real, Symbol

FUNCTION_RULES: dict[Callable[..., Any], Callable[..., Any]] = {}
"""The rule for each NumPy function that can be traced. `function_rules` fills this in."""

_FUNCTION_METHODS = {
    "sum", "prod", "mean", "max", "min", "any", "all", "round", "conj", "conjugate", "ravel",
    "squeeze", "dot", "clip",
}  # fmt: skip
"""The methods of an array that do the same as the NumPy function of that name."""
_SET_OWN_DTYPE = {np.nonzero, np.flatnonzero, np.piecewise}
"""The functions whose rules return a mask in place of indices, or call the formula's own code."""


class Traced(NDArrayOperatorsMixin):
    """A stand-in for an array, whose elements are symbolic values.

    The elements are held in a NumPy array of objects, so shapes, views and broadcasting work
    exactly as they do in NumPy. An input has two elements: the direction that is being traced, and
    `OTHER_DIRECTIONS`, which stands for all the others.
    """

    def __init__(self, elements: Any, dtype: np.dtype[Any] | None = None) -> None:
        self.elements = np.asarray(elements, dtype=object)
        self._dtype = dtype  # if it is None, the elements show it

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        # A formula that also takes floats may test for an array, and must find one.
        return np.ndarray

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **options: Any) -> Any:
        if getattr(np, ufunc.__name__, None) is not ufunc and ufunc.__name__ != "clip":
            raise UntraceableError(f"the formula uses {ufunc.__name__}(), which is not from NumPy")
        (out,), mask = options.pop("out", (None,)), options.pop("where", True)
        dtype = options.pop("dtype", None)
        if ufunc is np.matmul:
            result = FUNCTION_RULES[ufunc](*args)
        elif method in ("__call__", "outer", "reduce") and ufunc.nout == 1:
            rule = np.frompyfunc(functools.partial(ufunc_rules.apply, ufunc.__name__), ufunc.nin, 1)
            result = Traced(getattr(rule, method)(*map(as_object_array, args), **options))
        else:
            raise UntraceableError(
                f"the formula uses np.{ufunc.__name__}.{method}".removesuffix(".__call__")
            )
        # With float64 among the arguments, the result's elements show its dtype.
        if not any(isinstance(arg, Traced) and arg.dtype == np.float64 for arg in args):
            result = _with_numpy_dtype(result, getattr(ufunc, method), args, options)
            if ufunc is np.reciprocal:  # the only ufunc whose rule makes fractions of integers
                result = result.converted(result.dtype, result.dtype.kind in "iu")
        result = result if dtype is None else result.astype(dtype)
        if out is None:
            return result
        result = result.converted(out.dtype, result.dtype.kind != out.dtype.kind)
        result = Traced(elementwise("where", mask, result, out).elements, out.dtype)
        if isinstance(out, Traced):
            out[...] = result
            return out
        if out is not args[0]:
            raise UntraceableError("the formula writes its results into an ordinary array")
        return result  # this is `total += term`, which binds the name to the result

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function not in FUNCTION_RULES:
            raise UntraceableError(f"the formula uses np.{function.__name__}")
        result = FUNCTION_RULES[function](*args, **options)
        if function in _SET_OWN_DTYPE or (function is np.where and len(args) == 1):
            return result
        return _with_numpy_dtype(result, function, args, options)

    def __getitem__(self, index: Any) -> "Traced":
        mask = _traced_mask(index)
        if mask is None:
            return Traced(self.elements[index], self._dtype)
        if mask.shape != self.shape[: mask.ndim]:
            _refuse_index()
        # The unselected directions are computed too, and dropped when the result is stored.
        return Traced(self.elements.copy(), self._dtype)

    def __setitem__(self, index: Any, value: Any) -> None:
        if not self.elements.flags.writeable:
            raise UntraceableError("the formula writes into .real, .imag or a broadcast array")
        mask, value = _traced_mask(index), as_traced(value).astype(self.dtype, copy=False)
        if mask is None:
            self.elements[index] = as_object_array(value)
        else:
            mask = mask[(..., *[None] * (self.ndim - mask.ndim))]
            self.elements[...] = elementwise("where", mask, value, self).elements

    def __getattr__(self, name: str) -> Any:
        """Provide those attributes and methods of a NumPy array that can be traced."""
        if name in ("shape", "ndim", "size"):
            return getattr(self.elements, name)
        if name in ("real", "imag"):
            if name == "real" and self.dtype.kind != "c":
                return self
            part = elementwise(name, self)
            part.elements.flags.writeable = False  # NumPy's is a view, which this cannot be
            return part
        if name in ("copy", "reshape", "flatten", "transpose"):
            method = getattr(self.elements, name)
            return lambda *args, **options: Traced(method(*args, **options), self._dtype)
        if name == "T":
            return Traced(self.elements.T, self._dtype)
        if name in _FUNCTION_METHODS:
            rule = FUNCTION_RULES.get(getattr(np, name), getattr(np, name))
            return lambda *args, **options: _with_numpy_dtype(
                rule(self, *args, **options), getattr(np.ndarray, name), (self, *args), options
            )
        if hasattr(np.ndarray, name) and not name.startswith("_"):
            raise UntraceableError(f"the formula uses the array attribute .{name}")
        raise AttributeError(name)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The dtype that the real array would have."""
        if self._dtype is not None:
            return self._dtype
        elements = [element for element in self.elements.flat if element is not OTHER_DIRECTIONS]
        if any(isinstance(element, Complex | complex) for element in elements):
            return np.dtype(complex)
        return np.dtype(bool if elements and all(map(ufunc_rules.is_boolean, elements)) else float)

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        """Convert to another dtype, as `ndarray.astype` does."""
        dtype, own_dtype = np.dtype(dtype), self.dtype
        if dtype == own_dtype:
            return self.copy() if copy else self
        if dtype.kind not in "biufc":
            raise UntraceableError(f"the formula converts the angles to the type {dtype}")
        return self.converted(dtype, not np.can_cast(own_dtype, dtype))

    def converted(self, dtype: np.dtype[Any], may_change_value: bool) -> "Traced":
        """Return a new array of this dtype. `ufunc_rules.convert` explains the arguments."""
        convert = functools.partial(ufunc_rules.convert, dtype, may_change_value)
        return Traced(np.frompyfunc(convert, 1, 1)(self.elements), dtype)

    def look_up_in(self, table: Any) -> Any:
        """Return the entries of a table at these indices.

        This is the traced form of `maths.look_up`.
        """
        if np.iscomplexobj(table):
            return self.look_up_in(table.real) + 1j * self.look_up_in(table.imag)
        dtype, table = np.asarray(table).dtype, np.ascontiguousarray(table, np.float64)
        if table.ndim != 1 or not 0 < table.size < 2**31:
            raise UntraceableError(f"the formula looks up a table of shape {table.shape}")

        def entry(index: Any) -> Any:
            if not isinstance(index, Symbol):
                return float(table[int(min(max(index, 0), table.size - 1))])
            return index if index is OTHER_DIRECTIONS else Real("look_up", table, index * 1.0)

        return Traced(np.frompyfunc(entry, 1, 1)(self.elements)).converted(dtype, False)

    def snap(self) -> "Traced":
        """Round to whole numbers, where it does not matter which way a half goes."""
        return elementwise("snap", self)

    def __len__(self) -> int:
        return len(self.elements)

    def __iter__(self) -> Iterator["Traced"]:
        return (self[index] for index in range(len(self)))

    def __bool__(self) -> NoReturn:
        raise UntraceableError("the formula branches in Python on the angles; use np.where instead")

    def __float__(self) -> NoReturn:
        raise UntraceableError("the formula makes Python numbers of angles; use NumPy, not math")

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        if any(isinstance(element, Symbol) for element in self.elements.flat):
            raise UntraceableError(
                "the formula converts the angles to an ordinary array, or uses them as an index; "
                "use np.minimum(a, b) for np.min([a, b]), and toolkit.look_up for table[index]"
            )
        return np.array(self.elements.tolist(), dtype or self._dtype)


def as_object_array(value: Any) -> Any:
    """Convert a traced or ordinary array, or a list of them, to an array of objects."""
    if isinstance(value, Traced):
        return value.elements
    if isinstance(value, list | tuple) and value:
        return np.stack([as_object_array(item) for item in value])
    if np.asarray(value).dtype.kind not in "biufc" or np.ma.isMaskedArray(value):
        raise UntraceableError(f"the formula computes with a value of type {type(value).__name__}")
    return np.asarray(value).astype(object)


def as_traced(value: Any) -> Traced:
    """Convert an ordinary array or a list to a `Traced`, with the dtype that NumPy would choose."""
    if isinstance(value, Traced):
        return value
    return Traced(as_object_array(value)).converted(np.asarray(_ordinary(value)).dtype, False)


def _ordinary(value: Any) -> Any:
    """Replace each `Traced` in a value by an ordinary array of the same shape and dtype."""
    if isinstance(value, list | tuple):
        return [*map(_ordinary, value)] if isinstance(value, list) else (*map(_ordinary, value),)
    return np.ones(value.shape, value.dtype) if isinstance(value, Traced) else value


def _with_numpy_dtype(result: Any, function: Callable[..., Any], args: Any, options: Any) -> Any:
    """Give a rule's result, which may be a tuple, the dtype of the NumPy function's own result."""

    def with_dtype(traced: Any, ordinary: Any) -> Any:
        if not isinstance(traced, Traced):
            return traced
        dtype = np.asarray(ordinary).dtype
        is_view = any(np.may_share_memory(traced.elements, source) for source in sources)
        return Traced(traced.elements, dtype) if is_view else traced.converted(dtype, False)

    if not isinstance(result, Traced | tuple):
        return result
    sources = [arg.elements for arg in (*args, *options.values()) if isinstance(arg, Traced)]
    ordinary = function(*_ordinary(args), **{key: _ordinary(options[key]) for key in options})
    if isinstance(result, tuple):
        return tuple(map(with_dtype, result, ordinary))
    return with_dtype(result, ordinary)


def elementwise(name: str, *args: Any) -> Traced:
    """Apply the named operation of `ufunc_rules` to each element of the broadcast arguments."""
    rule = np.frompyfunc(functools.partial(ufunc_rules.apply, name), len(args), 1)
    return Traced(rule(*map(as_object_array, args)))


def _traced_mask(index: Any) -> Traced | None:
    """Return the boolean mask of an index such as `[angle < 48]`, or None for an ordinary index."""
    first, *others = index if isinstance(index, tuple) and index else (index,)
    if not isinstance(first, Traced):
        return None
    takes_other_axes_whole = all(
        part is ... or (isinstance(part, slice) and part == slice(None)) for part in others
    )
    return first if first.dtype.kind == "b" and takes_other_axes_whole else _refuse_index()


def _refuse_index() -> NoReturn:
    raise UntraceableError("the formula picks elements by an index that depends on the angles")
