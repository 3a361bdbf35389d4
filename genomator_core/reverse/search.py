"""A local search for compatible sets. Each set that it finds clears everyone outside it.

Only pairs that some set has failed on are kept, in a pool. A set that supports the whole pool is
checked against all pairs, and either stands or teaches the pool more.
"""

from typing import NamedTuple

import numpy as np

from genomator_core.reverse.evidence import Evidence, has, thin_pairs
from genomator_core.support.arrays import Flags, Indices, Members, Words
from genomator_core.support.compiled import is_raised, kernel, loop, low_bits, lowest_bit, popcount, step
from genomator_core.support.seeds import below, mix

_POOL_PAIRS = 4096
_LESSON_PAIRS = 96  # pairs added after a failed check
_CHECK_COST = 20  # steps


class Pool(NamedTuple):
    pairs: Members
    supported: Words  # people × words of pool pairs
    taught: Indices  # one number: pairs added so far. Past the pool's size, the oldest make way.


@kernel
def empty_pool(evidence: Evidence) -> Pool:
    supported = np.zeros((len(evidence.features_of), _POOL_PAIRS // 64), np.int64)
    return Pool(np.empty((_POOL_PAIRS, 2), np.int32), supported, np.zeros(1, np.int64))


@loop
def _teach(evidence: Evidence, pool: Pool, pairs: Members) -> None:
    for index in range(len(pairs)):
        slot = pool.taught[0] % _POOL_PAIRS
        one, other = pairs[index, 0], pairs[index, 1]
        pool.pairs[slot, 0], pool.pairs[slot, 1] = one, other
        if pool.taught[0] >= _POOL_PAIRS:
            for person in range(len(pool.supported)):
                pool.supported[person, slot >> 6] &= ~(1 << (slot & 63))
        for part in range(evidence.holders.shape[1]):
            both = evidence.holders[one, part] & evidence.holders[other, part]
            while both:
                pool.supported[64 * part + lowest_bit(both), slot >> 6] |= 1 << (slot & 63)
                both ^= 1 << lowest_bit(both)
        pool.taught[0] += 1


@step
def _overlap(supported: Words, wanted: Words) -> int:
    total = 0
    for place in range(len(wanted)):
        total += popcount(supported[place] & wanted[place])
    return total


@step
def _tally(pool: Pool, members: Members, unmet: Words, met_once: Words) -> int:
    """Mark the pool pairs with no supporter among the members, and with one. Returns how many have none."""
    size = min(pool.taught[0], _POOL_PAIRS)
    for place in range(len(unmet)):
        unmet[place], met_once[place] = low_bits(size - 64 * place), 0
    for member in members:
        supported = pool.supported[member]
        for place in range(len(unmet)):
            met_once[place] = (met_once[place] & ~supported[place]) | (unmet[place] & supported[place])
            unmet[place] &= ~supported[place]
    return _overlap(unmet, unmet)


@loop
def _best_supporter(
    evidence: Evidence, pool: Pool, unmet: Words, skip: int, banned: int, resting: int, key: int
) -> int:
    """Among the supporters of the unmet pair number `skip`, one who meets the most others; or -1."""
    slot = 0
    while skip >= popcount(unmet[slot >> 6]):
        skip -= popcount(unmet[slot >> 6])
        slot += 64
    while skip or not has(unmet, slot):
        skip -= has(unmet, slot)
        slot += 1
    best, best_score = -1, -1
    for part in range(evidence.holders.shape[1]):
        both = evidence.holders[pool.pairs[slot, 0], part] & evidence.holders[pool.pairs[slot, 1], part]
        while both:
            person = 64 * part + lowest_bit(both)
            both ^= 1 << lowest_bit(both)
            score = 0 if person == resting else _overlap(pool.supported[person], unmet) << 8 | mix(key, person) & 255
            if person != banned and score > best_score:
                best, best_score = person, score
    return best


@kernel
def find_set(
    evidence: Evidence, pool: Pool, start: Members, size: int, banned: int, steps: int, key: int, stop: Words
) -> Members:
    """At most `size` people, `banned` not among them, who support every pair; or nobody, if none was found."""
    members, count, resting = np.empty(size + 1, np.int32), 0, -1
    for person in start:
        if person != banned:
            members[count] = person
            count += 1
    room = np.empty((2, _POOL_PAIRS // 64), np.int64)
    while steps > 0:
        steps -= 1
        key = mix(key, 0)
        words = (min(pool.taught[0], _POOL_PAIRS) + 63) // 64
        unmet, met_once = room[0, :words], room[1, :words]
        missing = _tally(pool, members[:count], unmet, met_once)
        if not missing:
            lessons = thin_pairs(evidence, members[:count], 0, _LESSON_PAIRS, stop)
            if is_raised(stop):
                break
            if not len(lessons):
                return members[:count]
            _teach(evidence, pool, lessons)
            steps -= _CHECK_COST
            continue
        members[count] = _best_supporter(evidence, pool, unmet, below(key, 1, missing), banned, resting, key)
        if members[count] < 0:
            break
        count += 1
        if count > size:
            _tally(pool, members[:count], unmet, met_once)
            idlest, least = 0, 1 << 62
            for index in range(size):
                loss = _overlap(pool.supported[members[index]], met_once) << 8 | mix(key, 2 + index) & 255
                if loss < least:
                    idlest, least = index, loss
            resting, members[idlest], count = members[idlest], members[size], size
    return members[:0]


@kernel
def clear_suspects(
    evidence: Evidence,
    pool: Pool,
    compatible: Members,
    size: int,
    suspects: Flags,
    steps: int,
    patience: int,
    stop: Words,
) -> None:
    """Clear each suspect for whom a compatible set without them can be found, starting from one set.

    Gives up after `patience` searches have failed.
    """
    people = len(suspects)
    if people == size:
        return
    # Whoever is not some pair's only supporter within the set can be swapped for any outsider.
    most = 1 << 18
    thin, needed = thin_pairs(evidence, compatible, 1, most, stop), np.zeros(people, np.int64)
    inside = np.zeros(evidence.holders.shape[1], np.int64)
    for person in compatible:
        inside[person >> 6] |= 1 << (person & 63)
    for index in range(len(thin)):
        for part in range(len(inside)):
            both = evidence.holders[thin[index, 0], part] & evidence.holders[thin[index, 1], part] & inside[part]
            if both:
                needed[64 * part + lowest_bit(both)] += 1
                if needed[64 * part + lowest_bit(both)] <= 4:
                    _teach(evidence, pool, thin[index : index + 1])
    for person in range(people):
        suspects[person] &= has(inside, person) and (needed[person] > 0 or len(thin) == most)
    kept = np.empty(people, np.bool_)
    for person in compatible:
        if suspects[person] and patience:
            found = find_set(evidence, pool, compatible, size, person, steps, mix(0, person), stop)
            if not len(found):
                patience -= 1
            else:
                kept[:] = False
                for member in found:
                    kept[member] = True
                for other in range(people):
                    suspects[other] &= kept[other]
