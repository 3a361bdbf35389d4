"""A *brood*: the genomes of one wide cluster, made side by side, stretch after stretch.

One that finds no solution in a stretch goes through it alone, up the local method's ladder of repairs.
"""

from typing import NamedTuple

import numpy as np

from genomator_core.engine.local.chromosomes import NO_SEX
from genomator_core.engine.local.rule import Rule
from genomator_core.engine.local.stretches import (
    REVISED,
    STUCK_AT,
    Source,
    Values,
    Walk,
    make_section,
    walk_from,
    write_values,
)
from genomator_core.engine.local.table import MISSING_CODE, Table, build_table
from genomator_core.engine.wide.guide import Lanes, follow_together, habits_for
from genomator_core.engine.wide.solver import forbidden_pairs, solve_lanes
from genomator_core.support.arrays import Flags, Indices, Members, Words
from genomator_core.support.compiled import kernel, low_bits, short_loops
from genomator_core.support.control import Control
from genomator_core.support.seeds import mix

_SITES = 4096  # in a stretch


class Brood(NamedTuple):
    cluster: Members
    groups: Members  # narrow groups × their people, as places in the cluster
    key: int
    keys: Words  # by genome. They take turns at the narrow groups.

    @property
    def group_of(self) -> Members:
        return np.arange(len(self.keys), dtype=np.int32) % len(self.groups)


def lanes_of(brood: Brood, paired: bool, secret: int) -> Lanes:
    """Each genome starts on a person of its narrow group."""
    half, slots = -(-len(brood.cluster) // 64) * 64, 1 + paired
    inside = np.zeros((len(brood.groups), half), bool)
    np.put_along_axis(inside, brood.groups, True, axis=1)
    groups = np.packbits(np.tile(inside, slots), axis=1, bitorder="little").view(np.int64)
    first = brood.groups[brood.group_of, brood.keys % brood.groups.shape[1]]
    strands = (first + half * np.arange(slots)[:, None]).astype(np.int32)
    return Lanes(brood.cluster, groups, brood.group_of, brood.keys, strands, secret)


@kernel
def _solve_all(table: Table, rule: Rule, wishes: Words, called: Words, values: Values, first: int, start: int) -> Flags:
    """Fill in genomes × haplotypes × sites from `first`, from the table's site `start` on. Returns those that
    failed."""
    short_loops()
    forbidden, (genomes, slots, _), offset = forbidden_pairs(table, rule), values.shape, table.first - first
    failed, wanted = np.zeros(genomes, np.bool_), np.empty(len(table.gaps), np.int64)
    for word in range(len(wishes)):
        slot, base = word % slots, 64 * (word // slots)
        count = min(genomes - base, 64)
        for site in range(len(wanted)):
            # A call is filled in wherever most people have one. Elsewhere it is missing if the first donor's is.
            wanted[site] = called[word - slot, site] if 2 * table.gaps[site] > table.people else low_bits(count)
        for site in range(max(start - rule.reach, 0), start):
            for lane in range(count):
                value = values[base + lane, slot, offset + site]
                found = value == MISSING_CODE
                for literal in range(table.starts[site], table.starts[site + 1]):
                    holds = table.values[literal] == value and not forbidden.alone[literal]
                    wishes[word, literal] |= int(holds) << lane
                    found |= holds
                failed[base + lane] |= not found
        unsolved, taken = solve_lanes(table, rule, forbidden, wishes[word], wanted, start)
        for lane in range(count):
            failed[base + lane] |= (unsolved >> lane) & 1
            row = values[base + lane, slot, offset + start :]
            for site in range(len(wanted) - start):
                row[site] = MISSING_CODE
            for literal in range(table.starts[start], len(taken)):
                site = table.sites[literal] - start
                row[site] += (table.values[literal] - MISSING_CODE) * ((taken[literal] >> lane) & 1)
    return failed


@kernel
def _write(source: Source, members: Members, values: Values, first: int, last: int, genomes: Words) -> None:
    for genome in range(len(genomes)):
        write_values(source, members, values[genome], first, last, genomes[genome])


def _chromosome(
    source: Source,
    rule: Rule,
    secret: int,
    brood: Brood,
    number: int,
    genomes: Words,
    counts: Indices,
    control: Control,
) -> None:
    first, last = source.chromosomes.edges[number : number + 2].tolist()
    paired = bool(source.chromosomes.paired[0, number])
    rule = rule._replace(reach=min(rule.reach, last - first), key=mix(brood.key, number))
    brood = brood._replace(keys=np.array([mix(key, number) for key in brood.keys.tolist()]))
    lanes, habits = lanes_of(brood, paired, secret), habits_for(rule.z, paired)
    half = -(-len(brood.cluster) // 64) * 64
    # The values are kept from `low` on, since a repair can go back over them.
    done, low, values = first, first, np.empty((len(genomes), 1 + paired, 0), np.int16)
    while done < last:
        # What is solved beyond a stretch is thrown away: it only keeps the stretch from ending in a corner.
        kept = min(done + _SITES, last)
        end, back = min(kept + 2 * rule.reach, last), max(done - max(rule.reach, 2 * int(source.depths[done])), first)
        values = np.concatenate([values, np.empty((*values.shape[:2], end - done), np.int16)], axis=2)
        table = build_table(source.words, source.layout, brood.cluster, back, end, paired)
        before = lanes.strands.copy()
        wishes, called, reached = follow_together(
            table, lanes, habits, source.depths, done - back, kept - back, rule.key
        )
        failed = _solve_all(table, rule, wishes, called, values, low, done - back)
        lanes = lanes._replace(strands=reached)
        for genome in np.flatnonzero(failed & (counts[:, STUCK_AT] == 0)):
            strands = 2 * (before[:, genome].astype(np.int64) % half) + before[:, genome] // half
            walk = Walk(low, end, paired, brood.cluster, NO_SEX, values[genome], rule.z, secret, strands)
            walk_from(
                done, source, walk, rule._replace(key=mix(int(brood.keys[genome]), done)), counts[genome], control.flag
            )
        values[counts[:, STUCK_AT] > 0] = 0
        control.check()
        final = last if kept == last else max(kept - (REVISED + 1) * rule.reach, low)
        _write(source, brood.cluster, values, low, final, genomes)
        done, low, values = kept, final, values[:, :, final - low : kept - low]


def make_brood(
    source: Source, rule: Rule, secret: int, brood: Brood, first: int, last: int, control: Control
) -> tuple[Words, Indices]:
    """The chromosomes from `first` to just before `last`, and each genome's counts. A sex chromosome is made from the
    narrow group alone, since the genomes of a brood differ in sex."""
    genomes = np.zeros((len(brood.keys), source.layout.width), np.int64)
    counts = np.zeros((len(brood.keys), 3), np.int64)
    for number in range(first, last):
        if not source.chromosomes.sexed[number] and len(brood.cluster) >= rule.least:
            _chromosome(source, rule, secret, brood, number, genomes, counts, control)
            continue
        for genome, count, key, group in zip(genomes, counts, brood.keys.tolist(), brood.group_of, strict=True):
            people = brood.cluster[brood.groups[group]]
            make_section(
                source, rule._replace(key=key), secret, people, number, number + 1, genome, count, control.flag
            )
            control.check()
    return genomes, counts
