"""The fast solver, which never writes the pair clauses down.

Setting a literal scans the open literals for those that it forbids. With two values to a column
this is 2-SAT: a decision that propagates without conflict is never regretted, and one that fails
both ways proves that there is no solution. Columns with three or more values add at-least-one
clauses. They are decided first, and only a dead end among them leaves the question open.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genomator_core.arrays import Indices, Members, Words
from genomator_core.bits import LANES, is_raised, low_bits, lowest_bit, padded, sparse_overlaps
from genomator_core.compiled import kernel, loop, step
from genomator_core.engine.constraints import Draws, is_forbidden, largest_draw
from genomator_core.engine.signatures import Problem
from genomator_core.seeds import below, mix, shuffle

SOLVED, UNSATISFIABLE, OPEN = 0, 1, 2

_OPEN_COUNT, _TRAIL_END, _TRAIL_HEAD = 0, 1, 2


class _State(NamedTuple):
    truth: NDArray[np.int8]  # by literal: 1, -1, or 0 while undecided
    # Open literals (undecided, or true and not yet scanned) are kept at the front of these two.
    # Closing one swaps it behind the count, so restoring the count undoes that.
    open_literals: Members
    open_signatures: Words  # words × literals
    places: Members  # by literal: its place in the open list
    trail: Members
    counters: Indices
    suspects: Members
    clause_starts: Members  # by literal: where its at-least-one clauses start in `clauses`
    clauses: Members


@step
def _close(state: _State, literal: int) -> None:
    state.counters[_OPEN_COUNT] -= 1
    place, last = state.places[literal], state.counters[_OPEN_COUNT]
    other = state.open_literals[last]
    state.open_literals[place], state.open_literals[last] = other, literal
    state.places[other], state.places[literal] = place, last
    table = state.open_signatures
    for part in range(len(table)):
        table[part, place], table[part, last] = table[part, last], table[part, place]


@step
def _set(state: _State, literal: int) -> None:
    state.truth[literal], state.truth[literal ^ 1] = 1, -1
    state.trail[state.counters[_TRAIL_END]] = literal
    state.counters[_TRAIL_END] += 1
    _close(state, literal ^ 1)


@step
def _scan(problem: Problem, draws: Draws, state: _State, literal: int) -> bool:
    """Falsify all that a true literal forbids. False on a conflict."""
    _close(state, literal)
    probe, limit = problem.signatures[literal], largest_draw(draws)
    count, suspects = state.counters[_OPEN_COUNT], 0
    for start in range(0, count, LANES):
        mask = sparse_overlaps(state.open_signatures, start, probe, limit)
        if mask:
            mask &= low_bits(count - start)
            while mask:
                state.suspects[suspects] = state.open_literals[start + lowest_bit(mask)]
                suspects += 1
                mask &= mask - 1
    for index in range(suspects):
        other = state.suspects[index]
        if state.truth[other] >= 0 and is_forbidden(problem, draws, literal, other):
            if state.truth[other] > 0:
                return False
            _set(state, other ^ 1)
            if limit == 0:  # at Z = 0 a superset forbids nothing that this literal has not
                _close(state, other ^ 1)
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
        if state.places[literal] < state.counters[_OPEN_COUNT] and not _scan(problem, draws, state, literal):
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
    count, end = state.counters[_OPEN_COUNT], state.counters[_TRAIL_END]
    for flip in range(2):
        _set(state, literal ^ flip)
        if _propagate(problem, draws, state, stop):
            return True
        for index in range(end, state.counters[_TRAIL_END]):
            state.truth[state.trail[index]] = state.truth[state.trail[index] ^ 1] = 0
        state.counters[_OPEN_COUNT] = count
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
    table = np.zeros((parts, padded(literals)), np.int64)
    for literal in range(literals):
        for part in range(parts):
            table[part, literal] = problem.signatures[literal, part]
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
        np.arange(literals, dtype=np.int32),
        table,
        np.arange(literals, dtype=np.int32),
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
