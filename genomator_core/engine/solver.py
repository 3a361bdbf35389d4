"""The fast solver, which never writes the pair clauses down.

Setting a literal scans the open literals for those that it forbids. With two values to a column
this is 2-SAT: a decision that propagates without conflict is never regretted, and one that fails
both ways proves that there is no solution. Columns with three or more values add at-least-one
clauses. They are decided first, and only a dead end among them leaves the question open.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genomator_core.engine.constraints import Draws, is_forbidden, largest_draw
from genomator_core.engine.signatures import Problem
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.compiled import (
    LANES,
    is_raised,
    kernel,
    loop,
    low_bits,
    lowest_bit,
    padded,
    sparse_overlaps,
    step,
)
from genomator_core.support.seeds import below, mix, shuffle

SOLVED, UNSATISFIABLE, OPEN = 0, 1, 2

_OPEN_COUNT, _TRAIL_END, _TRAIL_HEAD = 0, 1, 2


class _State(NamedTuple):
    truth: NDArray[np.int8]  # by literal: 1, -1, or 0 while undecided
    # The table of literals to scan, rarest first. A literal in it is *open* while it is undecided,
    # or true and not yet scanned. Closed ones are squeezed out now and then.
    literals: Members
    signatures: Words  # words × places in the table
    open_bits: Words  # LANES places to a word
    ends: Members  # by number of carriers: where the literals with at most that many end
    places: Members  # by literal: its place in the table, or -1
    trail: Members
    counters: Indices
    suspects: Members
    clause_starts: Members  # by literal: where its at-least-one clauses start in `clauses`
    clauses: Members


@step
def _is_open(state: _State, literal: int) -> bool:
    place = state.places[literal]
    return bool(place >= 0 and (state.open_bits[place // LANES] >> (place % LANES)) & 1)


@step
def _toggle(state: _State, literal: int, change: int) -> None:
    """Open (+1) or close (-1) a literal."""
    place = state.places[literal]
    state.open_bits[place // LANES] ^= 1 << (place % LANES)
    state.counters[_OPEN_COUNT] += change


@loop
def _squeeze(problem: Problem, state: _State) -> None:
    """Drop closed literals from the table. Nothing before this can be undone."""
    kept, start = 0, 0
    for carriers in range(problem.size + 1):
        for place in range(start, state.ends[carriers]):
            literal = state.literals[place]
            if _is_open(state, literal):
                state.literals[kept], state.places[literal] = literal, kept
                for part in range(len(state.signatures)):
                    state.signatures[part, kept] = state.signatures[part, place]
                kept += 1
            else:
                state.places[literal] = -1
        start, state.ends[carriers] = state.ends[carriers], kept
    for word in range(kept // LANES + 1):
        state.open_bits[word] = low_bits(min(kept - word * LANES, LANES))


@step
def _set(state: _State, literal: int) -> None:
    state.truth[literal], state.truth[literal ^ 1] = 1, -1
    state.trail[state.counters[_TRAIL_END]] = literal
    state.counters[_TRAIL_END] += 1
    _toggle(state, literal ^ 1, -1)


@step
def _scan(problem: Problem, draws: Draws, state: _State, literal: int) -> bool:
    """Falsify all that a true literal forbids. False on a conflict."""
    _toggle(state, literal, -1)
    probe, limit, suspects = problem.signatures[literal], largest_draw(draws), 0
    # Two sets of a and b members share at least a + b - N, so only the rarer literals can be forbidden.
    end = state.ends[min(problem.size - problem.carriers[literal] + limit, problem.size)]
    for word in range((end + LANES - 1) // LANES):
        mask = sparse_overlaps(state.signatures, word * LANES, probe, limit) & state.open_bits[word]
        while mask:
            state.suspects[suspects] = state.literals[word * LANES + lowest_bit(mask)]
            suspects += 1
            mask &= mask - 1
    for index in range(suspects):
        other = state.suspects[index]
        if state.truth[other] >= 0 and is_forbidden(problem, draws, literal, other):
            if state.truth[other] > 0:
                return False
            _set(state, other ^ 1)
            if limit == 0:  # at Z = 0 a superset forbids nothing that this literal has not
                _toggle(state, other ^ 1, -1)
    return True


@step
def _options_left(problem: Problem, state: _State, clause: int) -> tuple[int, int]:
    """How many of a clause's literals are undecided (-1 if one is true), and the last of them."""
    left, last = 0, 0
    for option in range(problem.starts[clause], problem.starts[clause + 1]):
        literal = problem.options[option]
        if state.truth[literal] > 0:
            return -1, literal
        if state.truth[literal] == 0:
            left, last = left + 1, literal
    return left, last


@loop
def _propagate(problem: Problem, draws: Draws, state: _State, stop: Words) -> bool:
    while state.counters[_TRAIL_HEAD] < state.counters[_TRAIL_END]:
        literal = state.trail[state.counters[_TRAIL_HEAD]]
        state.counters[_TRAIL_HEAD] += 1
        if is_raised(stop):
            return False
        if _is_open(state, literal) and not _scan(problem, draws, state, literal):
            return False
        for index in range(state.clause_starts[literal ^ 1], state.clause_starts[(literal ^ 1) + 1]):
            left, last = _options_left(problem, state, state.clauses[index])
            if left == 0:
                return False
            if left == 1:
                _set(state, last)
    return True


@step
def _decide(problem: Problem, draws: Draws, state: _State, literal: int, stop: Words) -> bool:
    """Set a literal, or failing that its negation. False if both fail."""
    if 3 * state.counters[_OPEN_COUNT] < 2 * state.ends[problem.size]:
        _squeeze(problem, state)
    end = state.counters[_TRAIL_END]
    for flip in range(2):
        _set(state, literal ^ flip)
        if _propagate(problem, draws, state, stop):
            return True
        for index in range(end, state.counters[_TRAIL_END]):
            for side in range(2):
                state.truth[state.trail[index] ^ side] = 0
                if not _is_open(state, state.trail[index] ^ side):
                    _toggle(state, state.trail[index] ^ side, 1)
        state.counters[_TRAIL_END] = state.counters[_TRAIL_HEAD] = end
    return False


@step
def _pick_option(problem: Problem, state: _State, clause: int, key: int) -> int:
    """An undecided literal of the clause, drawn by its frequency in the cluster."""
    total, chosen = 0, 0
    for option in range(problem.starts[clause], problem.starts[clause + 1]):
        literal = problem.options[option]
        if state.truth[literal] == 0:
            total += problem.carriers[literal]
            if below(key, option, total) < problem.carriers[literal]:
                chosen = literal
    return chosen


@loop
def _search(
    problem: Problem,
    draws: Draws,
    state: _State,
    key: int,
    no_copies: bool,
    wide: Members,
    order: Members,
    stop: Words,
) -> int:
    for literal in range(len(problem.carriers)):
        # A feature that one member alone has can be paired with that member's features only.
        if (no_copies and problem.carriers[literal] == 1) or is_forbidden(problem, draws, literal, literal):
            if state.truth[literal] > 0:
                return UNSATISFIABLE
            if state.truth[literal] == 0:
                _set(state, literal ^ 1)
    _squeeze(problem, state)
    if not _propagate(problem, draws, state, stop):
        return UNSATISFIABLE

    count = 0
    for clause in range(len(problem.listed)):
        if _options_left(problem, state, clause)[0] > 2:
            wide[count] = clause
            count += 1
    shuffle(wide[:count], count, mix(key, 0))
    for index in range(count):
        while _options_left(problem, state, wide[index])[0] > 0:
            literal = _pick_option(problem, state, wide[index], mix(key, 3 + state.counters[_TRAIL_END]))
            if not _decide(problem, draws, state, literal, stop):
                return OPEN

    shuffle(order, len(order), mix(key, 1))
    for index in range(len(order)):
        literal = 2 * order[index]
        if state.truth[literal] == 0:
            literal += below(mix(key, 2), index, problem.size) >= problem.carriers[literal]
            if not _decide(problem, draws, state, literal, stop):
                return UNSATISFIABLE
    return SOLVED


@kernel
def _initial_state(problem: Problem) -> _State:
    literals, parts = problem.signatures.shape
    ends = np.zeros(problem.size + 2, np.int32)
    for carriers in problem.carriers:
        ends[carriers + 1] += 1
    for carriers in range(problem.size):
        ends[carriers + 1] += ends[carriers]
    table = np.zeros((parts, padded(literals)), np.int64)
    in_order, places = np.empty(literals, np.int32), np.empty(literals, np.int32)
    open_bits = np.zeros(literals // LANES + 1, np.int64)
    for literal in range(literals):
        place = places[literal] = ends[problem.carriers[literal]]
        ends[problem.carriers[literal]] += 1
        in_order[place] = literal
        open_bits[place // LANES] |= 1 << (place % LANES)
        for part in range(parts):
            table[part, place] = problem.signatures[literal, part]
    starts, clauses = np.zeros(literals + 1, np.int32), np.empty(len(problem.options), np.int32)
    for literal in problem.options:
        starts[literal] += 1
    for literal in range(literals):
        starts[literal + 1] += starts[literal]
    for clause in range(len(problem.listed)):
        for option in range(problem.starts[clause], problem.starts[clause + 1]):
            starts[problem.options[option]] -= 1
            clauses[starts[problem.options[option]]] = clause
    counters = np.zeros(3, np.int64)
    counters[_OPEN_COUNT] = literals
    return _State(
        np.zeros(literals, np.int8),
        in_order,
        table,
        open_bits,
        ends,
        places,
        np.empty(literals, np.int32),
        counters,
        np.empty(literals, np.int32),
        starts,
        clauses,
    )


@kernel
def solve(problem: Problem, draws: Draws, key: int, no_copies: bool, stop: Words) -> tuple[int, NDArray[np.int8]]:
    """A status, and each literal's truth. `key` picks the solution; `no_copies` rules out some
    solutions that are members of the cluster. The status means nothing once `stop` is raised."""
    state = _initial_state(problem)
    wide, order = np.empty(len(problem.listed), np.int32), np.arange(len(problem.carriers) // 2, dtype=np.int32)
    return _search(problem, draws, state, key, no_copies, wide, order, stop), state.truth
