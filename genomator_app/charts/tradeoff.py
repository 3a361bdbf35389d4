"""The N × Z map and the trade-off between accuracy and privacy. A setting's mark carries its dials for clicks."""

from collections.abc import Mapping, Sequence

from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.style import NEUTRAL, REAL, SYNTHETIC, Part, axis, chart, dots
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import METRICS
from genomator_core.metrics.metric import Metric
from genomator_core.search.grid import pareto_front
from genomator_core.study.pool import Point
from genomator_core.support.estimate import Estimate
from genomator_core.verdict.assessment import Assessment, Rank
from genomator_core.verdict.limits import Limit

Measured = tuple[str, Mapping[str, Estimate]]  # a label, and its metrics

HEIGHT, _MAP_HEIGHT = 390, 300
MAP_LEGEND = (
    "Darker is worse, on one scale for both. ✓ passes. ? may pass, and has not been judged. ⊘ looked within the "
    "limits, and failed confirmation. ≥ at least. ! failure-prone. ✕ cannot be met. Most cells are from one split of "
    "the people, which can understate the attack by 0.05 or more."
)
_MARKS = {
    Rank.PASSES: "<b>✓ {}</b>",
    Rank.OPEN: "? {}",
    Rank.FAILED_CONFIRMATION: "⊘ {}",
    Rank.IMPOSSIBLE: "✕ {}",
}
_METHODS = {"published": style.GENERATORS["Published Genomator"], "local": style.GENERATORS["Local Genomator"]}
# Light enough throughout for dark text.
_BETTER_TO_WORSE = [[0, "#F4F1FA"], [0.5, "#C9BCE8"], [1, "#9479D1"]]
_STAY_VISIBLE = {"selected": {"marker": {"opacity": 1}}, "unselected": {"marker": {"opacity": 1}}}


def _dials(settings: Genomator) -> list[float]:
    return [settings.n, settings.z, settings.reach or 0]


def _ring(x: object, y: object) -> Part:
    marker = {"symbol": "circle-open", "size": 22, "color": SYNTHETIC, "line": {"width": 3}}
    return dots("This setting", [x], [y], marker, hoverinfo="skip", **_STAY_VISIBLE)


def map_chart(
    grid: Sequence[Genomator],
    points: Mapping[Genomator, Point],
    key: str,
    assessments: Mapping[Genomator, Assessment],
    current: Genomator,
) -> Figure:
    metric, ns, zs = METRICS[key], sorted({one.n for one in grid}), sorted({one.z for one in grid})
    heights: list[list[float | None]] = [[None] * len(ns) for _ in zs]
    notes, hovers, shapes = [], [], []
    for settings in grid:
        point, x, y = points.get(settings), ns.index(settings.n), zs.index(settings.z)
        text, hover = "…", "not measured yet"
        if point and not point.feasible:
            text, hover = "✕", "cannot be generated"
        elif point:
            value, assessment = point.value(key), assessments.get(settings)
            heights[y][x] = None if value is None else metric.cost(value)
            text = metric.show_value(point.estimate(key)) + " !" * point.failure_prone
            text = _MARKS.get(assessment.rank, "{}").format(text) if assessment else text
            interval = metric.show_interval(point.estimate(key)) or "exact"
            hover = (
                f"{metric.name}: {metric.show_value(point.estimate(key))} ({interval})<br>measured {point.reliability}"
            )
            hover += f"<br>{assessment.rank.value}" if assessment else ""
        font = {"size": 13, "color": NEUTRAL if heights[y][x] is None else "#16121F"}
        notes.append({"x": x, "y": y, "text": text, "showarrow": False, "font": font})
        hovers.append(f"{settings.label}<br>{hover}")
        if settings == current:
            shapes.append(
                {
                    "type": "rect",
                    "x0": x - 0.48,
                    "x1": x + 0.48,
                    "y0": y - 0.47,
                    "y1": y + 0.47,
                    "line": {"color": SYNTHETIC, "width": 3},
                }
            )
    costs = [metric.cost(value) for point in points.values() if (value := point.value(key)) is not None]
    heat = {
        "type": "heatmap",
        "z": heights,
        "colorscale": _BETTER_TO_WORSE,
        "zmin": min(costs, default=0),
        "zmax": max(costs, default=1),
        "showscale": False,
        "hoverinfo": "skip",
        "xgap": 2,
        "ygap": 2,
    }
    # A heat map's cells cannot be selected, so unseen marks lie over them.
    targets = dots(
        "",
        [ns.index(one.n) for one in grid],
        [zs.index(one.z) for one in grid],
        {"symbol": "square", "size": 44, "color": "rgba(0,0,0,0)"},
        customdata=[_dials(one) for one in grid],
        hovertext=hovers,
        hoverinfo="text",
    )

    def cells(title: str, ticks: Sequence[float]) -> Part:
        return axis(
            title,
            tickvals=list(range(len(ticks))),
            ticktext=[f"{tick:g}" for tick in ticks],
            range=[-0.5, len(ticks) - 0.5],
            showgrid=False,
            fixedrange=True,
        )

    return chart(
        [heat, targets],
        _MAP_HEIGHT,
        xaxis=cells("Cluster size N", ns),
        yaxis=cells("Privacy strength Z", zs),
        annotations=notes,
        shapes=shapes,
        margin={"l": 62, "r": 4, "t": 6, "b": 50},
        showlegend=False,
    )


def _marks(name: str, items: Sequence[Measured], across: Metric, up: Metric, marker: Part, **options: object) -> Part:
    xs, ys = ([metrics.get(metric.key, Estimate()) for _, metrics in items] for metric in (across, up))
    hover = [
        f"{text}<br>{across.name}: {across.show_value(x)}<br>{up.name}: {up.show_value(y)}"
        for (text, _), x, y in zip(items, xs, ys, strict=True)
    ]
    bars = {
        "error_x": style.error_bars(xs, across.scale, "rgba(138,138,138,0.5)"),
        "error_y": style.error_bars(ys, up.scale, "rgba(138,138,138,0.5)"),
    }
    return (
        dots(
            name,
            style.values(xs, across.scale),
            style.values(ys, up.scale),
            marker,
            hovertext=hover,
            hoverinfo="text",
            **bars,
            **_STAY_VISIBLE,
        )
        | options
    )


def tradeoff_chart(
    points: Sequence[Point],
    accuracy: str,
    privacy: str,
    current: Genomator,
    limits: Sequence[Limit] = (),
    rivals: Mapping[str, Sequence[Measured]] | None = None,
) -> Figure:
    across, up = METRICS[accuracy], METRICS[privacy]
    fronts = {
        method: pareto_front([point for point in points if point.settings.method == method], accuracy, privacy)
        for method in _METHODS
    }
    front = [point for each in fronts.values() for point in each]
    rest = [point for point in points if point.feasible and point not in front]
    traces = []
    for name, group, colour, mode in (
        ("Other settings", [point for point in rest if not point.failure_prone], NEUTRAL, "markers"),
        ("Failure-prone", [point for point in rest if point.failure_prone], NEUTRAL, "markers"),
        *((f"Best {method} settings", fronts[method], _METHODS[method][0], "lines+markers") for method in _METHODS),
    ):
        symbols = [_METHODS[point.settings.method][1] + "-open" * point.failure_prone for point in group]
        marker = {"color": colour, "size": 10, "symbol": symbols}
        items = [(point.settings.label + " (failure-prone)" * point.failure_prone, point.metrics) for point in group]
        clicks = [_dials(point.settings) for point in group]
        traces.append(
            _marks(
                name,
                items,
                across,
                up,
                marker,
                mode=mode,
                customdata=clicks,
                line={"color": colour},
            )
        )
    for name, measured in (rivals or {}).items():
        colour, symbol = style.GENERATORS[name]
        traces.append(
            _marks(
                name,
                measured,
                across,
                up,
                {"color": colour, "size": 10, "symbol": symbol},
                mode="lines+markers",
                line={"color": colour, "dash": "dot"},
            )
        )
    for point in front + rest:
        if point.settings == current:
            traces.append(
                _ring(
                    style.values([point.estimate(accuracy)], across.scale)[0],
                    style.values([point.estimate(privacy)], up.scale)[0],
                )
            )

    shapes, notes = [], []
    for metric, own, other in ((across, "x", "y"), (up, "y", "x")):
        baseline = front[0].estimate(metric.key).baseline if front else None
        lines = [(limit.bound, NEUTRAL, "solid", "limit") for limit in limits if limit.key == metric.key]
        for value, colour, dash, text in lines + (
            [] if baseline is None else [(baseline, REAL, "dash", "real people")]
        ):
            at = value * metric.scale
            shapes.append(
                {
                    "type": "line",
                    f"{own}0": at,
                    f"{own}1": at,
                    f"{other}0": 0,
                    f"{other}1": 1,
                    f"{other}ref": "paper",
                    "line": {"color": colour, "dash": dash, "width": 1.5},
                }
            )
            turn = (
                {"textangle": -90, "xanchor": "left", "yanchor": "top"}
                if own == "x"
                else {"xanchor": "right", "yanchor": "bottom"}
            )
            notes.append(
                {
                    own: at,
                    other: 1,
                    f"{other}ref": "paper",
                    "text": text,
                    "showarrow": False,
                    "font": {"size": 12, "color": colour},
                }
                | turn
            )
    drawn = [*(point.metrics for point in points), *(each for group in (rivals or {}).values() for _, each in group)]
    bounded = any(metrics.get(privacy, Estimate()).lower_bound for metrics in drawn)
    return chart(
        traces,
        HEIGHT,
        xaxis=style.metric_axis(across),
        yaxis=axis(f"{up.name}: at least this", ticksuffix=up.unit) if bounded else style.metric_axis(up),
        shapes=shapes,
        annotations=notes,
        showlegend=True,
    )
