from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.cohort.cohort import schedule
from genomator_core.cohort.split import halves, some_people
from genomator_core.reverse.reversal import reverse_cohort
from genomator_core.support.workers import Threads
from genomator_core.verdict.screening import screen
from tests.factories import cohort_of, random_calls

METHODS = [gt.Genomator(20, 1), gt.Genomator(40, 1, reach=10)]


@pytest.fixture(scope="module")
def apart(cohort):
    return gt.by_label(cohort, dict(zip(sorted(set(cohort.populations)), (30, 10, 20), strict=True)))


@given(st.dictionaries(st.sampled_from("abcd"), st.integers(1, 40), min_size=1), st.integers(1, 200))
def test_the_schedule_is_that_of_dealing_one_genome_at_a_time(quotas, count):
    dealt = []
    for _ in range(count):
        dealt.append(min(quotas, key=lambda label: ((2 * dealt.count(label) + 1) / quotas[label], label)))
    assert schedule(quotas, count) == dealt
    assert Counter(schedule(quotas, sum(quotas.values()))) == quotas


@pytest.mark.parametrize("settings", METHODS)
def test_clusters_stay_within_the_label_that_a_genome_carries(apart, settings):
    made = gt.generate(apart, settings, count=60, seed=1)
    assert Counter(made.cohort.populations) == apart.quotas
    assert (np.array(apart.populations)[made.provenance.clusters] == np.array(made.cohort.populations)[:, None]).all()
    assert gt.verify(apart, made.cohort, reach=settings.reach).passed
    assert gt.generate(apart, settings, count=25, seed=1, workers=1).cohort.digest == made.first(25).cohort.digest


def test_a_genome_is_no_copy_of_a_person_of_another_label():
    every = np.unpackbits(np.arange(64, dtype=np.uint8)[:, None], axis=1)[:, 2:]
    people = every[np.random.default_rng(0).permutation(64)[:48]]
    both = gt.by_label(replace(cohort_of(people.T[:, :, None]), populations=("a", "b") * 24))
    assert gt.verify(both, gt.generate(both, gt.Genomator(20), count=40, seed=0).cohort).copies == 0


def test_other_generators_keep_labels_apart_too(apart):
    made = gt.generate(apart, gt.Markov(500), count=30, seed=0).cohort
    real = {row.tobytes(): label for row, label in zip(apart.genotypes.words, apart.populations, strict=True)}
    assert [real[row.tobytes()] for row in made.genotypes.words] == list(made.populations)


def test_a_label_that_is_too_small_is_refused_by_name_or_merged(cohort):
    uneven = replace(cohort, populations=("rare",) * 6 + ("Scarce",) * 30 + ("common",) * 204)
    with pytest.raises(gt.InputError, match=r"N = 20: rare \(6\)\. Lower N, merge"):
        gt.generate(gt.by_label(uneven), gt.Genomator(20), count=10)
    with pytest.raises(gt.InputError, match=r"in the half .*: Scarce \(15\), rare \(3\)"):
        gt.evaluate(gt.by_label(uneven), gt.Genomator(20))
    made = gt.generate(gt.by_label(uneven, merge=[["RARE", "scarce"]]), gt.Genomator(20), count=20).cohort
    assert Counter(made.populations) == {"Scarce+rare": 3, "common": 17}


@pytest.mark.parametrize(
    ("counts", "words"), [({"x": 1}, "no label 'x'"), ({"a": 1}, "given for b"), ({"a": 0, "b": 1}, "for a")]
)
def test_bad_counts_are_refused(cohort, counts, words):
    with pytest.raises(gt.InputError, match=words):
        gt.by_label(replace(cohort, populations=("a", "b") * 120), counts)


def test_each_label_is_halved_and_a_sample_spares_a_small_one():
    large = gt.by_label(replace(cohort_of(np.zeros((1, 3000, 1))), populations=("a",) * 2899 + ("b",) * 101))
    assert all(
        Counter(large.take_people(halves(large, seed)[0]).populations) == {"a": 1450, "b": 51} for seed in (0, 1)
    )
    assert Counter(some_people(large, 600, 0, "test").populations) == {"a": 579, "b": 101}


def test_an_attacker_who_knows_the_label_proves_more(control):
    plain = replace(cohort_of(random_calls(np.random.default_rng(0), 60, 200)), populations=("a",) * 180 + ("b",) * 20)
    apart = gt.by_label(plain, {"a": 1, "b": 1})
    made = gt.generate(apart, gt.Genomator(15), count=20, seed=0)
    blind, knowing = (
        reverse_cohort(apart, genomes, 15, Threads(1), control, clusters=made.provenance.clusters)
        for genomes in (replace(made.cohort, quotas=None), made.cohort)
    )
    assert len(blind.exposed_people) + 5 < len(knowing.exposed_people)
    assert all(
        proof.person in cluster
        for each, cluster in zip(knowing.verdicts, made.provenance.clusters, strict=True)
        for proof in each.exposed
    )


def test_replacing_keeps_each_labels_number(apart, control):
    made = screen(apart, gt.Genomator(60, 3, reach=10), 60, 2, Threads(), control, replacing=True)
    assert made.replaced and made.exposure.high == 0 and Counter(made.synthetic.cohort.populations) == apart.quotas


def test_a_merge_does_not_make_cases_of_people_whose_status_is_unknown(cohort):
    labelled = replace(cohort, populations=("case", "control", "No label") * 80)
    with pytest.raises(gt.InputError, match="would give a case status"):
        gt.by_label(labelled, merge=[["case", "No label"]])
    assert set(gt.by_label(labelled, merge=[["case", "control"]]).quotas) == {"case+control", "No label"}
