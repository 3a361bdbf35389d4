"""The Accuracy page's panels."""

import streamlit as st

from genomator_app import sentences
from genomator_app.charts.frequencies import frequency_chart, spectrum_chart
from genomator_app.charts.linkage import decay_chart, overview_chart
from genomator_app.charts.structure import pca_chart, shares_chart, site_frequency_chart
from genomator_app.dashboard.views.board import Board, plot, say
from genomator_core.metrics.analyses.frequencies import Frequencies, frequencies_of
from genomator_core.metrics.analyses.ld import Ld, ld_of
from genomator_core.metrics.analyses.pca import COMPONENTS, Pca, pca_of
from genomator_core.metrics.analyses.populations import Shares, SiteFrequency, find_sites, shares_of
from genomator_core.study.trial import named_frequencies
from genomator_core.support.errors import InputError

_NO_LABELS = "Add population labels on the Data page to see this."


def answer(board: Board) -> None:
    def lines(_: None) -> list[str]:
        point = board.visitor.figures()
        found = [
            sentences.diversity(point.estimate("heterozygosity_error"), point.estimate("uncommon_allele_loss")),
            sentences.ld(point.metrics),
            sentences.pca(point.estimate("pca_wasserstein")),
            *sentences.unsettled(point.metrics, "heterozygosity_error", "ld_error_percent"),
        ]
        return found if point.feasible else list(point.warnings)

    board.answer(f"At {board.visitor.settings.label}:", board.visitor.pooled("figures", lambda *_: None), lines)


def ancestry(board: Board) -> None:
    first = st.segmented_control(
        "Components",
        range(0, COMPONENTS, 2),
        default=2,
        required=True,
        format_func=lambda start: f"Components {start + 1} and {start + 2}",
        label_visibility="collapsed",
    )
    board.row(lambda _: _components(board, first), _shares)


def _components(board: Board, first: int) -> None:
    def draw(result: Pca) -> str:
        plot(pca_chart(result, first, first + 1), "components")
        return "Later components hold finer structure, which large clusters blur first."

    board.panel("components", "Is finer ancestry kept?", board.visitor.measure("pca", pca_of), draw)


def _shares(board: Board) -> None:
    def draw(result: Shares | None) -> str:
        if result is None:
            return _NO_LABELS
        plot(shares_chart(result), "shares")
        return sentences.shares(result)

    board.panel("shares", "Does each population keep its share?", board.visitor.measure("shares", shares_of), draw)


def frequencies(board: Board) -> None:
    def draw(result: Frequencies) -> str:
        plot(frequency_chart(result), "frequencies")
        return sentences.frequencies(board.visitor.figures().estimate("allele_frequency_r"))

    job = board.visitor.pooled("frequencies", lambda pool, control: frequencies_of(pool.first, control))
    board.panel("frequencies", "Are allele frequencies kept?", job, draw)


def spectrum(board: Board) -> None:
    def draw(result: Frequencies) -> str:
        plot(spectrum_chart(result.real_diversity.spectrum, result.synthetic_diversity.spectrum), "spectra")
        return sentences.rare_alleles(result)

    board.panel("spectra", "Is diversity lost?", board.visitor.measure("frequencies", frequencies_of), draw)


def decay(board: Board) -> None:
    def draw(result: Ld) -> str:
        plot(decay_chart(result), "decay")
        return (
            "Orange above blue means links that are too strong; below, too weak. Few genomes raise the orange line a "
            "little by chance."
        )

    board.panel("decay", "Do links fade with distance as they should?", board.visitor.measure("ld", ld_of), draw)


def heat_map(board: Board) -> None:
    def draw(result: Ld) -> str:
        plot(overview_chart(result), "overview")
        averaged = (
            f" Each cell averages {result.overview_step} × {result.overview_step} sites."
            if result.overview_step > 1
            else ""
        )
        return f"A faithful cohort mirrors the real one across the diagonal.{averaged} {result.error.note}"

    board.panel("ld_overview", "Which sites are linked?", board.visitor.measure("ld", ld_of), draw)


def named_sites(board: Board) -> None:
    visitor, cohort = board.visitor, board.visitor.dataset.cohort
    example = cohort.sites.label(len(cohort.sites) // 2)
    query = st.text_input(
        "Sites, by ID or position",
        max_chars=1000,
        placeholder=f"rs4244285, {example}",
        key="named_sites",
        persist_state="session",
    )
    try:
        sites = find_sites(cohort.sites, query or example)
    except InputError as error:
        say("bad", str(error))
        return

    def draw(rows: list[SiteFrequency]) -> str:
        plot(site_frequency_chart(rows), "sites")
        groups = (
            "Synthetic genomes take the population of their nearest real people on the PCA."
            if cohort.populations
            else _NO_LABELS
        )
        return f"{'' if query else 'This is an example: name your own sites above. '}{groups}"

    job = visitor.measure(
        ("sites", tuple(sites)), lambda trial, control: named_frequencies(trial, cohort, sites, control)
    )
    board.panel("sites", "Are these sites right in each population?", job, draw)
