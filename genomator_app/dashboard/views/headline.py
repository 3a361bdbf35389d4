"""Where the dials stand against the limits: one sentence, and a card for each limit."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from genomator_app import markup, sentences
from genomator_app.dashboard.jobs import Job
from genomator_app.dashboard.views.board import Board, say
from genomator_app.dashboard.workspace import Depth
from genomator_core.metrics.catalogue import HEADLINE, METRICS
from genomator_core.study.pool import Pool
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.verdict.assessment import as_hints
from genomator_core.verdict.judge import Judgement
from genomator_core.verdict.limits import Check


def draw(board: Board, after: Sequence[Job[Any]]) -> None:
    """The attacks take longer than the jobs `after`, which therefore go first."""
    visitor, workspace, settings = board.visitor, board.visitor.workspace, board.visitor.settings
    limits = {limit.key: limit for limit in visitor.limits}
    # Exposure on small draws is not what a release is judged by, so its card waits for the dry run.
    keys = tuple(key for key in limits or HEADLINE if not METRICS[key].scope)
    verdict = visitor.confirmations().get(settings) if limits else None

    def measure(pool: Pool, control: Control) -> dict[str, Estimate]:
        pool.first.synthetic(control)
        return {key: pool.estimate(key, control) for key in keys}

    def show(measured: dict[str, Estimate]) -> None:
        figures = as_hints(measured, False) | (verdict.metrics if verdict else {}) if limits else measured
        workspace.visit(settings, {key: figures[key] for key in keys})
        earlier = [known for other, known in workspace.trail.items() if other != settings and known.keys() >= {*keys}]
        checks = {key: Check(limit, figures[key]) for key, limit in limits.items() if key in figures}
        judgement = Judgement(verdict, visitor.limits) if verdict else None
        tone, lead, rest = sentences.on_setting(list(checks.values()), judgement, bool(limits), visitor.dials.genomes)
        say(tone, rest, lead=lead)
        cards = (
            markup.limit_card(key, figures.get(key), checks.get(key), earlier[-1].get(key) if earlier else None)
            for key in limits or keys
        )
        st.html(markup.cards(cards))

    board.panel("headline", "", visitor.pooled(("headline", keys), measure, after), show, border=False)


def judge_when_measured(board: Board) -> bool:
    """Returns whether the verdict is on its way."""
    visitor = board.visitor
    if not visitor.limits or visitor.settings in visitor.confirmations():
        return False
    if visitor.workspace.best(visitor.settings)[0] != Depth.FULL:
        return False
    board.background(
        "The verdict follows dry runs on all of the people.",
        lambda panels: visitor.verdicts([visitor.settings], panels),
        "This setting could not be judged.",
    )
    return True
