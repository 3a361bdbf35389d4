"""Tune, while a look-alike is chosen. Its one dial is the bound."""

import streamlit as st

from genomator_app import markup, sentences
from genomator_app.dashboard.dials import DIALS
from genomator_app.dashboard.views import data
from genomator_app.dashboard.views.board import Board, plot, say, title
from genomator_app.dashboard.views.uploads import take_files
from genomator_app.dashboard.visitor import Visitor
from genomator_app.report.comparison import Comparison
from genomator_core.look_alike.budget import Budget
from genomator_core.study.study import SPLITS

_BOUNDS = (0.51, 0.52, 0.53, 0.55, 0.57, 0.6, 0.65, 0.7, 0.8)


def _ask_for_public_people(visitor: Visitor) -> None:
    dataset = visitor.dataset
    say(
        "quiet",
        "Give people whose genomes anyone may have, such as 1000 Genomes, on your genome build. They can be recognised "
        "in a look-alike. If your cohort has fewer sites than they do, add its list of sites on the Data page.",
    )
    if files := take_files(
        "Or files on the server", "The public people's VCF, BCF or PLINK files", "public", several=True
    ):
        data.change(visitor, lambda control: dataset.with_public(files, control))


def _dial(visitor: Visitor) -> None:
    bound = visitor.dials.bound
    if st.session_state.get("dial_bound", bound) != bound:
        st.session_state["dial_bound"] = bound
    st.select_slider(
        DIALS["bound"].label,
        sorted({*_BOUNDS, bound}),
        bound,
        lambda each: f"{100 * each:g}%",
        key="dial_bound",
        help=DIALS["bound"].help,
        on_change=lambda: visitor.set_dials({"bound": st.session_state["dial_bound"]}),
    )
    say("answer", str(Budget.within(bound)))
    st.caption("It is made from public people, and holds none of the cohort's own variants or findings.")


def _verdict(visitor: Visitor, found: Comparison, final: bool) -> None:
    verdict = found.verdict
    tone, lead, rest = sentences.on_setting(
        verdict.checks, verdict if final else None, verdict.limits, visitor.dials.genomes
    )
    say(tone, rest, lead=lead)
    st.html(markup.checks_table(verdict.checks))
    say("warning", *verdict.warnings)


def _panels(found: Comparison) -> None:
    for row in (found.panels[:2], found.panels[2:]):
        for column, (question, reading, figure) in zip(st.columns(2), row, strict=False):
            with column, st.container(border=True, gap="xsmall", height="stretch"):
                title(question)
                say("quiet", reading)
                plot(figure, question)


def draw(visitor: Visitor) -> None:
    board, dials, made = Board(visitor), visitor.dials, visitor.look_alikes
    data.status(board)
    if not made.has_public_people:
        with st.container(border=True):
            title("Which public people should the look-alike be made from?")
            _ask_for_public_people(visitor)
        board.fill()
        return
    quick = made.comparison(dials.bound, dials.genomes, visitor.limits, 1)
    full = made.comparison(dials.bound, dials.genomes, visitor.limits, SPLITS, [quick])
    shown, (left, right) = full if full.succeeded else quick, st.columns([2, 3], gap="medium")
    with left:
        _dial(visitor)
        with st.popover("Other public people"):
            _ask_for_public_people(visitor)
    with right:
        board.panel("verdict", "", shown, lambda found: _verdict(visitor, found, shown is full), border=False)
    if not quick.done or quick.succeeded:
        board.status("These figures are provisional.", full)
        board.panel("comparison", "", shown, _panels, border=False)
    board.fill()
