import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.engine.local.chromosomes import chromosomes_of
from genomator_core.release.release import make_release
from genomator_core.reverse.exposure import LocalDraws
from genomator_core.reverse.local import case_of
from genomator_core.reverse.reversal import reverse_cohort
from genomator_core.reverse.sampled import sample_local_sets
from genomator_core.support.workers import Threads
from tests.factories import awkward_calls, cohort_of, on_chromosomes, structured_cohort, with_calls
from tests.local import carriers, strands_of, varied_cohort


def supporters_of_every_pair(cohort, genome, reach):
    edges, _, _, paired = chromosomes_of(cohort)
    found = []
    for first, last, by_haplotype in zip(edges, edges[1:], paired[0], strict=False):
        people = [strands_of(person, by_haplotype) for person in cohort.calls()[first:last].transpose(1, 0, 2)]
        for strand in strands_of(genome[first:last], by_haplotype):
            values = [each for each in enumerate(strand) if each[1] is not None]
            pairs = itertools.combinations_with_replacement(values, 2)
            found += [carriers(people, one, other) for one, other in pairs if other[0] - one[0] <= reach]
    return found


def reverse(cohort, genome, size, reach, seconds=30):
    return reverse_cohort(
        cohort, with_calls(cohort, genome[:, None]), size, Threads(1), gt.Control(), seconds=seconds, reach=reach
    )


@settings(max_examples=200)
@given(
    awkward_calls(sites=(3, 12), people=(9, 11)), st.sampled_from(["all", "none"]), st.integers(2, 8), st.integers(1, 3)
)
def test_exact_exposure_equals_brute_force(calls, phasing, size, reach):
    cohort = varied_cohort(calls, phasing, 7)
    try:
        genome = gt.generate(cohort, gt.Genomator(cohort.size, 0, 0, reach=reach), count=1, seed=0).cohort.calls()[:, 0]
    except gt.InfeasibleError:
        genome = cohort.calls()[:, 0]
    pairs = supporters_of_every_pair(cohort, genome, reach)
    every = map(set, itertools.combinations(range(cohort.size), size))
    sets = [chosen for chosen in every if all(len(chosen & pair) >= 2 for pair in pairs)]
    for seconds in (30, 0):
        verdict = reverse(cohort, genome, size, reach, seconds).verdicts[0]
        exposed = {proof.person for proof in verdict.exposed}
        assert (verdict.compatible is False) == any(len(pair) < 2 for pair in pairs)
        if sets and seconds:
            assert verdict.settled and verdict.compatible and exposed == set.intersection(*sets)
        elif sets:
            assert (
                exposed
                <= set.intersection(*sets)
                <= exposed | set(range(cohort.size) if verdict.undecided is None else verdict.undecided)
            )
        else:
            assert not verdict.compatible


def test_a_pair_that_just_two_people_carry_gives_both_away():
    calls = np.zeros((9, 30, 2), np.int8)
    calls[2, :12, 0], calls[6, 10:25, 0] = 1, 1
    genome = np.zeros((9, 2), np.int8)
    genome[[2, 6], 1] = 1
    cohort = cohort_of(calls)
    near, far = (reverse(cohort, genome, 10, reach) for reach in (4, 3))
    assert (near.exposed_people, far.exposed_people, far.undecided_genomes) == ({10, 11}, set(), 0)
    assert near.describe(with_calls(cohort, genome[:, None]), 0, near.verdicts[0].exposed[0]).startswith(
        "Only they and one other person have C at 1:1274 (copy 2) together with C at 1:1822 (copy 2)"
    )
    row = with_calls(cohort, genome[:, None]).genotypes.words[0]
    sets = sample_local_sets(case_of(cohort, row, 4), row, 10, 0, gt.Control(), sets=30)
    assert np.flatnonzero(sets.shares == 1).tolist() == [10, 11] and sets.shares.sum() == pytest.approx(10)


def test_only_men_can_have_supported_a_mans_x():
    calls = np.zeros((12, 40, 2), np.int8)
    calls[:, :20, 1] = -2
    calls[4, [0, 1, *range(20, 35)], 0] = 1
    cohort = on_chromosomes(cohort_of(calls), chrX=12)
    assert reverse(cohort, calls[:, 0], 15, 3).exposed_people == {0, 1}
    woman = reverse(cohort, calls[:, 20], 15, 3).verdicts[0]
    assert woman.settled and not woman.exposed


def test_the_curve_draws_contiguous_sites_and_falls_with_z(control):
    draws = LocalDraws(structured_cohort(150, 1000), 150, 30, 0)
    assert all(np.all(np.diff(draw.sites.record) == 1) for draw in draws._cohorts)
    weak, strong, hopeless = (draws.measure(gt.Genomator(70, z, reach=30), control) for z in (0, 10, 69))
    assert weak.exposed > strong.exposed + strong.undecided + 5 and (strong.genomes, hopeless.genomes) == (30, 0)


def test_a_release_is_examined_on_all_of_its_sites(cohort, control, monkeypatch):
    monkeypatch.setattr("genomator_core.verdict.screening.REVERSE_SITES", 20)
    release = make_release(cohort, gt.Genomator(60, 3, reach=10), 20, 0, Threads(), control)
    assert release.reversal.all_sites and release.verification.exact and release.verification.reach == 10
    assert release.reversal.undecided_genomes == 0
    for verdict, cluster in zip(release.reversal.verdicts, release.synthetic.provenance.clusters, strict=True):
        assert {proof.person for proof in verdict.exposed} <= set(cluster)
