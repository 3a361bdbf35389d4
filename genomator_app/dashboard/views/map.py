"""The Map page: the sweep, its two charts and the recommendation."""

from dataclasses import dataclass
from typing import Any

import streamlit as st
from plotly.graph_objects import Figure

from genomator_app import markup, readings
from genomator_app.charts.tradeoff import MAP_LEGEND, map_chart, tradeoff_chart
from genomator_app.dashboard.dials import parse_values
from genomator_app.dashboard.jobs import Job
from genomator_app.dashboard.views.board import Board, explain, plot, say, title
from genomator_app.dashboard.views.limits import choose_metric
from genomator_app.dashboard.visitor import Visitor
from genomator_app.dashboard.workspace import Depth
from genomator_core.choose.limits import check_limits, promising
from genomator_core.choose.recommendation import Recommendation, recommend
from genomator_core.choose.sweep import ACCURACY, PRIVACY, Point, as_csv, pareto_front
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import METRICS, keys_of
from genomator_core.support.errors import InputError


@dataclass(frozen=True)
class Sweep:
    grid: list[Genomator]
    points: list[Point]  # those measured so far
    job: Job[Any] | None

    @property
    def complete(self) -> bool:
        return len(self.points) == len(self.grid)


def run(board: Board) -> Sweep:
    visitor, workspace = board.visitor, board.visitor.workspace
    settings, known, job = [*visitor.grid(True), *visitor.grid(False)], workspace.points, None
    points = [known[one] for one in settings if one in known]
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(points) < len(settings):
            this_sweep = (id(workspace), settings)
            stopped = st.session_state.get("sweep_stopped") == this_sweep
            st.progress(len(points) / len(settings), f"{len(points)} of {len(settings)} settings measured")
            st.button(
                "Carry on" if stopped else "Stop",
                on_click=st.session_state.update,
                kwargs={"sweep_stopped": None if stopped else this_sweep},
            )
            if not stopped:
                job = workspace.sweep(settings)
                board.follow(job)
    if job and job.done:
        if error := job.future.exception():
            say("bad", explain(error))
        else:
            points = job.future.result()
    return Sweep(settings, points, job)


def recommendation(board: Board, sweep: Sweep) -> None:
    visitor, workspace = board.visitor, board.visitor.workspace
    limits, accuracy = visitor.limits, st.session_state.get("map_accuracy", ACCURACY)
    if not sweep.complete:
        with st.container():
            say("answer", "A recommendation follows when every setting on the map has been measured.")
        return

    def draw(found: Recommendation) -> None:
        if found.chosen and found.confirmation:
            say("good", *found.reasons, lead=f"Recommended: {found.chosen.settings.label}.")
        else:
            say("warning", *found.reasons, lead="No setting can be recommended.")
        if point := found.chosen or found.nearest:
            with st.container(horizontal=True):
                text = f"Use {point.settings.label}" if found.chosen else f"Look at {point.settings.label}"
                st.button(
                    text,
                    type="primary" if found.chosen else "secondary",
                    on_click=visitor.choose,
                    args=(point.settings,),
                )
                with st.popover("Figures on the fresh splits" if found.confirmation else "Its figures on the map"):
                    st.html(markup.checks_table(check_limits((found.confirmation or point).metrics, limits)))

    job = workspace.jobs.start(
        ("recommendation", tuple(sweep.grid), limits, accuracy, st.session_state.get("measured_in_full", 0)),
        lambda control: recommend(sweep.points, limits, accuracy, workspace.in_full, workspace.seed, control),
    )
    board.panel("recommendation", "", job, draw, border=False)
    board.redraw_after(job)  # what it measured in full goes onto the map


def open_settings(board: Board, sweep: Sweep) -> None:
    """Offers a verdict on the settings that the recommendation had no need to measure in full."""
    visitor = board.visitor
    waiting = [
        point.settings for point in sweep.points if point.provisional and promising(point.metrics, visitor.limits)
    ]
    context = (id(visitor.workspace), visitor.limits)
    asked_in, asked = st.session_state.get("in_full") or (None, [])
    if asked_in == context:
        job = visitor.workspace.sweep(asked, Depth.FULL)
        board.status("Measuring the settings marked ? in full.", job)
        if job.succeeded:  # the recommendation is worked out again
            st.session_state.update(in_full=None, measured_in_full=st.session_state.get("measured_in_full", 0) + 1)
            st.rerun()
    elif sweep.complete and visitor.limits and waiting:
        st.button(
            f"Measure the {readings.counted(len(waiting), 'setting')} marked ? in full",
            on_click=st.session_state.update,
            kwargs={"in_full": (context, waiting)},
        )


def _clickable(visitor: Visitor, figure: Figure, name: str) -> None:
    # A new key after each click clears the selection, so that the same mark can be clicked again.
    name = f"{name}_{st.session_state.get('map_clicks', 0)}"

    def set_dials() -> None:
        for mark in st.session_state[f"chart_{name}"]["selection"]["points"]:
            if data := mark.get("customdata"):
                n, z, reach = data.values() if isinstance(data, dict) else data
                visitor.set_dials({"n": n, "z": z, "reach": reach or None})
        st.session_state["map_clicks"] = st.session_state.get("map_clicks", 0) + 1

    plot(figure, name, on_select=set_dials, selection_mode="points")


def heat_maps(visitor: Visitor, sweep: Sweep) -> None:
    with st.container(border=True, gap="xsmall"):
        title("How does each setting score?")
        key = choose_metric("Measure (click a cell to set the dials)", list(METRICS), PRIVACY, "map_metric")
        points = {point.settings: point for point in sweep.points}
        names = f"The local method, at a reach of {visitor.dials.reach}", "The published method"
        for column, local, name in zip(st.columns([2, 3]), (True, False), names, strict=True):
            with column:
                st.caption(name)
                figure = map_chart(visitor.grid(local), points, key, visitor.limits, visitor.settings)
                _clickable(visitor, figure, "local" if local else "map")
        st.caption(MAP_LEGEND)


def trade_off(visitor: Visitor, sweep: Sweep) -> None:
    with st.container(border=True, gap="xsmall"):
        title("What does privacy cost in accuracy?")
        left, right = st.columns(2)
        with left:
            accuracy = choose_metric(
                "Accuracy (also ranks the settings)", keys_of("accuracy"), ACCURACY, "map_accuracy"
            )
        with right:
            privacy = choose_metric("Privacy", keys_of("privacy"), PRIVACY, "map_privacy")
        _clickable(
            visitor, tradeoff_chart(sweep.points, accuracy, privacy, visitor.settings, visitor.limits), "tradeoff"
        )


def grid_editor(visitor: Visitor) -> None:
    with st.expander("Change the grid"), st.form(f"grid_{visitor.edition}", border=False):
        typed = {
            local: [
                place.text_input(f"Values of {name}, {method} method", ", ".join(f"{value:g}" for value in values), 200)
                for place, name, values in zip(st.columns(2), "NZ", visitor.axes[local], strict=True)
            ]
            for local, method in ((True, "local"), (False, "published"))
        }
        if st.form_submit_button("Measure this grid"):
            try:
                visitor.axes = {
                    local: ([int(n) for n in parse_values("n", sizes)], parse_values("z", strengths))
                    for local, (sizes, strengths) in typed.items()
                }
            except InputError as error:
                say("bad", str(error))
            else:
                st.session_state["sweep_stopped"] = None
                st.rerun()


def csv_download(visitor: Visitor, sweep: Sweep) -> None:
    axes = st.session_state.get("map_accuracy", ACCURACY), st.session_state.get("map_privacy", PRIVACY)
    notes = {pin.settings: pin.note for pin in visitor.pins}
    st.download_button(
        "Download the sweep as CSV",
        lambda: as_csv(sweep.points, pareto_front(sweep.points, *axes), notes),
        "sweep.csv",
        "text/csv",
        on_click="ignore",
    )
