"""Calls as bits: one row of words to a person.

A *column* is one allele slot of one site, and a *block* is 64 columns. Each value has a code: 0 and
1 for the first two alleles, 2 for missing, 3 for absent, then the further alleles. A row starts
with the codes' lowest bits, one word to a block. Only *odd* blocks, in which some code is above 1,
have words for the higher bits; these follow, `planes` to a block.
"""

from typing import NamedTuple

import numpy as np

from genomator_core.support.arrays import Calls, Indices, Words
from genomator_core.support.compiled import kernel, loop, step

MISSING = -1
ABSENT = -2  # the second slot of a haploid call
MAX_ALLELES = 124  # so that every code fits seven bits


class Layout(NamedTuple):
    columns: int
    ploidy: int
    planes: int
    odd: Indices  # the odd blocks
    high: Indices  # for each block, where its higher bits start in a row, or -1

    @property
    def width(self) -> int:
        return len(self.high) + self.planes * len(self.odd)


def make_layout(columns: int, ploidy: int, planes: int, odd: Indices) -> Layout:
    blocks = -(-columns // 64)
    high = np.full(blocks, -1, np.int64)
    high[odd] = blocks + planes * np.arange(len(odd))
    return Layout(columns, ploidy, planes if len(odd) else 0, np.ascontiguousarray(odd, np.int64), high)


@step
def encode(value: int) -> int:
    return 1 - value if value < 0 else (value if value < 2 else value + 2)


@step
def decode(code: int) -> int:
    return code if code < 2 else (1 - code if code < 4 else code - 2)


@step
def code_at(row: Words, layout: Layout, column: int) -> int:
    block, bit = column >> 6, column & 63
    code = (row[block] >> bit) & 1
    if layout.high[block] >= 0:
        for plane in range(layout.planes):
            code |= ((row[layout.high[block] + plane] >> bit) & 1) << (plane + 1)
    return int(code)


@step
def put_code(row: Words, layout: Layout, column: int, code: int) -> None:
    """Write a code into a column that holds zero."""
    block, bit = column >> 6, column & 63
    row[block] |= (code & 1) << bit
    if code > 1:
        for plane in range(layout.planes):
            row[layout.high[block] + plane] |= ((code >> (plane + 1)) & 1) << bit


@kernel
def pack(calls: Calls, layout: Layout, words: Words) -> None:
    sites, people, ploidy = calls.shape
    flat = calls.reshape(sites, people * ploidy)
    slots = np.empty(people * ploidy, np.int64)
    per_block = 64 // ploidy
    for block in range(len(layout.high)):
        for plane in range(1 + (layout.planes if layout.high[block] >= 0 else 0)):
            slots[:] = 0
            for site in range(block * per_block, min(sites, (block + 1) * per_block)):
                values, shift = flat[site], (site - block * per_block) * ploidy
                for slot in range(len(slots)):
                    slots[slot] |= ((encode(values[slot]) >> plane) & 1) << shift
            place = block if plane == 0 else layout.high[block] + plane - 1
            for person in range(people):
                words[person, place] = slots[person] if ploidy == 1 else slots[2 * person] | slots[2 * person + 1] << 1


@kernel
def unpack(words: Words, layout: Layout, sites: Indices, calls: Calls) -> None:
    people, ploidy = len(words), layout.ploidy
    flat = calls.reshape(len(sites), people * ploidy)
    # One block's words, with a diploid person's second slot shifted to line up with the first.
    held = np.empty((1 + layout.planes, people * ploidy), np.int64)
    block, planes = -1, 0
    for index in range(len(sites)):
        column = sites[index] * ploidy
        if column >> 6 != block:
            block = column >> 6
            planes = layout.planes if layout.high[block] >= 0 else 0
            for plane in range(1 + planes):
                place = block if plane == 0 else layout.high[block] + plane - 1
                for person in range(people):
                    for slot in range(ploidy):
                        held[plane, person * ploidy + slot] = words[person, place] >> slot
        values, bit = flat[index], column & 63
        for slot in range(len(values)):
            values[slot] = (held[0, slot] >> bit) & 1
        for plane in range(1, 1 + planes):
            for slot in range(len(values)):
                values[slot] |= ((held[plane, slot] >> bit) & 1) << plane
        if planes:
            for slot in range(len(values)):
                values[slot] = decode(values[slot])


@loop
def gather(words: Words, layout: Layout, people: Indices, sites: Indices, into: Layout, out: Words) -> None:
    """Copy some people at some sites into zeroed rows of another layout."""
    for index in range(len(people)):
        row, target = words[people[index]], out[index]
        for site in range(len(sites)):
            for slot in range(layout.ploidy):
                code = code_at(row, layout, sites[site] * layout.ploidy + slot)
                put_code(target, into, site * layout.ploidy + slot, code)
