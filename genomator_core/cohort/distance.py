"""Distance between genomes, in alleles.

A site where either call is missing is left out, so that a filled-in gap cannot disguise a copy. Only
where that would leave too little to compare does a gap count as a difference. *Phase-free* distance
reads 0|1 and 1|0 as one genotype, and a haploid 1 as 1|1, which is how many tools write it.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.genotypes import Genotypes, Layout, aligned
from genomator_core.support.arrays import Floats, Words
from genomator_core.support.compiled import kernel, loop, popcount, step
from genomator_core.support.control import Control
from genomator_core.support.seeds import mix

FIRST_SLOTS = 0x5555555555555555
_ENOUGH_COLUMNS = 200  # to compare two genomes on; or half of all columns, if that is fewer
_FEW_ODD_BLOCKS = 4
_WORDS_AT_A_TIME = 1 << 14  # of the other rows, so that they stay in the processor's cache


@step
def _swap_slots(word: int) -> int:
    return ((word & FIRST_SLOTS) << 1) | ((word >> 1) & FIRST_SLOTS)


@step
def _in_order(word: int) -> int:
    """A plain block with each 1|0 as 0|1, so that its bits differ from another's as the genotypes do."""
    return (word & _swap_slots(word) & FIRST_SLOTS) | ((word | _swap_slots(word)) & ~FIRST_SLOTS)


@step
def _fewer_differences(straight: int, crossed: int) -> int:
    """Summed over sites, the fewer of the differences between two ways of pairing the slots."""
    one = (straight | straight >> 1) & (crossed | crossed >> 1) & FIRST_SLOTS
    two = straight & (straight >> 1) & crossed & (crossed >> 1) & FIRST_SLOTS
    return popcount(one | two << 1)


@step
def _plain_block(a: int, b: int, phase_free: bool) -> int:
    return _fewer_differences(a ^ b, a ^ _swap_slots(b)) if phase_free else popcount(a ^ b)


@step
def _odd_block(a: Words, b: Words, layout: Layout, block: int, phase_free: bool) -> tuple[int, int, int]:
    """Differing alleles, columns missing in either genome, and columns missing in just one."""
    start = layout.high[block]
    gap_a, gap_b = a[start], b[start]
    for plane in range(1, layout.planes):
        gap_a &= ~a[start + plane]
        gap_b &= ~b[start + plane]
    absent_a, absent_b = (gap_a & a[block], gap_b & b[block]) if phase_free else (0, 0)
    gap_a, gap_b = gap_a & ~a[block], gap_b & ~b[block]
    straight, crossed = 0, 0
    for plane in range(-1, layout.planes):
        place = block if plane < 0 else start + plane
        one = (a[place] & ~absent_a) | (_swap_slots(a[place]) & absent_a)
        other = (b[place] & ~absent_b) | (_swap_slots(b[place]) & absent_b)
        straight |= one ^ other
        crossed |= one ^ _swap_slots(other)
    if layout.ploidy == 2:
        gap_a |= _swap_slots(gap_a)
        gap_b |= _swap_slots(gap_b)
    known = ~(gap_a | gap_b)
    differing = _fewer_differences(straight & known, crossed & known) if phase_free else popcount(straight & known)
    return differing, popcount(~known), popcount(gap_a ^ gap_b)


@step
def _too_few(compared: int, layout: Layout) -> bool:
    return 2 * compared < min(layout.columns, 2 * _ENOUGH_COLUMNS)


@step
def differences(a: Words, b: Words, layout: Layout, phase_free: bool) -> tuple[int, int]:
    """The alleles that differ between two rows, and the columns that were compared."""
    phase_free = phase_free and layout.ploidy == 2
    differing, unknown, lopsided = 0, 0, 0
    if phase_free:
        for block in range(len(layout.high)):
            differing += _plain_block(a[block], b[block], True)
    else:
        for block in range(len(layout.high)):
            differing += popcount(a[block] ^ b[block])
    for index in range(len(layout.odd)):
        block = layout.odd[index]
        counts = _odd_block(a, b, layout, block, phase_free)
        differing += counts[0] - _plain_block(a[block], b[block], phase_free)
        unknown += counts[1]
        lopsided += counts[2]
    if _too_few(layout.columns - unknown, layout):
        return differing + lopsided, layout.columns
    return differing, layout.columns - unknown


@loop
def first_within(genome: Words, others: Words, layout: Layout, distance: int) -> int:
    """The first row fewer than `distance` alleles from the genome, phase-free, or -1."""
    phase_free = layout.ploidy == 2
    for person in range(len(others) if distance > 0 else 0):
        other, differing = others[person], 0
        for block in range(len(layout.high)):
            if layout.high[block] < 0:
                differing += _plain_block(genome[block], other[block], phase_free)
            else:
                differing += _odd_block(genome, other, layout, block, phase_free)[0]
            if differing >= distance:
                break
        if differing < distance and differences(genome, other, layout, True)[0] < distance:
            return person
    return -1


@loop
def _hash_rows(rows: Words, layout: Layout, hashes: Words) -> None:
    """Of the blocks with no missing call, and blind to phase."""
    for row in range(len(rows)):
        total = 0
        for block in range(len(layout.high)):
            word = rows[row, block] if layout.high[block] < 0 else 0
            total ^= mix(_in_order(word) if layout.ploidy == 2 else word, block)
        hashes[row] = total


class CopyScreen:
    """`first_within`, for many genomes. Where only copies are ruled out, few of the people need be looked at."""

    def __init__(self, people: Genotypes, distance: int) -> None:
        self._people, self._distance = people, distance

    def _hashed(self, rows: Words) -> Words:
        hashes = np.empty(len(rows), np.int64)
        _hash_rows(rows, self._people.layout, hashes)
        return hashes

    @cached_property
    def _known(self) -> frozenset[int]:
        return frozenset(self._hashed(self._people.words).tolist())

    def is_near(self, genome: Words) -> bool:
        if self._distance == 1 and self._hashed(genome[None])[0] not in self._known:
            return False
        return first_within(genome, self._people.words, self._people.layout, self._distance) >= 0


class _Rows(NamedTuple):
    """Laid out so that many blocks are compared at once."""

    words: Words
    plain: Words  # rows × plain blocks
    odd: Words  # rows × (the columns that are known, and then each bit of their codes) × odd blocks


@kernel
def _laid_out(words: Words, layout: Layout, phase_free: bool) -> _Rows:
    plain = np.empty((len(words), len(layout.high) - len(layout.odd)), np.int64)
    odd = np.empty((len(words), 2 + layout.planes, len(layout.odd)), np.int64)
    for number in range(len(words)):
        row, place = words[number], 0
        for block in range(len(layout.high)):
            start = layout.high[block]
            if start < 0:
                plain[number, place] = _in_order(row[block]) if phase_free else row[block]
                place += 1
                continue
            gap = row[start]
            for plane in range(1, layout.planes):
                gap &= ~row[start + plane]
            absent, gap = gap & row[block] if phase_free else 0, gap & ~row[block]
            odd[number, 0, block - place] = ~(gap | _swap_slots(gap) if layout.ploidy == 2 else gap)
            for plane in range(-1, layout.planes):
                word = row[block if plane < 0 else start + plane]
                odd[number, 2 + plane, block - place] = (word & ~absent) | (_swap_slots(word) & absent)
    return _Rows(words, plain, odd)


@step
def _odd_blocks(one: Words, other: Words, phase_free: bool, straight: Words, crossed: Words) -> tuple[int, int]:
    """Differing alleles, and columns missing in either genome."""
    for block in range(len(straight)):
        straight[block] = crossed[block] = 0
    for plane in range(1, len(one)):
        for block in range(len(straight)):
            straight[block] |= one[plane, block] ^ other[plane, block]
            crossed[block] |= one[plane, block] ^ _swap_slots(other[plane, block])
    differing, unknown = 0, 0
    for block in range(len(straight)):
        known = one[0, block] & other[0, block]
        differing += _fewer_differences(straight[block] & known, (crossed if phase_free else straight)[block] & known)
        unknown += popcount(~known)
    return differing, unknown


@loop
def _nearest(
    rows: _Rows,
    others: _Rows,
    layout: Layout,
    phase_free: bool,
    own: int,
    room: Words,
    forward: Floats,
    backward: Floats,
) -> None:
    """Row `own` is the first of the others."""
    for row in range(len(rows.words)):
        for other in range(len(others.words)):
            one, theirs, differing, compared = rows.plain[row], others.plain[other], 0, layout.columns
            for block in range(len(one)):
                differing += popcount(one[block] ^ theirs[block])
            if len(layout.odd):
                more, unknown = _odd_blocks(rows.odd[row], others.odd[other], phase_free, room[0], room[1])
                differing, compared = differing + more, compared - unknown
                if _too_few(compared, layout):
                    differing, compared = differences(rows.words[row], others.words[other], layout, phase_free)
            if row != own + other:
                scaled = differing if compared == layout.columns else differing * layout.columns / compared
                forward[row] = min(forward[row], scaled)
                backward[other] = min(backward[other], scaled)


def _odd_sites_last(rows: Genotypes, others: Genotypes) -> tuple[Genotypes, Genotypes]:
    """A few sites with a missing call or a third allele can make most blocks odd. Together they make few."""
    layout, blocks = rows.layout, len(rows.layout.high)
    if len(layout.odd) < _FEW_ODD_BLOCKS:
        return rows, others
    higher = np.bitwise_or(*(np.bitwise_or.reduce(each.words[:, blocks:], axis=0) for each in (rows, others)))
    columns = np.zeros(blocks, np.int64)
    columns[layout.odd] = np.bitwise_or.reduce(higher.reshape(-1, layout.planes), axis=1)
    odd = (
        np.unpackbits(columns.view(np.uint8), bitorder="little")[: layout.columns]
        .reshape(-1, layout.ploidy)
        .any(axis=1)
    )
    if 2 * odd.sum() * layout.ploidy > 64 * len(layout.odd):
        return rows, others
    order = np.argsort(odd, kind="stable")
    return aligned(rows.take_sites(order), others.take_sites(order))


def nearest(
    first: Genotypes, second: Genotypes | None, *, phase_free: bool, control: Control | None = None
) -> tuple[Floats, Floats]:
    """Each row's distance to the nearest row of the other matrix, both ways round.

    With no second matrix, to the nearest other row of the first. Distances are scaled up to all
    columns where missing calls left some out.
    """
    rows, others = _odd_sites_last(*aligned(first, first if second is None else second))
    forward, backward = np.full(rows.people, np.inf), np.full(others.people, np.inf)
    layout, size = rows.layout, max(_WORDS_AT_A_TIME // max(rows.layout.width, 1), 4)
    phase_free, room = phase_free and layout.ploidy == 2, np.empty((2, len(layout.odd)), np.int64)
    laid_out = _laid_out(rows.words, layout, phase_free)
    for start in range(0, others.people, size):
        if control:
            control.check()
        some, own = (
            _laid_out(others.words[start : start + size], layout, phase_free),
            start if second is None else rows.people,
        )
        _nearest(laid_out, some, layout, phase_free, own, room, forward, backward[start : start + size])
    return forward, backward
