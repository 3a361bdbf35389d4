import numpy as np
import pytest

import genomator_core as gt
from tests.factories import cohort_of, random_calls


@pytest.mark.parametrize("window", [1, 3])
def test_markov_follows_the_sources_conditional_frequencies(window):
    calls = random_calls(np.random.default_rng(0), 6, 15, alleles=3, missing=0.1, haploid=0.3)
    made = gt.generate(cohort_of(calls), gt.Markov(window), count=6000, seed=0).cohort.calls()
    for start in range(6 - window):
        # A chain of this order keeps the frequency of every run one longer than its window.
        (real, expected), (found, counts) = (
            np.unique(each[start : start + window + 1], axis=1, return_counts=True) for each in (calls, made)
        )
        assert np.array_equal(real, found)
        assert counts / 6000 == pytest.approx(expected / 15, abs=0.025)
    assert len(np.unique(made, axis=1)[0]) > 15


def test_the_rbm_learns_frequencies_and_is_seeded(cohort):
    first, second = (gt.generate(cohort, gt.Rbm(30, 40), count=200, seed=1).cohort.calls() for _ in range(2))
    assert np.array_equal(first, second)
    assert np.corrcoef(first.mean(axis=(1, 2)), cohort.calls().mean(axis=(1, 2)))[0, 1] > 0.8


def test_the_rbm_makes_only_calls_that_can_be_written():
    calls = np.sort(random_calls(np.random.default_rng(0), 20, 30, alleles=4, missing=0.2), axis=2)
    made = gt.generate(cohort_of(calls, phased=False), gt.Rbm(5, 2), count=50, seed=0).cohort.calls()
    assert np.all((made[:, :, 0] == -1) == (made[:, :, 1] == -1))
    assert np.all(made[:, :, 0] <= made[:, :, 1])
    assert np.all(made.max(axis=(1, 2)) <= np.maximum(calls.max(axis=(1, 2)), 1))


def test_they_are_measured_by_the_same_code(cohort):
    metrics = gt.evaluate(cohort, gt.Markov(160)).metrics  # so long a window can only copy
    assert metrics["copy_rate"].value == 1 and metrics["membership_auc"].low > 0.7
    assert metrics["exposure_risk"].value is None and "Does not apply" in metrics["exposure_risk"].note
