"""Each metric beside a library's version, or a plain loop."""

import itertools
from dataclasses import astuple, replace

import allel
import numpy as np
import ot
import pytest
from hypothesis import given
from scipy.stats import binomtest
from sklearn.decomposition import PCA
from sklearn.metrics import roc_auc_score, roc_curve

import genomator_core as gt
from genomator_core.metrics.analyses import r_squared
from genomator_core.metrics.analyses.features import AlleleFeatures
from genomator_core.metrics.analyses.frequencies import frequencies_of
from genomator_core.metrics.analyses.ld import LdEvaluator, ld_of
from genomator_core.metrics.analyses.pca import pca_of
from genomator_core.metrics.analyses.populations import find_sites, site_frequencies
from genomator_core.metrics.analyses.proximity import attribute_of
from genomator_core.metrics.analyses.roc import CURVE_POINTS, auc_of, hits_at
from genomator_core.metrics.analyses.run import Halves
from genomator_core.metrics.analyses.tuples import TupleEvaluator
from genomator_core.metrics.analyses.wasserstein import WassersteinEvaluator, wasserstein_of
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from genomator_core.support.estimate import binomial_interval, pooled
from tests.factories import (
    awkward_calls,
    cohort_of,
    columns_of,
    naive_distance,
    random_calls,
    structured_cohort,
    with_calls,
)


@pytest.fixture(scope="module")
def trial(cohort):
    return Trial(Study.of(cohort, 90, 0), gt.Genomator(12))


def allel_r2(calls):
    dosages = allel.GenotypeArray(calls).to_n_alt(fill=-1)
    matrix = np.zeros((len(calls),) * 2)
    matrix[np.triu_indices(len(calls), 1)] = np.nan_to_num(allel.rogers_huff_r(dosages), posinf=0, neginf=0) ** 2
    return matrix


@pytest.mark.parametrize("groups", [1, 8])
@pytest.mark.parametrize(("people", "missing"), [(20, 0.1), (700, 0.1), (700, 0), (700, 0.0002)])
def test_r_squared_and_its_replicates_equal_scikit_allel(groups, people, missing):
    calls = random_calls(np.random.default_rng(0), 40, people, alleles=4, missing=missing)
    calls[7] = 0
    matrix, errors, _ = r_squared.compare(
        r_squared.bit_planes(calls, groups), np.zeros((40, 40), np.float32), np.zeros((40, 1), np.int64), 1 + groups
    )
    assert matrix == pytest.approx(allel_r2(calls), abs=1e-4)
    for group in range(groups if groups > 1 else 0):
        without = allel_r2(calls[:, np.arange(people) % groups != group])
        assert errors[1 + group] == pytest.approx(
            [np.sum(np.diagonal(without, gap) ** 2) for gap in range(1, 40)], abs=1e-3
        )


def test_ld_error_follows_its_definition(trial, control):
    real, made = allel_r2(trial.study.holdout.calls()), allel_r2(trial.genomes(control).calls())

    def average(matrix):
        return np.mean([np.diagonal(matrix, gap).mean() for gap in range(1, len(matrix))])

    result = ld_of(trial, control)
    assert result.error.value == pytest.approx(100 * average((real - made) ** 2) / average(real), rel=1e-3)
    apart = trial.study.source.sites.position[None, :] - trial.study.source.sites.position[:, None]
    for window, error in zip(result.windows, result.window_error, strict=True):
        inside = (apart > 0) & (apart <= window)
        assert error == pytest.approx(100 * np.sum((real - made)[inside] ** 2) / real[inside].sum(), rel=1e-3)


def test_windows_do_not_cross_chromosomes():
    real = cohort_of(random_calls(np.random.default_rng(0), 4, 50))
    real.sites.chromosome[2:] = "2"
    made = real.calls()
    made[2:] = made[2:, ::-1]  # keeps the LD within each chromosome, and changes that between them
    result = LdEvaluator(Halves(real, None, 50, 0)).measure(with_calls(real, made))
    assert result.error.value > 0
    assert result.window_error.tolist() == [0]


def test_wasserstein_distances_equal_pot(trial, control):
    study, made = trial.study, trial.genomes(control)
    source, holdout, genomes = (
        cohort.calls().sum(axis=2).T.astype(float) for cohort in (study.source, study.holdout, made)
    )
    model = PCA(2, svd_solver="full").fit(source)
    expected = ot.sliced_wasserstein_distance(
        model.transform(genomes), model.transform(holdout), n_projections=4000, seed=0
    )
    assert pca_of(trial, control).distance.value == pytest.approx(expected, rel=0.02)
    points = [
        cohort.calls().transpose(1, 2, 0).reshape(cohort.size, -1).astype(float) for cohort in (made, study.holdout)
    ]
    expected = ot.sliced_wasserstein_distance(*points, projections=study.shared(WassersteinEvaluator).sliced.directions)
    assert wasserstein_of(trial, control).value == pytest.approx(expected, rel=1e-4)


def test_an_allele_index_is_no_dosage_and_a_gap_is_no_reference():
    cohort = cohort_of([[[0, 2], [1, 1], [2, -2], [-1, -1]]])
    assert AlleleFeatures(cohort, np.arange(1)).dosages(cohort) == pytest.approx(
        np.array([[0, 1], [2, 0], [0, 2], [0.8, 0.8]])
    )
    assert r_squared.dosages(cohort.calls()).tolist() == [[1, 2, 2, -1]]
    rows = site_frequencies(cohort, cohort, None, find_sites(cohort.sites, "rs0, chr1:1,000"))
    assert [(row.site, row.real.value) for row in rows] == [("rs0 C", 0.4), ("rs0 G", 0.4)]


@pytest.mark.parametrize("order", [2, 3, 4])
def test_tuple_rates_equal_full_enumeration(order):
    random = np.random.default_rng(order)
    real, made = (random_calls(random, 4, people, alleles=3, missing=0.1) for people in (14, 70))
    people, genomes, found = columns_of(real), columns_of(made), {0: [], 1: []}
    for columns in map(list, itertools.combinations(range(8), order)):
        for values in itertools.product(*(set(people[:, column]) - {-1} for column in columns)):
            holders = (people[:, columns] == values).all(axis=1).sum()
            found.get(holders, []).append((genomes[:, columns] == values).all(axis=1).any())
    source = cohort_of(real)
    result = TupleEvaluator(Halves(source, None, 70, 0), order).measure(with_calls(source, made))
    assert (result.private.value, result.fictitious.value) == pytest.approx((np.mean(found[1]), np.mean(found[0])))
    assert f"of {len(found[1]):,} sampled" in result.private.note


def test_distances_and_frequencies_follow_their_definitions(cohort, control):
    small = cohort.take_people(np.arange(41)).take_sites(np.arange(60))
    study = Study.of(small, 15, 0)
    made = gt.generate(study.source, count=15, seed=0).cohort
    trial = Trial(study, made)

    def nearest(people, phase_free):
        return np.array(
            [
                min(naive_distance(one, other, phase_free)[0] for other in made.calls().transpose(1, 0, 2))
                for one in people.calls().transpose(1, 0, 2)
            ]
        )

    inside, outside = nearest(study.source, False), nearest(study.holdout, False)
    assert attribute_of(trial, control).in_distance.value == pytest.approx(np.median(inside) / 120)
    assert attribute_of(trial, control).gap.value == pytest.approx((np.median(outside) - np.median(inside)) / 120)
    aucs = [
        roc_auc_score([1] * 21 + [0] * 20, -np.r_[nearest(study.source, free), nearest(study.holdout, free)])
        for free in (False, True)
    ]
    assert Pool([trial]).estimate("membership_auc", control).value == pytest.approx(max(aucs))
    frequencies = [each.calls().mean(axis=(1, 2)) for each in (study.source, made)]
    assert frequencies_of(trial, control).correlation.value == pytest.approx(np.corrcoef(frequencies)[0, 1])


@pytest.mark.parametrize(("hits", "trials"), [(0, 100), (3, 100), (7, 7)])
def test_binomial_intervals_equal_scipy(hits, trials):
    assert binomial_interval(hits, trials) == pytest.approx(tuple(binomtest(hits, trials).proportion_ci(0.9)))


def test_a_pooled_interval_covers_the_mean_of_splits_that_disagree():
    splits = np.random.default_rng(0).normal(10, 1.5, (400, 4))
    estimates = [pooled([gt.Estimate(value, value - 0.5, value + 0.5) for value in values]) for values in splits]
    assert np.mean([each.low <= 10 <= each.high for each in estimates]) >= 0.87
    assert np.mean(np.abs(splits[:, 0] - 10) <= 0.5) < 0.4


def test_the_auc_interval_covers_the_truth_nine_times_in_ten():
    random, people = np.random.default_rng(0), np.arange(150)
    estimates = [auc_of(random.normal(size=150), random.normal(0.358, size=150), people, people) for _ in range(400)]
    assert np.mean([each.low <= 0.6 <= each.high for each in estimates]) >= 0.87


@given(awkward_calls(people=(4, 24)))
def test_every_figure_is_finite_or_explained_on_any_cohort(calls):
    for key, estimate in gt.evaluate(
        cohort_of(calls), gt.Genomator(2, 0, 0), count=17, workers=1, splits=2
    ).metrics.items():
        assert all(number is None or np.isfinite(number) for number in astuple(estimate)[:4]), key
        assert estimate.value is not None or estimate.note, key
        assert estimate.low is None or estimate.low - 1e-9 <= estimate.value <= estimate.high + 1e-9, key


@pytest.mark.parametrize("options", [{}, {"alleles": 4, "missing": 0.1, "haploid": 0.3}, {"ploidy": 1}])
def test_heterozygosity_and_uncommon_alleles_follow_their_definitions(options, control):
    random = np.random.default_rng(0)
    calls = random_calls(random, 300, 400, **options)
    calls[(calls > 0) & (random.random(calls.shape) < np.linspace(0, 1, 300)[:, None, None])] = 0
    calls[::9] = np.where((calls[::9] == 0) | (calls[::9] == 1), 1 - calls[::9], calls[::9])  # REF is the minor allele
    real, made = calls[:, :200], calls[:, 200:].copy()
    made[::2, ::2] = real[::2, :1]

    def heterozygosity(people):
        if people.shape[2] == 1:
            return np.mean([np.sum(site != site.T) / (200 * 199) for site in people])
        return np.mean([a != b for a, b in people.reshape(-1, 2).tolist() if b >= 0])

    def shares(people):
        return np.array([[np.sum(site == allele) / np.sum(site >= 0) for allele in range(4)] for site in people])

    uncommon = (shares(real) >= 0.01) & (shares(real) < 0.05)
    source = replace(cohort_of(real), sites=cohort_of(calls).sites)
    pool = Pool.of([Study(source, None, 200, 0)], with_calls(source, made))
    error, loss = (pool.estimate(key, control) for key in ("heterozygosity_error", "uncommon_allele_loss"))
    change = heterozygosity(made) / heterozygosity(real) - 1
    assert (error.value, error.note.startswith("Lower")) == (pytest.approx(abs(change)), change < 0)
    assert loss.value == pytest.approx(max(1 - shares(made)[uncommon].sum() / shares(real)[uncommon].sum(), 0))


def test_the_ancestry_baseline_is_what_real_strangers_score_on_average(control):
    everyone, scored, baselines = structured_cohort(1800), [], []
    for seed in range(40):
        rows = np.random.default_rng(seed).permutation(1800)[:600].reshape(3, -1)
        source, holdout, strangers = map(everyone.take_people, rows)
        distance = pca_of(Trial(Study(source, holdout, 200, seed), strangers), control).distance
        scored.append(distance.value)
        baselines.append(distance.baseline)
    assert np.mean(baselines) == pytest.approx(np.mean(scored), rel=0.12)
    assert max(baselines) < 1.6 * min(baselines) and max(scored) > 3 * min(scored)


def test_the_roc_curve_equals_scikit_learn():
    random = np.random.default_rng(0)
    inside, outside = random.integers(30, size=200), random.integers(5, 40, size=150)
    alarms, hits, _ = roc_curve(np.arange(350) < 200, -np.r_[inside, outside])
    assert hits_at(CURVE_POINTS, inside, outside) == pytest.approx(np.interp(CURVE_POINTS, alarms, hits))
