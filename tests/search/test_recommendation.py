"""The search and the advice, on a judge whose figures are known."""

from dataclasses import dataclass, field, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.search import recommendation
from genomator_core.search.ladders import Brief, Search
from genomator_core.verdict.assessment import Rank, assess
from genomator_core.verdict.judge import Judgement
from genomator_core.verdict.limits import Limit
from tests.factories import cohort_of

COHORT = cohort_of(np.zeros((1000, 400, 2)))


def point(settings, error, auc, provisional=False):
    figures = {"ld_error_percent": error, "strongest_auc": auc, "failure_rate": 0}
    return gt.Point(
        settings, {key: gt.Estimate(value, value, value, provisional=provisional) for key, value in figures.items()}
    )


@dataclass
class KnownJudge:
    """LD error is Z, and far more for the published method. The attack falls with Z, and with the release's size."""

    cohort: gt.Cohort = COHORT
    genomes: int = 1000
    workers: None = None
    flattery: float = 0
    asked: list = field(default_factory=list)

    earlier = ()

    def resized(self, cohort, genomes):
        return KnownJudge(cohort, genomes)

    @property
    def count(self):
        return self.genomes // 2

    def truth(self, settings, less=0):
        leak = 0.3 * len(self.cohort.sites) / 1000 * (self.genomes / 1000) ** 0.1 / (1 + settings.z / 4)
        return point(settings, settings.z + 50 * (not settings.reach), 0.5 + leak - less)

    def glance(self, settings, keys, control):
        return {key: self.truth(settings, self.flattery).metrics[key] for key in keys}

    def judge(self, settings, limits, replacing, control):
        self.asked.append(settings)
        return Judgement(self.truth(settings), limits)


def brief(error, auc, group=None):
    return Brief((Limit("ld_error_percent", error), Limit("strongest_auc", auc)), narrow=group)


@pytest.fixture
def advise(monkeypatch, control):
    monkeypatch.setattr(recommendation, "generates", lambda *_: True)

    def narrow(region):
        return COHORT.take_sites(np.flatnonzero(COHORT.sites.within(region)))

    return lambda error, auc, judge=None, narrow=narrow, group=None, **options: recommendation.search_for_setting(
        judge or KnownJudge(), brief(error, auc, group), narrow, control, **options
    )


@given(st.floats(0, 13), st.floats(0.5, 0.85), st.sampled_from([0, 0.01, 0.03]), st.sampled_from([None, 150]))
def test_the_search_finds_what_judging_every_rung_finds(error, auc, flattery, group):
    judge, asked = KnownJudge(flattery=flattery), brief(error, auc, group)
    ladder, search = asked.ladders(400)[0], Search(judge, asked, gt.Control())
    search.climb(ladder)
    every = [one for one in ladder if Judgement(judge.truth(one), asked.limits).passed]
    assert min((each.settings for each in search.passing), key=ladder.index, default=None) == next(iter(every), None)
    assert len(judge.asked) <= 3


def test_the_most_accurate_pass_is_recommended(advise):
    found = advise(10, 0.66)
    assert (found.chosen.settings, found.fallback) == (gt.Genomator(165, 4, reach=50), None)
    assert advise(10, 0.66, group=150).settings == gt.Genomator(150, 3.5, reach=50, narrow=150)


@pytest.mark.parametrize(("leak", "size"), [(0.5, (300, 1000)), (0.7, (1000, 300))])
def test_fewer_genomes_are_not_tried_where_the_list_of_sites_is_too_much(advise, leak, size):
    class Listed(KnownJudge):
        def glance(self, settings, keys, control):
            listed = {"site_list_auc": gt.Estimate(leak, leak, leak)}
            return listed if keys == [*listed] else super().glance(settings, keys, control)

    found = advise(4, 0.64, Listed(replace(COHORT, ordered_by_frequency=("1",)))).fallback
    assert (found.genomes, found.sites) == size


def test_a_preview_of_few_of_the_people_rules_out_no_setting(advise, monkeypatch):
    class Large(KnownJudge):
        def rehearsed(self, settings, keys, splits, control):
            return {key: self.truth(settings).metrics[key] for key in keys}

    monkeypatch.setattr("genomator_core.study.study.PREVIEW_ALLELES", 100)
    assert advise(10, 0.66, Large(flattery=-0.3)).settings == gt.Genomator(165, 4, reach=50)


def test_a_wider_grid_is_searched_before_the_release_shrinks(advise):
    assert advise(5.7, 0.63).chosen.settings == gt.Genomator(200, 5.5, reach=50)


@pytest.mark.parametrize(("auc", "genomes", "sites"), [(0.64, 300, 1000), (0.55, 1000, 300), (0.513, 100, 100)])
def test_the_nearest_release_that_passes_is_offered(advise, auc, genomes, sites):
    found = advise(4, auc)
    assert found.chosen is None and found.fallback.judgement.passed and "as things stand" in found.lead
    assert (found.fallback.genomes, found.fallback.sites) == (genomes, sites)
    assert COHORT.sites.within(found.fallback.region or "1").sum() == sites


def test_do_not_release_says_why_and_what_was_tried(advise):
    found = advise(4, 0.5)
    assert (found.lead, found.chosen, found.fallback) == ("Do not release.", None, None)
    assert "meets this limit even alone. The best was Strongest attack AUC" in found.reasons[1]
    assert "100 genomes at 100 sites" in found.reasons[-1]

    def fixed(region):
        raise gt.InputError("The region is fixed.")

    assert "at 300 sites" not in advise(4, 0.55, narrow=fixed).reasons[-1]


def test_a_lucky_point_on_a_grid_fails_confirmation_and_says_so(advise):
    judge = KnownJudge(flattery=0.05)
    grid = [judge.truth(gt.Genomator(99, z, reach=50), judge.flattery) for z in (2, 6)]
    found = advise(10, 0.66, judge, grid=grid)
    assert found.chosen.settings.z == 6 and "N = 99, Z = 2, reach 50 failed confirmation" in found.reasons[-1]
    limits, verdict = brief(10, 0.66).limits, judge.truth(grid[0].settings)
    assert assess(grid[0], None, limits, False).rank == Rank.OPEN
    assert assess(grid[0], verdict, limits, False) == (
        Rank.FAILED_CONFIRMATION,
        "Strongest attack AUC 0.700 (limit 0.66).",
    )
    elsewhere = advise(10, 0.66, judge, grid=grid[:1])
    assert elsewhere.chosen is None and (elsewhere.fallback.genomes, elsewhere.fallback.region) == (1000, None)
