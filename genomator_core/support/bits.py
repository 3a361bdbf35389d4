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
_VECTOR = ir.VectorType(_WORD, LANES)


def instruction(definition: Callable[..., Any]) -> Callable[..., int]:
    return cast(Callable[..., int], intrinsic(definition))


@instruction
def popcount(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@instruction
def lowest_bit(_: Any, word: Any) -> Any:
    """The index of the lowest set bit."""
    zero_is_poison = ir.Constant(ir.IntType(1), 0)
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.cttz(args[0], zero_is_poison)


@instruction
def leading_zeros(_: Any, word: Any) -> Any:
    zero_is_poison = ir.Constant(ir.IntType(1), 0)
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.ctlz(args[0], zero_is_poison)


@instruction
def short_loops(_: Any) -> Any:
    """Says that the calling function's loops take a few turns each, so that unrolling them would only slow it."""

    def emit(context: Any, builder: Any, _s: Any, _a: Any) -> Any:
        builder.function.attributes.add("optsize")
        return context.get_dummy_value()

    return types.none(), emit


@instruction
def is_raised(_: Any, flag: Any) -> Any:
    """Read a flag that another thread sets. A plain read could be hoisted out of the loop."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.load_atomic(array.data, "monotonic", 8, typ=_WORD)

    return types.int64(flag), emit


def spread(builder: Any, value: Any, lanes: int = LANES) -> Any:
    first = builder.insert_element(ir.Constant(ir.VectorType(value.type, lanes), None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), lanes), None))


def _overlaps(context: Any, builder: Any, signature: Any, args: Any, folded: bool) -> Any:
    """A vector of the bits that each of LANES signatures shares with the probe."""
    rows = context.make_array(signature.args[0])(context, builder, args[0])
    probes = context.make_array(signature.args[2])(context, builder, args[2])
    words, width = cgutils.unpack_tuple(builder, rows.shape)
    count_bits = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.ctpop.v{LANES}i64"
    )

    def shared(word: Any) -> Any:
        offset = builder.add(builder.mul(word, width), args[1])
        address = builder.bitcast(builder.gep(rows.data, [offset]), _VECTOR.as_pointer())
        mask = spread(builder, builder.load(builder.gep(probes.data, [word])))
        return builder.and_(builder.load(address, align=8), mask)

    total = cgutils.alloca_once_value(builder, ir.Constant(_VECTOR, None))
    steps = builder.lshr(words, _WORD(1)) if folded else words
    with cgutils.for_range(builder, steps) as word:
        bits = shared(word.index)
        if folded:
            bits = builder.or_(bits, shared(builder.add(word.index, steps)))
        builder.store(builder.add(builder.load(total), builder.call(count_bits, [bits])), total)
    return builder.load(total)


def _as_word(builder: Any, lanes: Any) -> Any:
    return builder.zext(builder.bitcast(lanes, ir.IntType(LANES)), _WORD)


def _sparse(folded: bool) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        counts = _overlaps(context, builder, signature, args, folded)
        return _as_word(builder, builder.icmp_signed("<=", counts, spread(builder, args[3])))

    return emit


@instruction
def sparse_overlaps(_: Any, table: Any, start: Any, probe: Any, limit: Any) -> Any:
    """Bit i of the result says whether `table[:, start + i]` and `probe` share at most `limit` bits.

    `table` is C-ordered, words × signatures, and must reach to `start + LANES`. Written as vector
    instructions, which LLVM lowers to whatever the processor has.
    """
    return types.int64(table, types.int64, probe, types.int64), _sparse(False)


@instruction
def sparse_folded_overlaps(_: Any, table: Any, start: Any, probe: Any, limit: Any) -> Any:
    """The same, where the second half of the words is the same people again, and each counts once."""
    return types.int64(table, types.int64, probe, types.int64), _sparse(True)


@instruction
def overlaps_between(_: Any, table: Any, start: Any, probe: Any, least: Any, most: Any) -> Any:
    """As `sparse_overlaps`, for sharing from `least` to `most` bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        counts = _overlaps(context, builder, signature, args, False)
        enough = builder.icmp_signed(">=", counts, spread(builder, args[3]))
        return _as_word(builder, builder.and_(enough, builder.icmp_signed("<=", counts, spread(builder, args[4]))))

    return types.int64(table, types.int64, probe, types.int64, types.int64), emit


@step
def natural(index: int) -> int:
    """An index that is not negative, in a form that spares Numba its test for one that counts from the end."""
    return int(index & 0x7FFFFFFF)


@step
def low_bits(count: int) -> int:
    """A word with its lowest `count` bits set; all of them from 64 up."""
    return -1 if count >= 64 else ~(-1 << count)


@step
def padded(count: int) -> int:
    """A table width that `sparse_overlaps` can read from any start below `count`."""
    return (count // LANES + 2) * LANES
