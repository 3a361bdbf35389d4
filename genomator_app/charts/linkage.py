"""Linkage disequilibrium."""

from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.style import REAL, SYNTHETIC, Part, axis, chart, label, line
from genomator_core.metrics.analyses.ld import Ld
from genomator_core.support.arrays import Floats

_FLOOR = 0.1  # percent: the foot of the log axis
_FADE = "rgba(138,138,138,0.08)"


def _distance_axis(title: str, **options: Any) -> Part:
    return axis(title, type="log", exponentformat="SI", dtick=1, **options)


def _triangles(matrix: Floats, top: float, **axes: str) -> Part:
    """Real r² in blue above the diagonal, synthetic in orange below, on one scale of strength."""
    signed = np.where(np.triu(np.ones(matrix.shape, bool)), -matrix, matrix).round(3)
    scale = [[0, REAL], [0.5, _FADE], [1, SYNTHETIC]]
    return {
        "type": "heatmap",
        "z": signed,
        "zmin": -top,
        "zmax": top,
        "colorscale": scale,
        "showscale": False,
        "hoverinfo": "skip",
    } | axes


def floored(curve: Floats) -> Floats:
    return np.maximum(curve, _FLOOR)


def error_by_window_axes(**across: Any) -> Part:
    return {
        "xaxis": _distance_axis("Window size (base pairs)", **across),
        "yaxis": style.percent_log_axis("LD error", -1, range=[-1.1, 2.6]),
    }


def ld_chart(result: Ld) -> Figure:
    hover = {"hovertemplate": "%{y:.2f}% within %{x:,} bp"}
    traces = [
        style.band(result.windows, floored(result.window_low), floored(result.window_high)),
        line("Synthetic", result.windows, floored(result.window_error), SYNTHETIC, **hover),
        _triangles(result.close_up, 1, xaxis="x2", yaxis="y2"),
    ]
    if result.window_baseline is not None:
        traces.append(line("Real people", result.windows, floored(result.window_baseline), REAL, "dash", **hover))
    if result.nearby.value is not None and result.error.value is not None:
        overall, ends = [max(result.error.value, _FLOOR)] * 2, result.windows[[0, -1]]
        marker = {"color": SYNTHETIC, "size": 11, "symbol": "diamond"}
        traces.append(style.dots("Nearby", [result.nearby_window], [max(result.nearby.value, _FLOOR)], marker, **hover))
        traces.append(line("All distances", ends, overall, SYNTHETIC, "dot", hovertemplate="%{y:.2f}%"))
    bare: Part = {"showticklabels": False, "showgrid": False, "constrain": "domain"}
    return chart(
        traces,
        **error_by_window_axes(domain=[0, 0.52]),
        xaxis2=axis(f"r² among {len(result.close_up)} sites", domain=[0.56, 1], anchor="y2", **bare),
        yaxis2=axis(anchor="x2", autorange="reversed", **bare),
        annotations=[
            label("real", 1, 1, xanchor="right", yanchor="top"),
            label("synthetic", 0.565, 0, xanchor="left", yanchor="bottom"),
        ],
    )


def decay_chart(result: Ld) -> Figure:
    traces = [
        line("Real people", result.windows, result.real_decay, REAL, "dash", connectgaps=True),
        line("Synthetic", result.windows, result.synthetic_decay, SYNTHETIC, connectgaps=True),
    ]
    return chart(
        traces,
        420,
        xaxis=_distance_axis("Distance between sites (base pairs)"),
        yaxis=axis("Average r²", rangemode="tozero"),
    )


def overview_chart(result: Ld) -> Figure:
    real = result.overview[np.triu_indices(len(result.overview), 1)]
    top = max(float(np.quantile(real, 0.995)) if len(real) else 1, 0.01)
    heat = _triangles(result.overview, top) | {"dx": result.overview_step, "dy": result.overview_step}
    key = label(
        f"Blue: real. Orange: synthetic. Full colour: r² of {top:.2f} or more.", 0, 1, yanchor="bottom", xanchor="left"
    )
    sites: Part = {"showgrid": False, "constrain": "domain"}
    return chart(
        [heat], 420, xaxis=axis("Site", **sites), yaxis=axis("Site", autorange="reversed", **sites), annotations=[key]
    )
