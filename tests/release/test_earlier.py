"""Releases add up."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.baselines.frequencies_only import FrequenciesOnly
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.matching import at_sites_of
from genomator_core.saved.record import Record
from genomator_core.study.pool import Pool
from genomator_core.study.study import splits_of
from genomator_core.verdict import cumulative as rehearsing
from genomator_core.verdict.cumulative import EarlierRelease, cumulative_figures
from tests.factories import cohort_of, random_calls

STORED = Path(__file__).parents[1] / "stored"
CALLS = random_calls(np.random.default_rng(0), 400, 240)
PEOPLE = replace(cohort_of(CALLS), sites_from_outside=True)
SETTING, LEAKY = gt.Genomator(50, 1, reach=5), gt.Genomator(3)
FLAGS = ("-n", 30, "--reach", 5, "--count", 20, "--seed", 1)


def together(people, earlier, keys=("strongest_auc",), subject=SETTING, count=6):
    pool = Pool.of(splits_of(people, count, 0), subject)
    return pool.evaluation(gt.Control(), keys).metrics, cumulative_figures(pool, earlier, keys, gt.Control())


def test_five_releases_leak_as_one_of_five_times_the_size_does():
    alone, five = together(PEOPLE, [EarlierRelease(str(number), SETTING, PEOPLE, 12) for number in range(4)])
    assert five["strongest_auc"].low > alone["strongest_auc"].value
    large = Pool.of(splits_of(PEOPLE, 30, 0), SETTING).estimate("strongest_auc", gt.Control())
    assert five["strongest_auc"].high > large.low


def test_an_earlier_release_counts_at_its_own_setting_and_sites_in_every_figure_that_adds_up():
    here, there = (PEOPLE.take_sites(sites) for sites in np.arange(400).reshape(2, -1))
    keys = ("strongest_auc", "membership_hit_rate", "worst_group_auc", "membership_auc", "distance_gap", "copy_rate")
    alone, both = together(here, [EarlierRelease("a", LEAKY, there, 200)], keys)
    assert both.keys() == set(keys) - {"copy_rate"} and both["strongest_auc"].low > 0.95
    assert all(both[key].low > alone[key].high for key in both)


def test_the_risk_is_that_of_the_people_who_are_shared():
    few = PEOPLE.take_people(np.arange(180, 240))
    alone, both = together(PEOPLE.take_people(np.arange(220)), [EarlierRelease("a", LEAKY, few, 60)])
    assert both["strongest_auc"].value > 0.95 > 0.8 > alone["strongest_auc"].high


def test_releases_that_tell_nothing_add_nothing(monkeypatch):
    strangers = random_calls(np.random.default_rng(0), 400, 2000)

    def unrelated(self, source, count, seed, workers, control):
        made = gt.generate(source, SETTING, count=count, seed=seed)
        rows = np.random.default_rng([seed, int(getattr(self, "name", 9))]).choice(2000, count, replace=False)
        return replace(made, cohort=replace(made.cohort, genotypes=cohort_of(strangers[:, rows]).genotypes))

    for generator in (rehearsing._StandIn, FrequenciesOnly):
        monkeypatch.setattr(generator, "generate", unrelated)
    earlier = [EarlierRelease(str(size), SETTING, PEOPLE.take_people(np.arange(size)), 60) for size in (240, 200)]
    found = together(PEOPLE, earlier, subject=FrequenciesOnly(), count=30)[1]["strongest_auc"]
    assert found.low < 0.5 and found.value < 0.6  # two standard errors, on a hundred members


def test_more_genomes_than_a_regression_takes_are_all_attacked(monkeypatch):
    monkeypatch.setattr("genomator_core.attacks.common.linear.MAX_GENOMES", 30)
    found = together(PEOPLE, [EarlierRelease(str(number), SETTING, PEOPLE, 12) for number in range(3)])[1]
    assert not found["strongest_auc"].lower_bound


def test_genomes_move_to_other_sites_with_gaps():
    moved = at_sites_of(PEOPLE.take_sites(np.arange(100)), PEOPLE.take_sites(np.arange(90, 130)))
    assert (moved.calls()[:90] == -1).all() and np.array_equal(moved.calls()[90:], CALLS[90:100])
    assert at_sites_of(PEOPLE.take_sites(np.arange(5)), PEOPLE.take_sites(np.arange(5, 9))) is None


@pytest.fixture
def first(run):
    gt.write_cohort(PEOPLE.take_people(np.arange(120)).take_sites(np.arange(150)), "a.vcf")
    run("release", "a.vcf", "-o", "one", "-n", 3, "--count", 60, "--seed", 1, "--region", "1:1-11000")
    return "--earlier", "one/private/record.json"


def test_the_verdict_takes_in_earlier_releases_and_the_newest_record_is_enough(run, first):
    second = ("a.vcf", "--region", "1:11001-", *FLAGS, "--limit", "strongest_auc=0.8")
    alone = run("release", *second, "-o", "alone")
    assert "Strongest attack AUC at most 0.8" in run("release", *second, "-o", "two", *first, status=1)["error"]
    made = run("release", *second, "-o", "two", *first, *first, "--override", "A test")
    assert made["earlier"] == 1 and made["metrics"] == alone["metrics"]
    assert made["limits"][0]["judged"] == made["together"]["strongest_auc"]["high"] > 0.8
    review = Path("two/private/review.html").read_text()
    assert "With the earlier releases" in review and f"{alone['metrics']['strongest_auc']['value']:.3f}" in review
    assert "released from these people before" in Path("two/share/report.html").read_text()

    newest = ("--earlier", "two/private/record.json")
    assert [each.genomes for each in Record.load(newest[1]).releases] == [60, 20]
    advice = run("recommend", "a.vcf", "--region", "1:11001-", "--count", 2, "--limit", "strongest_auc=0.8", *newest)
    assert advice["recommended"] is None and advice["way_out"] is None and "earlier releases" in advice["reasons"][-1]
    assert "would destroy" in run("release", *second, "-o", "two", "--force", *newest, status=2)["error"]


@pytest.mark.parametrize(
    ("people", "sites", "renamed", "reason"),
    [
        (range(120, 240), range(150), False, "none of its sample names"),
        (range(120, 240), range(150), True, "same names but other genotypes"),
        (range(115, 240), range(150), False, "shares only 5 people"),
        (range(120), range(50, 150), False, "many of its sites are not in these files"),
        (range(120), range(200, 300), False, "cannot be read with its filters"),
    ],
)
def test_a_record_that_cannot_be_counted_is_refused_with_the_reason(run, first, people, sites, renamed, reason):
    other = PEOPLE.take_people(np.array(people)).take_sites(np.array(sites))
    gt.write_cohort(replace(other, samples=PEOPLE.samples[:120]) if renamed else other, "b.vcf")
    error = run("release", "b.vcf", "-o", "two", *FLAGS, *first, status=2)["error"]
    assert reason in error and error.startswith("record.json") and not Path("two").exists()


def test_another_file_with_some_of_the_people_is_counted_for_those(run, first):
    gt.write_cohort(PEOPLE.take_people(np.arange(60, 180)).take_sites(np.arange(150)), "b.bed")
    made = run("release", "b.bed", "-o", "two", *FLAGS, *first)
    assert made["together"]["strongest_auc"]["value"] > 0.8 and any(
        "50% of its people" in each for each in made["warnings"]
    )


@pytest.mark.parametrize("name", ["record-1.json", "record-3-labelled.json", "record-4.json"])
def test_a_stored_record_is_counted(run, name):
    made = run("release", STORED / "source.vcf.gz", "-o", "out", "-n", 10, "--count", 4, "--earlier", STORED / name)
    assert made["earlier"] == 1 + (name == "record-4.json") and made["together"]["strongest_auc"]["value"] > 0.5


@pytest.mark.parametrize(
    "change", [{"earlier": [{}]}, {"checksum": {"1:1:A": float("nan")}}, {"labels": ["a"] * 40, "quotas": {"b": 1}}]
)
def test_a_damaged_record_is_refused(change):
    document = json.loads((STORED / "record-4.json").read_text()) | change
    with pytest.raises(gt.InputError, match="not a whole saved file"):
        Record.load(InputFile.in_memory("record.json", json.dumps(document).encode()))
