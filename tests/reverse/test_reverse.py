import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.cohort.genotypes import Genotypes, aligned
from genomator_core.reverse.evidence import gather_evidence, thin_pairs
from genomator_core.reverse.exact import prover_for, reverse_genome
from genomator_core.reverse.exposure import Exposure, ExposureDraws
from genomator_core.reverse.reversal import reverse_cohort
from genomator_core.reverse.sampled import sample_sets
from genomator_core.support.workers import Threads
from tests.factories import awkward_calls, cohort_of, columns_of, pairs_are_supported, random_calls


def compatible_sets(calls, genome, size):
    people = columns_of(calls)
    return [
        set(chosen)
        for chosen in itertools.combinations(range(len(people)), size)
        if pairs_are_supported(genome.ravel(), people[list(chosen)])
    ]


def mosaic(calls, seed):
    """Mostly a majority vote of three people, which is compatible; sometimes a patchwork, which seldom is."""
    random = np.random.default_rng(seed)
    a, b, c = calls[:, random.choice(calls.shape[1], 3)].transpose(1, 0, 2)
    return (np.where(b == c, b, a) if seed % 4 else np.where(random.random((len(a), 1)) < 0.5, a, b))[:, None, :]


def packed(calls, genome):
    people, made = aligned(Genotypes.from_calls(calls), Genotypes.from_calls(genome))
    return people, made.words[0]


@settings(max_examples=300)
@given(awkward_calls(sites=(2, 10), people=(3, 9)), st.integers(1, 5), st.integers(0, 10**6))
def test_exact_exposure_equals_brute_force(calls, size, seed):
    size, genome = min(size, calls.shape[1]), mosaic(calls, seed)
    sets = compatible_sets(calls, genome, size)
    verdict = reverse_genome(*packed(calls, genome), size, None, 30, gt.Control())
    assert verdict.settled
    assert verdict.compatible == bool(sets)
    assert {proof.person for proof in verdict.exposed} == (set.intersection(*sets) if sets else set())
    for proof in verdict.exposed:
        if proof.columns:
            pair = list(proof.columns)
            assert np.flatnonzero((columns_of(calls)[:, pair] == genome.ravel()[pair]).all(axis=1)).tolist() == [
                proof.person
            ]


@given(awkward_calls(sites=(2, 10), people=(4, 9)), st.integers(1, 4), st.integers(0, 10**6))
def test_highs_alone_agrees_with_brute_force(calls, size, seed):
    genome = mosaic(calls, seed)
    people, row = packed(calls, genome)
    prover = prover_for(
        gather_evidence(people.words, people.layout, row), size, np.empty((0, 2), np.int32), float("inf"), gt.Control()
    )
    prover._ask_minicard = lambda banned: (None, None)
    assert prover.set_without(0)[0] == any(
        0 not in chosen for chosen in compatible_sets(calls, genome, size)
    ) or size == len(people.words)


@given(awkward_calls(sites=(30, 70), people=(60, 140)), st.integers(0, 3))
def test_the_pair_scan_equals_a_matrix_product(calls, limit):
    people, row = packed(calls, mosaic(calls, 1))
    evidence, members = (
        gather_evidence(people.words, people.layout, row),
        np.arange(0, calls.shape[1], 2, dtype=np.int32),
    )
    agrees = (columns_of(calls) == mosaic(calls, 1).ravel()).astype(int)
    assert len(evidence.columns) == len(np.unique(agrees, axis=1).T)
    chosen = agrees[members][:, evidence.columns]
    expected = np.argwhere(np.triu(chosen.T @ chosen <= limit))
    assert sorted(thin_pairs(evidence, members, limit, 10**6, gt.Control().flag).tolist()) == expected.tolist()


def test_the_exposed_are_in_the_true_cluster_whether_or_not_it_is_known(cohort, control):
    made = gt.generate(cohort, gt.Genomator(60), count=20, seed=0)
    owner, attacker = (
        reverse_cohort(cohort, made.cohort, 60, Threads(), control, clusters=known)
        for known in (made.provenance.clusters, None)
    )
    assert owner.verdicts == attacker.verdicts
    assert owner.exposed_people and not owner.undecided_genomes
    assert all(
        proof.person in cluster
        for verdict, cluster in zip(owner.verdicts, made.provenance.clusters, strict=True)
        for proof in verdict.exposed
    )


def test_a_spent_budget_is_undecided_not_safe(control):
    source = cohort_of(np.random.default_rng(0).integers(2, size=(300, 200, 2)))
    made = gt.generate(source, gt.Genomator(8), count=5, seed=0)
    reversal = reverse_cohort(source, made.cohort, 8, Threads(), control, clusters=made.provenance.clusters)
    assert (reversal.exposing_genomes, reversal.undecided_genomes) == (0, 5)
    estimate = Exposure(0, 100, exposed=10, undecided=80).estimate
    assert estimate.low < 0.1 and estimate.value == 0.9 and estimate.upper_bound


def test_a_sample_of_the_sites_clears_nobody(cohort, control):
    made = gt.generate(cohort, gt.Genomator(60, 5), count=4, seed=0)
    assert not any(
        verdict.settled
        for verdict in reverse_cohort(cohort, made.cohort, 60, Threads(), control, most_sites=20).verdicts
    )


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_sampled_shares_equal_brute_force_when_every_set_is_found(seed, control):
    calls = random_calls(np.random.default_rng(seed), 6, 8)
    genome = mosaic(calls, seed)
    sets, sampled = compatible_sets(calls, genome, 4), sample_sets(*packed(calls, genome), 4, 0, 0, control, seconds=60)
    assert sampled.sets == len(sets)
    assert sampled.shares == pytest.approx([np.mean([person in chosen for chosen in sets]) for person in range(8)])


def test_sets_under_redrawn_thresholds_always_hold_the_exposed(cohort, control):
    made = gt.generate(cohort, gt.Genomator(60, 1), count=30, seed=0)
    verdicts = reverse_cohort(cohort, made.cohort, 60, Threads(), control).verdicts
    index = next(index for index, verdict in enumerate(verdicts) if verdict.exposed)
    sampled = sample_sets(cohort.genotypes, made.cohort.genotypes.words[index], 60, 1, 0, control, sets=40, seconds=60)
    assert (sampled.sets, sampled.redrawn) == (40, True)
    assert sampled.shares.sum() == pytest.approx(60)
    assert all(sampled.shares[proof.person] == 1 for proof in verdicts[index].exposed)


def test_exposure_rises_with_planted_private_pairs_and_falls_with_z(control):
    common = np.random.default_rng(0).integers(2, size=(30, 200, 1))
    planted = np.concatenate([common, np.random.default_rng(1).random((200, 200, 1)) < 0.1])

    def risk(calls, z):
        draws = ExposureDraws(Genotypes.from_calls(calls), 400, 100, 0)
        return draws.measure(gt.Genomator(60, z, min_distance=0), control).estimate

    assert risk(common, 0).high < risk(planted, 0).low
    assert risk(planted, 4).high < risk(planted, 0).low
    assert risk(common, 50).value is None
