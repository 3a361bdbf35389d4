"""The recommendation on the Map page, or the nearest release that passes, or the word not to release."""

from dataclasses import replace

import streamlit as st

from genomator_app import markup
from genomator_app.dashboard.dataset import Dataset
from genomator_app.dashboard.jobs import Job
from genomator_app.dashboard.views.board import Board, say
from genomator_app.dashboard.visitor import Visitor
from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.catalogue import ACCURACY
from genomator_core.search.ladders import Brief
from genomator_core.search.recommendation import Recommendation, search_for_setting
from genomator_core.support.control import Control
from genomator_core.verdict.limits import all_pass

Advice = tuple[Recommendation, Dataset]  # with the dataset that any way out is of


def _search(visitor: Visitor) -> Job[Advice]:
    workspace, dataset, dials, judged = visitor.workspace, visitor.dataset, visitor.dials, visitor.confirmations()
    accuracy = st.session_state.get("map_accuracy", ACCURACY)
    brief = Brief(visitor.limits, visitor.replacing, accuracy, dials.min_distance, dials.reach)
    also = [one for one in judged if one in workspace.asked and all_pass(judged[one].metrics, brief.limits)]

    def work(control: Control) -> Advice:
        latest = dataset

        def narrow(region: str) -> Cohort:
            nonlocal latest
            latest = dataset.filtered(replace(dataset.filters, region=region), control.silent())
            return latest.cohort

        found = search_for_setting(workspace.judge, brief, narrow, control, also=also)
        return found, latest if found.fallback and found.fallback.region else dataset

    return workspace.jobs.start(("recommendation", brief, frozenset(also)), work)


def draw(board: Board) -> Job[Advice] | None:
    visitor = board.visitor
    if not visitor.limits:
        with st.container():
            say("warning", "Set at least one limit, and a setting will be recommended.")
        return None

    def show(advice: Advice) -> None:
        found, dataset = advice
        way, judgement = found.fallback, found.chosen or (found.fallback and found.fallback.judgement)
        offer = [f"The nearest thing that was tried and passes: {way}."] if way else []
        say("good" if found.chosen else "warning" if way else "bad", *offer, *found.reasons, lead=found.lead)
        with st.container(horizontal=True):
            if found.chosen:
                settings = found.chosen.settings
                st.button(f"Use {settings.label}", type="primary", on_click=visitor.choose, args=(settings,))
            if way:
                text = f"Take it: {way.genomes:,} genomes at {way.sites:,} sites"
                st.button(text, type="primary", on_click=visitor.take, args=(way, dataset))
            if judgement:
                with st.popover("Its figures"):
                    st.html(markup.checks_table(judgement.checks))
            if found.nearest:
                nearest = found.nearest.settings
                st.button(f"Look at {nearest.label}, which fails", on_click=visitor.choose, args=(nearest,))

    job = _search(visitor)
    board.panel("recommendation", "", job, show, border=False)
    board.redraw_after(job)  # its verdicts go onto the map
    return job
