"""Bit operations for compiled code. Words are int64 throughout: Numba turns a mix of signed and
unsigned integers into floats."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from genomator_core.support.compiled import step

LANES = 32  # signatures that `sparse_overlaps` looks at in one call
_WORD = ir.IntType(64)


def _instruction(definition: Callable[..., Any]) -> Callable[..., int]:
    return cast(Callable[..., int], intrinsic(definition))


@_instruction
def popcount(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@_instruction
def lowest_bit(_: Any, word: Any) -> Any:
    """The index of the lowest set bit."""
    zero_is_poison = ir.Constant(ir.IntType(1), 0)
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.cttz(args[0], zero_is_poison)


@_instruction
def is_raised(_: Any, flag: Any) -> Any:
    """Read a flag that another thread sets. A plain read could be hoisted out of the loop."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.load_atomic(array.data, "monotonic", 8, typ=_WORD)

    return types.int64(flag), emit


@_instruction
def sparse_overlaps(_: Any, table: Any, start: Any, probe: Any, limit: Any) -> Any:
    """Bit i of the result says whether `table[:, start + i]` and `probe` share at most `limit` bits.

    `table` is C-ordered, words × signatures, and must reach to `start + LANES`. Written as vector
    instructions, which LLVM lowers to whatever the processor has.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = context.make_array(signature.args[0])(context, builder, args[0])
        probes = context.make_array(signature.args[2])(context, builder, args[2])
        words, width = cgutils.unpack_tuple(builder, rows.shape)
        vector = ir.VectorType(_WORD, LANES)
        count_bits = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector]), f"llvm.ctpop.v{LANES}i64"
        )

        def spread(value: Any) -> Any:
            first = builder.insert_element(ir.Constant(vector, None), value, ir.IntType(32)(0))
            return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))

        total = cgutils.alloca_once_value(builder, ir.Constant(vector, None))
        with cgutils.for_range(builder, words) as word:
            offset = builder.add(builder.mul(word.index, width), args[1])
            address = builder.bitcast(builder.gep(rows.data, [offset]), vector.as_pointer())
            mask = spread(builder.load(builder.gep(probes.data, [word.index])))
            shared = builder.and_(builder.load(address, align=8), mask)
            builder.store(builder.add(builder.load(total), builder.call(count_bits, [shared])), total)
        sparse = builder.icmp_signed("<=", builder.load(total), spread(args[3]))
        return builder.zext(builder.bitcast(sparse, ir.IntType(LANES)), _WORD)

    return types.int64(table, types.int64, probe, types.int64), emit


@step
def low_bits(count: int) -> int:
    """A word with its lowest `count` bits set; all of them from 64 up."""
    return -1 if count >= 64 else ~(-1 << count)


@step
def padded(count: int) -> int:
    """A table width that `sparse_overlaps` can read from any start below `count`."""
    return (count // LANES + 2) * LANES
