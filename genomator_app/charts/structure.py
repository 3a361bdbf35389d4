"""Population structure."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.style import NEUTRAL, REAL, SYNTHETIC, Part, axis, chart, dots, plain
from genomator_core.metrics.analyses.pca import Pca
from genomator_core.metrics.analyses.populations import Shares, SiteFrequency
from genomator_core.support.arrays import Floats

SMALLEST_CELL = 5  # people; an emptier cell of a density could point at one of them
_MOST_POINTS = 600  # of each kind: browsers draw more than this too slowly for a slider


def thinned(count: int, most: int = _MOST_POINTS) -> np.ndarray:
    return np.sort(np.random.default_rng(0).permutation(count)[:most])


def component_span(values: Floats) -> list[float]:
    """The real people's range with a margin, rounded so that no end is one person's coordinate."""
    low, high = float(values.min()), float(values.max())
    margin = max(0.2 * (high - low), 0.5)
    return [float(np.floor(low - margin)), float(np.ceil(high + margin))]


def _component_axis(result: Pca, component: int, **options: object) -> Part:
    title = f"Component {component + 1} ({result.explained[component]:.1%})"
    return axis(title, range=component_span(result.real[:, component]), **options)


def pca_chart(result: Pca, across: int = 0, up: int = 1, height: int = style.HEIGHT, *, legend: bool = True) -> Figure:
    shown = thinned(len(result.real))
    labels = np.array(result.real_populations or ["Real people"] * len(result.real))
    named = sorted(name for name, _ in Counter(labels.tolist()).most_common(len(style.POPULATIONS)))
    groups = [
        (plain(name, 12), labels == name, style.POPULATIONS[index], style.SYMBOLS[index])
        for index, name in enumerate(named)
    ]
    groups.append(("Others", ~np.isin(labels, named), NEUTRAL, "circle"))
    traces = []
    for name, members, colour, symbol in groups:
        points = result.real[shown[members[shown]]]
        if len(points):
            marker = {"color": colour, "symbol": symbol, "size": 6, "opacity": 0.6}
            traces.append(dots(name, points[:, across], points[:, up], marker, hoverinfo="name"))
    # The axes stay still, so a genome beyond them is drawn at the edge rather than hidden.
    ends = np.array([component_span(component) for component in result.real.T])
    inset = 0.01 * (ends[:, 1] - ends[:, 0])
    points = np.clip(result.synthetic[thinned(len(result.synthetic))], ends[:, 0] + inset, ends[:, 1] - inset)
    beyond = np.any((result.synthetic < ends[:, 0]) | (result.synthetic > ends[:, 1]), axis=0)[[across, up]].any()
    notes = [style.label("marks on the edge lie beyond it", 1, 0, xanchor="right", yanchor="bottom")] * bool(beyond)
    marker = {"symbol": "x-thin", "size": 5, "color": SYNTHETIC, "line": {"color": SYNTHETIC, "width": 1.2}}
    traces.append(dots("Synthetic", points[:, across], points[:, up], marker, hoverinfo="name"))
    return chart(
        traces,
        height,
        xaxis=_component_axis(result, across),
        yaxis=_component_axis(result, up),
        annotations=notes,
        legend={"x": 1, "y": 1, "font": {"size": 12}, "itemsizing": "constant"},
        margin={"l": 52, "r": 110 if legend else 10, "t": 10, "b": 42},
        showlegend=legend,
    )


def pca_density_chart(result: Pca) -> Figure:
    """Both cohorts as counts in cells, with thin cells left empty: no mark is one person."""
    cells = int(np.clip(np.sqrt(min(len(result.real), len(result.synthetic))) / 1.5, 2, 24))
    edges = [np.linspace(*component_span(result.real[:, component]), cells + 1) for component in (0, 1)]  # type: ignore[call-overload]
    traces = []
    for points, colour, place in ((result.real, REAL, "x"), (result.synthetic, SYNTHETIC, "x2")):
        counts = np.histogram2d(points[:, 0], points[:, 1], edges)[0].T
        heights = np.where(counts >= SMALLEST_CELL, np.sqrt(counts / len(points)).round(3), np.nan)
        scale = [[0, "#FFFFFF"], [1, colour]]
        traces.append(
            {
                "type": "heatmap",
                "x": edges[0],
                "y": edges[1],
                "z": heights,
                "colorscale": scale,
                "zmin": 0,
                "showscale": False,
                "xaxis": place,
            }
        )
    return chart(
        traces,
        xaxis=_component_axis(result, 0, domain=[0, 0.48]),
        xaxis2=_component_axis(result, 0, domain=[0.52, 1], anchor="y"),
        yaxis=_component_axis(result, 1),
        annotations=[
            style.label(name, x, 1, yanchor="bottom", xanchor="center")
            for name, x in (("Real people", 0.24), ("Synthetic", 0.76))
        ],
    )


def _bars_with_intervals(x: object, real: Sequence, synthetic: Sequence, title: str, height: int) -> Figure:
    bars = style.paired_bars(x, style.values(real, 100), style.values(synthetic, 100))
    for bar, estimates in zip(bars, (real, synthetic), strict=True):
        bar["error_y"] = style.error_bars(estimates, 100, NEUTRAL)
    kind = "multicategory" if np.ndim(x) == 2 else "category"  # type: ignore[arg-type]
    return chart(
        bars, height, xaxis=axis(type=kind, showgrid=False), yaxis=axis(title, ticksuffix="%", rangemode="tozero")
    )


def shares_chart(result: Shares) -> Figure:
    names = list(result.real)
    real, made = [result.real[name] for name in names], [result.synthetic[name] for name in names]
    return _bars_with_intervals([plain(name) for name in names], real, made, "Share of the cohort", style.HEIGHT)


def site_frequency_chart(rows: Sequence[SiteFrequency]) -> Figure:
    x = [[plain(row.site) for row in rows], [plain(row.population) for row in rows]]
    return _bars_with_intervals(x, [row.real for row in rows], [row.synthetic for row in rows], "Allele frequency", 340)
