"""What a biobank takes, with its thresholds brought down to a few hundred people."""

from dataclasses import replace

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.attacks.common import linear
from genomator_core.attacks.common.label_inference import guess_labels
from genomator_core.metrics.analyses import samples
from genomator_core.metrics.analyses.attack_scores import challenge_set_of
from genomator_core.metrics.analyses.proximity import copies_of
from genomator_core.reverse import local
from genomator_core.reverse.reversal import reverse_cohort
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study, splits_of
from genomator_core.study.trial import Trial
from genomator_core.support.workers import Threads
from genomator_core.verdict import dry_runs
from genomator_core.verdict.judge import Judge
from genomator_core.verdict.limits import Limit
from tests.attacks.test_against_naive import scene_of
from tests.factories import structured_cohort, with_calls

PEOPLE = structured_cohort(600, 300)
SOURCE, HOLDOUT, STRANGERS = (PEOPLE.take_people(rows) for rows in np.arange(600).reshape(3, -1))
WIDE = gt.Genomator(150, 1, reach=20, narrow=50)


def make_large(patch):
    patch.setattr(linear, "MAX_GENOMES", 80)
    for name, value in {"MAX_TARGETS": 150, "_FEWER_TARGETS": 120, "_FEWEST_GENOMES": 30, "_WORK": 1}.items():
        patch.setattr(samples, name, value)


@pytest.fixture
def large(monkeypatch):
    make_large(monkeypatch)


def test_every_outsider_is_a_target_or_in_the_reference(large):
    targets = challenge_set_of(Study(SOURCE, HOLDOUT, 200, 0)).targets
    outsiders = targets.with_further(np.arange(targets.members, targets.size))
    assert (targets.members, targets.size, targets.further_size) == (120, 240, 80)
    assert sorted(map(bytes, outsiders.words)) == sorted(map(bytes, HOLDOUT.genotypes.words))


def test_a_leak_in_the_last_genomes_is_found_and_strangers_raise_none(large, control):
    def attacked(genomes):
        return Pool.of([Study(SOURCE, HOLDOUT, genomes.size, 0)], genomes).evaluation(control, ["strongest_auc"])

    leaky = attacked(with_calls(PEOPLE, np.concatenate([STRANGERS.calls()[:, :100], SOURCE.calls()], axis=1)))
    assert all(
        leaky.attacks[key].value > 0.6
        for key in ("nearest", "residual", "span", "ratio", "linkage", "segments", "votes")
    )
    assert leaky.attacks["likeness"].value > 0.95 and not leaky.metrics["strongest_auc"].lower_bound
    assert attacked(STRANGERS).metrics["strongest_auc"].low < 0.5


@pytest.mark.parametrize("setting", [replace(WIDE, z=0), gt.Genomator(40, 2)])
def test_the_figure_is_about_the_exact_one(setting, control, monkeypatch):
    def strongest():
        return (
            Pool.of(splits_of(PEOPLE, 200, 0, 4), setting)
            .evaluation(control, ["strongest_auc"])
            .metrics["strongest_auc"]
        )

    exact = strongest()
    make_large(monkeypatch)
    sampled = strongest()
    assert "On a sample" in sampled.note and exact.low > 0.55 and sampled.low < exact.value < sampled.high


def test_copies_are_counted_in_every_genome_and_a_sample_says_so(large, control):
    calls = np.concatenate([STRANGERS.calls(), SOURCE.calls()[:, -1:, ::-1]], axis=1)
    trial = Trial(Study(SOURCE, HOLDOUT, 201, 0), with_calls(PEOPLE, calls))
    found = copies_of(trial, control)
    assert (found.found, found.rate.value, len(found.distances)) == (1, 1 / 201, 30)
    assert "of a sample of 30" in found.rate.note
    assert "sample of 30 genomes" in gt.METRICS["kin_rate"].measure([trial], control).note


def test_a_label_that_only_the_last_genomes_carry_is_guessed(large, control):
    calls = np.concatenate([SOURCE.calls()[:, :40], STRANGERS.calls(), SOURCE.calls()[:, :20]], axis=1)
    guesses = guess_labels(scene_of(calls, 20, 20), np.repeat(["first", "last"], [200, 20]), control)
    assert np.all(guesses[0, :20] == "last") and np.mean(guesses[0, 20:] == "last") < 0.2


def test_a_clearance_from_the_cluster_is_the_one_from_a_scan_of_everyone(control, monkeypatch):
    made = gt.generate(PEOPLE, gt.Genomator(300, 0, reach=20, narrow=50), count=40, seed=0)

    def verdicts():
        return reverse_cohort(
            PEOPLE, made.cohort, 300, Threads(1), control, clusters=made.provenance.clusters, reach=20
        ).verdicts

    among_all = verdicts()
    monkeypatch.setattr(local, "MANY_PEOPLE", 150)
    assert {bool(each.exposed) for each in among_all} == {True, False} and verdicts() == among_all


def test_a_part_of_a_release_forecasts_its_shares_and_only_those(control, monkeypatch):
    monkeypatch.setattr(dry_runs, "_PART_SITES", 1)
    monkeypatch.setattr(dry_runs, "_FEWEST_IN_A_PART", 200)
    limits = [Limit(key, 1) for key in ("heterozygosity_error", "private_rate")]
    judge = Judge(PEOPLE, 1000, Threads())
    forecast = judge.judge(WIDE, limits, False, control).point.metrics
    assert "in 1,000 genomes" in forecast["private_rate"].note
    for seed in range(3):
        made = gt.generate(PEOPLE, WIDE, count=1000, seed=seed)
        for key, found in dry_runs.own_figures(
            judge.everyone, WIDE, made, [each.key for each in limits], control
        ).items():
            assert forecast[key].low <= found.value <= forecast[key].high
