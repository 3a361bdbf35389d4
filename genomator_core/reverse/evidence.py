"""What one synthetic genome says about the people who could have made it.

Each pair of the genome's alleles needs a *supporter* in the cluster: someone who has both. The
negated features ("column c is not v") add nothing, being supersets of the genome's own value.
"""

from typing import NamedTuple

import numpy as np

from genomator_core.cohort.genotypes import Layout
from genomator_core.engine.signatures import transpose
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.compiled import (
    LANES,
    is_raised,
    kernel,
    low_bits,
    lowest_bit,
    padded,
    popcount,
    sparse_overlaps,
    step,
)
from genomator_core.support.seeds import mix


class Evidence(NamedTuple):
    """The genome's distinct features, rarest first."""

    holders: Words  # features × words of people
    features_of: Words  # people × words of features
    columns: Members  # for each feature, a column that has it


def bit_counts(rows: Words) -> Indices:
    return np.asarray(np.bitwise_count(rows.view(np.uint64)).sum(axis=1, dtype=np.int64))


@step
def has(bits: Words, index: int) -> bool:
    return bool((bits[index >> 6] >> (index & 63)) & 1)


@kernel
def transposed(rows: Words, chosen: Members, count: int) -> Words:
    """The first `count` bits of the chosen rows, as a table of words × bits for `sparse_overlaps`."""
    block = np.empty(((len(chosen) + 63) // 64, 64), np.int64)
    table = np.zeros((len(block), padded(count)), np.int64)
    for place in range((count + 63) // 64):
        transpose(rows, chosen, place, block)
        for part in range(len(block)):
            for bit in range(min(64, count - 64 * place)):
                table[part, 64 * place + bit] = block[part, bit]
    return table


@kernel
def gather_evidence(words: Words, layout: Layout, genome: Words) -> Evidence:
    people, blocks = len(words), len(layout.high)
    agrees = np.empty((people, blocks), np.int64)
    for person in range(people):
        for block in range(blocks):
            differs = words[person, block] ^ genome[block]
            for place in range(layout.high[block], layout.high[block] + layout.planes * (layout.high[block] >= 0)):
                differs |= words[person, place] ^ genome[place]
            agrees[person, block] = ~differs
    table = transposed(agrees, np.arange(people, dtype=np.int32), layout.columns)

    slots = 16
    while slots < 2 * layout.columns:
        slots *= 2
    seen, carriers = np.full(slots, -1, np.int32), np.full(layout.columns, -1, np.int32)
    starts = np.zeros(people + 2, np.int32)
    for column in range(layout.columns):
        key, count, differs = 0, 0, 1
        for part in range(len(table)):
            key, count = mix(key ^ table[part, column], 0), count + popcount(table[part, column])
        slot = key & (slots - 1)
        while differs and seen[slot] >= 0:
            differs = 0
            for part in range(len(table)):
                differs |= table[part, column] ^ table[part, seen[slot]]
            slot = (slot + 1) & (slots - 1)
        if differs:
            seen[slot], carriers[column] = column, count
            starts[count + 1] += 1
    for count in range(people + 1):
        starts[count + 1] += starts[count]

    features = starts[people + 1]
    holders, columns = np.empty((features, len(table)), np.int64), np.empty(features, np.int32)
    for column in range(layout.columns):
        if carriers[column] >= 0:
            feature = starts[carriers[column]]
            starts[carriers[column]] += 1
            columns[feature] = column
            for part in range(len(table)):
                holders[feature, part] = table[part, column]
    by_person = transposed(holders, np.arange(features, dtype=np.int32), people)
    features_of = np.empty((people, len(by_person)), np.int64)
    for person in range(people):
        for part in range(len(by_person)):
            features_of[person, part] = by_person[part, person]
    return Evidence(holders, features_of, columns)


@kernel
def thin_pairs(evidence: Evidence, members: Members, limit: int, most: int, stop: Words) -> Members:
    """Up to `most` pairs of features with at most `limit` supporters among the members, rarest first."""
    features = len(evidence.holders)
    table = transposed(evidence.features_of, members, features)
    probe = np.empty(len(table), np.int64)
    pairs, found = np.empty((min(most, features * (features + 1) // 2), 2), np.int32), 0
    for one in range(features):
        if is_raised(stop):
            break
        for part in range(len(table)):
            probe[part] = table[part, one]
        for start in range(0, one + 1, LANES):
            mask = sparse_overlaps(table, start, probe, limit) & low_bits(one + 1 - start)
            while mask:
                pairs[found, 0], pairs[found, 1] = start + lowest_bit(mask), one
                found += 1
                if found == len(pairs):
                    return pairs
                mask &= mask - 1
    return pairs[:found]


@kernel
def sole_supporters(evidence: Evidence, stop: Words) -> tuple[bool, Members]:
    """Whether every pair has a supporter, and for each person a pair that they alone support (or -1s)."""
    features, parts = evidence.holders.shape
    people = len(evidence.features_of)
    table = transposed(evidence.features_of, np.arange(people, dtype=np.int32), features)
    proofs = np.full((people, 2), -1, np.int32)
    for one in range(features):
        if is_raised(stop):
            break
        probe = evidence.holders[one]
        for start in range(0, one + 1, LANES):
            mask = sparse_overlaps(table, start, probe, 1) & low_bits(one + 1 - start)
            while mask:
                other, person = start + lowest_bit(mask), -1
                for part in range(parts):
                    if probe[part] & table[part, other]:
                        person = 64 * part + lowest_bit(probe[part] & table[part, other])
                if person < 0:
                    return False, proofs
                if proofs[person, 0] < 0:
                    proofs[person, 0], proofs[person, 1] = other, one
                mask &= mask - 1
    return True, proofs
