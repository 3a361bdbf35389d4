"""What drawn traits keep of the source's, and what they must not."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ks_2samp

import genomator_core as gt
from genomator_core.study.pool import Pool
from genomator_core.study.study import splits_of
from genomator_core.traits import fitting, polygenic
from genomator_core.traits.fitting import correlations, fit_traits
from genomator_core.traits.margin import TAIL, margin_of
from genomator_core.traits.selection import strong_sites
from tests.factories import cohort_of, random_calls, structured_cohort, with_values


def copies(cohort):
    return cohort.calls().sum(axis=2).astype(float)


@pytest.fixture(scope="module")
def study():
    people, random = structured_cohort(1500, 200), np.random.default_rng(0)
    age, noise = random.integers(40, 70, 1500), random.normal(size=(3, 1500))
    hdl = np.exp(0.3 * (0.7 * copies(people)[50] + noise[0] + (age - 55) / 15)).round(2)
    hdl[random.random(1500) < 0.2], hdl[0] = np.nan, 1e6
    return with_values(
        people,
        age=age,
        hdl=hdl,
        t2d=copies(people)[120] - copies(people)[120].mean() - 0.6 * noise[0] + noise[1] > 1.2,
        drinks=np.maximum(3 * noise[2] + 3 * (np.array(people.populations) == "North"), 0).round(),
    )


@pytest.fixture(scope="module")
def model(study):
    return fit_traits(study, gt.Control())


@pytest.fixture(scope="module")
def drawn(model, study):
    return model.given_to(study.take_people(np.arange(15_000) % 1500), 1).traits


def test_the_strong_loci_are_kept_at_their_size_and_no_others(study, model, drawn):
    assert [each.chosen for each in model.equations] == [[], [50], [120], []]
    for name, site in (("hdl", 50), ("t2d", 120)):
        real, made = (
            correlations(np.column_stack([each[name], np.resize(copies(study)[site], len(each[name]))]))[0, 1]
            for each in (study.traits, drawn)
        )
        assert real > 0.3 and made == pytest.approx(real, abs=0.03)


def test_a_trait_with_no_signal_gets_no_genetic_term_and_a_diffuse_one_keeps_some(control, monkeypatch):
    people, random = structured_cohort(900, 300), np.random.default_rng(0)
    genetic = random.normal(size=300) @ copies(people)
    people = with_values(people, age=random.normal(size=900), height=genetic / genetic.std() + random.normal(size=900))
    model = fit_traits(people, control)
    age, height = model.liabilities(people.genotypes.chunks(), None, 900).T
    assert age.var() < 0.02 and not model.equations[0].chosen
    monkeypatch.setattr(polygenic, "PEOPLE_TO_A_COEFFICIENT", 1e9)
    without = fit_traits(people, control).liabilities(people.genotypes.chunks(), None, 900)[:, 1]
    assert np.corrcoef(height, genetic)[0, 1] > np.corrcoef(without, genetic)[0, 1] + 0.03


def test_distributions_correlations_and_gaps_are_kept(study, drawn):
    for name in drawn.names:
        real, made = (each[name] for each in (study.traits, drawn))
        assert ks_2samp(real, made, nan_policy="omit").statistic < 0.03, name
        assert np.isnan(made).mean() == pytest.approx(np.isnan(real).mean(), abs=0.015)
    assert correlations(study.traits.values)[0, 1] > 0.3 > -0.2 > correlations(study.traits.values)[1, 2]
    assert correlations(drawn.values) == pytest.approx(correlations(study.traits.values), abs=0.03)
    assert set(drawn["age"]) <= set(range(40, 70)) and np.nanmax(drawn["hdl"]) < 5


@given(st.integers(0, 2**32), st.integers(40, 400), st.sampled_from([1e-4, 1, 1e5]), st.sampled_from([0, 2, 9]))
def test_no_knot_reaches_a_tail_or_turns_on_it(seed, people, scale, decimals):
    values = np.sort((np.random.default_rng(seed).standard_cauchy(people) * 30).round(decimals) * scale)
    margin = margin_of(values)
    rounded, slack = margin.values.round(margin.decimals), 1e-9 * scale
    assert values[TAIL] - slack <= rounded.min() and rounded.max() <= values[-1 - TAIL] + slack
    assert np.all(np.diff(margin.shares) >= 0) and np.all(np.diff(margin.values) >= -slack)
    values[-1] += 1e6 * scale
    assert margin_of(values).values == pytest.approx(margin.values)


def test_no_drawn_value_is_plinks_missing_one(cohort, control):
    people = with_values(cohort, change=np.random.default_rng(0).integers(-14, 0, cohort.size))
    made = fit_traits(people, control).given_to(people, 0).traits["change"]
    assert {-10, -8} <= set(made) and -9 not in made


def test_selection_equals_a_regression_at_each_step(control):
    random = np.random.default_rng(0)
    people, covariates = cohort_of(random_calls(random, 60, 300)), random.normal(size=(300, 2))
    outcome = copies(people)[[3, 30, 44]].T @ [0.8, -0.5, 0.4] + covariates[:, 0] + random.normal(size=300)
    found, design = strong_sites(people.genotypes, outcome, covariates, 2, 6, control), np.c_[np.ones(300), covariates]

    def left(columns):
        return np.sum((outcome - columns @ np.linalg.lstsq(columns, outcome)[0]) ** 2)

    assert set(found.sites[:3]) == {3, 30, 44}
    for site, strength in zip(*found, strict=True):
        gains = left(design) - np.array([left(np.c_[design, each]) for each in copies(people)])
        assert (site, strength**2) == pytest.approx(
            (gains.argmax(), gains.max() / left(design) * (300 - design.shape[1]))
        )
        design = np.c_[design, copies(people)[site]]


def test_a_site_with_few_carriers_is_never_chosen(control):
    calls = random_calls(np.random.default_rng(0), 20, 400)
    calls[7] = 0
    calls[7, :8, 0] = 1
    people = with_values(cohort_of(calls), rare=np.arange(400) < 25)
    assert 7 not in fit_traits(people, control).equations[0].chosen


def test_genomes_that_lean_one_way_do_not_shift_a_trait(study, model):
    carriers = study.take_people(np.flatnonzero(copies(study)[50] > 0))
    made = model.given_to(carriers, 0).traits["hdl"]
    assert np.nanmedian(made) == pytest.approx(np.nanmedian(study.traits["hdl"]), rel=0.04)
    assert np.nanmedian(carriers.traits["hdl"]) > 1.06 * np.nanmedian(made)


def test_a_label_keeps_its_own_level(study):
    people = gt.by_label(replace(study, populations=tuple(np.where(study.traits["age"] < 55, "young", "old"))))
    made = gt.generate(people, gt.Markov(2), count=600, seed=0).cohort
    young = np.array(made.populations) == "young"
    assert made.traits["age"][young].mean() < 50 < 59 < made.traits["age"][~young].mean()


def test_traits_change_no_genome_and_a_seed_repeats_them(study):
    one, again, bare = (
        gt.generate(each, gt.Genomator(30, 1, reach=10), count=20, seed=3).cohort
        for each in (study, replace(study), replace(study, traits=None))
    )
    assert one.digest == bare.digest and bare.traits is None and one.traits.digest == again.traits.digest


def test_a_model_with_far_too_many_sites_raises_both_figures(monkeypatch, control):
    random = np.random.default_rng(0)
    people = with_values(cohort_of(random_calls(random, 150, 600)), y=random.normal(size=600))

    def figures():
        pool = Pool.of(splits_of(people, 900, 0, 2), Independent())
        found = pool.evaluation(control, ["strongest_auc", "trait_advantage"])
        return found.metrics["strongest_auc"].value, found.attacks["traits"].value, found.metrics["trait_advantage"]

    auc, own, advantage = figures()
    monkeypatch.setattr(fitting, "CHANCE_SITES", 1500)
    monkeypatch.setattr(fitting, "_SIGNIFICANCE", 100)
    monkeypatch.setattr(fitting, "PEOPLE_TO_A_SITE", 3)
    leaky_auc, leaky_own, leaky = figures()
    assert auc < 0.56 and own < 0.54 and leaky_auc > auc + 0.06 and leaky_own > 0.6
    assert advantage.value < 0.05 and leaky.value > 0.15 and leaky.note.startswith("Whether y is high or low")


class Independent:
    """Genomes that owe nothing to the source, so that whatever leaks is the traits'."""

    label = "independent"

    def generate(self, source, count, seed, workers, control):
        calls = (np.random.default_rng(seed).random((len(source.sites), count, 2)) < 0.35).astype(np.int8)
        return gt.Synthetic(cohort_of(calls), seed)


def test_a_release_with_traits_gives_the_sources_answer(study):
    people = with_values(study, hdl=study.traits["hdl"].clip(0, 9), t2d=study.traits["t2d"])
    found = Pool.of(splits_of(people, None, 0, 4), gt.Genomator(60, 1, reach=10)).analyses(gt.Control())
    assert found["false_hits"].value <= found["false_hits"].baseline
    assert found["hits_found"].value > 0.7 and found["inflation"].value < 2
    assert found["effect_agreement"].value > 0.85 * found["effect_agreement"].baseline
    assert found["inflation"].note == "On average over 2 traits."
