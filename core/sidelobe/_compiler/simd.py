"""`Lanes`, a wrapper that gives LLVM's SIMD vectors Python's operators.

A SIMD instruction works on several numbers at once, and each position in its vector is called a
lane. Here each lane belongs to one direction. Nothing is computed when this code runs: `a * b +
1.0` *emits* the LLVM instructions for that expression. So `simd_math` can be written like ordinary
arithmetic.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numba
from llvmlite import binding, ir

_CPU_FEATURES = numba.config.CPU_FEATURES
if _CPU_FEATURES is None:
    _CPU_FEATURES = binding.get_host_cpu_features().flatten()

VECTOR_WIDTH = 8 if "+avx512f" in _CPU_FEATURES else 4
"""The number of doubles in one vector."""

INT64, DOUBLE = ir.IntType(64), ir.DoubleType()
_INT32 = ir.IntType(32)
_DOUBLE_VECTOR, _INT64_VECTOR, _INT32_VECTOR = (
    ir.VectorType(kind, VECTOR_WIDTH) for kind in (DOUBLE, INT64, _INT32)
)


def _operator(name: str, *leading: str, swap: bool = False) -> Callable[["Lanes", Any], "Lanes"]:
    """Return a method that emits the named binary instruction of LLVM's builder."""

    def operate(self: "Lanes", other: Any) -> "Lanes":
        emit = getattr(self.builder, name)
        return self.map_vectors(
            lambda *pair: emit(*leading, *(pair[::-1] if swap else pair)), other
        )

    return operate


class Lanes:
    """One value for each of several directions, held in one or more LLVM vectors.

    The values are doubles, integers or booleans. Arithmetic is rounded as IEEE 754 requires, so it
    gives the same bits as NumPy.
    """

    def __init__(self, builder: Any, vectors: Sequence[Any]) -> None:
        self.builder, self.vectors = builder, vectors

    @classmethod
    def splat(cls, builder: Any, scalar: Any, count: int) -> "Lanes":
        """Return `count` vectors that have the same scalar in every lane."""
        first = builder.insert_element(_DOUBLE_VECTOR(ir.Undefined), scalar, _INT32(0))
        return cls(builder, [builder.shuffle_vector(first, first, _INT32_VECTOR(None))] * count)

    @classmethod
    def load(cls, builder: Any, array: Any, start: Any, count: int) -> "Lanes":
        """Load `count` vectors from an array of doubles, from the element `start` onward."""
        return cls(
            builder,
            [
                builder.load(pointer, align=1)
                for pointer in _vector_pointers(builder, array, start, count)
            ],
        )

    def store(self, array: Any, start: Any) -> None:
        """Store the lanes in an array of doubles, from the element `start` onward."""
        pointers = _vector_pointers(self.builder, array, start, len(self.vectors))
        for vector, pointer in zip(self.vectors, pointers, strict=True):
            self.builder.store(vector, pointer, align=1)

    def as_lanes(self, other: Any) -> "Lanes":
        """Convert a Python number to a constant of this size and type. Lanes are returned as is."""
        if isinstance(other, Lanes):
            return other
        return Lanes(
            self.builder, [self.vectors[0].type([other] * VECTOR_WIDTH)] * len(self.vectors)
        )

    def map_vectors(self, emit: Callable[..., Any], *others: Any) -> "Lanes":
        """Emit an instruction for each vector and the matching vectors of `others`."""
        vectors = zip(
            self.vectors, *(self.as_lanes(other).vectors for other in others), strict=True
        )
        return Lanes(self.builder, [emit(*args) for args in vectors])

    def map_lanes(self, emit: Callable[[Any], Any]) -> "Lanes":
        """Emit a scalar instruction, which gives a double, for each lane in turn."""

        def gather(vector: Any) -> Any:
            result = _DOUBLE_VECTOR(ir.Undefined)
            for lane in map(_INT32, range(VECTOR_WIDTH)):
                scalar = emit(self.builder.extract_element(vector, lane))
                result = self.builder.insert_element(result, scalar, lane)
            return result

        return self.map_vectors(gather)

    __add__ = __radd__ = _operator("fadd")
    __mul__ = __rmul__ = _operator("fmul")
    __sub__, __rsub__ = _operator("fsub"), _operator("fsub", swap=True)
    __truediv__, __rtruediv__ = _operator("fdiv"), _operator("fdiv", swap=True)
    __lt__, __gt__ = _operator("fcmp_ordered", "<"), _operator("fcmp_ordered", ">")
    __le__, __ge__ = _operator("fcmp_ordered", "<="), _operator("fcmp_ordered", ">=")
    equals, either_is_nan = _operator("fcmp_ordered", "=="), _operator("fcmp_unordered", "uno")
    __and__, __or__, __xor__ = _operator("and_"), _operator("or_"), _operator("xor")
    __lshift__, __rshift__ = _operator("shl"), _operator("lshr")
    integer_add, integer_less = _operator("add"), _operator("icmp_signed", "<")

    def __invert__(self) -> "Lanes":
        return self ^ 1

    def __neg__(self) -> "Lanes":
        return self.map_vectors(self.builder.fneg)

    def __abs__(self) -> "Lanes":
        return self.call("fabs")

    def call(self, intrinsic: str, *others: Any) -> "Lanes":
        """Call one of LLVM's intrinsic functions, such as `sqrt`."""
        name = f"llvm.{intrinsic}.v{VECTOR_WIDTH}f64"
        return self.map_vectors(lambda *args: emit_call(self.builder, name, *args), *others)

    def multiply_add(self, factor: Any, term: Any) -> "Lanes":
        """Return `self * factor + term`, with a single rounding if the processor supports that."""
        return self.call("fmuladd", factor, term)

    def select(self, a: Any, b: Any) -> "Lanes":
        """Return `a` in the lanes where this mask is true, and `b` in the others."""
        doubles = Lanes(self.builder, [_DOUBLE_VECTOR(None)] * len(self.vectors))
        typed = next(value for value in (a, b, doubles) if isinstance(value, Lanes))
        return self.map_vectors(self.builder.select, typed.as_lanes(a), typed.as_lanes(b))

    def with_nan_where(self, mask: "Lanes") -> "Lanes":
        """Return these doubles with NaN, whose bits are all set, in the lanes of the mask."""
        ones = mask.map_vectors(lambda vector: self.builder.sext(vector, _INT64_VECTOR))
        return (self.bitcast() | ones).bitcast()

    def any(self) -> Any:
        """Return one LLVM boolean that says whether any lane is true."""
        joined = functools.reduce(self.builder.or_, self.vectors)
        bits = self.builder.bitcast(joined, ir.IntType(VECTOR_WIDTH))
        return self.builder.icmp_unsigned("!=", bits, bits.type(0))

    def apply_if(self, condition: Any, change: Callable[["Lanes"], "Lanes"]) -> "Lanes":
        """Return `change(self)` if the scalar condition holds at run time, and `self` otherwise.

        This is a real branch, so the change costs nothing when it is not needed.
        """
        before = self.builder.block
        with self.builder.if_then(condition):
            changed, inside = change(self), self.builder.block

        def merged(old: Any, new: Any) -> Any:
            either = self.builder.phi(_DOUBLE_VECTOR)
            either.add_incoming(old, before)
            either.add_incoming(new, inside)
            return either

        return self.map_vectors(merged, changed)

    def to_indices(self) -> "Lanes":
        """Truncate doubles to 32-bit integers."""
        return self.map_vectors(lambda vector: self.builder.fptosi(vector, _INT32_VECTOR))

    def bitcast(self) -> "Lanes":
        """Reinterpret the bits of doubles as 64-bit integers, or those of integers as doubles."""
        other = _INT64_VECTOR if self.vectors[0].type == _DOUBLE_VECTOR else _DOUBLE_VECTOR
        return self.map_vectors(lambda vector: self.builder.bitcast(vector, other))


def emit_call(builder: Any, name: str, *args: Any) -> Any:
    """Emit a call of the named function, whose result has the type of its first argument."""
    kind = ir.FunctionType(args[0].type, [arg.type for arg in args])
    function = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
    return builder.call(function, args)


def _vector_pointers(builder: Any, array: Any, start: Any, count: int) -> list[Any]:
    """Return pointers to `count` consecutive vectors in an array of doubles."""
    offsets = (builder.add(start, INT64(VECTOR_WIDTH * number)) for number in range(count))
    return [
        builder.bitcast(builder.gep(array, [offset]), _DOUBLE_VECTOR.as_pointer())
        for offset in offsets
    ]
