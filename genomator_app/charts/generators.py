"""Several generators on each of the paper's charts, and on the strongest attack."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.combinations import or_upper_bound
from genomator_app.charts.linkage import error_by_window_axes, floored
from genomator_app.charts.structure import pca_chart
from genomator_app.charts.style import GENERATORS, REAL, Part, axis, chart, dots, line
from genomator_core.metrics.catalogue import METRICS
from genomator_core.study.pool import Entry

Entries = Mapping[str, Entry]  # by the generator's name

_HEIGHT = 340
_BAR = "rgba(138,138,138,0.6)"


def small_pca_chart(entry: Entry) -> Figure:
    return pca_chart(replace(entry.pca, real_populations=None), height=220, legend=False)


def ld_curves_chart(entries: Entries) -> Figure:
    traces = []
    for name, entry in entries.items():
        (colour, symbol), ld = GENERATORS[name], entry.ld
        marks: Part = {"mode": "lines+markers", "marker": {"symbol": symbol, "size": 7}}
        hover = "%{y:.2f}% within %{x:,} bp"
        traces.append(line(name, ld.windows, floored(ld.window_error), colour, hovertemplate=hover, **marks))
    first = next(iter(entries.values())).ld
    if first.window_baseline is not None:
        traces.append(line("Real people", first.windows, floored(first.window_baseline), REAL, "dash"))
    return chart(traces, _HEIGHT, **error_by_window_axes(), showlegend=True)


def _marks(entries: Entries, across: str, up: str, *, on_log_axes: bool = False) -> list[Part]:
    """On log axes a rate of zero is drawn at its upper bound, as a hollow mark."""
    metrics, traces = (METRICS[across], METRICS[up]), []
    for name, entry in entries.items():
        (colour, symbol), found = GENERATORS[name], [entry.evaluation.metrics[key] for key in (across, up)]
        x, y = map(or_upper_bound, found) if on_log_axes else found
        hover = [name, *(f"{one.name}: {one.show_value(each)}" for one, each in zip(metrics, found, strict=True))]
        traces.append(
            dots(
                name,
                style.values([x], metrics[0].scale),
                style.values([y], metrics[1].scale),
                {"color": colour, "symbol": symbol + "-open" * ([x, y] != found), "size": 12},
                error_x=style.error_bars([x], metrics[0].scale, _BAR),
                error_y=style.error_bars([y], metrics[1].scale, _BAR),
                hovertext="<br>".join(hover),
                hoverinfo="text",
            )
        )
    figures = next(iter(entries.values())).evaluation.metrics
    real = [None if (value := figures[one.key].baseline) is None else value * one.scale for one in metrics]
    marker = {"color": REAL, "symbol": "cross", "size": 12}
    return [*traces, dots("Real people", real[:1], real[1:], marker, hoverinfo="name")]


def nearness_chart(entries: Entries) -> Figure:
    across, up = METRICS["in_distance"], METRICS["distance_gap"]
    return chart(
        _marks(entries, across.key, up.key),
        _HEIGHT,
        xaxis=axis(f"{across.name} (the paper's in-distance)"),
        yaxis=axis(f"{up.name} (its gap)"),
    )


def combinations_chart(entries: Entries) -> Figure:
    traces = _marks(entries, "fictitious_rate", "private_rate", on_log_axes=True)
    hollow = any(trace["marker"]["symbol"].endswith("-open") for trace in traces)
    least = min((value for trace in traces for value in (*trace["x"], *trace["y"]) if value), default=1)
    lowest = int(np.floor(np.log10(min(least, 1))))
    return chart(
        traces,
        _HEIGHT,
        xaxis=style.percent_log_axis("Fictitious combinations invented", lowest),
        yaxis=style.percent_log_axis("Private combinations revealed", lowest),
        annotations=[style.label("hollow: an upper bound", 1, 0.01, xanchor="right", yanchor="bottom")] * hollow,
    )


def attack_chart(entries: Entries) -> Figure:
    metric = METRICS["strongest_auc"]
    aucs = {name: entry.evaluation.metrics[metric.key] for name, entry in entries.items()}
    traces = [
        dots(
            name,
            [auc.value],
            [name],
            {"color": GENERATORS[name][0], "symbol": GENERATORS[name][1], "size": 12},
            error_x=style.error_bars([auc], 1, _BAR),
            hovertext=metric.show_value(auc),
            hoverinfo="text",
        )
        for name, auc in aucs.items()
    ]
    bounded = any(auc.lower_bound for auc in aucs.values())
    lowest = np.min([auc.low for auc in aucs.values() if auc.low is not None], initial=0.5)
    chance = {"type": "line", "x0": 0.5, "x1": 0.5, "y0": 0, "y1": 1, "yref": "paper"}
    return chart(
        traces,
        _HEIGHT,
        xaxis=axis(metric.name + ": at least this" * bounded, range=[lowest - 0.02, 1.02]),
        yaxis=axis(type="category", autorange="reversed"),
        shapes=[chance | {"line": {"color": REAL, "dash": "dash", "width": 1.5}}],
        showlegend=False,
    )
