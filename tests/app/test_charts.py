from dataclasses import replace

import numpy as np
import pytest
from plotly.graph_objects import Figure

import genomator_core as gt
from genomator_app import markup, sentences
from genomator_app.charts import (
    combinations,
    exposure,
    frequencies,
    generators,
    linkage,
    nearness,
    structure,
    style,
    tradeoff,
)
from genomator_app.charts.lesson import pairs_chart
from genomator_app.dashboard.views.tune.screen import standing
from genomator_core.engine.synthetic import Training
from genomator_core.lesson.lesson import PAPER_EXAMPLE, Lesson
from genomator_core.metrics.analyses.frequencies import frequencies_of
from genomator_core.metrics.analyses.ld import ld_of
from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.pca import pca_of
from genomator_core.metrics.analyses.populations import shares_of
from genomator_core.metrics.analyses.proximity import copies_of
from genomator_core.metrics.analyses.tuples import tuples_of
from genomator_core.search.grid import grid, measure_point
from genomator_core.study.exposure_curve import Curve
from genomator_core.study.pool import Entry, Pool
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial, named_frequencies
from genomator_core.verdict.limits import EXAMPLE_LIMITS, Check, Limit
from tests.factories import cohort_of

HOSTILE = "<a href='x'>%{x}</a>"


def tune_charts(study, settings):
    trial, control = Trial(study, settings), gt.Control()
    rates = tuples_of(trial, control)
    return [
        structure.pca_chart(pca_of(trial, control)),
        linkage.ld_chart(ld_of(trial, control)),
        combinations.rates_chart("a", rates.private, rates.fictitious),
        exposure.exposure_chart(Curve(study).around(settings, control), settings.z),
    ]


@pytest.mark.parametrize("kind", ["ordinary", "one site", "no variation"])
def test_every_chart_is_valid_and_every_reading_is_words(kind, cohort, control):
    cohort = {
        "ordinary": cohort,
        "one site": cohort.take_sites(np.arange(1)),
        "no variation": cohort_of(np.zeros((9, 8, 2))),
    }[kind]
    cohort = replace(cohort, populations=(HOSTILE, "b") * (cohort.size // 2))
    study, settings = Study.of(cohort, 20, 0), gt.Genomator(4, 0, 0)
    trial, cells = Trial(study, settings), grid([4, 500], [0, 0.5], 0)
    points = [measure_point([study], each, control) for each in cells[:3]]
    spectra = frequencies_of(trial, control)
    entries = dict.fromkeys(style.GENERATORS, Entry.of("", Pool([trial]), control))
    figures = [
        *tune_charts(study, settings),
        generators.small_pca_chart(entries["GAN"]),
        generators.ld_curves_chart(entries),
        generators.nearness_chart(entries),
        generators.combinations_chart(entries),
        generators.attack_chart(entries),
        structure.pca_density_chart(pca_of(trial, control)),
        structure.shares_chart(shares_of(trial, control)),
        structure.site_frequency_chart(named_frequencies(trial, cohort, np.arange(1), control)),
        linkage.decay_chart(ld_of(trial, control)),
        linkage.overview_chart(ld_of(trial, control)),
        combinations.orders_chart([tuples_of(trial, control, order) for order in (2, 7)], "private_rate"),
        nearness.roc_chart(membership_of([trial], control)),
        nearness.distances_chart(copies_of(trial, control)),
        frequencies.frequency_chart(spectra),
        frequencies.spectrum_chart(spectra.real_diversity.spectrum, spectra.synthetic_diversity.spectrum),
        tradeoff.tradeoff_chart(
            points,
            "ld_error_percent",
            "membership_auc",
            settings,
            EXAMPLE_LIMITS,
            {"Markov chain": [("w", points[0].metrics)]},
        ),
        pairs_chart(Lesson(PAPER_EXAMPLE, 1)),
    ]
    for figure in figures:
        assert len(Figure(figure.to_dict()).data) == len(figure.data)  # this validates it
        assert "<a" not in str(figure.to_dict()) and "'>%{x}" not in str(figure.to_dict())
    figure = Pool([trial]).evaluation(control).metrics
    for sentence in (
        *sentences.leaders({name: entry.evaluation for name, entry in entries.items()}),
        sentences.pca(figure["pca_wasserstein"]),
        sentences.membership(figure["strongest_auc"], figure["membership_hit_rate"]),
        sentences.diversity(figure["heterozygosity_error"], figure["uncommon_allele_loss"]),
        sentences.kin(figure["kin_rate"]),
        sentences.ld(figure),
        sentences.tuples(figure),
        *(sentence for sentence, _ in sentences.on_panels(figure, True).values()),
        sentences.copies(copies_of(trial, control)),
        sentences.frequencies(spectra.correlation),
        sentences.rare_alleles(spectra),
        sentences.shares(shares_of(trial, control)),
    ):
        assert sentence.endswith(".") and "nan" not in sentence and "None" not in sentence


def test_axes_stay_still_while_the_dials_move(cohort):
    study = Study.of(cohort, 100, 0)
    first, second = (
        [
            {name: figure.layout[name].range for name in figure.to_dict()["layout"] if "axis" in name}
            for figure in tune_charts(study, settings)
        ]
        for settings in (gt.Genomator(8), gt.Genomator(60, 4))
    )
    assert first == second


def test_a_rate_of_zero_is_drawn_as_an_upper_bound():
    mark = combinations.rates_chart("a", gt.Estimate(0, 0, 3e-5), gt.Estimate(0.01, 0.009, 0.011)).to_dict()["data"][0]
    assert mark["y"] == pytest.approx([3e-3]) and list(mark["marker"]["symbol"]) == ["triangle-down"]


def test_text_stays_text():
    for html in (
        markup.notice("bad", HOSTILE, lead=HOSTILE),
        markup.table([HOSTILE], [[HOSTILE]]),
        markup.card(HOSTILE, HOSTILE, HOSTILE),
    ):
        assert "<a" not in html and "&lt;a href" in html


@pytest.mark.parametrize(
    ("estimate", "words", "sentence"),
    [
        (gt.Estimate(0.52, 0.5, 0.54), "✓ within", "No verdict yet"),
        (gt.Estimate(0.52, 0.5, 0.54, provisional=True), "? looks within", "No verdict yet"),
        (gt.Estimate(0.59, 0.57, 0.61), "✕ may be beyond", "could be 0.610"),
        (gt.Estimate(0.99, 0.98, 1), "✕ beyond", "out of two 99.0% of the time"),
    ],
)
def test_a_bar_and_the_sentence_say_where_a_figure_stands_in_words(estimate, words, sentence):
    check = Check(Limit("strongest_auc", 0.6), estimate)
    assert standing(check)[1] == words
    assert sentence in " ".join(sentences.on_setting([check], None, [check.limit], 100))


def test_the_ld_sentence_and_its_curve_agree(cohort, control):
    spread_out = replace(cohort, sites=replace(cohort.sites, position=cohort.sites.position * 40))
    pool = Pool.of([Study.of(spread_out, 100, 0)], gt.Genomator(30, 3))
    result, show = ld_of(pool.first, control), gt.METRICS["ld_error_percent"].show
    drawn = {trace["name"]: trace for trace in linkage.ld_chart(result).to_dict()["data"] if "name" in trace}
    nearby, overall = (pool.estimate(key, control).value for key in ("nearby_ld_error_percent", "ld_error_percent"))
    assert (drawn["Nearby"]["x"], drawn["Nearby"]["y"], drawn["All distances"]["y"][0]) == ([50_000], [nearby], overall)
    assert result.window_error[result.windows == 50_000] == nearby
    said = sentences.ld(pool.evaluation(control, ["ld_error_percent", "nearby_ld_error_percent"]).metrics)
    assert f"{show(nearby)} between nearby sites, and {show(overall)} over all distances" in said


def test_one_split_makes_no_comparison_with_real_people():
    assert "real people, " not in sentences.pca(gt.Estimate(1.0, 0.9, 1.1, 2.0, provisional=True))
    assert "no more than about" in sentences.pca(gt.Estimate(1.0, 0.9, 1.1, 2.0))
    assert "1.0 times what separates two groups of real people (0.5 to 1.5)" in sentences.pca(gt.Estimate(2, 1, 3, 2))


def test_a_lead_within_the_intervals_is_not_called_a_win():
    def scored(ld, auc):
        figures = {"ld_error_percent": ld, "strongest_auc": auc}
        return gt.Evaluation({key: gt.Estimate(value, 0.9 * value, 1.1 * value) for key, value in figures.items()}, 1)

    links, attack, _ = sentences.leaders({"A": scored(5, 0.6), "B": scored(1, 0.9), "C": scored(9, 0.62)})
    assert links.endswith("B (LD error 1%; Strongest attack AUC 0.900).")
    assert attack.endswith("A (LD error 5%; Strongest attack AUC 0.600). Too close to tell from it: C.")


def test_the_attack_that_networks_are_spared_is_owned_up_to():
    plain = gt.Evaluation({key: gt.Estimate(0.6, 0.5, 0.7) for key in ("ld_error_percent", "strongest_auc")}, 1)
    network = replace(plain, training=Training(1200, 1200, 60, "cpu"))
    assert "not tried" in sentences.leaders({"A": plain, "B": network})[-1]
    assert "not tried" not in sentences.leaders({"A": plain})[-1]
