"""The trade-off between accuracy and privacy. A setting's mark carries its dials for clicks."""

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
from genomator_core.verdict.limits import Limit

Measured = tuple[str, Mapping[str, Estimate]]  # a label, and its metrics

HEIGHT = 390
_METHODS = {"published": style.GENERATORS["Published Genomator"], "local": style.GENERATORS["Local Genomator"]}
_STAY_VISIBLE = {"selected": {"marker": {"opacity": 1}}, "unselected": {"marker": {"opacity": 1}}}


def _dials(settings: Genomator) -> list[float]:
    return [settings.n, settings.z, settings.reach or 0, settings.narrow or 0]


def _ring(x: object, y: object) -> Part:
    marker = {"symbol": "circle-open", "size": 22, "color": SYNTHETIC, "line": {"width": 3}}
    return dots("This setting", [x], [y], marker, hoverinfo="skip", **_STAY_VISIBLE)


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
