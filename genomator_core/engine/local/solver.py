"""Solves one strand along one stretch, as near to the guide as the rule allows.

Taking a value strikes out those within reach that it forbids, and a site with one value left takes it. With two values
to a site this is 2-SAT, so a dead end proves that there is no solution. With more, it only shows that this order of
decisions finds none.
"""

from typing import NamedTuple

import numpy as np

from genomator_core.engine.local.rule import Rule, is_forbidden, most_forbidden
from genomator_core.engine.local.table import Table, site_of
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.compiled import (
    LANES,
    inner_loop,
    is_raised,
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

NOTHING = -1  # at a site: no literal, or no wish
BLANK = -2  # as a wish: leave the call missing

RARE = (0.08, 0.3)  # shares of the strands
_CLOSED, _QUEUED, _SCANNED = 0, 1, 2


class _State(NamedTuple):
    # A literal is *open* until it is struck out, or taken and scanned.
    open_bits: Words  # LANES literals to a word
    left: Members  # by site: its open literals
    taken: Members  # by site
    closed: Members  # literals, in order, for undoing
    queue: Members  # sites that have one literal left, in order
    counters: Indices
    probe: Words
    suspects: Words  # a group of LANES literals, shifted, and which of them may be forbidden


@step
def _is_open(state: _State, literal: int) -> bool:
    return bool((state.open_bits[natural(literal >> 5)] >> (literal & 31)) & 1)


@step
def _close(table: Table, state: _State, literal: int, really: int) -> int:
    """Returns how many its site has left. `really` is 1 or 0: a branch here would often be mispredicted."""
    site, left = site_of(table, literal), state.left[site_of(table, literal)] - really
    state.open_bits[natural(literal >> 5)] ^= really << (literal & 31)
    state.closed[natural(state.counters[_CLOSED])], state.left[site] = literal, left
    state.queue[natural(state.counters[_QUEUED])] = site
    state.counters[_CLOSED] += really
    state.counters[_QUEUED] += really & (left == 1)
    return int(left)


@step
def _take(table: Table, state: _State, site: int) -> int:
    """The one literal that a site has left."""
    short_loops()
    start = natural(table.starts[site])
    while True:
        group = start >> 5
        ahead = (state.open_bits[group] | state.open_bits[group + 1] << LANES) >> (start & 31)
        if ahead:
            break
        start += LANES
    literal = state.taken[site] = natural(start + lowest_bit(ahead))
    _close(table, state, literal, 1)
    return literal


@step
def _scan(table: Table, rule: Rule, state: _State, literal: int) -> bool:
    """Strike out all that a literal forbids. False if that leaves some site with nothing."""
    short_loops()
    if table.carriers[literal] == table.people << table.paired:
        return True
    for word in range(len(state.probe)):
        state.probe[word] = table.signatures[word, literal]
    site, limit, suspects, alive = site_of(table, literal), most_forbidden(rule), 0, True
    low, high = table.starts[max(site - rule.reach, 0)], table.starts[min(site + rule.reach + 1, len(table.gaps))]
    groups = 0
    for group in range(low >> 5, (high + 31) >> 5):
        state.suspects[natural(groups)] = group
        groups += state.open_bits[natural(group)] != 0
    for index in range(groups):
        group = natural(state.suspects[index])
        if table.paired:
            mask = sparse_folded_overlaps(table.signatures, group * LANES, state.probe, limit)
        else:
            mask = sparse_overlaps(table.signatures, group * LANES, state.probe, limit)
        mask &= state.open_bits[group]
        state.suspects[natural(suspects)] = group << LANES | mask
        suspects += mask != 0
    index = 0
    while index < suspects:
        found = state.suspects[natural(index)]
        other = natural((found >> LANES) * LANES + lowest_bit(found))
        state.suspects[natural(index)] = found = found & (found - 1)
        index += (found & low_bits(LANES)) == 0
        forbidden = (low <= other) & (other < high) & is_forbidden(table, rule, literal, other)
        alive &= _close(table, state, other, int(forbidden)) > 0
    return alive


@step
def _try(table: Table, state: _State, literal: int) -> None:
    short_loops()
    state.counters[_CLOSED] = state.counters[_QUEUED] = state.counters[_SCANNED] = 0
    for other in range(table.starts[site_of(table, literal)], table.starts[site_of(table, literal) + 1]):
        _close(table, state, other, int(_is_open(state, other) & (other != literal)))


@step
def _undo(table: Table, state: _State) -> None:
    short_loops()
    for index in range(state.counters[_CLOSED]):
        literal = state.closed[index]
        state.open_bits[literal >> 5] |= 1 << (literal & 31)
        state.left[table.sites[literal]] += 1
    state.counters[_CLOSED] = state.counters[_QUEUED] = state.counters[_SCANNED] = 0


@step
def _by_frequency(table: Table, state: _State, site: int, key: int) -> int:
    short_loops()
    total, chosen = 0, NOTHING
    for literal in range(table.starts[site], table.starts[site + 1]):
        if _is_open(state, literal):
            total += table.carriers[literal]
            if below(key, literal, total) < table.carriers[literal]:
                chosen = literal
    return chosen


@step
def _prepare(table: Table, rule: Rule, state: _State, wishes: Members, start: int) -> bool:
    """Queue what is settled before `start`, and open the values that are not too rare even alone."""
    short_loops()
    rare, queued = most_forbidden(rule) << table.paired, 0
    for site in range(len(table.gaps)):
        left = 0
        if site >= start and wishes[site] != BLANK:
            for literal in range(natural(table.starts[site]), table.starts[site + 1]):
                allowed = table.carriers[literal] > rare or not is_forbidden(table, rule, literal, literal)
                state.open_bits[literal >> 5] |= int(allowed) << (literal & 31)
                left += allowed
            if left == 0:
                return False
        state.taken[site], state.left[site], state.queue[natural(queued)] = NOTHING, left, site
        queued += left == 1 or (start - rule.reach <= site < start and wishes[site] >= 0)
    state.counters[_QUEUED] = queued
    return True


@step
def _next_decision(table: Table, rule: Rule, state: _State, wishes: Members, frontier: int, start: int) -> int:
    """Rare wishes are met ahead of the frontier, before commoner ones can rule them out."""
    short_loops()
    for rank in range(len(RARE)):
        site = frontier + (len(RARE) - rank) * rule.reach
        wish = wishes[natural(site)] if start <= site < len(wishes) else NOTHING
        most = int(RARE[rank] * (table.people << table.paired))
        if wish >= 0 and (table.carriers[wish] <= most) & _is_open(state, wish):
            return int(wish)
    if frontier < start or not state.left[frontier]:
        return NOTHING
    wish = wishes[frontier]
    if wish >= 0 and _is_open(state, wish):
        return int(wish)
    return _by_frequency(table, state, frontier, mix(rule.key, table.first))


@inner_loop
def _search(table: Table, rule: Rule, state: _State, wishes: Members, start: int, stop: Words) -> int:
    """One loop, so that the scan is compiled into it once: a call would have to copy every array's address."""
    short_loops()
    if not _prepare(table, rule, state, wishes, start):
        return start
    frontier, tried = start - len(RARE) * rule.reach, NOTHING
    while frontier < len(wishes) and not is_raised(stop):
        if state.counters[_SCANNED] < state.counters[_QUEUED]:
            site = natural(state.queue[natural(state.counters[_SCANNED])])
            state.counters[_SCANNED] += 1
            if not _scan(table, rule, state, natural(wishes[site]) if site < start else _take(table, state, site)):
                if tried == NOTHING:
                    break
                _undo(table, state)
                _close(table, state, tried, 1)
                tried = NOTHING
            continue
        tried = _next_decision(table, rule, state, wishes, frontier, start)
        if tried == NOTHING:
            frontier += 1
        else:
            _try(table, state, tried)
    return max(frontier, start)


@kernel
def solve(table: Table, rule: Rule, wishes: Members, start: int, stop: Words) -> tuple[int, Members]:
    """How many of the table's sites were solved, and the literal taken at each.

    Before `start`, the wishes are settled already and only bind the rest.
    """
    literals, sites = len(table.sites), len(table.gaps)
    state = _State(
        np.zeros(literals // LANES + 2, np.int64),
        np.empty(sites, np.int32),
        np.empty(sites, np.int32),
        np.empty(literals + 1, np.int32),
        np.empty(sites + 1, np.int32),
        np.zeros(3, np.int64),
        np.empty(len(table.signatures), np.int64),
        np.empty(literals // LANES + 2, np.int64),
    )
    return _search(table, rule, state, wishes, start, stop), state.taken
