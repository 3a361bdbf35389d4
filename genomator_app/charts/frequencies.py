"""Allele frequencies."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.style import REAL, SYNTHETIC, axis, chart
from genomator_core.cohort.summary import SPECTRUM_LABELS
from genomator_core.metrics.analyses.frequencies import Frequencies

_MOST_POINTS = 3000


def frequency_chart(result: Frequencies) -> Figure:
    step = len(result.real) // _MOST_POINTS + 1
    marker = {"color": SYNTHETIC, "size": 4, "opacity": 0.5}
    traces = [
        style.dots("An allele", 100 * result.real[::step], 100 * result.synthetic[::step], marker),
        style.line("Perfect match", [0, 100], [0, 100], REAL, "dash"),
    ]
    percent = {"range": [-2, 102], "ticksuffix": "%"}
    return chart(traces, xaxis=axis("Frequency in the source", **percent), yaxis=axis("Synthetic frequency", **percent))


def spectrum_chart(real: Sequence[int] | np.ndarray, synthetic: np.ndarray | None = None) -> Figure:
    bars = style.paired_bars([style.plain(text) for text in SPECTRUM_LABELS], real, synthetic)
    across = axis("Minor allele frequency", type="category", showgrid=False)
    return chart(bars[: 1 if synthetic is None else 2], xaxis=across, yaxis=axis("Sites"))
