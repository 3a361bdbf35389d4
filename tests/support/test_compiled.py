"""The private parts of Numba that we lean on. If these fail after an upgrade, mend `support/compiled.py`."""

import numpy as np
from numba.core import cgutils
from numba.core.cpu import CPUTargetOptions
from numba.core.dispatcher import Dispatcher

from genomator_core.support import compiled


def test_numba_still_has_what_we_lean_on():
    wanted = {
        CPUTargetOptions: ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper", "forceinline"),
        cgutils: ("unpack_tuple", "get_or_insert_function", "alloca_once_value", "for_range"),
        Dispatcher: ("get_call_template",),
    }
    gone = [name for owner, names in wanted.items() for name in names if not hasattr(owner, name)]
    assert not gone, f"This Numba lacks {gone}, which support/compiled.py uses."


@compiled.loop
def _doubled(number):
    return 2 * number


@compiled.kernel
def _instructions(table, probe, flag):
    word = probe[0]
    bits = compiled.popcount(word), compiled.lowest_bit(word), compiled.leading_zeros(word)
    return (*bits, compiled.is_raised(flag), compiled.sparse_overlaps(table, 0, probe, 1), _doubled(1) + _doubled(2))


def test_the_instructions_equal_plain_python():
    table, word = np.random.default_rng(0).integers(0, 2**12, (1, compiled.LANES)), 0b101100
    sparse = sum((bin(each & word).count("1") <= 1) << lane for lane, each in enumerate(table[0].tolist()))
    assert _instructions(table, np.array([word]), np.ones(1, np.int64)) == (3, 2, 58, 1, sparse, 6)
    assert len(_doubled.signatures) <= 1, "Numba compiles a function again for each constant that it is passed."
