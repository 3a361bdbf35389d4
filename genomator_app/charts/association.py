"""An association study on the real people and on the genomes. The real people's results could tell who took part, so
no mark is one site's exact figure."""

import numpy as np
from plotly.graph_objects import Figure

from genomator_app.charts.style import NEUTRAL, REAL, SYNTHETIC, axis, chart, dots, label, line, plain
from genomator_core.metrics.analyses.association import Association
from genomator_core.support.arrays import Floats

_STRENGTH = "−log₁₀ p"
_QUANTILES = 40
_EFFECT_CELLS, _MOST_HITS = 41, 100
_MOST_NAMED = 24  # chromosomes


def _coarse(strengths: Floats) -> Floats:
    return np.asarray(np.round(4 * strengths) / 4)


def manhattan_chart(study: Association, windows: int = 100) -> Figure:
    """Mirrored: the strongest site of each window, with the source above and the genomes below."""
    total = len(study.sites)
    starts = np.unique(np.arange(windows) * total // windows)
    real, made = (_coarse(np.maximum.reduceat(each.strength, starts)) for each in (study.source, study.synthetic))
    middles = (starts + np.append(starts[1:], total)) / 2
    traces = [
        dots(name, middles, sign * heights, {"color": colour, "size": 5}, hoverinfo="skip")
        for name, heights, sign, colour in (("Source", real, 1, REAL), ("Synthetic", made, -1, SYNTHETIC))
    ]
    runs, top = study.sites.runs()[:_MOST_NAMED], 1.1 * max(real.max(), made.max(), study.threshold)
    rule = {"type": "line", "line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}
    shapes = [
        rule | {"xref": "paper", "x0": 0, "x1": 1, "y0": at, "y1": at} for at in (study.threshold, -study.threshold)
    ]
    shapes += [rule | {"yref": "paper", "y0": 0, "y1": 1, "x0": run.start, "x1": run.start} for _, run in runs[1:]]
    ticks = np.arange(-2, 3) * int(top // 2)
    return chart(
        traces,
        xaxis=axis(
            "Sites in order, by chromosome",
            tickvals=[(run.start + run.stop) / 2 for _, run in runs],
            ticktext=[plain(name, 8) for name, _ in runs],
            showgrid=False,
        ),
        yaxis=axis(_STRENGTH, range=[-top, top], tickvals=ticks, ticktext=np.abs(ticks).astype(str), zeroline=True),
        shapes=shapes,
        annotations=[label("a hit", 1, study.threshold, yref="y", xanchor="right", yanchor="bottom")],
    )


def effects_chart(study: Association) -> Figure:
    """All sites as a density, and the source's strongest hits at the middles of their cells."""
    effects = np.array([study.source.effect, study.synthetic.effect])
    known = np.isfinite(effects).all(axis=0)
    top = float(f"{1.1 * np.abs(effects[:, known]).max(initial=1e-9):.2g}")
    edges = np.linspace(-top, top, _EFFECT_CELLS + 1)
    counts = np.histogram2d(effects[0, known], effects[1, known], [edges, edges])[0].T
    density = {
        "type": "heatmap",
        "x": edges,
        "y": edges,
        "z": np.log1p(counts).round(1),
        "colorscale": [[0, "rgba(138,138,138,0)"], [1, NEUTRAL]],
        "showscale": False,
        "hoverinfo": "skip",
    }
    hits = np.flatnonzero(known & study.hits(study.source))
    strongest = hits[np.argsort(-study.source.strength[hits])[:_MOST_HITS]]
    real, made = np.unique(edges[np.digitize(effects[:, strongest], edges) - 1], axis=1) + top / _EFFECT_CELLS
    traces = [
        line("Equal", [-top, top], [-top, top], NEUTRAL, "dot"),
        density,
        dots("The source's strongest hits", real, made, {"color": REAL, "size": 6}, hoverinfo="skip"),
    ]
    unit = "log odds ratio" if study.is_status else "per allele"
    return chart(
        traces,
        xaxis=axis(f"Effect in the source ({unit})", range=[-top, top], zeroline=True),
        yaxis=axis("Synthetic", range=[-top, top], zeroline=True),
    )


def qq_chart(study: Association) -> Figure:
    expected = np.linspace(0, np.log10(len(study.sites)), _QUANTILES)
    traces = [line("Chance", expected[[0, -1]], expected[[0, -1]], NEUTRAL, "dot")]
    for name, found, colour, dash in (
        ("Source", study.source, REAL, "solid"),
        ("Holdout", study.holdout, REAL, "dash"),
        ("Synthetic", study.synthetic, SYNTHETIC, "solid"),
    ):
        if found is not None:
            traces.append(line(name, expected, _coarse(np.quantile(found.strength, 1 - 10**-expected)), colour, dash))
    return chart(traces, xaxis=axis(f"{_STRENGTH}, expected by chance"), yaxis=axis(f"{_STRENGTH}, found"))
