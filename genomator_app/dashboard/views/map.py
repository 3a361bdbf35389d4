"""The Map page: the sweep, its charts and its table."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st
from plotly.graph_objects import Figure

from genomator_app import sentences
from genomator_app.charts import style
from genomator_app.charts.tradeoff import MAP_LEGEND, map_chart, tradeoff_chart
from genomator_app.dashboard.dials import parse_values
from genomator_app.dashboard.jobs import Job
from genomator_app.dashboard.views.board import Board, explain, plot, say, title
from genomator_app.dashboard.views.limits import choose_metric
from genomator_app.dashboard.visitor import Visitor
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import ACCURACY, METRICS, PRIVACY, keys_of
from genomator_core.search.grid import as_csv, pareto_front
from genomator_core.search.recommendation import ranked
from genomator_core.study.pool import Point
from genomator_core.support.errors import InputError
from genomator_core.verdict.assessment import Rank


@dataclass(frozen=True)
class Sweep:
    grid: list[Genomator]
    points: list[Point]  # those measured so far
    job: Job[Any] | None

    @property
    def measured(self) -> list[Genomator]:
        return [point.settings for point in self.points]

    @property
    def complete(self) -> bool:
        return len(self.points) == len(self.grid)


def run(board: Board, waiting: bool) -> Sweep:
    """It is `waiting` while the search for a recommendation has the cores."""
    visitor, workspace = board.visitor, board.visitor.workspace
    settings, known, job = [*visitor.grid(True), *visitor.grid(False)], workspace.points, None
    points = [known[one] for one in settings if one in known]
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(points) < len(settings):
            this_sweep = (id(workspace), settings)
            stopped = st.session_state.get("sweep_stopped") == this_sweep
            st.progress(
                len(points) / len(settings),
                f"{len(points)} of {len(settings)} settings measured" + ". The recommendation goes first." * waiting,
            )
            st.button(
                "Carry on" if stopped else "Stop",
                on_click=st.session_state.update,
                kwargs={"sweep_stopped": None if stopped else this_sweep},
            )
            if not stopped and not waiting:
                job = workspace.sweep(settings)
                board.follow(job)
    if job and job.done:
        if error := job.future.exception():
            say("bad", explain(error))
        else:
            points = job.future.result()
    return Sweep(settings, points, job)


def _every_point(visitor: Visitor, sweep: Sweep) -> list[Point]:
    """The map's, and those that only a verdict has measured. A verdict's figures take the place of the map's."""
    points, known = {point.settings: point for point in sweep.points}, visitor.workspace.points
    for settings, verdict in visitor.confirmations().items():
        seen = known.get(settings, Point(settings)).metrics
        points[settings] = replace(verdict, metrics=seen | verdict.metrics) if verdict.feasible else verdict
    return list(points.values())


def assessments_table(visitor: Visitor, sweep: Sweep) -> None:
    points, judged = _every_point(visitor, sweep), visitor.confirmations()
    if not points:
        return
    assessments = visitor.assessments(point.settings for point in points)
    metrics = [limit.metric for limit in visitor.limits if not limit.metric.scope]
    points = sorted(ranked(points, ACCURACY), key=lambda point: list(Rank).index(assessments[point.settings].rank))
    rows = [
        {
            "Method": point.settings.method,
            "N": point.settings.n,
            "Z": point.settings.z,
            "Result": assessments[point.settings].rank.value if visitor.limits else "no limits",
            "Why it fails": assessments[point.settings].reason,
            **{metric.name: style.values([point.estimate(metric.key)], metric.scale)[0] for metric in metrics},
            "Measured": "for a verdict" if point.settings in judged else point.reliability,
        }
        for point in points
    ]
    formats = {
        metric.name: st.column_config.NumberColumn(format="%.1f%%" if metric.unit else "%.3f", help=metric.meaning)
        for metric in metrics
    }
    with st.container(border=True, gap="xsmall", key="standings"):
        title("Why does each setting fail?")
        st.caption("Click a heading to sort by it, and double-click a reason to read all of it.")
        wide = {"Why it fails": st.column_config.TextColumn(width=380)}
        st.dataframe(pd.DataFrame(rows), hide_index=True, height=330, column_config=formats | wide)


def open_settings(board: Board, sweep: Sweep) -> None:
    """Offers a verdict on the settings that the search had no need to judge."""
    visitor = board.visitor
    waiting = [one for one, assessment in visitor.assessments(sweep.measured).items() if assessment.rank == Rank.OPEN]
    context = (id(visitor.workspace), visitor.limits, visitor.replacing)
    asked_in, asked = st.session_state.get("judging") or (None, [])
    if asked_in == context:
        job = visitor.verdicts(asked)
        board.status("Judging the settings marked ?.", job)
        if job.succeeded:
            st.session_state["judging"] = None
            st.rerun()
    elif sweep.complete and visitor.limits and waiting:
        st.button(
            f"Judge the {sentences.counted(len(waiting), 'setting')} marked ?",
            on_click=st.session_state.update,
            kwargs={"judging": (context, waiting)},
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
        assessments = visitor.assessments(sweep.measured) if visitor.limits else {}
        names = f"The local method, at a reach of {visitor.dials.reach}", "The published method"
        for column, local, name in zip(st.columns([2, 3]), (True, False), names, strict=True):
            with column:
                st.caption(name)
                figure = map_chart(visitor.grid(local), points, key, assessments, visitor.settings)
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
        "PRIVATE-sweep.csv",
        "text/csv",
        on_click="ignore",
    )
