"""What a researcher's analysis would find."""

import subprocess
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure
from sklearn.linear_model import LogisticRegression

import genomator_core as gt
from genomator_app.charts.association import effects_chart, manhattan_chart, qq_chart
from genomator_core.baselines.frequencies_only import FrequenciesOnly
from genomator_core.metrics.analyses.association import association_of
from genomator_core.metrics.analyses.scan import scan
from genomator_core.metrics.fitness import aats, fst, inflation
from genomator_core.study.pool import Pool
from genomator_core.study.study import splits_of
from genomator_core.traits.ancestry import axes_of
from tests.factories import by_status, cohort_of, random_calls, structured_cohort, with_values


@pytest.fixture(scope="module")
def study():
    return by_status(structured_cohort(1200, 100))


def analyses(cohort, generator):
    return Pool.of(splits_of(cohort, None, 0, 2), generator).analyses(gt.Control())


@pytest.mark.parametrize("is_status", [True, False])
def test_our_statistics_are_plinks(is_status, tmp_path, genetics_tools, control):
    random, calls = np.random.default_rng(0), structured_cohort(300, 200).calls()
    calls[random.random(calls.shape[:2]) < 0.05], calls[0] = -1, 0
    values = (calls[5] > 0).sum(axis=1) + np.arange(300) % 3 + random.normal(size=300)
    values = np.where(np.arange(300) % 50, values > 1.7 if is_status else values, np.nan)
    people = with_values(cohort_of(calls), y=values)
    points = axes_of(people.genotypes).points(people.genotypes)
    gt.write_cohort(people, tmp_path / "a.pgen")
    pd.DataFrame(points, pd.Index(people.samples, name="IID")).add_prefix("PC").to_csv(tmp_path / "pcs", sep="\t")
    command = ["plink2", "--pfile", "a", "--covar", "pcs", "--glm", "hide-covar", "no-firth", "omit-ref"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    theirs = pd.read_table(next(tmp_path.glob("plink2.y.glm.*")))
    ours = scan(people.genotypes, np.arange(200), values, is_status, points, control)
    assert points.shape[1] == 4 and np.flatnonzero(np.isnan(ours.z)).tolist() == [0] and np.isnan(theirs["P"][0])
    assert ours.effect[1:] == pytest.approx((np.log(theirs["OR"]) if is_status else theirs["BETA"])[1:], abs=1e-3)
    # PLINK's logistic fit stops early, in single precision; the next test holds ours to full convergence.
    assert ours.strength[1:] == pytest.approx(-np.log10(theirs["P"][1:]), rel=0.02 if is_status else 1e-4, abs=1e-3)
    assert ours.strength.argmax() == 5


def test_the_scan_equals_a_regression_on_each_person_and_is_not_inflated_by_chance(control):
    random = np.random.default_rng(0)
    calls, covariates = random_calls(random, 4000, 300), random.normal(size=(300, 2))
    status = (covariates[:, 0] + random.normal(size=300) > 0).astype(float)
    found = scan(cohort_of(calls).genotypes, np.arange(4000), status, True, covariates, control)
    for site in range(10):
        design = np.column_stack([np.ones(300), calls[site].sum(axis=1), covariates])
        model = LogisticRegression(C=np.inf, tol=1e-12, solver="newton-cholesky").fit(design[:, 1:], status)
        weights = model.predict_proba(design[:, 1:]).prod(axis=1)
        error = np.sqrt(np.linalg.inv(design.T * weights @ design)[1, 1])
        assert (found.effect[site], found.z[site]) == pytest.approx(model.coef_[0, 0] / np.array([1, error]), rel=1e-3)
    assert inflation.inflation(None, found) == pytest.approx(1, abs=0.08)


def test_ancestry_is_not_taken_for_association(control):
    people = structured_cohort(600, 800)
    values = (np.array(people.populations) == "North") + np.random.default_rng(0).normal(size=600)
    points = axes_of(people.genotypes).points(people.genotypes)
    without, adjusted = (
        inflation.inflation(None, scan(people.genotypes, np.arange(800), values, False, each, control))
        for each in (points[:, :0], points)
    )
    assert without > 4 and adjusted < 1.3


@dataclass(frozen=True)
class Mislabelled:
    """Copies, with the labels dealt at random or the wrong way round."""

    swapped: bool
    label = "mislabelled"

    def generate(self, source, count, seed, workers, control):
        made = gt.Markov(100).generate(source, count, seed, workers, control)
        other = [{"case": "control", "control": "case"}[label] for label in made.cohort.populations]
        labels = other if self.swapped else np.random.default_rng(0).permutation(other).tolist()
        return replace(made, cohort=replace(made.cohort, populations=tuple(labels)))


def test_a_faithful_release_gives_the_answer_and_a_mislabelled_one_does_not(study):
    copies, shuffled, swapped = (
        analyses(study, each) for each in (gt.Markov(100), Mislabelled(False), Mislabelled(True))
    )
    assert copies["effect_agreement"].value > 0.7 > 0.3 > abs(shuffled["effect_agreement"].value)
    assert copies["effect_agreement"].baseline == shuffled["effect_agreement"].baseline > 0.5
    assert copies["hits_found"].value > 0.5 and shuffled["hits_found"].value == swapped["hits_found"].value == 0
    assert copies["false_hits"].value < 0.2 and swapped["false_hits"].value == 1
    assert copies["inflation"].value > 2 * shuffled["inflation"].value
    assert copies["aats"].value < 0.3 and copies["aats"].baseline == pytest.approx(0.5, abs=0.05)
    assert "own case status" in copies["inflation"].note


def test_lost_links_and_a_simulated_trait_are_named(cohort):
    found = analyses(cohort, FrequenciesOnly())
    assert found["ld_decay_error"].value > 0.5 > found["ld_decay_error"].baseline and found["aats"].value > 0.7
    assert found["fst"].value < 0.5 * found["fst"].baseline
    assert found["effect_agreement"].note.startswith("With a simulated trait")


@dataclass(frozen=True)
class Inbred:
    label = "inbred"

    def generate(self, source, count, seed, workers, control):
        made = gt.Markov(5).generate(source, count, seed, workers, control)
        doubled = cohort_of(made.cohort.calls()[:, :, [0, 0]]).genotypes
        return replace(made, cohort=replace(made.cohort, genotypes=doubled))


def test_hardy_weinberg_is_tested_within_labels(cohort):
    found = analyses(gt.by_label(cohort), Inbred())["hardy_weinberg_failures"]
    assert found.value > 0.6 and found.baseline < 0.1


def test_fst_and_aats_equal_their_definitions(cohort, control):
    one, other = (cohort.take_people(np.arange(start, 90, 3)) for start in (0, 1))
    p, q = (each.calls().mean(axis=(1, 2)) for each in (one, other))
    expected = np.sum((p - q) ** 2 - (p * (1 - p) + q * (1 - q)) / 59) / np.sum(p * (1 - q) + q * (1 - p))
    assert fst.hudson([one.calls(), other.calls()]) == pytest.approx(expected)

    one, other = (cohort.take_people(np.arange(start, start + 30)) for start in (0, 30))
    rows, side = np.concatenate([each.calls().sum(axis=2).T for each in (one, other)]), np.arange(60) < 30
    distances = np.abs(rows[:, None] - rows).sum(axis=2) + 10**6 * np.eye(60)
    own, far = (np.where((side[:, None] == side) == same, distances, np.inf).min(axis=1) for same in (True, False))
    assert aats.adversarial_accuracy(one, other, control) == pytest.approx(np.mean((far > own) + (far == own) / 2))


@pytest.mark.parametrize("shape", [(1, 8, 1), (2, 8, 2), (30, 9, 2)])
def test_every_analysis_is_finite_or_explained_on_a_tiny_cohort(shape):
    found = analyses(cohort_of(random_calls(np.random.default_rng(1), *shape, alleles=3, missing=0.2)), gt.Markov(1))
    assert all(each.note if each.value is None else np.isfinite(each.value) for each in found.values())


def test_the_charts_are_valid_and_mirrored(study, control):
    found = association_of(Pool.of(splits_of(study, 300, 0, 1), gt.Markov(5)).first, 0, control)
    manhattan, qq = (Figure(chart.to_dict()) for chart in (manhattan_chart(found, 20), qq_chart(found)))
    assert len(Figure(effects_chart(found).to_dict()).data) == 3
    above, below = (np.array(trace.y) for trace in manhattan_chart(found, 20).data)
    assert (len(manhattan.data), len(qq.data), len(above)) == (2, 4, 20)
    assert (above.max(), -below.min()) == pytest.approx(
        (found.source.strength.max(), found.synthetic.strength.max()), abs=0.13
    )
