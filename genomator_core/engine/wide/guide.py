"""The guide of many strands at once: `local/guide.py`'s crowds, donors and quorum, each worked out once for them all.

Crowds and their quorum are of the whole cluster. A genome's donors are of its own narrow group.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genomator_core.engine.local.table import Table
from genomator_core.support.arrays import Members, Words
from genomator_core.support.compiled import (
    inner_kernel,
    inner_loop,
    kernel,
    lowest_bit,
    natural,
    popcount,
    short_loops,
    step,
)
from genomator_core.support.seeds import below, mix

_RANKS = 1 << 24
# Tuned on the 1000 Genomes cohorts. A change here changes what a seed gives.
_STRIDE = 12  # sites between moves, on average and at most
_TERM = 4  # ranks last for this many times the depth of linkage
_LEAST_DEPTH = 4  # where linkage is shorter than this, each site is drawn by itself
_UNSPLIT = -1


class Habits(NamedTuple):
    quorum: int  # strands
    crowd: int  # strands, at least
    eligible: int  # ranks below this are as good as each other
    quorum_alone: int  # these two are for a site that is drawn by itself
    eligible_alone: int


def habits_for(z: float, paired: bool) -> Habits:
    """Each grows with Z at the rate that cost least accuracy for the privacy gained, on the 1000 Genomes cohorts."""
    quorum = max(math.ceil(1.4 * z * (1 + paired)), 2)
    return Habits(quorum, max(quorum, 6), int(_RANKS / (1 + 2.5 * z)), math.ceil(z) + 2, int(_RANKS / (1 + z * z / 24)))


class Lanes(NamedTuple):
    """The strands to be made. A word of lanes is one haplotype of 64 genomes, and a genome's other is in the next."""

    members: Members
    groups: Words  # narrow groups × the words of a signature
    group_of: Members  # by genome
    keys: Words  # by genome
    strands: Members  # haplotypes × genomes: the real strand that each is on
    secret: int


class _Crowds(NamedTuple):
    """A tree, in which each split is by a literal. Node 0 holds every strand, and the leaves are the crowds."""

    strands: Words  # by node
    sizes: Members
    passed: Members  # by node: the splitters from here on have been tried
    literals: Members  # by node: that splits it
    children: Members  # by node: those without the literal, with the others next to them


@step
def _shared(one: Words, other: Words) -> int:
    short_loops()
    total = 0
    for word in range(len(one)):
        total += popcount(one[word] & other[word])
    return total


@step
def _has(strands: Words, strand: int) -> int:
    return int((strands[natural(strand >> 6)] >> (strand & 63)) & 1)


@inner_kernel
def _splitters(table: Table, crowd: int) -> tuple[Members, Members]:
    """The literals that could part two crowds, and by site, how many come before it. A site's commonest is left out, so
    a missing call goes with that."""
    short_loops()
    found, before, total = np.empty(len(table.sites), np.int32), np.zeros(len(table.starts), np.int32), 0
    for site in range(len(table.gaps)):
        commonest = table.starts[site]
        for literal in range(table.starts[site], table.starts[site + 1]):
            commonest = literal if table.carriers[literal] > table.carriers[commonest] else commonest
        for literal in range(table.starts[site], table.starts[site + 1]):
            found[total] = literal
            total += literal != commonest and table.carriers[literal] >= crowd
        before[site + 1] = total
    return found, before


@inner_loop
def _gather(holders: Words, splitters: Members, low: int, high: int, least: int, crowds: _Crowds) -> int:
    """Going back through the splitters from `high` to `low`, split wherever both sides are a crowd. Returns the number
    of nodes."""
    short_loops()
    node, total, crowds.passed[0] = 0, 1, high
    while node < total:
        own, size, crowds.literals[node] = crowds.strands[node], crowds.sizes[node], _UNSPLIT
        for place in range(crowds.passed[node] - 1 if size >= 2 * least else low - 1, low - 1, -1):
            theirs = holders[natural(splitters[natural(place)])]
            count = _shared(own, theirs)
            if least <= count <= size - least:
                for word in range(len(own)):
                    crowds.strands[total, word] = own[word] & ~theirs[word]
                    crowds.strands[total + 1, word] = own[word] & theirs[word]
                crowds.sizes[total], crowds.sizes[total + 1] = size - count, count
                crowds.passed[total] = crowds.passed[total + 1] = place
                crowds.literals[node], crowds.children[node] = splitters[place], total
                total += 2
                break
        node += 1
    return total


@inner_loop
def _rank(members: Members, key: int, ranks: Members, half: int) -> None:
    """By strand. A person's second haplotype is `half` further on."""
    for second in range(len(ranks) // half):
        for member in range(len(members)):
            ranks[second * half + member] = mix(key, 2 * members[member] + second) & (_RANKS - 1)


@inner_loop
def _donors(crowd: Words, group: Words, ranks: Members, eligible: int, found: Members, total: int) -> int:
    """Add the eligible strands of a crowd that are in a narrow group; or with none, the best ranked of those."""
    short_loops()
    before, best = total, _RANKS << 32
    for word in range(len(crowd)):
        bits = crowd[word] & group[word]
        while bits:
            strand = natural(64 * word + lowest_bit(bits))
            bits &= bits - 1
            best, found[natural(total)] = min(best, int(ranks[strand]) << 32 | strand), strand
            total += ranks[strand] < eligible
    found[total] = best & 0xFFFFFFFF
    return max(total, before + 1)


@inner_loop
def _move(
    holders: Words,
    crowds: _Crowds,
    lanes: Lanes,
    slot: int,
    site: int,
    ranks: Members,
    eligible: int,
    spans: Members,
    donors: Members,
    inside: Words,
) -> None:
    """Put one haplotype of each genome on a donor of its crowd. `inside` gets the lanes of each crowd."""
    short_loops()
    strands, total = lanes.strands[slot], 0
    for genome in range(len(strands)):
        node, group = 0, natural(lanes.group_of[genome])
        while crowds.literals[node] != _UNSPLIT:
            node = natural(crowds.children[node] + _has(holders[natural(crowds.literals[node])], strands[genome]))
        span = spans[node, group]
        if not span[1]:
            span[0] = total
            span[1] = total = _donors(crowds.strands[node], lanes.groups[group], ranks, eligible, donors, total)
        strands[genome] = donors[natural(span[0] + below(lanes.keys[genome], 2 * site + slot, span[1] - span[0]))]
        inside[node, (genome >> 6) * len(lanes.strands) + slot] |= 1 << (genome & 63)


@inner_loop
def _wish(
    table: Table,
    holders: Words,
    crowds: _Crowds,
    inside: Words,
    lanes: Lanes,
    site: int,
    quorum: int,
    having: Words,
    wishes: Words,
    called: Words,
) -> None:
    """Each lane's donor's literal if a quorum of the crowd shares it, and otherwise the crowd's commonest."""
    short_loops()
    slots, first, last = len(lanes.strands), natural(table.starts[site]), table.starts[site + 1]
    for literal in range(first, last):
        for word in range(len(wishes)):
            strands, bits = lanes.strands[word % slots, 64 * (word // slots) :], 0
            for lane in range(min(len(strands), 64)):
                bits |= _has(holders[literal], strands[lane]) << lane
            having[literal - first, word] = bits
            called[word, site] |= bits
    for node in range(len(inside)):
        if crowds.literals[node] == _UNSPLIT:
            most, commonest, left, rest = 0, first, crowds.sizes[node], having[len(having) - 1]
            for word in range(len(wishes)):
                rest[word] = inside[node, word]
            for literal in range(first, last):
                count = _shared(crowds.strands[node], holders[literal]) if left else 0
                most, commonest = (count, literal) if count > most else (most, commonest)
                left -= count
                for word in range(len(wishes) if count >= quorum else 0):
                    wishes[word, literal] |= having[literal - first, word] & inside[node, word]
                    rest[word] &= ~having[literal - first, word]
            for word in range(len(wishes) if most else 0):
                wishes[word, commonest] |= rest[word]


@kernel
def follow_together(
    table: Table, lanes: Lanes, habits: Habits, depths: NDArray[np.int16], start: int, kept: int, key: int
) -> tuple[Words, Words, Members]:
    """From `start` on, for each word of lanes: who wishes for each literal, and whose donor has a call at each site.
    Then the strands that they were on at `kept`."""
    short_loops()
    (rows, _), literals, sites = table.signatures.shape, len(table.sites), len(table.gaps)
    slots, genomes = lanes.strands.shape
    words, everyone, widest = (genomes + 63) // 64 * slots, table.people << table.paired, 0
    holders, nodes = np.empty((literals, rows), np.int64), 2 * (everyone // habits.crowd) + 1
    for literal in range(literals):
        widest = max(widest, literal + 1 - table.starts[table.sites[literal]])
        for row in range(rows):
            holders[literal, row] = table.signatures[row, literal]
    splitters, before = _splitters(table, habits.crowd)
    by_node = np.empty((4, nodes), np.int32)
    crowds = _Crowds(np.zeros((nodes, rows), np.int64), by_node[0], by_node[1], by_node[2], by_node[3])
    crowds.sizes[0], half = everyone, 64 * (rows >> table.paired)
    for strand in range(64 * rows):
        crowds.strands[0, strand >> 6] |= int(strand % half < table.people) << (strand & 63)
    wishes, called = np.zeros((words, literals), np.int64), np.zeros((words, sites), np.int64)
    ranks, donors = np.empty((slots, 64 * rows), np.int32), np.empty(everyone + 2, np.int32)
    having, reached, site, term = np.empty((widest + 1, words), np.int64), lanes.strands.copy(), start, 1 << 62
    while site < sites:
        place, depth = table.first + site, int(depths[table.first + site])
        alone = depth < _LEAST_DEPTH
        now, low = ~place, before[site]
        if not alone:
            now, low = place // (_TERM * depth) << 9 | depth, before[max(site - 2 * depth, 0)]
        total = _gather(holders, splitters, low, before[site], habits.crowd, crowds)
        inside, eligible = np.zeros((total, words), np.int64), habits.eligible_alone if alone else habits.eligible
        for slot in range(slots):
            # Each haplotype has ranks of its own. With the same donors, the two would be too much alike.
            if now != term:
                _rank(lanes.members, mix(mix(lanes.secret, slot), now), ranks[slot], half)
            spans = np.zeros((total, len(lanes.groups), 2), np.int32)
            _move(holders, crowds, lanes, slot, place, ranks[slot], eligible, spans, donors, inside)
        stride = 1 if alone else 1 + below(key, place, 2 * min(depth // 4, _STRIDE) - 1)
        term, end, quorum = now, min(site + stride, sites), habits.quorum_alone if alone else habits.quorum
        reached = lanes.strands.copy() if site < kept <= end else reached
        while site < end:
            _wish(table, holders, crowds, inside, lanes, site, quorum, having, wishes, called)
            site += 1
    return wishes, called, reached
