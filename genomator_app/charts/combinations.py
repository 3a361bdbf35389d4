"""Private and fictitious combinations. A rate of zero is drawn at its upper bound, with its own mark."""

from collections.abc import Sequence

from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.style import REAL, SYNTHETIC, axis, chart, dots, line
from genomator_core.metrics.analyses.tuples import Tuples
from genomator_core.metrics.catalogue import METRICS
from genomator_core.support.estimate import Estimate


def or_upper_bound(estimate: Estimate) -> Estimate:
    return Estimate(estimate.high) if estimate.value == 0 else estimate


def _symbol(private: Estimate, fictitious: Estimate) -> str:
    zeros = (private.value == 0, fictitious.value == 0)
    return {(True, True): "triangle-sw", (True, False): "triangle-down", (False, True): "triangle-left"}.get(
        zeros, "circle"
    )


def _words(estimate: Estimate) -> str:
    show = METRICS["private_rate"].show
    return f"none seen, under {show(estimate.high)}" if estimate.value == 0 else show(estimate.value)


def rates_chart(name: str, private: Estimate, fictitious: Estimate) -> Figure:
    across, up, symbol = [or_upper_bound(fictitious)], [or_upper_bound(private)], _symbol(private, fictitious)
    traces = [
        dots(
            name,
            style.values(across, 100),
            style.values(up, 100),
            {"color": SYNTHETIC, "size": 13, "symbol": [symbol]},
            hovertext=[f"private: {_words(private)}<br>fictitious: {_words(fictitious)}"],
            hoverinfo="text",
            error_x=style.error_bars(across, 100, SYNTHETIC),
            error_y=style.error_bars(up, 100, SYNTHETIC),
        )
    ]
    if private.baseline and fictitious.baseline:
        marker = {"color": REAL, "size": 11, "symbol": "diamond"}
        traces.append(dots("Real strangers", [100 * fictitious.baseline], [100 * private.baseline], marker))
    notes = [style.label("↙ better", 0.01, 0.01, xanchor="left", yanchor="bottom")]
    if symbol != "circle":
        notes.append(style.label("triangle: an upper bound", 1, 0.01, xanchor="right", yanchor="bottom"))
    return chart(
        traces,
        xaxis=style.percent_log_axis(f"{METRICS['fictitious_rate'].name} invented", -4, step=2),
        yaxis=style.percent_log_axis("Private, revealed", -4, step=2),
        annotations=notes,
        showlegend=True,
    )


def orders_chart(results: Sequence[Tuples], key: str) -> Figure:
    orders = [result.order for result in results]
    rates = [result.private if key == "private_rate" else result.fictitious for result in results]
    marker = {
        "color": SYNTHETIC,
        "size": 10,
        "symbol": ["triangle-down" if rate.value == 0 else "circle" for rate in rates],
    }
    drawn = [or_upper_bound(rate) for rate in rates]
    traces = [
        dots(
            "Synthetic (triangle: upper bound)",
            orders,
            style.values(drawn, 100),
            marker,
            error_y=style.error_bars(drawn, 100, SYNTHETIC),
            hovertext=[rate.note for rate in rates],
        ),
        line(
            "Real strangers", orders, [100 * rate.baseline if rate.baseline else None for rate in rates], REAL, "dash"
        ),
    ]
    return chart(
        traces, xaxis=axis("Alleles in a combination", dtick=1), yaxis=style.percent_log_axis(METRICS[key].name, -4)
    )
