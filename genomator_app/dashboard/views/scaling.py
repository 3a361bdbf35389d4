"""How the leak grows with sites and genomes, and the word that nothing will do."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from genomator_app.charts.scaling import scaling_chart
from genomator_app.dashboard.views.board import Board, plot, say
from genomator_core.search.fallbacks import attack_limit, find_inherent_leak, most_that_pass
from genomator_core.study.scaling import Curves, Step
from genomator_core.study.study import SPLITS
from genomator_core.verdict.limits import Limit


def inherent_leak(board: Board) -> None:
    """Shows nothing unless a leak stands in every setting's way."""
    workspace, limit = board.visitor.workspace, attack_limit(board.visitor.limits)
    if limit is None:
        return
    key = ("dead end", limit)
    with st.container():
        if found := workspace.jobs.result(key):
            say("bad", *found.reasons, lead="Nothing will do as the data stand." if found.reasons else "")
        else:
            board.background(
                "Checking whether any setting could meet the limit on the strongest attack.",
                lambda panels: workspace.jobs.start(
                    key, lambda control: find_inherent_leak(workspace.survey.scaling, limit, control), panels
                ),
                "The frequencies' own leak could not be measured.",
            )


def _reading(unit: str, setting: Sequence[Step], frequencies: Sequence[Step], limit: Limit | None) -> str:
    if limit is None:
        return "Set a limit on the strongest attack, on the Tune page, to see what would pass."
    parts = []
    for name, steps in (("At this setting", setting), ("With true frequencies alone", frequencies)):
        if steps:
            most = most_that_pass(steps, limit)
            amount = (
                "no number of" if most is None else f"all {most:,}" if most == steps[-1].size else f"about {most:,}"
            )
            parts.append(f"{name}, {amount} {unit} would pass.")
    return " ".join(parts)


def charts(board: Board) -> None:
    workspace, settings, limit = board.visitor.workspace, board.visitor.settings, attack_limit(board.visitor.limits)
    floor = workspace.jobs.start("frequency curves", lambda control: workspace.survey.scaling.frequency_curves(control))
    own = workspace.jobs.start(
        ("setting curves", settings),
        lambda control: workspace.survey.scaling.setting_curves(workspace.judge.rehearsal(settings, SPLITS), control),
        [floor],
    )
    setting = own.future.result() if own.succeeded else Curves([], [])
    with st.container():
        if not any(setting):
            board.background("This setting's own curves will be added.", lambda _: own, "They could not be measured.")

    def draw(side: int, unit: str, frequencies: Curves) -> str:
        # A release has twice a rehearsal's genomes.
        curves = [[Step(size * (1 + side), auc) for size, auc in each[side]] for each in (setting, frequencies)]
        plot(scaling_chart(f"{unit.capitalize()} released", curves[0], curves[1], limit), f"by_{unit}")
        return _reading(unit, curves[0], curves[1], limit)

    for side, (column, unit) in enumerate(zip(st.columns(2), ("sites", "genomes"), strict=True)):
        with column:
            board.panel(f"by_{unit}", f"Would fewer {unit} do?", floor, partial(draw, side, unit))
    st.caption(
        "Fewer sites are a random choice, on a list from outside the cohort. "
        "A few genomes use a few people, and the setting is judged on those."
    )
