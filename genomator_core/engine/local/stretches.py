"""One genome, stretch after stretch. A stretch with no solution is drawn again, and the rest stands."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genomator_core.cohort.genotypes import Layout, code_at, put_code
from genomator_core.engine.local.chromosomes import NO_SEX, Chromosomes
from genomator_core.engine.local.guide import follow, habits_for, own_literal
from genomator_core.engine.local.rule import Rule
from genomator_core.engine.local.solver import BLANK, NOTHING, solve
from genomator_core.engine.local.table import ABSENT_CODE, MISSING_CODE, Table, build_table
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.compiled import inner_kernel, inner_loop, is_raised, kernel, short_loops
from genomator_core.support.seeds import below, mix, shuffle

Values = NDArray[np.int16]  # strands × sites

EASED, WIDENED, STUCK_AT = 0, 1, 2  # what is counted of a genome: sites of each kind, and a site plus 1

_SITES = 6144  # in a stretch, so that its table stays in the processor's cache
# Each failure at one place climbs a rung: new draws, twice; half of Z; the floor alone; then ever more people.
_HALF_Z, _FLOOR, _MORE_PEOPLE = 3, 4, 5
_LAST_TRIES = 4  # with everyone
REVISED = 2 + _LAST_TRIES


class Source(NamedTuple):
    words: Words
    layout: Layout
    chromosomes: Chromosomes
    depths: NDArray[np.int16]


class Walk(NamedTuple):
    """One chromosome of one genome, or a part of it."""

    first: int
    last: int
    paired: bool
    members: Members
    sex: int  # that further people must be of, or NO_SEX
    values: Values
    z: float  # of the setting, which the guide keeps to even where the rule is eased
    secret: int
    strands: Indices  # that each guide is on, as twice a member plus a haplotype


@inner_kernel
def _with_others(members: Members, sexes: Members, sex: int, wanted: int, key: int) -> Members:
    """The members, then people drawn at random."""
    short_loops()
    people, outside, total = np.empty(len(sexes), np.int32), np.ones(len(sexes), np.bool_), 0
    for person in members:
        people[total], outside[person] = person, False
        total += 1
    for person in range(len(sexes)):
        if outside[person] and (sex < 0 or sexes[person] == sex):
            people[total] = person
            total += 1
    shuffle(people[len(members) : total], min(wanted, total) - len(members), key)
    return people[: min(wanted, total)]


@inner_loop
def _recall(table: Table, walk: Walk, slot: int, start: int, reach: int, wishes: Members) -> bool:
    """Put in what is settled within reach of `start`. False if these people lack some of it."""
    short_loops()
    for site in range(max(start - reach, 0), start):
        value = walk.values[slot, table.first + site - walk.first]
        for literal in range(table.starts[site], table.starts[site + 1]):
            wishes[site] = literal if table.values[literal] == value else wishes[site]
        if wishes[site] == NOTHING and value != MISSING_CODE:
            return False
    return True


@inner_loop
def _leave_blank(table: Table, start: int, followed: Members, rung: int, last_resort: bool, wishes: Members) -> None:
    """A call is filled in wherever most people have one. Elsewhere it is missing if the guide's is, or in trouble."""
    short_loops()
    for site in range(start, len(table.gaps)):
        gappy = table.gaps[site] and (last_resort or 2 * table.gaps[site] > table.people)
        if gappy and (rung >= _FLOOR or own_literal(table, followed[site], site) < 0):
            wishes[site] = BLANK


@inner_kernel
def _solve_stretch(
    source: Source,
    walk: Walk,
    people: Members,
    rule: Rule,
    start: int,
    end: int,
    rung: int,
    last_resort: bool,
    followed: Members,
    stop: Words,
) -> int:
    """Fill in the values from `start` towards `end`, and return how far they hold. `followed` is strands × sites."""
    short_loops()
    back = max(start - max(rule.reach, 2 * source.depths[start]), walk.first)
    table = build_table(source.words, source.layout, people, back, end, walk.paired)
    second_half, solved = 32 * len(table.signatures) if walk.paired else 1 << 30, end
    for slot in range(len(walk.values)):
        key, strand = mix(rule.key, slot), (walk.strands[slot] >> 1) + second_half * (walk.strands[slot] & walk.paired)
        # Each haplotype has ranks of its own. With the same donors, the two would be too much alike.
        habits = habits_for(walk.z, walk.paired, mix(walk.secret, slot))
        wishes, strands = follow(table, walk.members, habits, source.depths, strand, start - back, mix(key, -1 - start))
        if slot == 0:
            _leave_blank(table, start - back, strands, rung, last_resort, wishes)
        for site in range(start - back, solved - back if slot else 0):
            if walk.values[0, back + site - walk.first] == MISSING_CODE:
                wishes[site] = BLANK
        if not _recall(table, walk, slot, start - back, rule.reach, wishes):
            return start
        reached, taken = solve(table, Rule(rule.reach, rule.least, rule.z, key), wishes, start - back, stop)
        solved = min(solved, back + reached)
        values, trail = walk.values[slot, start - walk.first :], followed[slot]
        for site in range(solved - start):
            literal, strand = taken[start - back + site], strands[start - back + site]
            values[site] = table.values[literal] if literal >= 0 else MISSING_CODE
            trail[site] = 2 * strand if strand < second_half else 2 * (strand - second_half) + 1
    return solved


@kernel
def walk_from(done: int, source: Source, walk: Walk, rule: Rule, counts: Indices, stop: Words) -> None:
    """The values before `done` are settled. A failure can change those of the last `REVISED` reaches."""
    short_loops()
    reach = min(rule.reach, walk.last - walk.first)
    # What is solved beyond a stretch is thrown away: it only keeps the stretch from ending in a corner.
    margin, shortest, longest = 2 * reach, max(3 * reach, 32), max(_SITES, 16 * reach)
    size, rung, tries, key = longest, 0, 0, rule.key
    while done < walk.last and not is_raised(stop):
        people, wanted = walk.members, len(walk.members) << 2 * min(max(rung - _FLOOR, 0), 12)
        if rung >= _MORE_PEOPLE:
            people = _with_others(walk.members, source.chromosomes.sexes, walk.sex, wanted, key)
            tries += len(people) < wanted
        z = rule.z if rung < _HALF_Z else rule.z / 2 if rung == _HALF_Z else 0.0
        start, end = max(done - reach * min(rung, 2 + tries), walk.first), min(done + size + margin, walk.last)
        followed = np.empty((len(walk.values), end - start), np.int32)
        before = walk.values[:, start - walk.first : done - walk.first].copy()
        solved = _solve_stretch(
            source, walk, people, Rule(reach, rule.least, z, key), start, end, rung, tries > 2, followed, stop
        )
        kept = walk.last if solved == walk.last else solved - margin
        if solved == end or (size > shortest and kept > done):
            counts[WIDENED if len(people) > len(walk.members) else EASED] += (kept - done) * (
                len(people) > len(walk.members) or (z < rule.z and rule.z > rule.least - 1)
            )
            for slot in range(len(followed)):
                walk.strands[slot] = followed[slot, kept - 1 - start]
            done, rung, tries = kept, 0, 0
            size = min(2 * size, longest) if solved == end else shortest
            continue
        for slot in range(len(before)):
            for site in range(done - start):
                walk.values[slot, start - walk.first + site] = before[slot, site]
        if tries == _LAST_TRIES:
            counts[STUCK_AT] = 1 + max(solved, done)
            return
        if size == shortest:
            rung, key = rung + 1, mix(key, -1)
        size = shortest


@inner_loop
def write_values(source: Source, members: Members, values: Values, start: int, end: int, genome: Words) -> None:
    """Into a zeroed part of a row. The first of the values are those of `start`."""
    short_loops()
    layout, first, second, paired = source.layout, values[0], values[len(values) - 1], len(values) == 2
    for site in range(end - start):
        column = (start + site) * layout.ploidy
        one, other = first[site] & 255, second[site] if paired else first[site] >> 8
        if (one | other) < 2:
            genome[column >> 6] |= (one | other << 1) << (column & 63)
            continue
        if one == MISSING_CODE and layout.ploidy == 2:
            # `.` or `./.`, as most of the members have it
            haploid = 0
            for person in members:
                haploid += code_at(source.words[person], layout, column + 1) == ABSENT_CODE
            other = ABSENT_CODE if 2 * haploid > len(members) else MISSING_CODE
        put_code(genome, layout, column, one)
        if layout.ploidy == 2:
            put_code(genome, layout, column + 1, other)


@kernel
def make_section(
    source: Source,
    rule: Rule,
    secret: int,
    cluster: Members,
    first: int,
    last: int,
    genome: Words,
    counts: Indices,
    stop: Words,
) -> None:
    """Add the chromosomes from `first` to just before `last` to a zeroed row and its counts."""
    short_loops()
    edges, sexed, sexes, paired = source.chromosomes
    offset, sex, alike, total = below(rule.key, -1, len(cluster)), NO_SEX, cluster.copy(), 0
    for index in range(len(cluster)):
        sex = sexes[cluster[(offset + index) % len(cluster)]] if sex == NO_SEX else sex
    sex = max(sex, 0)
    for person in cluster:
        alike[total] = person
        total += sexes[person] == sex
    for number in range(first, last):
        members, key = alike[:total] if sexed[number] else cluster, mix(rule.key, number)
        among, sites = sex if sexed[number] else NO_SEX, edges[number + 1] - edges[number]
        too_few, before = len(members) < rule.least, counts[WIDENED]
        if too_few:
            members = _with_others(members, sexes, among, rule.least, key)
        strands = np.empty(1 + paired[sex, number], np.int64)
        for slot in range(len(strands)):
            strands[slot] = 2 * below(key, -1, len(members)) + slot
        values = np.empty((len(strands), sites), np.int16)
        walk = Walk(
            edges[number], edges[number + 1], paired[sex, number], members, among, values, rule.z, secret, strands
        )
        walk_from(walk.first, source, walk, Rule(rule.reach, rule.least, rule.z, key), counts, stop)
        if too_few:
            counts[WIDENED] = before + sites
        if counts[STUCK_AT] or is_raised(stop):
            return
        write_values(source, members, values, walk.first, walk.last, genome)
