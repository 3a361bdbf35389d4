"""The local method's solver, for 64 strands at once. Each is a *lane*: one bit of every word here.

The strands share their table and their draws, so the forbidden pairs are listed once. Each lane is then decided just as
`local/solver.py` would decide it alone.
"""

from typing import NamedTuple

import numpy as np

from genomator_core.engine.local.rule import Rule, is_forbidden, most_forbidden
from genomator_core.engine.local.solver import RARE
from genomator_core.engine.local.table import Table, site_of
from genomator_core.support.arrays import Flags, Members, Words
from genomator_core.support.compiled import (
    LANES,
    inner_loop,
    kernel,
    low_bits,
    lowest_bit,
    natural,
    short_loops,
    sparse_folded_overlaps,
    sparse_overlaps,
    step,
)
from genomator_core.support.seeds import below, mix

_TOUCHED, _QUEUED = 0, 1


class Forbidden(NamedTuple):
    alone: Flags  # by literal: whether it is too rare even by itself
    starts: Members  # by literal, into the next
    others: Members  # the literals that each forbids


@inner_loop
def _later_pairs(table: Table, rule: Rule, alone: Flags, one: int, probe: Words, pairs: Members, total: int) -> int:
    short_loops()
    site, everyone = site_of(table, one), table.people << table.paired
    low, high = table.starts[site + 1], table.starts[min(site + rule.reach + 1, len(table.gaps))]
    for word in range(len(probe)):
        probe[word] = table.signatures[word, one]
    for group in range(low, high if table.carriers[one] < everyone else low, LANES):
        if table.paired:
            mask = sparse_folded_overlaps(table.signatures, group, probe, most_forbidden(rule))
        else:
            mask = sparse_overlaps(table.signatures, group, probe, most_forbidden(rule))
        mask &= low_bits(high - group)
        while mask:
            other = natural(group + lowest_bit(mask))
            mask &= mask - 1
            pairs[natural(total)] = other
            total += not alone[other] and table.carriers[other] < everyone and is_forbidden(table, rule, one, other)
    return total


@kernel
def forbidden_pairs(table: Table, rule: Rule) -> Forbidden:
    short_loops()
    literals = len(table.sites)
    alone, probe = np.empty(literals, np.bool_), np.empty(len(table.signatures), np.int64)
    for literal in range(literals):
        alone[literal] = is_forbidden(table, rule, literal, literal)
    later, ends, total = np.empty(8 * literals + 1, np.int32), np.zeros(literals + 1, np.int32), 0
    for one in range(literals):
        if total + literals >= len(later):
            longer = np.empty(2 * len(later), np.int32)
            for index in range(total):
                longer[index] = later[index]
            later = longer
        total = ends[one + 1] = total if alone[one] else _later_pairs(table, rule, alone, one, probe, later, total)
    starts, others = np.zeros(literals + 2, np.int32), np.empty(2 * total, np.int32)
    for index in range(total):
        starts[later[index] + 2] += 1
    for one in range(literals):
        starts[one + 2] += starts[one + 1] + ends[one + 1] - ends[one]
    for one in range(literals):
        for index in range(ends[one], ends[one + 1]):
            other = later[index]
            others[starts[one + 1]], others[starts[other + 1]] = other, one
            starts[one + 1] += 1
            starts[other + 1] += 1
    return Forbidden(alone, starts[: literals + 1], others)


class _State(NamedTuple):
    alive: Words  # by literal: the lanes in which it is not struck out
    waiting: Words  # by site: the lanes that have taken nothing there yet
    struck: Words  # by literal, since the last decision
    touched: Members  # the literals that have been, for undoing
    queue: Members  # sites to look at
    queued: Flags  # by site
    counters: Members


@step
def _strike(table: Table, state: _State, literal: int, lanes: int) -> None:
    hit = state.alive[literal] & lanes
    if hit:
        site = site_of(table, literal)
        state.touched[natural(state.counters[_TOUCHED])] = literal
        state.counters[_TOUCHED] += state.struck[literal] == 0
        state.alive[literal] ^= hit
        state.struck[literal] |= hit
        state.queue[natural(state.counters[_QUEUED])] = site
        state.counters[_QUEUED] += not state.queued[site]
        state.queued[site] = True


@step
def _strike_others(table: Table, forbidden: Forbidden, state: _State, literal: int, lanes: int) -> None:
    short_loops()
    for index in range(natural(forbidden.starts[literal]), forbidden.starts[literal + 1] if lanes else 0):
        _strike(table, state, natural(forbidden.others[index]), lanes)


@inner_loop
def _propagate(table: Table, forbidden: Forbidden, state: _State) -> int:
    """A site with one literal left takes it. Returns the lanes in which some site has none."""
    short_loops()
    failed = 0
    while state.counters[_QUEUED]:
        state.counters[_QUEUED] -= 1
        site, some, several = natural(state.queue[natural(state.counters[_QUEUED])]), 0, 0
        state.queued[site] = False
        literals = range(natural(table.starts[site]), table.starts[site + 1])
        for literal in literals:
            several |= some & state.alive[literal]
            some |= state.alive[literal]
        failed |= state.waiting[site] & ~some
        single = state.waiting[site] & ~several & ~failed
        state.waiting[site] ^= single
        for literal in literals:
            _strike_others(table, forbidden, state, literal, state.alive[literal] & single)
    return failed


@step
def _forget(table: Table, state: _State, undone: int) -> None:
    """Keep what followed from the last decision, but in the lanes that are `undone`."""
    short_loops()
    for index in range(state.counters[_TOUCHED]):
        literal = natural(state.touched[index])
        state.alive[literal] |= state.struck[literal] & undone
        state.waiting[site_of(table, literal)] |= state.struck[literal] & undone
        state.struck[literal] = 0
    state.counters[_TOUCHED] = 0


@inner_loop
def _try(table: Table, forbidden: Forbidden, state: _State, literal: int, lanes: int) -> int:
    """Take the literal, or where that fails, strike it out. Returns the lanes in which both fail."""
    short_loops()
    site = site_of(table, literal)
    for other in range(natural(table.starts[site]), table.starts[site + 1]):
        _strike(table, state, other, lanes * (other != literal))
    failed = _propagate(table, forbidden, state)
    _forget(table, state, failed)
    _strike(table, state, literal, failed)
    failed = _propagate(table, forbidden, state)
    _forget(table, state, 0)
    return failed


@step
def _by_frequency(table: Table, state: _State, site: int, lanes: int, key: int) -> tuple[int, int]:
    """A literal for the first of the lanes, and all of them that have the same choice."""
    short_loops()
    total, chosen, first = 0, 0, lanes & -lanes
    for literal in range(table.starts[site], table.starts[site + 1]):
        lanes &= state.alive[literal] if state.alive[literal] & first else ~state.alive[literal]
        if state.alive[literal] & first:
            total += table.carriers[literal]
            chosen = literal if below(key, literal, total) < table.carriers[literal] else chosen
    return chosen, lanes


@kernel
def solve_lanes(
    table: Table, rule: Rule, forbidden: Forbidden, wishes: Words, wanted: Words, start: int
) -> tuple[int, Words]:
    """The lanes that found no solution, and by literal, those that took it.

    `wishes` are by literal, and `wanted` has the lanes that need a value, by site. Before `start`, the wishes are
    settled already and only bind the rest.
    """
    short_loops()
    literals, sites = len(table.sites), len(table.gaps)
    state = _State(
        np.zeros(literals, np.int64),
        np.zeros(sites, np.int64),
        np.zeros(literals, np.int64),
        np.empty(literals + 1, np.int32),
        np.empty(sites + 1, np.int32),
        np.zeros(sites, np.bool_),
        np.zeros(2, np.int32),
    )
    for site in range(start, sites):
        state.waiting[site], state.queue[site - start], state.queued[site] = wanted[site], site, True
        for literal in range(table.starts[site], table.starts[site + 1]):
            state.alive[literal] = 0 if forbidden.alone[literal] else wanted[site]
    state.counters[_QUEUED] = sites - start
    for literal in range(table.starts[max(start - rule.reach, 0)], table.starts[start]):
        _strike_others(table, forbidden, state, literal, wishes[literal])
    failed = _propagate(table, forbidden, state)
    _forget(table, state, 0)
    for frontier in range(start - len(RARE) * rule.reach, sites):
        # Rare wishes are met ahead of the frontier, before commoner ones can rule them out.
        for rank in range(len(RARE) + 1):
            site = frontier + (len(RARE) - rank) * rule.reach
            if start <= site < sites:
                most = int(RARE[rank] * (table.people << table.paired)) if rank < len(RARE) else 1 << 30
                for literal in range(natural(table.starts[site]), table.starts[site + 1]):
                    lanes = wishes[literal] & state.alive[literal] & state.waiting[site] & ~failed
                    if lanes and table.carriers[literal] <= most:
                        failed |= _try(table, forbidden, state, literal, lanes)
        while frontier >= start and state.waiting[frontier] & ~failed:
            undecided = state.waiting[frontier] & ~failed
            literal, lanes = _by_frequency(table, state, frontier, undecided, mix(rule.key, table.first))
            failed |= _try(table, forbidden, state, literal, lanes)
    return failed, state.alive
