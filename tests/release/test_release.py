import base64
import json
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import genomator_core as gt
from genomator_app.report.render import render_review
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.metrics.analyses.pca import PcaEvaluator, pca_of
from genomator_core.reading.filters import KEEP_ALL
from genomator_core.reading.read import Origin
from genomator_core.release.bundle import write_bundle
from genomator_core.release.decision import Attempt, Decision, Terms
from genomator_core.release.release import make_release
from genomator_core.reverse.exact import Proof, Verdict
from genomator_core.saved.exploration import Pin
from genomator_core.saved.record import Record
from genomator_core.support.workers import Threads
from genomator_core.verdict.judge import LimitsBrokenError
from genomator_core.verdict.limits import EXAMPLE_LIMITS, Check, Limit
from tests.factories import columns_of, pairs_are_supported

SEED = 7_654_321_987_654_321
ORIGIN = Origin((), gt.Filters())
BROKEN = (Limit("membership_auc", 0.1), Limit("copy_rate", 0))


@pytest.fixture(scope="module")
def release(cohort):
    return make_release(cohort, gt.Genomator(30, 2), 300, SEED, Threads(), gt.Control())


def reversed_as(release, verdicts, **changes):
    reversal = replace(release.reversal, verdicts=verdicts, **changes)
    return replace(release, screened=replace(release.screened, reversal=reversal))


def by(release, limits):
    """On the evidence that it has."""
    return replace(release, evidence=replace(release.evidence, limits=limits))


def write(folder, release, decision=None, control=None, **options):
    write_bundle(folder, release, ORIGIN, decision or Decision(), render_review, control or gt.Control(), **options)


def test_the_release_is_of_everyone_and_the_rehearsal_in_proportion(release, cohort):
    assert (release.synthetic.cohort.size, release.rehearsal.evaluation.genomes) == (300, 150)
    assert len(np.unique(release.synthetic.provenance.clusters)) == cohort.size
    assert release.verification.passed and len(release.reversal.verdicts) == 300 and release.copies.distances.min() >= 1


def test_the_bundle_remakes_and_traces(release, cohort, control, tmp_path, genetics_tools):
    write(tmp_path / "out", release)
    share, private = tmp_path / "out" / "share", tmp_path / "out" / "private"
    assert sorted(path.name for path in share.iterdir()) == [
        "README.txt",
        "report.html",
        "synthetic.vcf.gz",
        "synthetic.vcf.gz.tbi",
    ]
    assert sorted(path.name for path in private.iterdir()) == ["record.json", "review.html"]
    assert all(path.stat().st_mode & 0o077 == 0 for path in (private, *private.iterdir()))
    found = subprocess.run(
        ["bcftools", "view", "-H", "-r", "1:1137", share / "synthetic.vcf.gz"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert (found.stdout.count("\n"), found.stderr) == (1, "")
    record, released = Record.load(private / "record.json"), gt.read_cohort(share / "synthetic.vcf.gz", KEEP_ALL)
    assert record.seed == SEED
    assert record.remake(cohort, Threads(), control).digest == released.digest
    members = [cohort.samples.index(name) for name in record.trace("SYN000007")]
    assert len(members) == 30 and pairs_are_supported(
        columns_of(released.calls())[6], columns_of(cohort.calls())[members]
    )
    with pytest.raises(gt.InputError, match="not the cohort"):
        record.remake(cohort.take_people(np.arange(239)), Threads(), control)
    with pytest.raises(gt.GenomatorError, match="came out differently"):
        replace(record, seed=1).remake(cohort, Threads(), control)


def test_broken_limits_need_an_override_which_the_report_puts_first(release, tmp_path):
    with pytest.raises(LimitsBrokenError, match=r"Membership AUC at most 0\.1"):
        write(tmp_path / "out", by(release, BROKEN), Decision(override="  "))
    assert not list(tmp_path.iterdir())
    write(tmp_path / "out", by(release, BROKEN), Decision(override="For teaching only"))
    report = (tmp_path / "out" / "private" / "review.html").read_text()
    assert (
        report.index("breaks the limits") < report.index("For teaching only") < report.index("What is being released")
    )
    assert Record.load(tmp_path / "out" / "private" / "record.json").override == "For teaching only"


def test_exposure_is_judged_on_the_released_genomes(release):
    limits = (Limit("exposure_risk", 0.9),)
    exposed = reversed_as(release, (Verdict(True, (Proof(0, None),)),) * 300)
    assert by(release, limits).checks[0].passed and not by(exposed, limits).checks[0].passed


def test_undecided_released_genomes_fail_at_any_number_of_sites(release):
    limits = (Limit("exposure_risk", 0.9),)
    undecided = reversed_as(release, (Verdict(True, (), (0,)),) * 300)
    assert [(check.passed, check.where) for check in by(undecided, limits).checks] == [(False, "released genomes")]
    sampled = reversed_as(undecided, undecided.reversal.verdicts, all_sites=False)
    assert [(check.passed, check.where) for check in by(sampled, limits).checks] == [(False, "released genomes")]
    assert "tested on parts of the genome only" in render_review(by(sampled, limits), Decision(), "")
    overridden = by(sampled, (*limits, *BROKEN)), Decision(override="For teaching")
    assert "tested on parts of the genome only" in render_review(*overridden, "")


def test_genomes_that_were_not_examined_are_not_taken_as_cleared(release):
    few = reversed_as(release, (Verdict(True),) * 5)
    assert [(check.passed, check.where) for check in by(few, (Limit("exposure_risk", 0.4),)).checks] == [
        (False, "released genomes")
    ]


def test_a_limit_on_the_small_draws_says_that_it_covers_no_more():
    check = Check(Limit("exposure_risk", 0.1), gt.Estimate(0.02, 0.0, 0.06))
    assert check.passed and "covers only draws of 400 sites" in str(check)
    assert "400" not in str(replace(check, where="released genomes"))


def test_a_rehearsal_that_cannot_be_run_passes_no_limit(cohort, control):
    release = make_release(cohort.take_people(np.arange(12)), gt.Genomator(10), 5, None, Threads(), control)
    assert [check.passed for check in by(release, (Limit("membership_auc", 1), Limit("copy_rate", 0))).checks] == [
        False,
        True,
    ]
    assert "could not be measured" in render_review(release, Decision(), "")


def test_a_fault_in_the_engine_stops_the_release(cohort, control, monkeypatch):
    honest = gt.Genomator.generate

    def faulty(self, source, *arguments):
        made = honest(self, source, *arguments)
        return replace(made, cohort=replace(made.cohort, genotypes=Genotypes.from_calls(1 - made.cohort.calls())))

    monkeypatch.setattr(gt.Genomator, "generate", faulty)
    with pytest.raises(gt.GenomatorError, match="failed the independent check"):
        make_release(cohort, gt.Genomator(), 5, 0, Threads(), control)


def test_an_interrupted_release_leaves_nothing(release, tmp_path):
    control = gt.Control(lambda stage, done, total: done == total and control.cancel())
    with pytest.raises(gt.CancelledError):
        write(tmp_path / "out", release, control=control)
    assert not list(tmp_path.iterdir())


def test_force_replaces_only_an_earlier_release(release, tmp_path):
    write(tmp_path / "out", release)
    with pytest.raises(gt.InputError, match="--force"):
        write(tmp_path / "out", release)
    write(tmp_path / "out", release, force=True)
    (tmp_path / "out" / "share" / "minutes.txt").write_text("mine")
    with pytest.raises(gt.InputError, match="would be lost"):
        write(tmp_path / "out", release, force=True)


def numbers_in(value):
    if isinstance(value, dict) and "bdata" in value:
        return np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"]).tolist()
    if isinstance(value, dict | list):
        return [
            number for item in (value.values() if isinstance(value, dict) else value) for number in numbers_in(item)
        ]
    return [value] if isinstance(value, int | float) else []


def test_the_report_holds_aggregates_only_and_text_stays_text(release, cohort, control):
    hostile = f"<b>x</b></script><img src=x> about REAL0003 {SEED} real0004_A"
    points = tuple(gt.sweep(cohort, [10, 30], [0], count=30))
    report = render_review(
        by(release, BROKEN),
        Decision(hostile, hostile, (Pin(gt.Genomator(), hostile),), points, 30, terms=Terms(*[hostile] * 4)),
        "",
    )
    assert not any(name in report for name in cohort.samples)
    assert str(SEED) not in report
    assert (
        "<b>x" not in report
        and report.count("&lt;b&gt;x&lt;/b&gt;&lt;/script&gt;&lt;img src=x&gt; about [removed] [removed] [removed]_A")
        == 7
    )

    charts = [
        json.loads(text) for text in re.findall(r'<script type="application/json">(.*?)</script>', report, re.DOTALL)
    ]
    assert len(charts) == 11
    trial = release.rehearsal.pool.first
    coordinates = np.concatenate(
        [pca_of(trial, control).real, trial.study.shared(PcaEvaluator).source_points, pca_of(trial, control).synthetic]
    )[:, :2].ravel()
    for chart in charts:
        assert np.abs(np.nan_to_num(numbers_in(chart), nan=1e9)[:, None] - coordinates).min() > 1e-7
        # No series is long enough to hold a value for each person.
        assert all(len(numbers_in(trace.get(side, []))) < cohort.size // 2 for trace in chart["data"] for side in "xy")
    densities = next(chart for chart in charts if chart["data"][0]["type"] == "heatmap")
    assert np.nanmin(np.square(numbers_in(densities["data"][0]["z"]))) * 120 > 4.9


def test_a_release_with_replaced_genomes_is_remade_and_traced(cohort, control, tmp_path):
    release = make_release(cohort, gt.Genomator(100, 2, reach=20), 60, 5, Threads(), control, replacing=True)
    write(tmp_path / "out", release)
    record = Record.load(tmp_path / "out" / "private" / "record.json")
    released = gt.read_cohort(tmp_path / "out" / "share" / "synthetic.vcf.gz", KEEP_ALL)
    assert record.kept[-1] >= 60 and record.remake(cohort, Threads(), control).digest == released.digest
    assert (
        record.clusters
        == gt.generate(cohort, release.settings, count=300, seed=5).provenance.clusters[record.kept].tolist()
    )


def text_of(html):
    return " ".join(re.sub(r"<(script|style).*?</\1>|<[^>]+>", " ", html, flags=re.DOTALL).split())


def test_page_one_stands_alone(release):
    decision = Decision(override="Why not", terms=Terms("Study A", "Lab B", "Teaching", "No copies"))
    page = text_of(render_review(by(release, EXAMPLE_LIMITS), decision, "").split("</section>")[0])
    for words in (
        "Cohort Study A Recipient Lab B Purpose Teaching Terms of access No copies",
        "We attest",
        "not differential privacy",
    ):
        assert words in page
    assert page.lower().count("exposure") == 1 and all(
        gt.METRICS[limit.key].gist.replace("'", "&#39;") in page for limit in EXAMPLE_LIMITS
    )
    assert not re.findall(r"\b(?:Z|N|reach|sites?|cluster|interval|holdout|haplotypes?)\b", page)


def test_the_report_answers_regulators_and_names_only_large_populations(release):
    labels = ("Tiny",) * 19 + release.source.populations[19:]
    report = text_of(
        render_review(replace(release, source=replace(release.source, populations=labels)), Decision(), "")
    )
    assert all(f"{topic}. " in report for topic in ("Singling out", "Linkability", "Inference"))
    assert report.count("Limits of this evidence") == 3
    assert "Tiny" not in report and "1 smaller group" in report and f"{labels[-1]} 74 30.8%" in report
    assert "Variants at 1% to 5% ✕ Not fit" in report


def test_the_report_owns_up_to_earlier_attempts_and_failed_confirmations(release):
    limits, settings = (Limit("strongest_auc", 0.6),), gt.Genomator(77)
    looked, judged = (gt.Point(settings, {"strongest_auc": gt.Estimate(auc, auc, auc)}) for auc in (0.55, 0.65))
    release = by(release, limits)
    decision = Decision(alternatives=(looked,), confirmations=(judged,), attempts=(Attempt.of(release),))
    report = text_of(render_review(release, decision, ""))
    assert "1 earlier attempt was made before this one, and 1 broke the limits" in report
    assert "N = 30, Z = 2 300 from 240, at 160 sites Broke: Strongest attack AUC at most 0.6." in report
    assert "N = 77, Z = 0 n/a 0.650 no: failed confirmation." in report


def test_the_readme_gives_the_terms_as_text_and_an_override(release, tmp_path):
    write(
        tmp_path / "out", by(release, BROKEN), Decision(override="x", terms=Terms(recipient="Lab\x1b[2J\nof REAL0003"))
    )
    readme = (tmp_path / "out" / "share" / "README.txt").read_text()
    assert (
        "Recipient: Lab [2J of [removed]" in readme
        and "Purpose: not stated" in readme
        and "IT BROKE" in " ".join(readme.split())
    )
