"""What fills Tune's map, and the default cohort's, which is shipped."""

from dataclasses import replace

import numpy as np
import pytest

import genomator_core as gt
from genomator_app.dashboard import demo_map
from genomator_app.dashboard.dataset import built_in
from genomator_app.dashboard.dials import Dials
from genomator_app.dashboard.explorer import Explorer
from genomator_app.dashboard.survey import Survey
from genomator_app.dashboard.views.tune import actions
from genomator_app.dashboard.views.tune.screen import screen
from genomator_app.dashboard.visitor import Visitor
from genomator_core.search.boundary import Certainty, Outcome, cells_of
from genomator_core.support.workers import Threads
from genomator_core.verdict.judge import Judge
from genomator_core.verdict.limits import EXAMPLE_LIMITS, Limit
from genomator_core.verdict.measurements import GLANCE, dry_run_stage
from tests.factories import structured_cohort

STALE = "The shipped map is out of date. Run scripts/map_demo.py."


@pytest.fixture
def demo():
    return Visitor(built_in(), Dials(), Threads(), unset=True)


def cells(visitor):
    standings = visitor.standings()
    return cells_of(visitor.grid(True), standings.points, standings.verdicts, visitor.limits)


def test_the_default_cohort_passes_between_risk_and_error_with_nothing_left_to_measure(demo, monkeypatch):
    monkeypatch.setattr(gt.Genomator, "generate", lambda *_: pytest.fail(STALE))
    Explorer(demo.survey, demo.dataset, demo.question(), gt.Control()).run()
    assert (demo.limits, demo.dials.genomes, demo.verdict().passed) == (EXAMPLE_LIMITS, 1000, True)
    found = cells(demo)
    assert sum(cell.outcome == Outcome.PASSES for cell in found.values()) >= 6
    row = [cell.outcome for one, cell in found.items() if one.n == 600]
    assert list(dict.fromkeys(row)) == [Outcome.RISKY, Outcome.PASSES, Outcome.INACCURATE]


def test_the_shipped_map_is_what_the_code_measures(demo, control):
    settings, fresh = demo.settings, Survey(Judge(demo.dataset.cohort, 1000, Threads()))
    fresh.glance(settings, control)
    fresh.judge.judge(settings, [Limit("heterozygosity_error", 0)], True, control)
    shipped, again = (survey.judge.measured.of(settings) for survey in (demo.survey, fresh))
    for stage in (GLANCE, dry_run_stage(first=True, replacing=True)):
        for key, estimate in again[stage].metrics.items():
            ends = [(each.value, each.low, each.high) for each in (estimate, shipped[stage].metrics[key])]
            assert ends[0] == pytest.approx(ends[1], rel=2e-3), STALE  # the last digits depend on the processor
    assert np.allclose(fresh.pictures[settings].genomes, demo.survey.pictures[settings].genomes, atol=0.02), STALE


@pytest.mark.parametrize("change", [{"measures": 0}, {"engine": 0}, {"cohort_digest": "other"}, {"count": 7}])
def test_a_shipped_map_that_no_longer_holds_is_dropped(change, monkeypatch):
    saved, *drawn = demo_map.shipped()
    monkeypatch.setattr(demo_map, "shipped", lambda: (replace(saved, **change), *drawn))
    survey = Visitor(built_in(), Dials(), Threads()).survey
    assert not survey.judge.measured.settings and not survey.pictures


def test_one_visitors_results_stay_their_own(demo, control):
    demo.survey.glance(gt.Genomator(30, reach=50), control, attacks=False)
    other = Visitor(built_in(), Dials(), Threads())
    assert set(demo.standings().points) - set(other.standings().points) == {gt.Genomator(30, reach=50)}
    assert gt.Genomator(30, reach=50) not in other.survey.pictures


def test_a_cohort_that_is_too_small_is_told_so_before_any_grid():
    visitor = Visitor(replace(built_in(), cohort=structured_cohort(120, 2000)), Dials(30, count=30), Threads())
    visitor.limits, seen = (Limit("strongest_auc", 0.6),), []

    def watch(stage, done, total):
        if stage.startswith("Following"):
            seen.append((visitor.survey.judge.measured.settings, visitor.survey.obstacles))
            control.cancel()

    control = gt.Control(watch)
    with pytest.raises(gt.CancelledError):
        Explorer(visitor.survey, visitor.dataset, visitor.question(), control).run()
    assert seen[0][0] == [visitor.settings] and seen[0][1][visitor.limits[0]].leak.value > 0.7
    assert all(cell.certainty != Certainty.JUDGED for cell in cells(visitor).values())


def test_a_bad_action_is_refused_in_words_and_changes_nothing(demo):
    before = demo.limits, demo.settings
    for action in (
        {"kind": "limit", "key": "strongest_auc", "bound": 7},
        {"kind": "limit", "key": "<b>"},
        {"kind": "dials", "dials": {"n": -1}},
    ):
        actions.take(demo, action)
    assert (demo.limits, demo.settings) == before and len(demo.messages) == 3


def test_the_browser_is_sent_no_names(demo):
    job = demo.explore()
    job.future.result()
    assert "SIM0" not in str(screen(demo, job))
