"""Would a researcher's analysis give the real answer? Nothing is computed until its tab is opened."""

from collections.abc import Callable

import streamlit as st
from plotly.graph_objects import Figure

from genomator_app import markup, sentences
from genomator_app.charts.association import effects_chart, manhattan_chart, qq_chart
from genomator_app.dashboard.views.board import Board, plot
from genomator_core.metrics.analyses.association import Association, association_of
from genomator_core.study.pool import Pool
from genomator_core.support.estimate import Estimate

_WINDOWS = 400


def draw(board: Board) -> None:
    traits, number = board.visitor.dataset.cohort.traits, 0
    if traits and len(traits.names) > 1:
        number = st.selectbox("Trait", range(len(traits.names)), format_func=traits.names.__getitem__, width=320)
    job = board.visitor.measure(("association", number), lambda trial, control: association_of(trial, number, control))

    def table(figures: dict[str, Estimate]) -> str:
        st.html(markup.metrics_table(figures))
        return " ".join(sentences.association(figures))

    def study(
        name: str, question: str, chart: Callable[[Association], Figure], reading: str
    ) -> Callable[[Board], None]:
        def show(found: Association | str) -> str:
            if isinstance(found, str):
                return found
            plot(chart(found), name)
            return f"{found.trait} {reading}"

        return lambda _: board.panel(name, question, job, show)

    study(
        "manhattan",
        "Are the same sites found?",
        lambda found: manhattan_chart(found, _WINDOWS),
        "A faithful release mirrors the source's peaks.",
    )(board)
    board.row(
        study(
            "effects", "Are the effects the same size?", effects_chart, "Strong ones should lie along the dotted line."
        ),
        study("qq", "Are the p-values honest?", qq_chart, "Orange above the dashed line means too many small ones."),
    )
    board.panel(
        "analyses", "Would my analysis give the same answer?", board.visitor.pooled("analyses", Pool.analyses), table
    )
