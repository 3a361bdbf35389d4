from dataclasses import replace

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.release.release import judged, make_release
from genomator_core.support.workers import Threads
from genomator_core.verdict.dry_runs import DryRuns, own_figures
from genomator_core.verdict.judge import Judge
from genomator_core.verdict.limits import Limit
from genomator_core.verdict.screening import screen

LOCAL = gt.Genomator(100, 2, reach=20)


@pytest.fixture(scope="module")
def judge(cohort):
    return Judge(cohort, 100, Threads())


def test_a_clear_verdict_is_evaluates_and_a_close_one_takes_more_splits(judge, cohort, control):
    seen = gt.evaluate(cohort, LOCAL, count=50).metrics["strongest_auc"]
    taken = {
        bound: judge.decisive(LOCAL, [Limit("strongest_auc", bound)], control)
        for bound in (seen.value - 0.01, seen.high, 1)
    }
    assert [splits for splits, _ in taken.values()] == [4, 8, 4] and taken[1][1]["strongest_auc"] == seen
    assert (
        taken[seen.high][1]["strongest_auc"] == gt.evaluate(cohort, LOCAL, count=50, splits=8).metrics["strongest_auc"]
    )


@pytest.mark.parametrize("key", ["strongest_auc", "heterozygosity_error", "exposure_risk"])
def test_a_release_gets_the_settings_verdict_under_every_seed(judge, cohort, control, key):
    """At the very edge of the limit, on either side."""
    edge = judge.judge(LOCAL, [Limit(key, 1)], False, control).checks[0].judged
    if key == "strongest_auc":
        edge = judge.rehearsed(LOCAL, ["failure_rate", key], 8, control)[key].high
    for bound, passes in ((edge, True), (edge - 1e-6, False)):
        limits = (Limit(key, bound),)
        assert judge.judge(LOCAL, limits, False, control).passed == passes
        for seed, own in ((1, judge), (2, judge), (3, None))[: 2 + passes]:
            release = make_release(cohort, LOCAL, 100, seed, Threads(), control, limits=limits, judge=own)
            assert release.checks[0].passed == passes
        # The order of clicks: the same limit, set only once the genomes are there.
        late = judged(make_release(cohort, LOCAL, 100, 1, Threads(), control, judge=judge), limits, judge, control)
        assert late.checks == make_release(cohort, LOCAL, 100, 1, Threads(), control, limits=limits, judge=judge).checks
        assert late.checks[0].passed == passes


def test_a_forecast_holds_for_other_seeds(judge, cohort, control):
    keys = ["heterozygosity_error", "uncommon_allele_loss"]
    forecast = DryRuns(judge.everyone, LOCAL, False, Threads()).forecast(keys, control)
    runs = [
        own_figures(judge.everyone, LOCAL, gt.generate(cohort, LOCAL, count=100, seed=seed), keys, control)
        for seed in range(40)
    ]
    for key in keys:
        values = np.array([run[key].high for run in runs])
        assert np.mean(values > forecast[key].high) <= 0.05 and forecast[key].high < values.mean() + 6 * values.std()


def test_replacing_meets_an_exposure_limit_that_the_genomes_as_made_do_not(judge, control):
    limits = [Limit("exposure_risk", 0)]
    assert [judge.judge(LOCAL, limits, replacing, control).passed for replacing in (False, True)] == [False, True]
    assert "Too many to replace" in judge.judge(gt.Genomator(5), limits, True, control).checks[0].estimate.note


def test_replacement_keeps_the_first_genomes_that_are_cleared(cohort, control):
    made = screen(cohort, LOCAL, 80, 5, Threads(), control, replacing=True)
    longer = screen(cohort, LOCAL, int(made.kept[-1]) + 1, 5, Threads(), control, replacing=False)
    cleared = [place for place, each in enumerate(longer.reversal.verdicts) if each.settled and not each.exposed]
    assert made.kept.tolist() == cleared and made.replaced > 0 == made.exposure.high
    assert np.array_equal(made.synthetic.cohort.calls(), longer.synthetic.cohort.calls()[:, cleared])
    assert made.synthetic.cohort.samples[-1] == "SYN000080"


def test_what_cannot_be_generated_on_everyone_or_cleared_does_not_pass(judge, control, monkeypatch):
    refused = judge.judge(gt.Genomator(6, 4), [Limit("copy_rate", 0)], False, control)
    assert not refused.passed and "Raise N or lower Z" in refused.reason
    monkeypatch.setattr("genomator_core.verdict.judge.REVERSE_SITES", 100)
    assert not judge.judge(replace(LOCAL, reach=None), [Limit("exposure_risk", 0.99)], True, control).passed
