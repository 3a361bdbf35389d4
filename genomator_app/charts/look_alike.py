"""A look-alike beside the cohort, and beside the public people as they are: what the budget buys."""

from collections.abc import Mapping

import numpy as np
from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.combinations import or_upper_bound
from genomator_app.charts.linkage import error_by_window_axes, floored
from genomator_app.charts.style import NEUTRAL, REAL, SYNTHETIC, axis, chart, dots, line
from genomator_core.look_alike.budget import most_hits
from genomator_core.metrics.analyses.ld import Ld
from genomator_core.metrics.analyses.membership import Membership
from genomator_core.metrics.analyses.pca import Pca
from genomator_core.metrics.analyses.roc import CURVE_POINTS
from genomator_core.support.estimate import Estimate

COHORT, STEERED, UNSTEERED = "The cohort", "Look-alike", "Public, unsteered"
_BANDS = 10


def ancestry_chart(steered: Pca, unsteered: Pca) -> Figure:
    """Shares along each of the two leading components. Clouds of dots would hide the proportions."""
    traces = []
    for component, place in enumerate(("x", "x2")):
        ends = np.quantile(np.concatenate([steered.real, unsteered.synthetic])[:, component], [0.005, 0.995])
        edges = np.linspace(np.floor(ends[0]), np.ceil(ends[1]) + 1e-9, _BANDS + 1)
        for name, points, colour, dash in (
            (COHORT, steered.real, REAL, "solid"),
            (UNSTEERED, unsteered.synthetic, NEUTRAL, "dot"),
            (STEERED, steered.synthetic, SYNTHETIC, "solid"),
        ):
            shares = 100 * np.histogram(np.clip(points[:, component], edges[0], edges[-1]), edges)[0] / len(points)
            middles = (edges[1:] + edges[:-1]) / 2
            traces.append(
                line(
                    name, middles, shares.round(), colour, dash, xaxis=place, showlegend=not component, legendgroup=name
                )
            )
    return chart(
        traces,
        xaxis=axis("Ancestry component 1", domain=[0, 0.48]),
        xaxis2=axis("Component 2", domain=[0.52, 1], anchor="y"),
        yaxis=axis("Share of people", ticksuffix="%", rangemode="tozero"),
    )


def links_chart(steered: Ld, unsteered: Ld) -> Figure:
    curves = (
        ("Real people", steered.window_baseline, REAL, "dash"),
        (UNSTEERED, unsteered.window_error, NEUTRAL, "dot"),
        (STEERED, steered.window_error, SYNTHETIC, "solid"),
    )
    traces = [
        line(name, steered.windows, floored(errors), *look) for name, errors, *look in curves if errors is not None
    ]
    axes = error_by_window_axes()
    return chart(traces, xaxis=axes["xaxis"], yaxis=axis("LD error", ticksuffix="%", rangemode="tozero"))


def combinations_chart(steered: Mapping[str, Estimate], unsteered: Mapping[str, Estimate]) -> Figure:
    keys, names = ("private_rate", "fictitious_rate"), ["Only one participant has", "No participant has"]
    sides = (
        ("Real strangers", [Estimate(steered[key].baseline) for key in keys], REAL),
        (UNSTEERED, [or_upper_bound(unsteered[key]) for key in keys], NEUTRAL),
        (STEERED, [or_upper_bound(steered[key]) for key in keys], SYNTHETIC),
    )
    bars = [
        {"type": "bar", "name": name, "x": names, "y": style.values(rates, 100), "marker": {"color": colour}}
        for name, rates, colour in sides
    ]
    return chart(
        bars,
        xaxis=axis("Quadruplets of alleles that", showgrid=False),
        yaxis=axis("Found in some genome", ticksuffix="%"),
    )


def attack_chart(found: Membership | None, rho: float) -> Figure:
    alarms = np.linspace(0, 1, 41)
    allowed = line("What the proof allows", 100 * alarms, 100 * most_hits(rho, alarms), SYNTHETIC, "dot")
    traces = [
        line("Guessing", [0, 100], [0, 100], REAL, "dash"),
        allowed | {"fill": "tonexty", "fillcolor": style.SYNTHETIC_BAND},
    ]
    for finding in found.findings if found else ():
        if found and finding.key == found.winner and finding.hits is not None:
            marker = {"color": SYNTHETIC, "size": 5}
            traces.append(dots("Our best attack", 100 * CURVE_POINTS, (100 * finding.hits).round(1), marker))
    return chart(
        traces,
        xaxis=axis("Outsiders wrongly accused", ticksuffix="%", range=[0, 100]),
        yaxis=axis("Participants identified", ticksuffix="%", range=[0, 100]),
    )
