from dataclasses import replace

import pytest

import genomator_core as gt
from genomator_core.release.release import make_release
from genomator_core.support.workers import Threads
from genomator_core.verdict.assessment import best_figures
from genomator_core.verdict.cumulative import EarlierRelease
from genomator_core.verdict.judge import Judge
from genomator_core.verdict.limits import Limit
from genomator_core.verdict.screening import AS_MADE

LOCAL = gt.Genomator(100, 2, reach=20)
AUC, DIVERSITY = "strongest_auc", "heterozygosity_error"


def limits(auc, diversity=1):
    return (Limit(AUC, auc), Limit(DIVERSITY, diversity))


def test_a_new_limit_is_judged_with_no_new_genomes_just_as_a_new_judge_would(cohort, control, monkeypatch):
    judge, fresh = Judge(cohort, 40, Threads()), Judge(cohort, 40, Threads())
    assert judge.known(LOCAL, limits(1), True) is None
    seen = judge.judge(LOCAL, limits(1), True, control).point.metrics
    clear = [limits(0.99), limits(seen[AUC].value - 0.01), limits(1, seen[DIVERSITY].value), limits(1, 0)]
    expected = [fresh.judge(LOCAL, each, True, control) for each in clear]
    restored = Judge(cohort, 40, Threads())
    restored.measured.add(judge.measured.all())
    monkeypatch.setattr(gt.Genomator, "generate", lambda *_: pytest.fail("It generated."))
    assert [restored.known(LOCAL, each, True) for each in clear] == expected
    assert [each.passed for each in expected] == [True, False, False, False]
    # A close call needs more splits, and the other way of releasing needs other dry runs.
    assert restored.known(LOCAL, limits(seen[AUC].high), True) is restored.known(LOCAL, limits(1), False) is None


def test_a_figure_is_provisional_until_it_is_the_reviews(cohort, control):
    judge, key = Judge(cohort, 40, Threads()), "ld_error_percent"
    close = limits(judge.rehearsed(LOCAL, [AUC, key, "failure_rate"], 4, control)[AUC].high)
    assert not best_figures(judge, LOCAL, limits(1), True).metrics[AUC].provisional
    assert best_figures(judge, LOCAL, close, True).metrics[AUC].provisional
    judge.judge(LOCAL, close, True, control)
    assert best_figures(judge, LOCAL, close, True).metrics[key].provisional
    judge.rehearsed(LOCAL, [key], 8, control)
    shown = best_figures(judge, LOCAL, close, True).metrics
    release = make_release(cohort, LOCAL, 40, 1, Threads(), control, limits=close, replacing=True)
    assert [shown[AUC], shown[key]] == [release.figures[AUC], release.figures[key]]
    assert shown[DIVERSITY] == release.evidence.forecasts[DIVERSITY] and not shown[DIVERSITY].provisional


def test_a_close_call_stays_open_where_another_limit_decides(cohort, control):
    judge = Judge(cohort, 40, Threads())
    seen = judge.rehearsed(LOCAL, [AUC], 4, control)[AUC]
    asked = (Limit(AUC, (seen.value + seen.high) / 2), Limit("ld_error_percent", 0))
    assert [check.limit.key for check in judge.judge(LOCAL, asked, True, control).broken] == ["ld_error_percent"]
    figures = best_figures(judge, LOCAL, asked, True).metrics
    assert figures[AUC] == replace(seen, provisional=True) and not figures["ld_error_percent"].provisional


def test_exposure_as_made_rises_where_rare_pairs_are_let_through_and_is_not_the_releases(cohort, control):
    judge, bare = Judge(cohort, 100, Threads()), replace(LOCAL, z=0)
    rates = [judge.glance(one, [AS_MADE.key], control)[AS_MADE.key] for one in (replace(LOCAL, z=6), bare)]
    assert rates[0].high < rates[1].low and rates[1].provisional
    judge.judge(LOCAL, (), True, control)
    figures = best_figures(judge, LOCAL, (), True).metrics
    assert figures[AS_MADE.key].value > figures["exposure_risk"].value == 0


def test_a_glance_is_a_lower_bound_beside_earlier_releases(cohort, control):
    judge = Judge(cohort, 40, Threads(), [EarlierRelease("first", LOCAL, cohort, 40)])
    judge.glance(LOCAL, [AUC, DIVERSITY], control)
    figures = best_figures(judge, LOCAL, (), True).metrics
    assert figures[AUC].lower_bound and not figures[DIVERSITY].lower_bound


def test_a_setting_that_cannot_be_made_is_known_as_such(cohort, control):
    judge, settings = Judge(cohort, 40, Threads()), gt.Genomator(6, 4)
    with pytest.raises(gt.InfeasibleError):
        judge.glance(settings, [AUC], control)
    point = best_figures(judge, settings, limits(1), True)
    assert not point.feasible and "Raise N or lower Z" in point.warnings[0]
