import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from genomator_core import Control
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.engine.complete import solve_completely
from genomator_core.engine.constraints import Draws, draw
from genomator_core.engine.signatures import build_problem, read_genome
from genomator_core.engine.solver import OPEN, SOLVED, UNSATISFIABLE, solve
from genomator_core.lesson.lesson import LETTERS, PAPER_EXAMPLE
from tests.factories import awkward_calls, columns_of, random_calls
from tests.paper import Formula


class Both:
    """One cluster and one set of draws, as the engine and as the transcription see them."""

    def __init__(self, calls, z, key):
        self.genotypes, self.draws = Genotypes.from_calls(calls), Draws(float(z), key)
        self.problem = build_problem(
            self.genotypes.words, self.genotypes.layout, np.arange(calls.shape[1], dtype=np.int32)
        )
        self.literal = {
            int.from_bytes(words.tobytes(), "little"): index for index, words in enumerate(self.problem.signatures)
        }
        self.formula = Formula(
            columns_of(calls).tolist(), z, lambda a, b: draw(self.draws, self.literal[a], self.literal[b])
        )
        self.row = np.empty(self.genotypes.layout.width, np.int64)

    def genome(self):
        return Genotypes(self.row[None, :], self.genotypes.layout).calls().ravel().tolist()

    def fast(self, key, no_copies=False):
        status, truth = solve(self.problem, self.draws, key, no_copies, Control().flag)
        if status == SOLVED:
            read_genome(self.problem, truth, self.genotypes.layout, self.row)
        return status

    def complete(self):
        return solve_completely(self.problem, self.draws, self.genotypes.layout, 0, [], self.row, Control())


@settings(max_examples=300)
@given(awkward_calls(sites=(1, 40), people=(1, 20)), st.sampled_from([0, 0.3, 1, 1.5, 3]), st.integers(0, 2**62))
def test_engine_and_transcription_agree_under_the_same_draws(calls, z, key):
    both = Both(calls, z, key)
    assert set(both.literal) == set(both.formula.variable)
    expected = UNSATISFIABLE if both.formula.solve() is None else SOLVED
    for solver in (lambda: both.fast(key), both.complete):
        status = solver()
        assert status == expected or (status == OPEN and solver != both.complete and len(both.problem.listed))
        assert status != SOLVED or both.formula.accepts(both.genome())


@pytest.mark.parametrize(("people", "z"), [(14, 1), (63, 10), (64, 10), (65, 10), (150, 29)])
def test_agreement_where_about_half_of_the_clusters_are_unsatisfiable(people, z):
    outcomes = Counter()
    for seed in range(30):
        both = Both(random_calls(np.random.default_rng(seed), 45, people), z * (0.6 + seed / 30), seed)
        status = both.fast(seed)
        assert status == (UNSATISFIABLE if both.formula.solve() is None else SOLVED)
        assert status != SOLVED or both.formula.accepts(both.genome())
        outcomes[status] += 1
    assert outcomes[SOLVED] and outcomes[UNSATISFIABLE]


@given(awkward_calls(sites=(1, 3), people=(2, 6)), st.integers(0, 2**62))
def test_ruling_out_copies_loses_no_other_genome(calls, key):
    both, people = Both(calls, 0, key), columns_of(calls).tolist()
    candidates = itertools.product(*(set(column) for column in zip(*people, strict=True)))
    if any(both.formula.accepts(genome) and list(genome) not in people for genome in candidates):
        assert both.fast(key, no_copies=True) != UNSATISFIABLE


def test_the_five_person_example():
    calls = np.array([[LETTERS.index(letter) for letter in person] for person in PAPER_EXAMPLE]).T[:, :, None]
    both, found = Both(calls, 0, 0), set()
    assert len(both.problem.carriers) == 16  # Supplemental Figure 1c
    for key in range(300):
        if both.fast(key) == SOLVED:
            found.add("".join(LETTERS[value] for value in both.genome()))
    allowed = {
        "".join(LETTERS[value] for value in genome)
        for genome in itertools.product(range(4), repeat=5)
        if both.formula.accepts(genome)
    }
    assert found == allowed == {*PAPER_EXAMPLE, "ATCGG"}  # Supplemental Figure 1f


@pytest.mark.parametrize(("z", "shares"), [(0, [1]), (0.5, [2 / 3, 1 / 3]), (2, [1 / 3] * 3), (1.5, [0.4, 0.4, 0.2])])
def test_thresholds_are_the_floor_of_a_uniform_draw(z, shares):
    draws = Draws(float(z), 7)
    values = [draw(draws, a, b) for a in range(200) for b in range(a + 1)]
    assert np.bincount(values) / len(values) == pytest.approx(shares, abs=0.012)
    assert all(draw(draws, a, 99) == draw(draws, 99, a) for a in range(50))
