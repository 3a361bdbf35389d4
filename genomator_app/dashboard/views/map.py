"""The Map page: the front and the table of every setting that has been measured."""

import pandas as pd
import streamlit as st

from genomator_app.charts import style
from genomator_app.charts.tradeoff import tradeoff_chart
from genomator_app.dashboard.survey import Standings
from genomator_app.dashboard.views.board import Board, explain, plot, say, title
from genomator_app.dashboard.views.limits import choose_metric
from genomator_app.dashboard.visitor import Visitor
from genomator_core.metrics.catalogue import PRIVACY, keys_of
from genomator_core.search.grid import as_csv, pareto_front
from genomator_core.search.recommendation import ranked
from genomator_core.verdict.assessment import Rank


def measure_both_grids(board: Board) -> None:
    """Tune fills in only the chosen method's, and the front is of both."""
    visitor, workspace = board.visitor, board.visitor.workspace
    settings = [*visitor.grid(visitor.dials.local), *visitor.grid(not visitor.dials.local)]
    done, this_sweep = sum(map(workspace.survey.has_glanced, settings)), (id(workspace), settings)
    with st.container(horizontal=True, vertical_alignment="center"):
        if done == len(settings):
            return
        stopped = st.session_state.get("sweep_stopped") == this_sweep
        st.progress(done / len(settings), f"{done} of {len(settings)} settings measured")
        st.button(
            "Carry on" if stopped else "Stop",
            on_click=st.session_state.update,
            kwargs={"sweep_stopped": None if stopped else this_sweep},
        )
        if not stopped:
            board.follow(job := workspace.sweep(settings))
            if job.done and (error := job.future.exception()):
                say("bad", explain(error))


def assessments_table(visitor: Visitor, standings: Standings) -> None:
    if not standings.points:
        return
    assessments = {one: standings.assessment(one) for one in standings.points}
    metrics = [limit.metric for limit in visitor.limits]
    points = sorted(
        ranked(standings.points.values(), visitor.accuracy),
        key=lambda point: list(Rank).index(assessments[point.settings].rank),
    )
    rows = [
        {
            "Method": point.settings.method,
            "N": point.settings.n,
            "Z": point.settings.z,
            "Result": assessments[point.settings].rank.value if visitor.limits else "no limits",
            "Why it fails": assessments[point.settings].reason,
            **{metric.name: style.values([point.estimate(metric.key)], metric.scale)[0] for metric in metrics},
            "Measured": point.reliability,
        }
        for point in points
    ]
    formats = {
        metric.name: st.column_config.NumberColumn(format="%.1f%%" if metric.unit else "%.3f", help=metric.meaning)
        for metric in metrics
    }
    with st.container(border=True, gap="xsmall", key="standings"):
        title("Why does each setting fail?")
        st.caption(
            "Click a heading to sort by it, and double-click a reason to read all of it. Limits are set on Tune."
        )
        wide = {"Why it fails": st.column_config.TextColumn(width=380)}
        st.dataframe(pd.DataFrame(rows), hide_index=True, height=330, column_config=formats | wide)


def trade_off(visitor: Visitor, standings: Standings) -> None:
    # A new key after each click clears the selection, so that the same mark can be clicked again.
    name = f"tradeoff_{st.session_state.get('map_clicks', 0)}"

    def set_dials() -> None:
        for mark in st.session_state[f"chart_{name}"]["selection"]["points"]:
            if data := mark.get("customdata"):
                n, z, reach, narrow = data.values() if isinstance(data, dict) else data
                visitor.set_dials({"n": n, "z": z, "reach": reach or None, "narrow": narrow if reach else None})
        st.session_state["map_clicks"] = st.session_state.get("map_clicks", 0) + 1

    with st.container(border=True, gap="xsmall"):
        title("What does privacy cost in accuracy?")
        left, right = st.columns(2)
        with left:
            visitor.accuracy = choose_metric(
                "Accuracy (also ranks the settings)", keys_of("accuracy"), visitor.accuracy, "map_accuracy"
            )
        with right:
            privacy = choose_metric("Privacy", keys_of("privacy"), PRIVACY, "map_privacy")
        points = list(standings.points.values())
        figure = tradeoff_chart(points, visitor.accuracy, privacy, visitor.settings, visitor.limits)
        plot(figure, name, on_select=set_dials, selection_mode="points")


def csv_download(visitor: Visitor, standings: Standings) -> None:
    axes = visitor.accuracy, st.session_state.get("map_privacy", PRIVACY)
    notes, points = {pin.settings: pin.note for pin in visitor.pins}, list(standings.points.values())
    st.download_button(
        "Download the sweep as CSV",
        lambda: as_csv(points, pareto_front(points, *axes), notes),
        "PRIVATE-sweep.csv",
        "text/csv",
        on_click="ignore",
    )
