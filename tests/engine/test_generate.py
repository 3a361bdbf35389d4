import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.engine import clusters
from genomator_core.engine.synthetic import Provenance
from tests.factories import awkward_calls, cohort_of, columns_of, naive_distance, pairs_are_supported, random_calls


def distances(genomes, people):
    return np.array(
        [
            [naive_distance(one, other, True)[0] for other in people.transpose(1, 0, 2)]
            for one in genomes.transpose(1, 0, 2)
        ]
    )


@settings(max_examples=150)
@given(awkward_calls(people=(8, 30)), st.integers(3, 8), st.sampled_from([0, 0, 0.5, 1]), st.integers(0, 2))
def test_every_pair_occurs_in_the_cluster_and_no_genome_is_too_near(calls, n, z, distance):
    try:
        made = gt.generate(cohort_of(calls), gt.Genomator(n, z, distance), count=4, seed=1, workers=1)
    except gt.InfeasibleError:
        assert z or distance  # without either, a member of the cluster is a solution
        return
    for genome, cluster in zip(columns_of(made.cohort.calls()), made.provenance.clusters, strict=True):
        assert len(set(cluster)) == n
        assert pairs_are_supported(genome, columns_of(calls)[cluster])
    assert distances(made.cohort.calls(), calls).min() >= distance


def test_genomes_depend_on_the_seed_and_their_number_alone(cohort):
    def make(count, seed=5, workers=1):
        return gt.generate(cohort, gt.Genomator(12, 1), count=count, seed=seed, workers=workers).cohort.calls()

    long = make(200)
    assert np.array_equal(long, make(200, workers=3))
    assert np.array_equal(long[:, :70], make(70, workers=2))
    assert not np.array_equal(long, make(200, seed=6))


def test_without_a_seed_each_run_has_its_own(cohort):
    assert gt.generate(cohort, count=2).seed != gt.generate(cohort, count=2).seed


def test_the_complete_solver_reaches_the_greatest_possible_distance():
    calls = random_calls(np.random.default_rng(3), 20, 30, ploidy=1)
    source, bits = cohort_of(calls), columns_of(calls)
    every = np.arange(2**20, dtype=np.uint32)
    for one, other in itertools.combinations(range(20), 2):
        seen = np.unique(2 * bits[:, one] + bits[:, other])
        every = every[np.isin(2 * (every >> one & 1) + (every >> other & 1), seen)] if len(seen) < 4 else every
    people = (bits @ 2 ** np.arange(20)).astype(np.uint32)
    greatest = int(np.bitwise_count(every[:, None] ^ people).min(axis=1).max())

    by_chance = gt.generate(source, gt.Genomator(30), count=500, seed=0).cohort.calls()
    assert distances(by_chance, calls).min(axis=1).max() < greatest
    made = gt.generate(source, gt.Genomator(30, 0, greatest), count=3, seed=0).cohort.calls()
    assert distances(made, calls).min() == greatest
    assert all(pairs_are_supported(genome, bits) for genome in columns_of(made))
    with pytest.raises(gt.InfeasibleError):
        gt.generate(source, gt.Genomator(30, 0, greatest + 1), count=1, seed=0)


def test_minimum_separation():
    source = cohort_of(random_calls(np.random.default_rng(1), 12, 20))

    def closest(separation):
        genomes = gt.generate(source, gt.Genomator(10, 0, 1, separation), count=25, seed=0).cohort.calls()
        return distances(genomes, genomes)[np.triu_indices(25, 1)].min()

    assert closest(0) < 4 <= closest(4)


def test_a_haploid_person_is_haploid_at_every_such_site():
    calls = random_calls(np.random.default_rng(2), 40, 40, haploid=0.5)
    absent = gt.generate(cohort_of(calls), gt.Genomator(12), count=100, seed=0).cohort.calls()[20:, :, 1] == -2
    assert set(absent.sum(axis=0)) == {0, 20}


@pytest.mark.parametrize(
    ("generator", "remedy"),
    [
        (gt.Genomator(5, 4), "Raise N or lower Z"),
        (gt.Genomator(2, 0), "Raise N"),
        (gt.Genomator(4, 0, 300), "lower the minimum distance"),
    ],
)
def test_a_setting_that_cannot_be_met_says_why(cohort, generator, remedy):
    with pytest.raises(gt.InfeasibleError, match=remedy):
        gt.generate(cohort, generator, count=3, seed=0)


@pytest.mark.parametrize(
    "values",
    [{"n": 0}, {"n": 2.5}, {"n": "10"}, {"z": -1}, {"z": float("nan")}, {"z": float("inf")}, {"min_distance": -1}],
)
def test_settings_out_of_range_are_refused(values):
    with pytest.raises(gt.InputError, match="Give a"):
        gt.Genomator(**values)


@pytest.mark.parametrize("workers", [1, 2])
def test_progress_and_cancellation(cohort, workers):
    seen, before = [], threading.active_count()

    def watch(stage, done, total):
        seen.append((done, total))
        if done:
            control.cancel()

    control = gt.Control(watch)
    with pytest.raises(gt.CancelledError):
        gt.generate(cohort, count=100_000, seed=0, workers=workers, control=control)
    assert seen == [(0, 100_000), (64, 100_000)]
    assert threading.active_count() <= before


@pytest.mark.parametrize(("people", "n"), [(240, 10), (240, 70), (19, 10), (9000, 30)])
def test_partitions_use_everyone_equally(people, n):
    rows = np.random.default_rng(0).integers(2**62, size=(people, 2))
    rounds = [clusters.partition(rows, n, 3, number) for number in range(7)]
    assert all(each.shape == (people // n, n) and len(np.unique(each)) == each.size for each in rounds)
    assert np.ptp(np.bincount(np.ravel(rounds), minlength=people)) <= 1


def test_clusters_are_neighbours(cohort):
    groups = np.array(cohort.populations)[clusters.partition(cohort.genotypes.words, 10, 0, 0)]
    assert np.mean([len(set(group)) == 1 for group in groups]) > 0.7


def test_a_population_that_failures_left_out_is_reported():
    source = replace(cohort_of(np.zeros((1, 8, 1))), populations=tuple("AABBBBBC"))
    provenance = Provenance(np.array([[0, 1]] * 4), np.array([1, 9, 1, 9]), np.ones(8, int), np.zeros((4, 2)))
    assert provenance.failure_rate == 0.5
    assert provenance.under_represented.tolist() == [2, 3, 4, 5, 6, 7]
    assert "The population B has 0% of its share of the clusters." in provenance.warnings(source)
    assert "population C" not in " ".join(provenance.warnings(source))  # one person's label stays out of the report
