"""Where true frequencies alone give people away, the product says so."""

import numpy as np
import pytest
from plotly.graph_objects import Figure
from scipy.stats import norm

import genomator_core as gt
from genomator_app.charts.scaling import scaling_chart
from genomator_app.cli.main import main
from genomator_core.search.fallbacks import find_inherent_leak
from genomator_core.study.pool import Pool
from genomator_core.study.scaling import Scaling, Step
from genomator_core.study.study import splits_of
from genomator_core.verdict.limits import Limit
from tests.factories import cohort_of, random_calls

LIMIT = Limit("strongest_auc", 0.65)


@pytest.fixture(scope="module")
def scaling():
    return Scaling(splits_of(cohort_of(random_calls(np.random.default_rng(0), 3000, 240)), 120, 0))


def test_the_frequencies_leak_as_theory_says(scaling, control):
    by_sites, by_genomes = scaling.frequency_curves(control)
    for sites, genomes, auc in [(size, 120, auc) for size, auc in by_sites] + [(3000, *step) for step in by_genomes]:
        apart = np.sqrt(sites / 120 / (1 + 120 / genomes + 120 / 90))  # 120 people, and a reference of 90
        assert auc.value == pytest.approx(norm.cdf(apart / np.sqrt(2)), abs=0.05)


def test_it_says_that_nothing_will_do_and_what_would_pass(scaling, control):
    found = find_inherent_leak(scaling, LIMIT, control)
    assert found.frequency_leak.low > 0.9 and (found.most_sites, found.most_genomes) == (30, None)
    assert "No N or Z keeps both" in found.reasons[0] and "About 30 sites would pass" in found.reasons[1]
    barely = Limit("strongest_auc", scaling.frequency_leak(10, 120, control).high - 0.001)
    assert "too few people to be sure" in find_inherent_leak(scaling, barely, control).reasons[1]
    assert find_inherent_leak(scaling, Limit("strongest_auc", 1), control).reasons == ()


def test_a_settings_curves_end_at_its_own_figure(cohort, control):
    studies = splits_of(cohort, 40, 0)
    pool = Pool.of(studies, gt.Genomator(30, 1))
    curves = Scaling(studies).setting_curves(pool, control)
    assert [[step.size for step in steps] for steps in curves] == [[10, 30, 100, 160], [1, 3, 10, 30, 40]]
    assert curves.by_sites[-1].auc == curves.by_genomes[-1].auc == pool.estimate("strongest_auc", control)
    assert curves.by_genomes[2].auc == gt.evaluate(cohort, gt.Genomator(30, 1), count=10).metrics["strongest_auc"]
    figure = scaling_chart("Sites", curves.by_sites, [Step(30, gt.Estimate())], LIMIT)
    assert len(Figure(figure.to_dict()).data) == 3


def test_the_command_line_says_it_too(scaling, tmp_path, capsys):
    gt.write_cohort(scaling.studies[0].cohort.take_sites(np.arange(600)), tmp_path / "a.bcf")
    grid = ["--n-values", "10", "--z-values", "0", "--splits", "1"]
    assert main(["sweep", str(tmp_path / "a.bcf"), *grid, "--limit", "strongest_auc=0.6"]) == 0
    assert "No N or Z keeps both" in capsys.readouterr().out
