"""What all charts share. The colours are colour-blind-safe, suit light and dark, and keep their meanings."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from genomator_core.metrics.metric import Metric
from genomator_core.support.errors import excerpt
from genomator_core.support.estimate import Estimate

Part = dict[str, Any]

REAL = "#3B8FD4"
SYNTHETIC = "#E2610B"
SYNTHETIC_BAND = "rgba(226,97,11,0.22)"
NEUTRAL = "#8A8A8A"
GRID = "rgba(138,138,138,0.22)"
POPULATIONS = (REAL, "#009E73", "#CC79A7", "#CDB71B", "#8468D8", "#56C4DD", "#7F9A3A")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "star")
GENERATORS = {  # each one's colour and mark
    "Local Genomator": (SYNTHETIC, "diamond"),
    "Published Genomator": ("#A0522D", "circle"),
    "Markov chain": ("#8468D8", "square"),
    "RBM": ("#009E73", "triangle-up"),
    "Conditional RBM": ("#CC79A7", "triangle-down"),
    "GAN": ("#B09B0E", "star"),
}
HEIGHT = 275


def plain(text: object, length: int = 40) -> str:
    """Users' text, made safe from plotly's own HTML and from its %{…} templates."""
    return html.escape(excerpt(text, length), quote=False).replace("%{", "%&#123;")


def axis(title: str = "", **options: Any) -> Part:
    base = {"title": {"text": title, "standoff": 6, "font": {"size": 13}}, "tickfont": {"size": 12}, "gridcolor": GRID}
    return base | {"zeroline": False, "automargin": True, "showgrid": True} | options


def metric_axis(metric: Metric, **options: Any) -> Part:
    return axis(f"{metric.name} ({metric.direction})", ticksuffix=metric.unit, **options)


def percent_log_axis(title: str, lowest: int, highest: int = 2, step: int = 1, **options: Any) -> Part:
    """A fixed log axis of percentages, from 10**lowest to 10**highest."""
    ticks = [10.0**power for power in range(highest, lowest - 1, -step)]
    labels = [f"{tick:f}".rstrip("0").rstrip(".") + "%" for tick in ticks]
    return axis(title, type="log", range=[lowest - 0.1, highest + 0.15], tickvals=ticks, ticktext=labels) | options


def error_bars(estimates: Sequence[Estimate], scale: float, colour: str) -> Part:
    def reach(start: float | None, end: float | None) -> float:
        return 0 if start is None or end is None else scale * (end - start)

    return {
        "type": "data",
        "array": [reach(estimate.value, estimate.high) for estimate in estimates],
        "arrayminus": [reach(estimate.low, estimate.value) for estimate in estimates],
        "color": colour,
        "thickness": 1,
        "width": 2,
    }


def values(estimates: Sequence[Estimate], scale: float = 1) -> list[float | None]:
    return [None if estimate.value is None else scale * estimate.value for estimate in estimates]


def line(name: str, x: Any, y: Any, colour: str, dash: str = "solid", **options: Any) -> Part:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": x,
        "y": y,
        "line": {"color": colour, "dash": dash, "width": 2},
    } | options


def dots(name: str, x: Any, y: Any, marker: Part, **options: Any) -> Part:
    return {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker} | options


def band(x: Any, low: Any, high: Any, **options: Any) -> Part:
    xs, ys = np.concatenate([x, x[::-1]]), np.concatenate([high, low[::-1]])
    known = np.isfinite(ys)
    outline = line("90% interval", xs[known], ys[known], "rgba(0,0,0,0)", hoverinfo="skip", showlegend=False)
    return outline | {"fill": "toself", "fillcolor": SYNTHETIC_BAND} | options


def paired_bars(x: Any, real: Any, synthetic: Any, real_name: str = "Real people") -> list[Part]:
    return [
        {"type": "bar", "name": real_name, "x": x, "y": real, "marker": {"color": REAL}},
        {"type": "bar", "name": "Synthetic", "x": x, "y": synthetic, "marker": {"color": SYNTHETIC}},
    ]


def label(text: str, x: float, y: float, **options: Any) -> Part:
    return {
        "text": text,
        "x": x,
        "y": y,
        "xref": "paper",
        "yref": "paper",
        "showarrow": False,
        "font": {"size": 12},
    } | options


def chart(traces: Sequence[Part], height: int = HEIGHT, **layout: Any) -> Figure:
    base = {
        "template": {"layout": {}},
        "height": height,
        "margin": {"l": 52, "r": 10, "t": 28, "b": 42},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "font": {"size": 12},
            "itemsizing": "constant",
        },
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "hovermode": "closest",
    }
    # Not validated on each slider move; the tests validate every chart instead.
    return Figure({"data": list(traces), "layout": base | layout}, _validate=False)
