import threading
import weakref
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info

import genomator_core as gt
from genomator_app.dashboard import address, hosting
from genomator_app.dashboard.dataset import Dataset, built_in
from genomator_app.dashboard.dials import Dials, in_address
from genomator_app.dashboard.jobs import Jobs, Pace
from genomator_app.dashboard.reaper import Reaper
from genomator_app.dashboard.survey import FIGURES
from genomator_app.dashboard.visitor import Visitor
from genomator_app.dashboard.workspace import Depth
from genomator_core.metrics.analyses.pca import pca_of
from genomator_core.reading.formats.files import InputFile
from genomator_core.saved.exploration import Exploration
from genomator_core.support.libraries import few_blas_threads, import_libraries
from genomator_core.support.workers import Threads
from genomator_core.verdict.limits import EXAMPLE_LIMITS, Limit


def test_the_url_holds_every_dial():
    dials = Dials(37, 2.25, 123, 999_999_999, 4)
    assert Dials().updated(dials.as_query()) == (dials, []) and "reach" not in dials.as_query()
    local = replace(dials, reach=70, local=True)
    assert Dials().updated(local.as_query()) == (local, []) and local.settings == gt.Genomator(37, 2.25, 4, 0, 70, 150)
    assert local.updated({"reach": None})[0].settings == dials.settings


@pytest.mark.parametrize(
    "query",
    [
        {"n": "1e9"},
        {"n": "2.5"},
        {"z": "nan"},
        {"z": "-1"},
        {"count": "inf"},
        {"seed": "<b>"},
        {"min_distance": ""},
        {"reach": "0"},
    ],
)
def test_a_url_past_a_limit_is_refused_by_name(query):
    dials, refusals = Dials().updated(query)
    assert dials == Dials() and len(refusals) == 1 and " to " in refusals[0]


def test_work_that_is_no_longer_wanted_is_cancelled_and_finished_work_is_kept():
    jobs, started = Jobs(2), threading.Event()

    def endless(control):
        started.set()
        while True:
            control.check()

    old, new = jobs.start("old", endless), jobs.start("new", lambda control: 1)
    started.wait()
    jobs.cancel_all_but([new])
    assert isinstance(old.future.exception(), gt.CancelledError) and new.future.result() == 1
    assert jobs.start("new", endless) is new
    assert jobs.start("old", lambda control: 2).future.result() == 2
    jobs.start("third", lambda control: 3)
    assert jobs.start("new", lambda control: 4).future.result() == 4  # the cache is bounded


def test_the_built_in_cohort_has_populations():
    cohort = built_in().cohort
    assert cohort.size == 2200 and len(set(cohort.populations)) == 4 and built_in().simulated


def test_a_first_visit_suits_each_cohort_until_a_dial_is_moved(cohort):
    visitor = Visitor(built_in(), Dials(), Threads(), unset=True)
    assert visitor.verdict().passed
    seen = []
    for people in (240, 12):
        visitor.use(replace(built_in(), cohort=cohort.take_people(np.arange(people))))
        seen.append(visitor.settings)
    assert seen == [gt.Genomator(100, 3.5, reach=5, narrow=150), gt.Genomator(6)] and not visitor.messages
    visitor.set_dials({"n": 5})
    visitor.use(built_in())
    assert visitor.settings == gt.Genomator(5)


def visitor_of(path, **filters):
    return Visitor(Dataset.load([InputFile.of(path)], gt.Filters(**filters), gt.Control()), Dials(count=30), Threads())


def test_an_exploration_comes_back_with_its_filters_and_a_different_cohort_is_noticed(cohort_file):
    first = visitor_of(cohort_file, min_maf=0.2)
    first.limits = (Limit("private_rate", 0.01),)
    first.pin("note")
    first.workspace.sweep(
        [gt.Genomator(n, z) for n in (10, 20) for z in (0, 1)] + [gt.Genomator(50, 1, reach=9), gt.Genomator(33, 7)]
    ).future.result()
    saved = Exploration.load(InputFile.in_memory("saved.json", first.exploration().to_json().encode()))

    second = visitor_of(cohort_file)
    second.restore(saved)
    assert (second.exploration(), len(saved.points), second.messages, second.dials.reach) == (saved, 6, [], 9)
    stranger = Visitor(built_in("simulated"), Dials(), Threads())
    stranger.restore(saved)
    assert (
        "different cohort" in stranger.messages[0] and not stranger.standings().points and stranger.pins == saved.pins
    )
    outdated = visitor_of(cohort_file)
    outdated.restore(replace(saved, engine=0))
    assert not outdated.standings().points


def test_a_preview_is_replaced_by_the_whole_cohort_and_then_by_pooled_splits(cohort, monkeypatch):
    monkeypatch.setattr("genomator_core.study.study.PREVIEW_SITES", 40)
    visitor, seen = Visitor(replace(built_in(), cohort=cohort), Dials(20, count=30), Threads()), []
    visitor.limits, workspace, settings = (), visitor.workspace, visitor.settings
    workspace.sweep([settings]).future.result()
    while True:
        (depth, pool), figure = visitor.best(), visitor.figures().metrics["strongest_auc"]
        seen.append((len(pool.first.study.source.sites), len(pool.trials), figure.lower_bound, figure.provisional))
        if depth == Depth.FULL:
            break
        workspace.refine(settings, (), depth).future.result()
    assert seen == [(40, 1, True, True), (160, 1, False, True), (160, 4, False, False)]
    expected = gt.evaluate(cohort, settings, count=30).metrics
    assert all(visitor.figures().metrics[key] == expected[key] for key in FIGURES)


def test_the_time_left_ignores_work_that_was_kept_from_before():
    now = [10.0]
    pace = Pace(lambda: now[0])
    pace.note("Measuring", 0, 100)
    pace.note("Measuring", 50, 100)
    assert pace.seconds_left is None
    now[0] += 20
    pace.note("Measuring", 60, 100)
    assert pace.seconds_left == pytest.approx(80)


def test_results_follow_the_cohort_even_where_one_call_differs(cohort, tmp_path):
    calls = cohort.calls()
    calls[80, 120, 0] ^= 1
    changed = replace(cohort, genotypes=type(cohort.genotypes).from_calls(calls))
    visitor = Visitor(built_in(), Dials(count=10), Threads())
    for each in (cohort, changed):
        visitor.use(replace(built_in(), cohort=each))
        assert np.array_equal(
            visitor.measure("cohort", lambda trial, control: trial.study.cohort).future.result().calls(), each.calls()
        )


def test_only_files_inside_the_named_folder_can_be_opened(tmp_path, monkeypatch):
    folder, outside = tmp_path / "offered", tmp_path / "outside.vcf"
    (folder / "deep").mkdir(parents=True)
    for path in (outside, folder / "deep" / "a.vcf"):
        path.write_text("x")
    (folder / "link.vcf").symlink_to(outside)
    (folder / "up").symlink_to(tmp_path)
    assert hosting.server_files() == []
    with pytest.raises(gt.InputError):
        hosting.server_file(str(outside))
    monkeypatch.setenv(hosting.DATA_DIR_VARIABLE, str(folder))
    assert hosting.server_files() == ["deep/a.vcf"]
    assert hosting.server_file("deep/a.vcf").path is None
    for name in ("../outside.vcf", str(outside), "link.vcf", "up/outside.vcf", "http://localhost/a.vcf", "deep", "a\0"):
        with pytest.raises(gt.InputError, match="not inside"):
            hosting.server_file(name)


@pytest.mark.parametrize(
    ("address", "warns"),
    [("127.0.0.1", False), ("localhost", False), ("::1", False), ("0.0.0.0", True), (None, True), ("a-name", True)],
)
def test_listening_beyond_loopback_is_warned_of(address, warns):
    assert bool(hosting.exposure_warning(address)) == warns


def test_an_upload_is_let_go_once_its_visitor_has_gone(cohort_file):
    connected, visitor = {"tab"}, visitor_of(cohort_file)
    upload = weakref.ref(visitor.dataset.cohort)
    visitor.measure("pca", pca_of).future.result()
    patient, prompt = (Reaper(connected.__contains__, grace) for grace in (3600, 0))
    for reaper in (patient, prompt):
        reaper.watch("tab", visitor)
    prompt.make_round()
    connected.clear()
    patient.make_round()
    assert upload() is not None
    prompt.make_round()
    assert upload() is None


def test_blas_gets_its_threads_back_when_the_last_user_has_done():
    import_libraries()
    before = threadpool_info()
    first, second = few_blas_threads(1), few_blas_threads(1)
    first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
    assert {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"} == {1}
    second.__exit__(None, None, None)
    assert threadpool_info() == before


def test_the_number_of_genomes_is_asked_once_and_old_links_keep_their_meaning():
    odd = Dials().updated({"genomes": "1001"})[0]
    assert (odd.count, odd.genomes) == (501, 1001) and Dials().updated(odd.as_query())[0] == odd
    assert odd.updated({"count": "40"})[0].genomes == 80


@pytest.mark.parametrize("limits", [(), (Limit("strongest_auc", 0.61), Limit("exposure_risk", 1e-7)), EXAMPLE_LIMITS])
def test_the_address_keeps_the_limits_and_tells_of_an_upload(cohort_file, limits):
    first, second = visitor_of(cohort_file), Visitor(built_in(), Dials(), Threads())
    first.limits, first.replacing = limits, False
    address.adopt_rules(second, address.query_of(first))
    assert (second.limits, second.replacing) == (limits, False)
    assert [address.names_own_cohort(address.query_of(each)) for each in (first, second)] == [True, False]
    address.adopt_rules(second, {"limits": "strongest_auc:7"})
    assert second.limits == limits and "were not used" in second.messages[0]


def test_pinning_again_with_no_note_keeps_the_note(cohort_file):
    visitor = visitor_of(cohort_file)
    for note in ("first", ""):
        visitor.pin(note)
    assert [pin.note for pin in visitor.pins] == ["first"]


def test_the_verdict_is_the_same_under_any_seed_and_is_saved(cohort_file):
    visitors, verdicts = [visitor_of(cohort_file) for _ in range(3)], []
    for seed, visitor in enumerate(visitors[:2]):
        visitor.limits = (Limit("membership_auc", 0.9),)
        visitor.set_dials({"seed": seed})
        verdicts.append(visitor.verdicts([gt.Genomator(30)]).future.result())
    assert verdicts[0] == verdicts[1] and verdicts[0][0].passed
    visitors[2].restore(Exploration.load(InputFile.in_memory("a.json", visitors[0].exploration().to_json().encode())))
    assert visitors[2].standings().verdicts == {gt.Genomator(30): verdicts[0][0]}


def test_the_address_keeps_the_removal_of_the_limits_on_labels():
    first, second = (Visitor(built_in().stratify({}), Dials(), Threads()) for _ in range(2))
    first.limits = EXAMPLE_LIMITS
    address.adopt_rules(second, address.query_of(first))
    assert second.limits == EXAMPLE_LIMITS


@pytest.mark.parametrize("name", ["exploration-2.json", "exploration-3-verdicts.json", "exploration-4.json"])
def test_a_stored_exploration_comes_back_with_its_results_and_verdicts(name):
    stored = Path(__file__).parents[1] / "stored"
    saved, visitor = Exploration.load(stored / name), visitor_of(stored / "source.vcf.gz")
    visitor.restore(saved)
    standings, holds = visitor.standings(), saved.still_holds(visitor.dataset.cohort, saved.count, saved.seed)
    assert (visitor.limits, visitor.pins, bool(visitor.messages)) == (saved.limits, saved.pins, not holds)
    for point in (*saved.points, *saved.confirmations) if holds else ():
        assert standings.points[point.settings].feasible == point.feasible
    for point in saved.confirmations if holds else ():
        assert standings.verdicts[point.settings].point == point


def test_an_address_with_a_reach_alone_has_no_narrow_group():
    for query, narrow in (({"reach": "50"}, None), ({"reach": "50", "narrow": "90"}, 90)):
        dials = Dials().updated(in_address(query | {"n": "1000"}))[0]
        assert dials.settings == gt.Genomator(1000, reach=50, narrow=narrow)
        assert Dials().updated(in_address(dials.as_query()))[0].settings == dials.settings
