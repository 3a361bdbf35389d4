"""The values that some people have along a stretch of sites, and who has each.

A *strand* is what the method follows: one haplotype where the table is *paired*, and otherwise a whole person. A
*value* is an allele's code in the first case, and a call's two codes (the second shifted by 8) in the other. A
*literal* is one value at one site. A missing call is no value.
"""

from typing import NamedTuple

import numpy as np

from genomator_core.cohort.genotypes import Layout
from genomator_core.support.arrays import Members, Words
from genomator_core.support.compiled import (
    inner_loop,
    kernel,
    low_bits,
    lowest_bit,
    natural,
    padded,
    popcount,
    short_loops,
    step,
)

MISSING_CODE, ABSENT_CODE = 2, 3
_PLAIN_VALUES = (0, 1, 256, 257)  # of the first two alleles


class Table(NamedTuple):
    first: int  # the site that it starts at. Its own sites count from there.
    people: int
    paired: bool
    signatures: Words  # words × literals. Where paired, everyone's second haplotypes follow everyone's first.
    starts: Members  # by site: where its literals start, and where the last site's end
    sites: Members  # by literal
    values: Members
    carriers: Members  # strands
    gaps: Members  # by site: the members whose call is missing


@step
def _swap_quarters(rows: Words, size: int, mask: int) -> None:
    for row in range(64):
        if not row & size:
            upper, lower = rows[row], rows[row + size]
            for place in range(len(upper)):
                moved = ((upper[place] >> size) ^ lower[place]) & mask
                upper[place] ^= moved << size
                lower[place] ^= moved


@inner_loop
def _read_plane(words: Words, layout: Layout, members: Members, block: int, plane: int, out: Words) -> None:
    """One bit of up to 64 members' codes, as 64 columns × blocks: square after square is transposed side by side."""
    for member in range(64):
        target = out[member]
        if member >= len(members):
            for place in range(len(target)):
                target[place] = 0
        elif plane == 0:
            row = words[members[member], block:]
            for place in range(len(target)):
                target[place] = row[place]
        else:
            for place in range(len(target)):
                high = layout.high[block + place]
                target[place] = words[members[member], high + plane - 1] if high >= 0 else 0
    size, mask = 32, 0xFFFFFFFF
    while size:
        _swap_quarters(out, size, mask)
        size >>= 1
        mask ^= mask << size


@inner_loop
def _mark_odd(bits: Words, ploidy: int, paired: bool, people: int, plain: Words, gaps: Members, rest: Members) -> None:
    """By words × sites of a block × blocks, the strands that hold only the first two alleles. By site, the missing
    calls and the other strands."""
    planes, parts, _, blocks = bits.shape
    for row in range(len(plain)):
        part, slot = row % parts, row // parts
        everyone = low_bits(people - 64 * part)
        for site in range(64 // ploidy):
            column, target = site * ploidy + slot, plain[row, site]
            other = column if paired else column + ploidy - 1
            for block in range(blocks):
                target[block] = everyone
            for plane in range(1, planes):
                for block in range(blocks):
                    target[block] &= ~(bits[plane, part, column, block] | bits[plane, part, other, block])
            for block in range(blocks if planes > 1 else 0):
                missing = _holders(bits, part, site * ploidy, block, MISSING_CODE)
                gaps[site * blocks + block] += popcount(missing) if slot == 0 else 0
                rest[site * blocks + block] += popcount(everyone & ~target[block] & ~missing)


@step
def _holders(bits: Words, part: int, column: int, block: int, code: int) -> int:
    short_loops()
    found = -1
    for plane in range(len(bits)):
        found &= bits[plane, part, column, block] ^ (((code >> plane) & 1) - 1)
    return found


@step
def _code(bits: Words, part: int, column: int, block: int, member: int) -> int:
    short_loops()
    code = 0
    for plane in range(len(bits)):
        code |= ((bits[plane, part, column, block] >> member) & 1) << plane
    return code


@inner_loop
def _plain_signatures(bits: Words, plain: Words, ploidy: int, paired: bool, pool: Words, counts: Members) -> None:
    """Fill the pool's start with value after value of the first two alleles, each as sites of a block × blocks."""
    parts, blocks, per_block = bits.shape[1], bits.shape[3], 64 // ploidy
    for row in range(len(plain)):
        for value in range(2 if paired else 2 * ploidy):
            flip = (value & 1) - 1
            other_flip = flip if paired or ploidy == 1 else (value >> 1) - 1
            for site in range(per_block):
                column, start = site * ploidy + row // parts, (value * per_block + site) * blocks
                one = bits[0, row % parts, column]
                other = bits[0, row % parts, column if paired else column + ploidy - 1]
                among, target, count = plain[row, site], pool[row, start:], counts[start:]
                for block in range(blocks):
                    signature = (one[block] ^ flip) & (other[block] ^ other_flip) & among[block]
                    target[block] = signature
                    count[block] += popcount(signature)


@inner_loop
def _other_signatures(
    bits: Words,
    left: Words,
    column: int,
    block: int,
    whole: bool,
    pool: Words,
    counts: Members,
    values: Members,
    end: int,
) -> int:
    """Add the values of the strands that are `left` at one site to the pool, and return its new end."""
    short_loops()
    parts = bits.shape[1]
    for first in range(len(left)):
        while left[first]:
            member, own = lowest_bit(left[first]), column + first // parts
            code = _code(bits, first % parts, own, block, member)
            second = _code(bits, first % parts, own + 1, block, member) if whole else 0
            counts[end], values[end] = 0, code | second << 8
            for row in range(len(left)):
                signature = left[row] & _holders(bits, row % parts, column + row // parts, block, code)
                if whole:
                    signature &= _holders(bits, row, column + 1, block, second)
                pool[row, end], left[row] = signature, left[row] & ~signature
                counts[end] += popcount(signature)
            end += counts[end] > 1 and code != MISSING_CODE and code != ABSENT_CODE
    return end


@kernel
def build_table(words: Words, layout: Layout, members: Members, first: int, last: int, paired: bool) -> Table:
    """The sites from `first` to just before `last`. A value that only one strand has is left out."""
    ploidy, people, parts = layout.ploidy, len(members), (len(members) + 63) // 64
    per_block, rows, kinds = 64 // ploidy, parts * (1 + paired), 2 if paired else 2 * ploidy
    first_block = first // per_block
    blocks, planes = (last - 1) // per_block + 1 - first_block, 1
    for block in range(first_block, first_block + blocks):
        planes = 1 + layout.planes if layout.high[block] >= 0 else planes
    bits = np.empty((planes, parts, 64, blocks), np.int64)
    for plane in range(planes):
        for part in range(parts):
            _read_plane(words, layout, members[64 * part :], first_block, plane, bits[plane, part])

    places = per_block * blocks
    plain = np.empty((rows, per_block, blocks), np.int64)
    gaps, rest = np.zeros(places, np.int32), np.zeros(places, np.int32)
    _mark_odd(bits, ploidy, paired, people, plain, gaps, rest)
    room, end = kinds * places + 1, kinds * places
    for place in range(places if planes > 1 else 0):
        room += min(rest[place] // 2, 1 << planes * (1 if paired else ploidy))
    pool, counts, values = np.empty((rows, room), np.int64), np.zeros(room, np.int32), np.empty(room, np.int32)
    _plain_signatures(bits, plain, ploidy, paired, pool, counts)

    starts, gaps_at = np.empty(last - first + 1, np.int32), np.empty(last - first, np.int32)
    origins, sites, held = np.empty(room, np.uint32), np.empty(room, np.int32), np.empty(room, np.int32)
    left, total = np.empty(rows, np.int64), 0
    for site in range(last - first):
        block, within = ((first + site) * ploidy >> 6) - first_block, (first + site) & (per_block - 1)
        place = within * blocks + block
        starts[site], gaps_at[site] = total, gaps[place]
        for kind in range(4):
            if kind < kinds:
                origins[total], sites[total], held[total] = kind * places + place, site, _PLAIN_VALUES[kind]
                total += counts[kind * places + place] > 1
        if rest[place] > 1:
            for row in range(rows):
                left[row] = low_bits(people - 64 * (row % parts)) & ~plain[row, within, block]
            before, whole = end, ploidy == 2 and not paired
            end = _other_signatures(bits, left, within * ploidy, block, whole, pool, counts, values, end)
            for origin in range(before, end):
                origins[total], sites[total], held[total] = origin, site, values[origin]
                total += 1
    starts[last - first] = total

    # A vector that straddles two cache lines takes twice as long to load.
    storage, carriers = np.empty(rows * padded(total) + 8, np.int64), np.empty(total, np.int32)
    skip = -np.int64(storage.ctypes.data) // 8 % 8
    signatures = storage[skip : skip + rows * padded(total)].reshape(rows, padded(total))
    for row in range(rows):
        target, source = signatures[row], pool[row]
        for literal in range(total):
            target[literal] = source[origins[literal]]
        for literal in range(total, len(target)):
            target[literal] = 0
    for literal in range(total):
        carriers[literal] = counts[origins[literal]]
    return Table(first, people, paired, signatures, starts, sites[:total], held[:total], carriers, gaps_at)


@step
def supporters(table: Table, one: int, other: int) -> int:
    """How many members have both literals on one strand."""
    short_loops()
    signatures, total = table.signatures, 0
    parts = len(signatures) >> table.paired
    for part in range(parts):
        twin = natural(part + parts * table.paired)
        total += popcount(
            (signatures[part, one] & signatures[part, other]) | (signatures[twin, one] & signatures[twin, other])
        )
    return total


@step
def holds(table: Table, strand: int, literal: int) -> int:
    return int((table.signatures[strand >> 6, literal] >> (strand & 63)) & 1)


@step
def site_of(table: Table, literal: int) -> int:
    return natural(table.sites[natural(literal)])
