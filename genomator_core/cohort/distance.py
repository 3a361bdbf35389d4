"""Distance between genomes, in alleles.

A site where either call is missing is left out, so that a filled-in gap cannot disguise a copy. Only
where that would leave too little to compare does a gap count as a difference. *Phase-free* distance
reads 0|1 and 1|0 as one genotype, and a haploid 1 as 1|1, which is how many tools write it.
"""

import numpy as np

from genomator_core.cohort.genotypes import Genotypes, Layout, aligned
from genomator_core.support.arrays import Floats, Words
from genomator_core.support.compiled import loop, popcount, step
from genomator_core.support.control import Control

_FIRST_SLOTS = 0x5555555555555555
_ENOUGH_COLUMNS = 200  # to compare two genomes on; or half of all columns, if that is fewer
_WORDS_PER_CALL = 1 << 28


@step
def _swap_slots(word: int) -> int:
    return ((word & _FIRST_SLOTS) << 1) | ((word >> 1) & _FIRST_SLOTS)


@step
def _fewer_differences(straight: int, crossed: int) -> int:
    """Summed over sites, the fewer of the differences between two ways of pairing the slots."""
    one = (straight | straight >> 1) & (crossed | crossed >> 1) & _FIRST_SLOTS
    two = straight & (straight >> 1) & crossed & (crossed >> 1) & _FIRST_SLOTS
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
    if 2 * (layout.columns - unknown) < min(layout.columns, 2 * _ENOUGH_COLUMNS):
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
def _nearest(
    rows: Words, others: Words, layout: Layout, phase_free: bool, own: int, forward: Floats, backward: Floats
) -> None:
    for row in range(len(rows)):
        for other in range(len(others)):
            if own < 0 or other != own + row:
                differing, compared = differences(rows[row], others[other], layout, phase_free)
                scaled = differing if compared == layout.columns else differing * layout.columns / compared
                forward[row] = min(forward[row], scaled)
                backward[other] = min(backward[other], scaled)


def nearest(
    first: Genotypes, second: Genotypes | None, *, phase_free: bool, control: Control | None = None
) -> tuple[Floats, Floats]:
    """Each row's distance to the nearest row of the other matrix, both ways round.

    With no second matrix, to the nearest other row of the first. Distances are scaled up to all
    columns where missing calls left some out.
    """
    rows, others = aligned(first, first if second is None else second)
    forward, backward = np.full(rows.people, np.inf), np.full(others.people, np.inf)
    size = max(_WORDS_PER_CALL // max(others.words.size, 1), 1)
    for start in range(0, rows.people, size):
        if control:
            control.check()
        part, own = slice(start, start + size), start if second is None else -1
        _nearest(rows.words[part], others.words, rows.layout, phase_free, own, forward[part], backward)
    return forward, backward
