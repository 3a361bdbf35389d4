"""Compiled code: the only module that touches Numba and llvmlite.

It leans on their private parts, so pyproject.toml bounds their versions, and `tests/support/test_compiled.py` names
what has changed if an upgrade breaks it.
"""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

# Decorators for the loops that Numba compiles.

Function = TypeVar("Function", bound=Callable[..., Any])

_stamps: dict[str, str] = {}


def _stamp(function: Callable[..., Any]) -> str:
    """A digest of the function's module and of every compiled module that it draws on.

    Numba's cache notices a change to a function's own file only, and would go on running an old
    copy of a callee from another file. The stamp goes into the cache file's name.
    """
    module = function.__module__
    if module not in _stamps:
        used = {getattr(value, "__module__", "") for value in function.__globals__.values()}
        digest = hashlib.sha256(Path(inspect.getfile(function)).read_bytes())
        digest.update("".join(_stamps[name] for name in sorted(used & _stamps.keys())).encode())
        _stamps[module] = digest.hexdigest()[:8]
    return _stamps[module]


def _compile(function: Function, **options: Any) -> Function:
    function.__qualname__ += f"_{_stamp(function)}"
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        # What only compiled code can call is cached as a part of its callers.
        compiled = njit(cache=not options.get("no_cpython_wrapper"), **options)(function)
    except RuntimeError:  # no writable cache folder, as in a read-only container
        compiled = njit(**options)(function)
    # Passed a constant, Numba would compile the function again for that value.
    template = compiled.get_call_template
    compiled.get_call_template = lambda arguments, named: template(tuple(map(types.unliteral, arguments)), named)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays. It releases the GIL."""
    return _compile(function)


def loop(function: Function) -> Function:
    """Compile a function that allocates nothing, without reference counts for threads to share."""
    return _compile(function, _nrt=False)


def float_loop(function: Function) -> Function:
    """As `loop`, and free to reorder sums so that they vectorise."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "contract", "nsz"})


def step(function: Function) -> Function:
    """Compile a few lines that are inlined into their caller. Python must not call a private one."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=function.__name__.startswith("_"))


def inner_kernel(function: Function) -> Function:
    """As `kernel`, for a function that Python must not call. The wrapper that it goes without is slow to compile."""
    return _compile(function, no_cpython_wrapper=True)


def inner_loop(function: Function) -> Function:
    """As `loop`, for a function that Python must not call."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


# Bit operations for compiled code. Words are int64 throughout: Numba turns a mix of signed and
# unsigned integers into floats.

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


WORD = 64


TABLE_UNITS = 32  # units whose table fits the fastest cache


def _vectors(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    """A C-ordered array, from element `start` on, as vectors of a word's worth."""
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [start])
    return builder.bitcast(first, ir.VectorType(context.get_data_type(kind.dtype), WORD).as_pointer())


@instruction
def add_table_rows(_: Any, fields: Any, start: Any, table: Any, states: Any) -> Any:
    """To 64 fields from `start`, add `table[k, nibble k of states]` for each k."""

    def emit(context: Any, builder: Any, _s: Any, args: Any) -> Any:
        number, total = args[3].type, None
        sums = _vectors(context, builder, table, args[2], number(0))
        for k in range(TABLE_UNITS // 4):
            nibble = builder.and_(builder.lshr(args[3], number(4 * k)), number(15))
            row = builder.load(builder.gep(sums, [builder.add(nibble, number(16 * k))]), align=2)
            total = builder.add(total, row) if total else row
        target = _vectors(context, builder, fields, args[0], args[1])
        before = builder.load(target, align=4)
        builder.store(builder.add(before, builder.sext(total, before.type)), target, align=4)
        return context.get_dummy_value()

    return types.none(fields, types.int64, table, types.int64), emit


@instruction
def exceeding(_: Any, fields: Any, start: Any, noise: Any, place: Any, scale: Any) -> Any:
    """Bit i says whether `fields[start + i] > scale * noise[place + i]`."""

    def emit(context: Any, builder: Any, _s: Any, args: Any) -> Any:
        left = builder.load(_vectors(context, builder, fields, args[0], args[1]), align=4)
        right = builder.load(_vectors(context, builder, noise, args[2], args[3]), align=4)
        right = builder.fmul(right, spread(builder, args[4], WORD))
        return builder.bitcast(builder.fcmp_ordered(">", builder.sitofp(left, right.type), right), ir.IntType(WORD))

    return types.int64(fields, types.int64, noise, types.int64, types.float32), emit
