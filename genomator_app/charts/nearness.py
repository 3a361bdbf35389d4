"""The membership attack, and distances to the nearest real person."""

import numpy as np
from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.style import REAL, SYNTHETIC, axis, chart, line
from genomator_core.metrics.analyses.copies import Copies
from genomator_core.metrics.analyses.membership import CURVE_POINTS, Membership

_BINS = 30


def roc_chart(result: Membership) -> Figure:
    traces = [
        line("Strongest attack", 100 * CURVE_POINTS, (100 * result.strongest.hits).round(1), SYNTHETIC),
        line("Nearest genome", 100 * CURVE_POINTS, (100 * result.nearest.hits).round(1), SYNTHETIC, "dot"),
        line("Guessing", [0, 100], [0, 100], REAL, "dash"),
    ]
    percent = {"range": [-1, 101], "ticksuffix": "%"}
    return chart(
        traces, xaxis=axis("Outsiders wrongly accused", **percent), yaxis=axis("Participants identified", **percent)
    )


def distances_chart(result: Copies, smallest_bar: int = 0) -> Figure:
    """Bars of fewer than `smallest_bar` real people are left out."""
    width = max(
        int(np.ceil(max(np.quantile(result.distances, 0.99), np.quantile(result.real_distances, 0.99)) / _BINS)), 1
    )
    edges = np.arange(_BINS + 2) * width
    real, made = (
        np.histogram(np.minimum(each, edges[-1]), edges)[0] for each in (result.real_distances, result.distances)
    )
    bars = style.paired_bars(
        edges[:-1], 100 * np.where(real >= smallest_bar, real, 0) / real.sum(), 100 * made / made.sum()
    )
    return chart(
        bars,
        xaxis=axis("Alleles that differ from the nearest real person"),
        yaxis=axis("Share", ticksuffix="%"),
        bargap=0.1,
    )
