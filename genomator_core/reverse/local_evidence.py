"""What a local genome says about the people who could have made it, to an attacker who knows the reach.

Each pair of its values within reach needs two supporters in the cluster. A *pair* here is two sites and a slot: the
haplotype that both values are on, or WHOLE where the chromosome was solved for whole people.
"""

from typing import NamedTuple

import numpy as np

from genomator_core.cohort.genotypes import Layout, code_at
from genomator_core.engine.local.table import ABSENT_CODE, MISSING_CODE, Table, build_table
from genomator_core.support.arrays import Flags, Indices, Members, Words
from genomator_core.support.compiled import (
    LANES,
    inner_loop,
    is_raised,
    kernel,
    low_bits,
    lowest_bit,
    padded,
    popcount,
    short_loops,
    sparse_folded_overlaps,
    sparse_overlaps,
    step,
)

WHOLE = -1
_TABLE_CELLS = 1 << 22  # sites × people


class Case(NamedTuple):
    words: Words
    layout: Layout
    edges: Indices  # of the chromosomes
    paired: Flags  # by chromosome
    sexed: Flags  # by chromosome: whether only those who are `alike` count on it
    alike: Flags  # by person: whether they are of the genome's sex
    reach: int
    least: int  # supporters to a pair


@step
def _value(row: Words, layout: Layout, site: int, slot: int) -> int:
    """As the engine's table has it, or -1 for none."""
    code = code_at(row, layout, site * layout.ploidy + max(slot, 0))
    if code in (MISSING_CODE, ABSENT_CODE):
        return -1
    return code | code_at(row, layout, 2 * site + 1) << 8 if slot == WHOLE and layout.ploidy == 2 else code


@step
def _both(own: Words, paired: bool, part: int, one: int, other: int) -> int:
    twin = part + (len(own) >> 1) * paired
    return int((own[part, one] & own[part, other]) | (own[twin, one] & own[twin, other]))


@inner_loop
def _scan_stretch(
    case: Case,
    table: Table,
    genome: Words,
    slot: int,
    start: int,
    counted: Words,
    own: Words,
    probe: Words,
    unmet: Indices,
    found: int,
    witnesses: Indices,
) -> int:
    short_loops()
    for site in range(len(table.gaps)):
        value = _value(genome, case.layout, table.first + site, slot)
        for word in range(len(own)):
            probe[word] = 0
        for literal in range(table.starts[site], table.starts[site + 1]):
            for word in range(len(own) if table.values[literal] == value else 0):
                probe[word] = own[word, site] = table.signatures[word, literal] & counted[word % len(counted)]
        low, before = max(site - case.reach, 0) if value >= 0 and site >= start else site + 1, found
        for group in range(low, site + 1, LANES):
            if table.paired:
                mask = sparse_folded_overlaps(own, group, probe, case.least)
            else:
                mask = sparse_overlaps(own, group, probe, case.least)
            mask &= low_bits(site + 1 - group)
            while mask and found == before:
                other, count = group + lowest_bit(mask), 0
                mask &= mask - 1
                for part in range(len(own) >> table.paired):
                    count += popcount(_both(own, table.paired, part, site, other))
                if count < case.least and _value(genome, case.layout, table.first + other, slot) >= 0:
                    unmet[found, 0], unmet[found, 1], unmet[found, 2] = table.first + other, table.first + site, slot
                    found += 1
                for part in range(len(own) >> table.paired if count == case.least else 0):
                    members = _both(own, table.paired, part, site, other)
                    while members:
                        witness = witnesses[64 * part + lowest_bit(members)]
                        witness[0], witness[1], witness[2] = table.first + other, table.first + site, slot
                        members &= members - 1
        if found == len(unmet):
            break
    return found


@kernel
def scan(case: Case, genome: Words, members: Members, most: int, stop: Words) -> tuple[Indices, Indices]:
    """Up to `most` pairs that the members fall short on. If there are none, also for each member a pair that would
    fall short without them, or -1s."""
    short_loops()
    unmet, found, witnesses = np.empty((most, 3), np.int64), 0, np.full((len(members), 3), -1, np.int64)
    size = max(min(_TABLE_CELLS // len(members), 4096), 4 * case.reach)
    for number in range(len(case.paired)):
        first, last, paired = case.edges[number], case.edges[number + 1], case.paired[number]
        counted = np.zeros((len(members) + 63) // 64, np.int64)
        for member in range(len(members)):
            counted[member >> 6] |= int(case.alike[members[member]] or not case.sexed[number]) << (member & 63)
        for start in range(first, last, size):
            back = max(start - case.reach, first)
            table = build_table(case.words, case.layout, members, back, min(start + size, last), paired)
            for slot in range(0 if paired else WHOLE, 2 if paired else 0):
                own = np.zeros((len(table.signatures), padded(len(table.gaps))), np.int64)
                probe = np.empty(len(own), np.int64)
                found = _scan_stretch(
                    case, table, genome, slot, start - back, counted, own, probe, unmet, found, witnesses
                )
                if found == most or is_raised(stop):
                    return unmet[:found], witnesses
    return unmet[:found], witnesses


@kernel
def supporters_of(case: Case, genome: Words, pairs: Indices) -> Flags:
    """Pairs × people."""
    short_loops()
    found, layout = np.zeros((len(pairs), len(case.words)), np.bool_), case.layout
    for index in range(len(pairs)):
        one, other, slot = pairs[index, 0], pairs[index, 1], pairs[index, 2]
        first, second = _value(genome, layout, one, slot), _value(genome, layout, other, slot)
        number = 0
        while case.edges[number + 1] <= one:
            number += 1
        for person in range(len(case.words)):
            row = case.words[person]
            for theirs in range(WHOLE if slot == WHOLE else 0, 0 if slot == WHOLE else 2):
                if _value(row, layout, one, theirs) == first and _value(row, layout, other, theirs) == second:
                    found[index, person] = case.alike[person] or not case.sexed[number]
    return found
