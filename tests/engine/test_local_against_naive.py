from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from genomator_core import Control
from genomator_core.cohort.genotypes import Genotypes, decode, encode
from genomator_core.engine.local.guide import follow, habits_for
from genomator_core.engine.local.rule import Rule, draw
from genomator_core.engine.local.solver import solve
from genomator_core.engine.local.table import build_table
from genomator_core.support.seeds import below, mix
from tests.factories import awkward_calls, random_calls, structured_cohort
from tests.local import Clauses, strands_of


def table_of(calls, paired, first=0):
    genotypes = Genotypes.from_calls(calls)
    return build_table(
        genotypes.words, genotypes.layout, np.arange(calls.shape[1], dtype=np.int32), first, len(calls), paired
    )


def literals_of(table, ploidy):
    """Each as (site, value)."""
    codes = [(decode(value & 255), decode(value >> 8)) for value in table.values.tolist()]
    return [
        (site, call[0] if table.paired else call[:ploidy])
        for site, call in zip(table.sites.tolist(), codes, strict=True)
    ]


def name(literal):
    codes = [encode(allele) for allele in np.atleast_1d(literal[1]).tolist()]
    return literal[0] << 16 | sum(code << 8 * slot for slot, code in enumerate(codes))


@given(awkward_calls(sites=(1, 140), people=(1, 140)), st.booleans(), st.integers(0, 139))
def test_the_table_holds_every_value_that_two_strands_have(calls, paired, first):
    paired, first, people = paired and calls.shape[2] == 2, first % len(calls), calls.shape[1]
    table, expected = table_of(calls, paired, first), {}
    for person in range(people):
        for half, strand in enumerate(strands_of(calls[first:, person], paired)):
            for literal in enumerate(strand):
                expected[literal] = expected.get(literal, 0) | 1 << person + half * 64 * -(-people // 64)
    signatures = [int.from_bytes(words.tobytes(), "little") for words in table.signatures.T[: len(table.sites)]]
    assert dict(zip(literals_of(table, calls.shape[2]), signatures, strict=True)) == {
        literal: bits for literal, bits in expected.items() if literal[1] is not None and bits.bit_count() > 1
    }
    assert table.carriers.tolist() == [bits.bit_count() for bits in signatures]
    assert table.gaps.tolist() == np.sum(calls[first:, :, 0] == -1, axis=1).tolist()


def both(calls, paired, reach, z, key):
    """The engine's solution or None, the clauses, and the wishes with the strands that have each."""
    table, rule, random = table_of(calls, paired), Rule(reach, 2, float(z), key), np.random.default_rng(key)
    literals, options = literals_of(table, calls.shape[2]), np.diff(table.starts)
    wishes = np.where(options, table.starts[:-1] + random.integers(np.maximum(options, 1)), -1).astype(np.int32)
    solved, taken = solve(table, rule, wishes, 0, Control().flag)
    clauses = Clauses(calls, paired, reach, lambda one, other: draw(rule, name(one), name(other)))
    solution = [literals[literal] for literal in taken] if solved == len(calls) else None
    return solution, clauses, [(literals[wish], table.carriers[wish]) for wish in wishes if wish >= 0]


@settings(max_examples=150)
@given(
    awkward_calls(sites=(1, 16), people=(6, 30)),
    st.booleans(),
    st.integers(1, 6),
    st.sampled_from([0, 1.5, 3]),
    st.integers(0, 2**62),
)
def test_a_solution_satisfies_the_clauses_and_with_two_values_one_is_never_missed(calls, paired, reach, z, key):
    solution, clauses, _ = both(calls, paired and calls.shape[2] == 2, reach, z, key)
    if solution:
        assert clauses.allow(solution)
    elif max(Counter(site for site, _ in clauses.variable).values(), default=0) <= 2:
        assert not clauses.allow([])


@pytest.mark.parametrize(("people", "ploidy", "z"), [(12, 2, 3), (64, 1, 14), (65, 2, 26)])
def test_each_wish_is_met_in_turn_if_pysat_says_that_it_can_be(people, ploidy, z):
    outcomes, reach = set(), 9
    for seed in range(8):
        calls = random_calls(np.random.default_rng(seed), 24, people, ploidy)
        solution, clauses, wishes = both(calls, ploidy == 2, reach, z * (0.4 + seed / 5), seed)
        outcomes.add(solution is None)
        assert (solution is not None) == clauses.allow([])
        turns, met = [], []
        for wish, strands in wishes if solution else ():
            leads = 2 if strands <= 0.08 * people * ploidy else 1 if strands <= 0.3 * people * ploidy else 0
            turns.append((wish[0] - leads * reach, -leads, wish))
        for *_, wish in sorted(turns):
            met += [wish] * clauses.allow([*met, wish])
        assert sorted(met) == [wish for wish, _ in wishes if wish in (solution or ())]
    assert outcomes == {True, False}


def naive_guide(strands, ids, habits, depth, key):
    """Strands × sites of 0 and 1."""
    wishes, strand, everyone = [], 0, np.arange(len(strands))
    while len(wishes) < strands.shape[1]:
        site, key, crowd = len(wishes), mix(key, 1), everyone
        for earlier in range(site - 1, max(site - 2 * depth, 0) - 1, -1):
            alike = strands[crowd, earlier] == strands[strand, earlier]
            if min(alike.sum(), (~alike).sum()) >= habits.crowd:
                crowd = crowd[alike]
        term = mix(habits.secret, site // (4 * depth) << 9 | depth)
        ranks = np.array([mix(term, ids[each]) % 2**24 for each in crowd])
        eligible = crowd[ranks < habits.eligible]
        strand = eligible[below(key, 0, len(eligible))] if len(eligible) else crowd[ranks.argmin()]
        for column in strands.T[site : site + 1 + below(key, 2, 2 * min(depth // 4, 4) - 1)]:
            shared = np.sum(column[crowd] == column[strand])
            wishes.append(column[strand] if shared >= habits.quorum or 2 * shared >= len(crowd) else 1 - column[strand])
            crowd = crowd[column[crowd] == wishes[-1]]
    return wishes


@pytest.mark.parametrize(("z", "depth"), [(0, 4), (1, 16), (3, 64)])
def test_the_guide_is_its_definition(z, depth):
    calls = structured_cohort(100, 300).calls()
    table, habits = table_of(calls, True), habits_for(float(z), True, 11)
    wishes = follow(table, np.arange(100, dtype=np.int32), habits, np.full(300, depth, np.int16), 0, 0, 5)[0]
    ids = [2 * person + half for half in range(2) for person in range(100)]
    assert table.values[wishes].tolist() == naive_guide(
        calls.transpose(2, 1, 0).reshape(200, -1), ids, habits, depth, 5
    )
