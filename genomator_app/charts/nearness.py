"""The membership attack, and distances to the nearest real person."""

import numpy as np
from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.style import REAL, SYNTHETIC, axis, chart, line
from genomator_core.metrics.analyses.membership import Membership
from genomator_core.metrics.analyses.proximity import Copies
from genomator_core.metrics.analyses.roc import CURVE_POINTS

_BINS = 30


def roc_chart(result: Membership, previewed: bool = False) -> Figure:
    """On log axes, where what matters is seen: how many are caught while few outsiders are accused."""
    shown = 1 / (result.outsiders + 1) <= CURVE_POINTS  # the holdout cannot show less
    x, traces = 100 * CURVE_POINTS[shown], []
    for index, finding in enumerate(result.findings):
        if finding.hits is not None:
            hits = np.maximum(100 * finding.hits[shown], 0.1).round(2)
            colour, dash = style.POPULATIONS[1:][index % 6], ("solid", "dot")[index // 6 % 2]
            drawn = line(finding.name, x, hits, colour, dash, hovertemplate="%{y}% caught, %{x:.1f}% accused")
            if finding.key == result.winner:
                drawn |= {"name": f"{finding.name} (strongest)", "line": {"color": SYNTHETIC, "width": 4}}
            traces.append(drawn)
    traces.append(line("Guessing", [0.1, 100], [0.1, 100], REAL, "dash", hoverinfo="skip"))
    return chart(
        traces,
        380,
        xaxis=style.percent_log_axis("Outsiders wrongly accused", -1),
        yaxis=style.percent_log_axis(
            "Participants identified" + ", at least" * (previewed or result.auc.lower_bound), -1
        ),
        legend={"x": 1.02, "y": 1, "font": {"size": 12}},
        margin={"l": 52, "r": 10, "t": 10, "b": 42},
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
