"""The guide, which says what each site would like to be. The rule may overrule it.

Every few sites it gathers a *crowd*: the strands that have gone the same way as the one that it is on. It moves to the
crowd's *donor*, and takes the donor's values, but only those that a *quorum* of the crowd shares.

- Crowds partition the strands, so common and uncommon haplotypes both keep their share.
- The quorum drops what is one person's own.
- Donors are chosen by secret ranks that all of a release's genomes share. So the release's frequencies are a little
  off the source's, in a way that more genomes do not average out.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genomator_core.engine.local.solver import NOTHING
from genomator_core.engine.local.table import Table, holds
from genomator_core.support.arrays import Members, Words
from genomator_core.support.compiled import (
    LANES,
    inner_loop,
    kernel,
    leading_zeros,
    low_bits,
    lowest_bit,
    overlaps_between,
    popcount,
    short_loops,
    step,
)
from genomator_core.support.seeds import below, mix

_RANKS = 1 << 24
# Tuned with the rest of the local method on the 1000 Genomes cohorts. A change here changes what a seed gives.
_STRIDE = 4  # sites between moves, on average and at most
_LEAST_DEPTH = 4  # where linkage is shorter than this, each site is drawn by itself
_TERM = 4  # ranks last for this many times the depth of linkage


class Habits(NamedTuple):
    quorum: int  # strands
    crowd: int  # strands, at least
    eligible: int  # ranks below this are as good as each other
    quorum_alone: int  # these two are for a site that is drawn by itself
    eligible_alone: int
    secret: int


@step
def habits_for(z: float, paired: bool, secret: int) -> Habits:
    """Each grows with Z at the rate that cost least accuracy for the privacy gained, on the 1000 Genomes cohorts."""
    quorum = max(math.ceil(1.75 * z * (1 + paired)), 2)
    crowd, eligible = max(2 * quorum, 6), int(_RANKS / (1 + 9 * z))
    return Habits(quorum, crowd, eligible, math.ceil(z) + 2, int(_RANKS / (1 + z * z / 24)), secret)


class _Room(NamedTuple):
    everyone: Words
    eligible: Words
    crowd: Words
    candidates: Words
    ranks: Members  # by strand


@inner_loop
def _rank(members: Members, paired: bool, key: int, eligible: int, room: _Room) -> None:
    parts = len(room.eligible) >> paired
    for word in range(len(room.eligible)):
        half = int(word >= parts)
        some, ranks, bits = members[64 * (word - half * parts) :], room.ranks[64 * word :], 0
        for member in range(min(len(some), 64)):
            rank = mix(key, 2 * some[member] + half) & (_RANKS - 1)
            ranks[member] = rank
            bits |= int(rank < eligible) << member
        room.eligible[word] = bits


@step
def _gather(table: Table, habits: Habits, room: _Room, size: int, strand: int, low: int, high: int) -> None:
    """Going back through the literals from `high` to `low`, split the strands wherever both sides are a crowd."""
    short_loops()
    crowd = room.crowd
    for word in range(len(crowd)):
        crowd[word] = room.everyone[word]
    while size >= 2 * habits.crowd and high > low:
        start = max(high - LANES, low)
        splits = overlaps_between(table.signatures, start, crowd, habits.crowd, size - habits.crowd)
        splits &= low_bits(high - start)
        high = start + 63 - leading_zeros(splits) if splits else start
        if splits:
            literal = own_literal(table, strand, table.sites[high]) if table.gaps[table.sites[high]] else high
            # A missing call says nothing of the side that a strand is on.
            if literal == high or (literal >= 0 and _among(table, crowd, literal) >= habits.crowd):
                flip, size = holds(table, strand, literal) - 1, 0
                for word in range(len(crowd)):
                    crowd[word] &= table.signatures[word, literal] ^ flip
                    size += popcount(crowd[word])


@step
def own_literal(table: Table, strand: int, site: int) -> int:
    short_loops()
    own = NOTHING
    for literal in range(table.starts[site], table.starts[site + 1]):
        own = literal if holds(table, strand, literal) else own
    return own


@step
def _among(table: Table, strands: Words, literal: int) -> int:
    short_loops()
    total = 0
    for word in range(len(strands)):
        total += popcount(strands[word] & table.signatures[word, literal])
    return total


@step
def _donor(room: _Room, key: int) -> int:
    """Any of the crowd's eligible strands; or with none, the best ranked."""
    short_loops()
    total = 0
    for word in range(len(room.crowd)):
        room.candidates[word] = room.crowd[word] & room.eligible[word]
        total += popcount(room.candidates[word])
    if total:
        skip, word = below(key, 0, total), 0
        while skip >= popcount(room.candidates[word]):
            skip -= popcount(room.candidates[word])
            word += 1
        bits = room.candidates[word]
        for _ in range(skip):
            bits &= bits - 1
        return 64 * word + lowest_bit(bits)
    best = _RANKS << 32
    for word in range(len(room.crowd)):
        bits = room.crowd[word]
        while bits:
            strand = 64 * word + lowest_bit(bits)
            best = min(best, int(room.ranks[strand]) << 32 | strand)
            bits &= bits - 1
    return best & 0xFFFFFFFF


@step
def _agreed(table: Table, quorum: int, crowd: Words, strand: int, site: int) -> int:
    """The strand's literal if a quorum shares it, and otherwise the crowd's commonest. Those who differ drop out."""
    short_loops()
    wish = own_literal(table, strand, site)
    most = _among(table, crowd, wish) if wish >= 0 else 0
    if most < quorum:
        for literal in range(table.starts[site], table.starts[site + 1]):
            count = _among(table, crowd, literal)
            wish, most = (literal, count) if count > most else (wish, most)
    if most and not table.gaps[site]:
        for word in range(len(crowd)):
            crowd[word] &= table.signatures[word, wish]
    return wish


@inner_loop
def _follow(
    table: Table,
    members: Members,
    habits: Habits,
    depths: NDArray[np.int16],
    strand: int,
    site: int,
    key: int,
    room: _Room,
    wishes: Members,
    followed: Members,
) -> None:
    short_loops()
    sites, term = len(table.gaps), -1
    while site < sites:
        depth, key = int(depths[table.first + site]), mix(key, 1)
        if depth < _LEAST_DEPTH:
            term = ~(table.first + site)
            _rank(members, table.paired, mix(habits.secret, term), habits.eligible_alone, room)
            _gather(table, habits, room, 0, strand, 0, 0)
            followed[site] = strand = _donor(room, key)
            wishes[site] = _agreed(table, habits.quorum_alone, room.crowd, strand, site)
            site += 1
            continue
        now = (table.first + site) // (_TERM * depth) << 9 | depth
        if now != term:
            term = now
            _rank(members, table.paired, mix(habits.secret, term), habits.eligible, room)
        low, high = table.starts[max(site - 2 * depth, 0)], table.starts[site]
        _gather(table, habits, room, len(members) << table.paired, strand, low, high)
        strand = _donor(room, key)
        end = min(site + 1 + below(key, 2, 2 * min(depth // 4, _STRIDE) - 1), sites)
        while site < end:
            wishes[site], followed[site] = _agreed(table, habits.quorum, room.crowd, strand, site), strand
            site += 1


@kernel
def follow(
    table: Table, members: Members, habits: Habits, depths: NDArray[np.int16], strand: int, start: int, key: int
) -> tuple[Members, Members]:
    """From `start` on, each site's wish and the strand that was followed there.

    The members are the table's first people.
    """
    rows, sites = len(table.signatures), len(table.gaps)
    parts, words = rows >> table.paired, np.empty((4, rows), np.int64)
    room = _Room(words[0], words[1], words[2], words[3], np.empty(64 * rows, np.int32))
    for word in range(rows):
        room.everyone[word] = low_bits(max(len(members) - 64 * (word % parts), 0))
    wishes, followed = np.full(sites, NOTHING, np.int32), np.zeros(sites, np.int32)
    _follow(table, members, habits, depths, strand, start, key, room, wishes, followed)
    return wishes, followed
