"""The Numba back end, which compiles a program into one SIMD loop over the directions.

The LLVM instructions are emitted directly, through `simd` and `simd_math`. Numba turns them into
machine code and passes the arrays in.

A compiled pattern must give the same gains as NumPy, also on a breakpoint. So the loop tracks which
lanes are *unreliable*: the input is bad, a polynomial is out of its range, or a value is within
rounding error of a discontinuity. It writes +inf for those directions, which no real gain can be,
and the caller computes them again with NumPy.
"""

import functools
import itertools
import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from sidelobe._compiler.program import BOOLEAN_OPS, Program, Step
from sidelobe._compiler.simd import DOUBLE, INT64, VECTOR_WIDTH, Lanes
from sidelobe._compiler.simd_math import NEAR_DISCONTINUITY, PRIMITIVES
from sidelobe._engine.evaluation import LARGEST_QUICK_WRAP_DEG, Operand
from sidelobe._engine.inputs import Array

# A formula is one long chain of dependent steps. Working on a few vectors in each iteration, which
# is called unrolling, keeps the processor busy. A long program is unrolled less, to compile faster.
_MAX_UNROLL, _MAX_UNROLLED_STEPS = 4, 900
_MIN_LENGTH = _MAX_UNROLL * VECTOR_WIDTH
# These primitives give NaN, or mark the lane as unreliable, if an argument that they use is NaN.
_PASSES_NAN_ON = {
    "add", "subtract", "multiply", "divide", "negative", "absolute", "sqrt", "snap", "where", "log",
    "log2", "log10", "power", "exp", "exp2", "sin", "cos", "tan", "arctan", "arctan2", "hypot",
}  # fmt: skip
# With an inexact argument, the test in `NEAR_DISCONTINUITY` marks NaN for these.
_NOTICES_NAN = {"less", "less_equal", "equal", "floor", "trunc", "rint", "look_up"}


class Loop:
    """A program that has been compiled to machine code.

    `operands` describes each input of the program. An input with an operand is a column, whose
    range the loop checks. An input with None is *fixed*: it is one valid number for all directions.
    """

    def __init__(self, program: Program, operands: Sequence[Operand | None]) -> None:
        self._program = program  # keeps the tables alive, since the loop has only their addresses
        addresses_and_sizes = [(table.ctypes.data, table.size) for table in program.tables]
        self._tables = np.array(addresses_and_sizes, np.int64).ravel()
        ranges = [(operand.low, operand.high) for operand in operands if operand is not None]
        self._numbers = np.append(program.numbers, ranges)
        wraps = tuple(None if operand is None else operand.wraps for operand in operands)
        self._run = _compile(program.steps, wraps)

    def __call__(self, fixed: Sequence[float], out: Array, columns: Sequence[Array]) -> bool:
        """Fill `out`, and return whether any element is +inf, and so must be computed by NumPy."""
        if out.size < _MIN_LENGTH:
            # The loop always works on whole vectors, so a short input is padded.
            padded = np.empty(_MIN_LENGTH)
            needs_numpy = self(
                fixed, padded, [column.take(range(_MIN_LENGTH), mode="clip") for column in columns]
            )
            out[:] = padded[: out.size]
            return needs_numpy
        numbers = np.concatenate([self._numbers, fixed]) if fixed else self._numbers
        return bool(self._run(out, numbers, self._tables, tuple(columns)))


@functools.cache
def _compile(steps: tuple[Step, ...], wraps: tuple[bool | None, ...]) -> Any:
    """Compile the steps into a function of the output, the numbers, the tables and the columns.

    `wraps` says for each input whether it is an angle that wraps, and is None for a fixed input.
    The result is cached, so programs that differ only in their numbers and tables are compiled
    once.
    """
    types = numba.types
    column = types.Array(types.float64, 1, "C", readonly=True, aligned=False)
    arrays = column.copy(readonly=False), column, types.int64[::1]
    signature = types.boolean(*arrays, types.UniTuple(column, len(wraps) - wraps.count(None)))

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        values = [*args[:3], *cgutils.unpack_tuple(builder, args[3])]
        array_types = [*arrays, *signature.args[3]]
        out, *others = (
            context.make_array(array_type)(context, builder, value)
            for array_type, value in zip(array_types, values, strict=True)
        )
        return _emit_loop(builder, steps, wraps, out, *(array.data for array in others))

    body = intrinsic(lambda context, out, numbers, tables, columns: (signature, generate))
    return numba.njit(signature, nogil=True, no_cfunc_wrapper=True)(
        lambda out, numbers, tables, columns: body(out, numbers, tables, columns)
    )


class _Column(NamedTuple):
    """The values of one input column in the current iteration, and the range that is valid."""

    values: Lanes
    low: Lanes
    high: Lanes
    wraps: bool


def _emit_loop(
    builder: Any,
    steps: Sequence[Step],
    wraps: Sequence[bool | None],
    out: Any,
    numbers: Any,
    tables: Any,
    *column_pointers: Any,
) -> Any:
    """Emit the loop, and return the LLVM boolean that says whether it wrote any +inf."""

    def load(array: Any, index: int) -> Any:
        return builder.load(builder.gep(array, [INT64(index)]))

    unroll = min(max(_MAX_UNROLLED_STEPS // len(steps), 1), _MAX_UNROLL)
    width = INT64(unroll * VECTOR_WIDTH)
    # `numbers` holds the program's numbers, then the range of each column, then the fixed inputs.
    number_count = sum(step.op == "number" for step in steps)
    table_count = sum(step.op == "table" for step in steps)
    total = number_count + 2 * len(column_pointers) + wraps.count(None)
    constants = [Lanes.splat(builder, load(numbers, index), unroll) for index in range(total)]
    table_words = [load(tables, index) for index in range(2 * table_count)]
    extras = iter(constants[number_count:])
    ranges = [(next(extras), next(extras), wrapping) for wrapping in wraps if wrapping is not None]
    _align_stack(builder)
    needs_numpy = cgutils.alloca_once_value(builder, cgutils.false_bit)
    last_start = builder.sub(out.nitems, width)
    with cgutils.for_range_slice(builder, INT64(0), out.nitems, width) as (index, _):
        # The last iteration overlaps the one before it, so no lane lies outside the arrays.
        start = builder.select(builder.icmp_signed("<", index, last_start), index, last_start)
        columns = [
            _Column(Lanes.load(builder, pointer, start, unroll), *valid_range)
            for pointer, valid_range in zip(column_pointers, ranges, strict=True)
        ]
        out_of_range = [(~((x >= low) & (x <= high))).any() for x, low, high, _ in columns]
        wrapped = (
            column.values.apply_if(is_outside, _wrap_angle) if column.wraps else column.values
            for column, is_outside in zip(columns, out_of_range, strict=True)
        )
        leaves = {
            "input": [next(extras if wrapping is None else wrapped) for wrapping in wraps],
            "number": constants,
            "table": list(zip(table_words[::2], table_words[1::2], strict=True)),
        }
        gain, unreliable = _emit_steps(steps, leaves)
        if unreliable:
            gain = _union(unreliable).select(math.nan, gain)
        gain.store(out.data, start)
        is_unusual = functools.reduce(builder.or_, out_of_range, (~(gain < math.inf)).any())
        with builder.if_then(is_unusual):
            # This barrier makes LLVM repeat the comparisons. Keeping their masks in registers for
            # this rare branch would slow the usual path down.
            builder.asm(ir.FunctionType(ir.VoidType(), []), "", "~{memory}", [], True)
            stored = Lanes.load(builder, out.data, start, unroll)
            marked, redo = _mark_for_numpy(stored, columns)
            marked.store(out.data, start)
            builder.store(builder.or_(builder.load(needs_numpy), redo.any()), needs_numpy)
    return builder.load(needs_numpy)


def _align_stack(builder: Any) -> None:
    """Make LLVM align the stack to a cache line, by giving it one variable that needs that.

    A long formula keeps many vectors on the stack, and one that spans two cache lines is slow.
    """
    variable = cgutils.alloca_once(builder, DOUBLE)
    variable.align = 64
    # The empty instruction counts as a use, so that the variable is not optimised away.
    builder.asm(ir.FunctionType(ir.VoidType(), [variable.type]), "", "r", [variable], True)


def _mark_for_numpy(gain: Lanes, columns: Sequence[_Column]) -> tuple[Lanes, Lanes]:
    """Return the gains with NaN for NaN input and +inf where NumPy must run, and the +inf mask."""
    has_nan_input = _union([column.values.either_is_nan(column.values) for column in columns])
    bad_input = [
        abs(x) > LARGEST_QUICK_WRAP_DEG if wraps else (x < low) | (x > high)
        for x, low, high, wraps in columns
    ]
    redo = _union([*bad_input, ~((gain < math.inf) | has_nan_input)])
    return redo.select(math.inf, has_nan_input.select(math.nan, gain)), redo


def _wrap_angle(angle_deg: Lanes) -> Lanes:
    """Wrap angles to ±180°.

    An angle that is already in range is unchanged, even in the sign of 0.
    """
    turns = (angle_deg / 360.0).call("rint")
    return turns.equals(0.0).select(angle_deg, turns * -360.0 + angle_deg)


def _emit_steps(steps: Sequence[Step], leaves: dict[str, Any]) -> tuple[Lanes, list[Lanes]]:
    """Emit the steps, and return the result with the masks of the lanes in which it is unreliable.

    Each step has a list of such masks: those of its arguments, and any of its own. Where it is
    safe, the masks are replaced by NaN in the value, which then needs no further instructions.
    """
    is_nan_noticed = _where_nan_is_noticed(steps)
    values: list[Any] = []
    unreliable: list[list[Lanes]] = []
    for op, arg_steps, has_inexact_args in steps:
        if op in leaves:
            values.append(leaves[op][arg_steps[0]])
            unreliable.append([])
            continue
        args = [values[index] for index in arg_steps]
        masks_of_args = [unreliable[index] for index in arg_steps]
        if op == "where":
            masks = _unreliable_in_chosen_branch(args[0], *masks_of_args)
        else:
            masks = list(itertools.chain.from_iterable(masks_of_args))
        if has_inexact_args and op in NEAR_DISCONTINUITY:
            # The test for a comparison expects the constant as its second argument.
            is_reversed = op.startswith(("less", "equal")) and steps[arg_steps[0]].op == "number"
            masks.append(NEAR_DISCONTINUITY[op](*(args[::-1] if is_reversed else args)))
        value = _look_up(*args) if op == "look_up" else PRIMITIVES[op](*args)
        if isinstance(value, tuple):
            value, own_mask = value
            masks.append(own_mask)
        distinct = list(dict.fromkeys(masks))
        if distinct and op not in BOOLEAN_OPS and is_nan_noticed[len(values)]:
            value, distinct = value.with_nan_where(_union(distinct)), []
        values.append(value)
        unreliable.append(distinct if len(distinct) < 16 else [_union(distinct)])
    return values[-1], unreliable[-1]


def _where_nan_is_noticed(steps: Sequence[Step]) -> list[bool]:
    """Return for each step whether NaN in its value is sure to send the direction to NumPy.

    That is so if each use of the value either tests it for NaN, or passes NaN on to such a step.
    """
    is_noticed = [True] * len(steps)
    for index, (op, args, has_inexact_args) in reversed([*enumerate(steps)]):
        if op in ("input", "number", "table") or (has_inexact_args and op in _NOTICES_NAN):
            continue
        for position, arg in enumerate(args):
            passes_nan_on = op in _PASSES_NAN_ON or (op in ("at_least", "at_most") and not position)
            is_noticed[arg] &= passes_nan_on and is_noticed[index]
    return is_noticed


def _unreliable_in_chosen_branch(
    condition: Lanes, of_condition: list[Lanes], if_true: list[Lanes], if_false: list[Lanes]
) -> list[Lanes]:
    """Return the masks of a `where`. A branch's own mask counts only where the branch is taken."""
    always = [mask for mask in if_true if mask in if_false] + of_condition
    branches = [[mask for mask in masks if mask not in always] for masks in (if_true, if_false)]
    if not any(branches):
        return always
    unions = [_union(masks) if masks else condition.as_lanes(0) for masks in branches]
    return [*always, condition.select(*unions)]


def _look_up(table: tuple[Any, Any], index: Lanes) -> Lanes:
    """Load the entries of a table, given as its address and size.

    Every index, even NaN, is first clipped to the table.
    """
    builder, (address, size) = index.builder, table
    last = Lanes.splat(builder, builder.sitofp(size, DOUBLE), len(index.vectors)) - 1.0
    index = (index > 0.0).select(index, 0.0)
    first = builder.inttoptr(address, DOUBLE.as_pointer())
    positions = (index < last).select(index, last).to_indices()
    return positions.map_lanes(
        lambda position: builder.load(builder.gep(first, [position]), align=1)
    )


def _union(masks: Sequence[Lanes]) -> Lanes:
    """Return the mask of the lanes that are true in any of the masks."""
    return functools.reduce(operator.or_, masks)
