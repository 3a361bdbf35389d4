import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.metrics.analyses.ld import LdEvaluator
from genomator_core.search.fallbacks import feasible_alternative, feasible_alternative_for_study, generates
from genomator_core.search.grid import as_csv, default_axes, grid, pareto_front, sweep_points
from genomator_core.study import study
from genomator_core.study.exposure_curve import Curve
from genomator_core.study.pool import Point, Pool
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial, named_frequencies
from genomator_core.support.workers import Threads
from tests.factories import cohort_of, random_calls


def point(n, error, auc, failures=0.0):
    figures = {"ld_error_percent": (error, 1), "membership_auc": (auc, 0.01), "failure_rate": (failures, 0)}
    return Point(
        gt.Genomator(n),
        {key: gt.Estimate(value, value - reach, value + reach) for key, (value, reach) in figures.items()},
    )


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=15))
def test_the_front_equals_a_comparison_of_every_pair(scores):
    points = [point(n, *score) for n, score in enumerate(scores, 1)] + [Point(gt.Genomator(99))]
    expected = [
        n
        for n, own in enumerate(scores, 1)
        if not any(other != own and other[0] <= own[0] and other[1] <= own[1] for other in scores)
    ]
    assert sorted(each.settings.n for each in pareto_front(points, privacy="membership_auc")) == expected


POINTS = [
    point(10, 3, 0.9),
    point(20, 6, 0.58),
    point(30, 8, 0.55),
    point(40, 4, 0.55, failures=0.9),
    point(50, 20, 0.51),
]


def test_a_sweep_gives_the_figures_of_evaluate_and_reuses_what_is_known(cohort, control, monkeypatch):
    points = gt.sweep(cohort, [6, 30, 500], [0, 4], count=40)
    assert [each.feasible for each in points] == [True, False, True, True, False, False]
    assert points[2].metrics == gt.evaluate(cohort, gt.Genomator(30), count=40).metrics
    measured = []
    monkeypatch.setattr(
        "genomator_core.search.grid.measure_point",
        lambda studies, settings, control: measured.append(settings) or Point(settings),
    )
    again = list(sweep_points(None, grid([6, 7], [0]), {each.settings: each for each in points}, Threads(1), control))
    assert again[0] is points[0] and measured == [gt.Genomator(7)]


@pytest.mark.parametrize("people", [2, 6, 30, 150, 449, 5000])
def test_the_default_grid_suits_the_cohort(people):
    sizes, strengths = default_axes(people)
    assert 2 <= min(sizes) <= max(sizes) <= people and len(sizes) <= 6 >= len(strengths)
    assert people < 100 or (len(sizes), len(strengths)) == (6, 6)


def test_a_note_in_the_csv_is_not_a_formula():
    rows = list(csv.DictReader(io.StringIO(as_csv(POINTS[:2], POINTS[:1], {POINTS[0].settings: '=1+1,"x"'}))))
    assert [(row["note"], row["pareto"], row["ld_error_percent_high"]) for row in rows] == [
        ('\'=1+1,"x"', "True", "4"),
        ("", "False", "7"),
    ]


@pytest.mark.parametrize("settings", [gt.Genomator(6, 4), gt.Genomator(2, 0), gt.Genomator(100, 90)])
def test_the_nearby_for_study_works(cohort, control, settings):
    small = Study.of(cohort, 50, 0)
    nearby = feasible_alternative_for_study(small, settings, 200, control)
    assert nearby != settings and Trial(small, nearby).genomes(control).size == 50


def test_the_curve_marks_where_it_ends(cohort, control):
    points = Curve(Study.of(cohort, 50, 0)).around(gt.Genomator(20, 1.5), control)
    assert [each.exposure.z for each in points][:4] == [0, 1, 1.5, 2]
    assert [bool(each.exposure.genomes) for each in points] == [True] * (len(points) - 1) + [False]
    assert points[0].wasserstein.value > points[0].wasserstein.baseline


def test_a_previewed_privacy_figure_is_a_lower_bound_and_one_split_is_provisional(cohort, control, monkeypatch):
    monkeypatch.setattr(study, "PREVIEW_SITES", 40)
    previewed = Pool.of([Study.preview(cohort, 40, 0)], gt.Genomator(20)).evaluation(control).metrics
    assert all(estimate.provisional for estimate in previewed.values())
    assert gt.METRICS["strongest_auc"].show_value(previewed["strongest_auc"]).startswith("≥ ")
    assert previewed["membership_auc"].lower_bound and not previewed["private_rate"].lower_bound
    one, pooled = (gt.evaluate(cohort, gt.Genomator(20), count=40, splits=splits).metrics for splits in (1, 4))
    assert one["strongest_auc"].provisional and not one["strongest_auc"].lower_bound
    assert not any(estimate.provisional or estimate.lower_bound for estimate in pooled.values())
    assert previewed["exposure_risk"].value == pooled["exposure_risk"].value


def test_a_large_cohort_is_previewed_on_a_stated_seeded_part(cohort, control, monkeypatch):
    assert Study.preview(cohort, 20, 0).note == ""
    monkeypatch.setattr(study, "PREVIEW_SITES", 40)
    monkeypatch.setattr(study, "PREVIEW_ALLELES", 200)
    first, again, other = (Study.preview(cohort, 20, seed) for seed in (1, 1, 2))
    assert "100 of 240 people and 40 of 160 sites (20 of them contiguous, for LD), drawn with seed 1" in first.note
    assert (
        "either way" in first.note
        and not Pool.of([first], gt.Genomator()).estimate("strongest_auc", control).lower_bound
    )
    assert first.source.digest == again.source.digest != other.source.digest
    assert np.diff(first.source.sites.record[first.shared(LdEvaluator)._sites]).tolist() == [1] * 19
    outside = np.setdiff1d(np.arange(160), first.source.sites.record)[:1]
    assert named_frequencies(Trial(first, gt.Genomator()), cohort, outside, control)[0].site == f"rs{outside[0]} C"


def test_a_setting_that_works_on_a_preview_alone_is_not_offered(control, monkeypatch):
    monkeypatch.setattr(study, "PREVIEW_SITES", 10)
    wide = cohort_of(random_calls(np.random.default_rng(0), 1500, 60))
    preview, asked = Study.preview(wide, 20, 0), gt.Genomator(8, 6)
    on_preview = feasible_alternative(preview.source, 20, 0, asked, 30, control)
    assert not generates(wide, on_preview, control)
    assert (
        gt.generate(wide, feasible_alternative_for_study(preview, asked, 30, control), count=20, seed=0).cohort.size
        == 20
    )
