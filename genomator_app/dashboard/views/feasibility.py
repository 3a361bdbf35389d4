"""What a page says before its panels: previews, failures, and a way out of a setting that cannot be met."""

from dataclasses import dataclass

import streamlit as st
from markupsafe import Markup

from genomator_app.dashboard.dials import DIALS
from genomator_app.dashboard.views.board import Board, say
from genomator_app.dashboard.workspace import Depth
from genomator_core.cohort.summary import size_warning
from genomator_core.engine.genomator import Genomator
from genomator_core.search.fallbacks import feasible_alternative_for_study
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError


@dataclass(frozen=True)
class Outcome:
    warnings: tuple[str, ...] = ()
    refusal: str = ""


def _try(trial: Trial, control: Control) -> Outcome:
    try:
        return Outcome(trial.synthetic(control).warnings)
    except InfeasibleError as error:
        return Outcome(refusal=str(error))


def preview_note(board: Board) -> None:
    with st.container():
        if note := board.visitor.workspace.study.note:
            say("warning", note)


def thoroughness(board: Board) -> None:
    """Says how far the page's figures can be relied on, and has them measured further."""
    visitor, workspace, settings = board.visitor, board.visitor.workspace, board.visitor.settings
    (depth, pool), sites = visitor.best(), f"all {len(workspace.cohort.sites):,} sites"
    with st.container(gap="xsmall"):
        if pool.preview:
            say("warning", workspace.judge.preview.note)
        else:
            st.empty()  # keeps the line below in its place, or its last text would linger under it
        if depth != Depth.FULL:
            board.background(
                f"The figures on {sites} will replace these."
                if pool.preview
                else f"Charts and tables are from one split of the people, on {sites}. Pooled ones will replace them.",
                lambda panels: workspace.refine(settings, visitor.limits, depth, panels),
                "The whole cohort could not be measured." if pool.preview else "Not every split could be measured.",
            )
        elif visitor.verdict() is None:
            board.background(
                "The last figures follow dry runs on all of the people.",
                lambda panels: visitor.verdicts([settings], panels),
                "This setting could not be judged.",
            )
        else:
            text = f"From {sites}, and pooled over {len(pool.trials)} splits of the people."
            st.html(Markup('<p class="gt-status">{}</p>').format(text))


def draw(board: Board) -> None:
    thoroughness(board)
    refusal(board)
    warnings(board)


def warnings(board: Board) -> None:
    settings, source = board.visitor.settings, board.visitor.workspace.study.source

    def show(outcome: Outcome) -> None:
        crowded = None if settings.reach or outcome.refusal else size_warning(source.size, settings.n, source.unit)
        say("warning", *outcome.warnings, *([crowded] if crowded else []))

    board.panel("cautions", "", board.visitor.measure("feasibility", _try), show, border=False)


def refusal(board: Board) -> None:
    visitor, settings, study = board.visitor, board.visitor.settings, board.visitor.workspace.study

    def offer(alternative: Genomator | None) -> None:
        if alternative is None:
            say(
                "warning",
                "No nearby setting worked either. The cohort may have too few people or sites, or allow only copies.",
            )
        else:
            distance = (
                ""
                if alternative.min_distance == settings.min_distance
                else f", minimum distance {alternative.min_distance}"
            )
            st.button(
                f"Use {alternative.label}{distance}, which was tried and works",
                type="primary",
                on_click=visitor.choose,
                args=(alternative,),
            )

    def show(outcome: Outcome) -> None:
        if outcome.refusal:
            say("bad", outcome.refusal, lead="This setting cannot be met.")
            job = visitor.measure(
                "nearby",
                lambda _, control: feasible_alternative_for_study(study, settings, int(DIALS["n"].high), control),
            )
            board.panel("nearby", "", job, offer, border=False)

    board.panel("feasibility", "", visitor.measure("feasibility", _try), show, border=False)
