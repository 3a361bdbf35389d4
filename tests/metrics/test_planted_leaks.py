"""A leak must raise each privacy figure, and damage must worsen each accuracy figure."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import genomator_core as gt
from genomator_app import markup
from genomator_core.metrics.analyses.individuals import risks_of
from genomator_core.metrics.analyses.populations import shares_of
from genomator_core.metrics.analyses.proximity import copies_of
from genomator_core.metrics.analyses.verification import verify_matched
from genomator_core.metrics.catalogue import keys_of
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from genomator_core.verdict.limits import Check, Limit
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
def thirds():
    everyone = structured_cohort(900)
    return [everyone.take_people(rows) for rows in np.arange(900).reshape(3, -1)]


@pytest.fixture(scope="module")
def study(thirds):
    return Study(thirds[0], thirds[1], 300, 0)


# Each has a test of its own.
OWN_LEAKS = ("exposure_risk", "site_list_auc", "kin_rate", "label_advantage", "trait_advantage")


@pytest.mark.parametrize("key", [key for key in keys_of("privacy") if key not in OWN_LEAKS])
def test_source_people_among_strangers_raise_it(key, thirds, study, control):
    source, _, strangers = thirds
    leaky = with_calls(source, np.concatenate([source.calls()[:, :200], strangers.calls()[:, 200:]], axis=1))
    innocent, guilty = (Pool.of([study], each).estimate(key, control) for each in (strangers, leaky))
    assert guilty.low > innocent.high
    groups = 3 if key == "worst_group_auc" else 1  # it rests on a third of the people
    assert innocent.value == pytest.approx(innocent.baseline, abs=0.06 * np.sqrt(groups))


def test_children_of_source_people_are_as_close_as_kin(control):
    calls = random_calls(np.random.default_rng(0), 6000, 150)
    source, holdout, strangers = (cohort_of(each) for each in np.split(calls, 3, axis=1))
    children = strangers.calls()
    children[:, :20, 0] = source.calls()[:, :20, 0]
    study = Study(source, holdout, 50, 0)
    innocent, guilty = (
        Pool.of([study], each).estimate("kin_rate", control) for each in (strangers, cohort_of(children))
    )
    assert (innocent.value, guilty.value, guilty.baseline) == (0, 0.4, 0)


def test_a_vote_loses_diversity_that_the_frequency_match_hardly_shows(thirds, study, control):
    calls = thirds[2].calls()
    votes = with_calls(thirds[2], sum(np.roll(calls, shift, axis=1) for shift in range(7)) > 3)
    sound, voted = (
        Pool.of([study], each).evaluation(control, keys_of("accuracy")).metrics for each in (thirds[2], votes)
    )
    assert voted["allele_frequency_r"].value > 0.94
    assert voted["heterozygosity_error"].low > 0.2 > 0.05 > sound["heterozygosity_error"].high
    assert voted["uncommon_allele_loss"].low > 0.9 > 0.4 > sound["uncommon_allele_loss"].high


@pytest.mark.parametrize("key", [key for key in keys_of("accuracy") if key != "uncommon_allele_loss"])
def test_scrambled_sites_worsen_it(key, thirds, study, control):
    strangers, metric, random = thirds[2], gt.METRICS[key], np.random.default_rng(0)
    scrambled = with_calls(strangers, random.permuted(random.permutation(strangers.calls()), axis=1))
    sound, damaged = (Pool.of([study], each).estimate(key, control) for each in (strangers, scrambled))
    assert metric.cost(damaged.value) > metric.cost(metric.worst_end(sound))


def test_neither_phase_nor_gaps_disguise_a_copy(thirds, study, control):
    calls = thirds[0].calls()[:, :, ::-1].copy()
    calls[::10] = -1
    disguised = with_calls(thirds[0], calls)
    assert copies_of(Trial(study, disguised), control).rate.value == 1
    assert Pool.of([study], disguised).estimate("membership_auc", control).value == 1
    assert gt.verify(thirds[0], disguised).copies == 300


def test_a_leak_in_one_population_is_found_there(thirds, study, control):
    source, _, strangers = thirds
    north = np.array(source.populations) == "North"
    pool = Pool.of([study], with_calls(source, np.where(north[:, None], source.calls(), strangers.calls())))
    risks, worst = risks_of(pool.trials, control), pool.estimate("worst_group_auc", control)
    assert worst.low > 0.9 > pool.estimate("strongest_auc", control).high and worst.note.startswith("In North.")
    assert {group.population: group.auc.low > 0.9 for group in risks.groups} == {
        "North": True,
        "South": False,
        "East": False,
    }
    assert all(person.population == "North" and person.distance == 0 for person in risks.worst_off)


def with_small_groups(thirds, sizes):
    """The last people of each half get small labels, and the first of those groups is in the release."""
    labels = [f"Small{number}" for number, size in enumerate(sizes) for _ in range(size)]
    source, holdout = (replace(half, populations=(*half.populations[: -len(labels)], *labels)) for half in thirds[:2])
    leaked = np.array(source.populations)[:, None] == "Small0"
    return Pool.of(
        [Study(source, holdout, 300, 0)], with_calls(source, np.where(leaked, source.calls(), thirds[2].calls()))
    )


@pytest.mark.parametrize("sizes", [(9, 3), (9,) * 8])
def test_a_leak_in_a_small_group_is_not_left_out(thirds, control, sizes):
    worst = with_small_groups(thirds, sizes).estimate("worst_group_auc", control)
    assert worst.value > 0.85 and "Small0" in worst.note and not worst.lower_bound


def test_a_group_that_is_too_small_to_judge_passes_no_limit_and_names_the_remedy(thirds, control):
    check = Check(Limit("worst_group_auc", 1), with_small_groups(thirds, (4,)).estimate("worst_group_auc", control))
    assert not check.passed and not check.promising
    for words in (str(check), check.brief, markup.checks_table([check])):
        assert "Small0, who stand at roughly 0.9" in words and "too few to judge: merge the label" in words


def test_a_missing_population_shows_in_the_shares(thirds, study, control):
    shares = shares_of(Trial(study, thirds[2].take_people(np.flatnonzero(np.arange(300) % 3))), control)
    assert shares.agreement > 0.95
    assert [shares.synthetic[name].value for name in ("North", "South", "East")] == pytest.approx(
        [0, 0.5, 0.5], abs=0.03
    )


@given(awkward_calls(sites=(1, 8), people=(3, 9)))
def test_verification_equals_a_plain_loop(calls):
    real, made = calls[:, 2:], calls[:, :3]

    def pairs(people):
        return {
            pair
            for person in columns_of(people).tolist()
            for pair in itertools.combinations_with_replacement(enumerate(person), 2)
        }

    copies = sum(
        any(naive_distance(one, other, True)[0] == 0 for other in real.transpose(1, 0, 2))
        for one in made.transpose(1, 0, 2)
    )
    found = verify_matched(cohort_of(real), cohort_of(made), 0, gt.Control())
    assert (found.unseen_pairs, found.copies, found.exact) == (len(pairs(made) - pairs(real)), copies, True)


def test_verification_on_a_sample_says_so_and_still_counts_copies_exactly(control):
    calls = np.random.default_rng(0).integers(2, size=(9000, 6, 2))
    made = calls[:, :5].copy()
    made[np.arange(4) * 1999, np.arange(4)] = 2
    found = verify_matched(cohort_of(calls), cohort_of(made), 0, control, most_sites=50)
    assert (found.exact, found.sites_checked, found.copies) == (False, 50, 1)


def test_people_who_were_never_used_do_not_dilute_the_strongest_attack(thirds):
    metrics = gt.evaluate(thirds[0], gt.Genomator(5), count=3).metrics
    assert metrics["strongest_auc"].low > metrics["membership_auc"].high
    assert "15 source people who were used" in metrics["strongest_auc"].note


def test_haploid_calls_written_as_homozygous_are_still_copies():
    calls = random_calls(np.random.default_rng(0), 200, 20, haploid=1)
    doubled = cohort_of(np.where(calls == -2, calls[:, :, :1], calls))
    assert gt.verify(cohort_of(calls), doubled).copies == 20
    assert gt.audit(cohort_of(calls), doubled).metrics["copy_rate"].value == 1


def test_whatever_the_attacks_sample_is_said(thirds, control, monkeypatch):
    assert "sample" not in gt.audit(thirds[0], thirds[0], thirds[1]).metrics["strongest_auc"].note
    monkeypatch.setattr("genomator_core.metrics.analyses.samples.MAX_TARGETS", 100)
    few_people = gt.audit(thirds[0], thirds[0], thirds[1]).metrics["strongest_auc"]
    assert "On a sample of 100 members and 100 outsiders" in few_people.note and not few_people.lower_bound


def test_a_sample_that_misses_everyone_who_was_used_passes_nothing(thirds, monkeypatch):
    monkeypatch.setattr("genomator_core.metrics.analyses.samples.MAX_TARGETS", 8)
    assert gt.evaluate(thirds[0], gt.Genomator(2, 0, 0), count=1).metrics["strongest_auc"].lower_bound


def test_a_verdict_on_the_worst_group_says_when_there_were_no_groups(thirds):
    estimate = gt.evaluate(replace(thirds[0], populations=None), count=20).metrics["worst_group_auc"]
    check = Check(Limit("worst_group_auc", 1), estimate)
    assert check.passed and "this is everyone" in str(check) and "this is everyone" in markup.checks_table([check])
