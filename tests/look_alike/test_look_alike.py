"""What a look-alike keeps, what it refuses, and its way through the commands."""

import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import genomator_core as gt
from genomator_app.cli import look_alike as command
from genomator_app.dashboard.dataset import built_in
from genomator_app.dashboard.look_alikes import LookAlikes
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sites import TEXT, Genome
from genomator_core.look_alike.generator import Rehearsed
from genomator_core.release.earlier import history_of
from genomator_core.study.pool import Pool
from genomator_core.study.study import splits_of
from genomator_core.support.workers import Threads
from tests.factories import structured_cohort, with_values


def rehearsed(method, people, count=2000):
    return Rehearsed(method).generate(people, count, 0, Threads(), gt.Control()).cohort


def test_steering_brings_the_public_people_to_the_cohort(method, paired, control):
    steered, plain = (
        Pool.of(splits_of(paired, None, 0, 2), Rehearsed(method, each)).estimate("pca_wasserstein", control)
        for each in (True, False)
    )
    assert steered.value < plain.value / 3


def test_labels_keep_their_ancestry_and_a_small_one_is_never_named(method, paired):
    people = gt.by_label(replace(paired, populations=("Lonely",) * 3 + paired.populations[3:]))
    made = rehearsed(method, people, 500)
    assert Counter(made.populations)["North"] == pytest.approx(350, abs=30) and set(made.quotas) == {"North", "South"}
    for label, rows in made.rows_by_label().items():
        real = paired.take_people(paired.rows_by_label()[label])
        assert np.corrcoef(*(each.calls().mean(axis=(1, 2)) for each in (real, made.take_people(rows))))[0, 1] > 0.95
    asked = gt.by_label(people, {"North": 1, "South": 4, "Lonely": 1})
    assert Counter(rehearsed(method, asked, 50).populations) == {"North": 10, "South": 40}


def test_a_strong_locus_is_paid_for_and_a_trait_with_none_gets_none(world, paired):
    random, copies = np.random.default_rng(0), paired.calls().sum(axis=2)
    level = 100 + 8 * copies[60] + random.normal(0, 8, paired.size)
    people = with_values(paired, level=level, status=random.random(paired.size) < 0.3)
    made = rehearsed(gt.LookAlike(world[0], 0.75), people)
    drawn, own = made.traits["level"], made.calls().sum(axis=2)
    assert np.polyfit(own[60], drawn, 1)[0] == pytest.approx(8, abs=2.5)
    assert (drawn.mean(), drawn.std()) == pytest.approx((level.mean(), level.std()), abs=4)
    assert made.traits["status"].mean() == pytest.approx(0.3, abs=0.06)
    assert np.abs(np.corrcoef(own[own.any(axis=1) & (own.min(axis=1) < 2)], made.traits["status"])[-1, :-1]).max() < 0.1


def test_the_dashboards_table_of_the_peoples_own_numbers_is_not_released(control):
    sizes = dict(Counter(built_in().cohort.populations))
    for counts, kept in ((sizes, False), (dict.fromkeys(sizes, 1), True)):
        method, judge = LookAlikes(built_in().stratify(counts), Threads())._judge(0.51, 10, control)
        assert (rehearsed(method, judge.cohort, 4).quotas == counts) == kept


def _changed_sites(people, **columns):
    return replace(people, sites=replace(people.sites, **columns))


def _with_public_people(people, public):
    calls = np.concatenate([people.calls()[:, 2:], public.calls()[:, :2]], axis=1)
    return replace(people, genotypes=Genotypes.from_calls(calls))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda people, _: _changed_sites(people, position=people.sites.position + 1), "one genome build"),
        (lambda people, _: _changed_sites(people, genome=Genome("GRCh38")), "cohort is on GRCh38"),
        (
            lambda people, _: _changed_sites(people, ref=np.full(200, "T", TEXT), alt=np.full(200, "G", TEXT)),
            "other strand",
        ),
        (lambda people, _: people.take_sites(np.arange(100)), "lacks 5.% .* --sites"),
        (_with_public_people, "2 of the cohort are among the public"),
        (lambda people, _: people.take_people(np.arange(30)), "too few for noise"),
    ],
)
def test_a_bad_pairing_is_refused(world, spoil, words, control):
    method, people = gt.LookAlike(_changed_sites(world[0], genome=Genome("GRCh37"))), spoil(world[1], world[0])
    with pytest.raises(gt.InputError, match=words):
        method.warnings(method.paired(people, control, people))


def test_a_doubtful_pairing_is_warned_of(world, method, paired, control):
    assert method.warnings(paired) == ()
    for people, words in (
        (structured_cohort(300, 200, seed=9), "lack some of the cohort's ancestry"),
        (world[1].take_sites(np.arange(180)), "read as homozygous reference"),
        (world[1].take_people(np.arange(100)), "smaller populations may be lost"),
    ):
        assert words in " ".join(method.warnings(method.paired(people, control, people)))


@pytest.fixture
def files(world, tmp_path):
    gt.write_cohort(world[0], tmp_path / "public.vcf.gz")
    people = world[1].take_people(np.arange(300))
    gt.write_cohort(with_values(people, t2d=np.arange(300) % 3 == 0), tmp_path / "study.pgen")
    return "study.pgen", "--public", "public.vcf.gz"


def test_the_sites_and_the_count_owe_nothing_to_the_cohorts_filters(world, files, run):
    calls = world[1].calls()
    calls[5], calls[5, 0, 0] = 0, 1  # too rare for the cohort's own filter
    gt.write_cohort(replace(world[1], genotypes=Genotypes.from_calls(calls)), "rare.vcf.gz")
    made = run("generate", "rare.vcf.gz", *files[1:], "-o", "a.vcf.gz")
    assert (made["genomes"], made["sites"], made["auc_bound"], made["rho"], made["delta"]) == (
        1000,
        200,
        0.55,
        0.0102,
        1e-6,
    )
    cohort, method = gt.read_cohort("rare.vcf.gz"), gt.LookAlike("public.vcf.gz")
    assert len(cohort.sites) == 199 and method.paired(cohort, gt.Control()).calls()[5].sum() == 1


def test_evaluate_measures_a_rehearsal_and_gives_the_budget(files, run):
    found = run("evaluate", *files, "--auc-bound", 0.6, "--trait", "t2d", "--splits", 1, "--count", 60)
    assert found["auc_bound"] == 0.6 and found["metrics"]["strongest_auc"]["low"] < 0.5
    assert found["attacks"]["traits"]["value"] and found["analyses"]["inflation"]["note"].startswith(
        "For the trait t2d"
    )


def test_releases_are_remade_and_their_budgets_add_up(files, run):
    options = [*files, "--count", 60, "--limit", "strongest_auc=0.56"]
    first = run("release", *options, "-o", "one", "--trait", "t2d", "--limit", "copy_rate=0")
    assert [(each["judged"], each["measured_on"]) for each in first["limits"]] == [(0.55, "proof")]
    sheet, review = (Path(f"one/{name}.html").read_text() for name in ("share/report", "private/review"))
    assert sheet.index("none of the cohort&#39;s own variants") < sheet.index("What the data are")
    assert "more than 55 times in 100" in sheet and "more than 55 times in 100" in review and "limit" not in sheet
    record = "one/private/record.json"
    run("remake", record, "study.pgen", "public.vcf.gz", "-o", "again.vcf.gz")
    assert Path("again.traits.tsv").read_text() == Path(first["traits"]).read_text()
    assert run("remake", record, *files[1:], "--count", 7, "-o", "more.bed")["genomes"] == 7
    assert "public panel" in run("remake", record, "study.pgen", "-o", "no.bed", status=2)["error"]
    assert "look-alike" in run("trace", record, "SYN000001", status=2)["error"]

    assert (
        "at worst 0.571, by the proof" in run("release", *options, "-o", "two", "--earlier", record, status=1)["error"]
    )
    advice = run("recommend", *options[:5], "--auc-bound", 0.52, "--earlier", record, *options[5:])
    assert advice["recommended"]["auc_bound"] == 0.52 and 0.55 < advice["limits"][0]["judged"] < 0.56
    own = gt.judge(
        gt.read_cohort("study.pgen"), gt.Genomator(30, reach=5), count=4, limits={"copy_rate": 0}, earlier=record
    )
    assert "no proof for the sum" in own.warnings[-1]

    saved = json.loads(Path(record).read_text())
    Path("twin.json").write_text(json.dumps(saved | {"draw": "other noise, and by chance the same genomes"}))
    cohort = gt.read_cohort("study.pgen")
    assert history_of(cohort, [record, "twin.json", record], gt.Control()).spent_on(cohort).releases == 2
    saved["look_alike"]["weights"][""].pop()
    Path("damaged.json").write_text(json.dumps(saved))
    assert "not a whole saved file" in run("remake", "damaged.json", "public.vcf.gz", "-o", "no.bed", status=2)["error"]


def test_after_the_cohorts_own_genomes_there_is_no_proof_for_the_sum(files, run):
    run("release", "study.pgen", "-o", "own", "-n", 5, "--reach", 100, "--count", 150)
    options = [*files, "--count", 40, "--earlier", "own/private/record.json", "--limit", "strongest_auc=0.6"]
    made = run("release", *options, "-o", "out", "--override", "a test")
    assert made["together"] is None and made["overridden"] and made["limits"][0]["measured_on"] == "rehearsal"
    assert "There is no proof for the sum" in Path(made["review"]).read_text()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-z 0", "-z does not go"),
        ("--method markov", "--method does not go"),
        ("--auc-bound 0.5", "from 0.505"),
        ("--haplotypes", "does not go"),
    ],
)
def test_options_that_do_not_go_with_it_are_refused(files, run, options, words):
    assert words in run("generate", *files, "-o", "a.bed", *options.split(), status=2)["error"]
    assert "goes with --public" in run("generate", "study.pgen", "-o", "a.bed", "--auc-bound", 0.6, status=2)["error"]


def test_limits_that_do_not_apply_give_no_verdict(files, run):
    assert "None of these limits" in run("recommend", *files, "--limit", "copy_rate=0", status=2)["error"]


def test_someone_at_a_terminal_must_confirm_that_the_people_are_public(monkeypatch):
    class Terminal:
        answers = iter(["\n", "Yes\n"])
        isatty, write, flush = (lambda *_: True,) * 3

        def readline(self):
            return next(self.answers)

    for stream in ("stdin", "stderr"):
        monkeypatch.setattr(command.sys, stream, Terminal())
    with pytest.raises(gt.InputError, match="Nothing was written"):
        command.confirm()
    command.confirm()
