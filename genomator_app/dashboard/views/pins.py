"""Pinned settings, and saving and opening an exploration."""

import streamlit as st

from genomator_app import markup
from genomator_app.dashboard.views.board import Board, say, title
from genomator_app.dashboard.views.uploads import take_upload
from genomator_app.dashboard.visitor import Visitor
from genomator_core.metrics.catalogue import METRICS
from genomator_core.saved.exploration import Exploration, Pin
from genomator_core.support.errors import InputError
from genomator_core.verdict.assessment import Rank
from genomator_core.verdict.screening import AS_MADE


def _unpin(visitor: Visitor, pin: Pin) -> None:
    visitor.pins = tuple(other for other in visitor.pins if other != pin)


def side_by_side(board: Board) -> None:
    visitor, pins = board.visitor, board.visitor.pins

    def draw(_: object) -> None:
        standings = visitor.standings(pinned)
        points = list(standings.points.values())
        verdicts = [
            f"{'✓' if each.rank == Rank.PASSES else '✕'} {each.rank.value.capitalize()}. {each.reason}"
            if visitor.limits
            else "No limits are set."
            for each in map(standings.assessment, pinned)
        ]
        rows: list[list[object]] = [["Note", *(pin.note for pin in pins)], ["Within your limits", *verdicts]]
        rows += [
            [markup.term(metric), *(markup.figure(metric, point.estimate(key)) for point in points)]
            for key, metric in (METRICS | {AS_MADE.key: AS_MADE}).items()
        ]
        st.html(markup.table(["", *(pin.settings.label for pin in pins)], rows))

    with st.container(border=True):
        title("Which settings do you want to compare?")
        with (
            st.form("pin", border=False, clear_on_submit=True),
            st.container(horizontal=True, vertical_alignment="bottom"),
        ):
            st.text_input("Note", max_chars=300, key="pin_note", placeholder="Why this setting is of interest")
            st.form_submit_button(
                f"Pin {visitor.settings.label}", on_click=lambda: visitor.pin(st.session_state["pin_note"])
            )
        if pins:
            pinned = [pin.settings for pin in pins]
            judging = visitor.verdicts(pinned)
            board.redraw_after(judging)
            board.panel("pins", "", judging, draw, border=False)
            with st.container(horizontal=True):
                for index, pin in enumerate(pins):
                    st.button(
                        f"Unpin {pin.settings.label}",
                        key=f"unpin_{index}",
                        type="tertiary",
                        icon=":material/close:",
                        on_click=_unpin,
                        args=(visitor, pin),
                    )


def save_button(visitor: Visitor) -> None:
    contents = (
        "The cohort's digest, the filters, limits, pins and results. No genotypes, but real names if you filtered by "
        "sample."
    )
    st.download_button(
        "Save this exploration",
        lambda: visitor.exploration().to_json(),
        "PRIVATE-exploration.json",
        "application/json",
        help=contents,
        on_click="ignore",
    )


def open_box(visitor: Visitor) -> None:
    if files := take_upload("Open a saved exploration", "exploration", several=False, most_megabytes=200):
        try:
            visitor.restore(Exploration.load(files[0]))
        except InputError as error:
            say("bad", str(error))
        else:
            st.rerun()
