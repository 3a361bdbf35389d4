"""Exposure risk against Z."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.style import NEUTRAL, REAL, SYNTHETIC, Part, axis, chart, line
from genomator_core.study.exposure_curve import Z_VALUES, CurvePoint

_TICKS = (0, 1, 3, 8, 20)


def _place(z: object) -> np.ndarray:
    """Most of the change is at small Z, so the axis gives that end more room."""
    return np.asarray(np.log1p(np.asarray(z, float)))


def exposure_chart(curve: Sequence[CurvePoint], current_z: float) -> Figure:
    met = [point for point in curve if point.exposure.genomes]
    x, risks = _place([point.exposure.z for point in met]), [point.exposure.estimate for point in met]
    distances, end = [point.wasserstein for point in met], float(_place(max(Z_VALUES[-1], current_z))) + 0.1
    lows, highs = (100 * np.array([getattr(risk, side) for risk in risks], float) for side in ("low", "high"))
    hover = [f"Z = {point.exposure.z:g}: {risk.note}" for point, risk in zip(met, risks, strict=True)]
    right = {"xaxis": "x2", "yaxis": "y2"}
    traces = [
        style.band(x, lows, highs),
        line(
            "Synthetic", x, style.values(risks, 100), SYNTHETIC, mode="lines+markers", hovertext=hover, hoverinfo="text"
        ),
        line(
            "Synthetic",
            x,
            style.values(distances),
            SYNTHETIC,
            mode="lines+markers",
            showlegend=False,
            hoverinfo="y",
            error_y=style.error_bars(distances, 1, SYNTHETIC),
            **right,
        ),
    ]
    if any(point.exposure.undecided for point in met):
        proven = [100 * point.exposure.exposed / point.exposure.genomes for point in met]
        traces.append(
            line(
                "Proven part",
                x,
                proven,
                SYNTHETIC,
                "dot",
                mode="lines+markers",
                marker={"symbol": "circle-open"},
                hoverinfo="y",
            )
        )
    baseline = next((distance.baseline for distance in distances if distance.baseline), None)
    if baseline:
        traces.append(line("Real people", [0, end], [baseline] * 2, REAL, "dash", hoverinfo="y", **right))

    here, shapes = float(_place(current_z)), []
    notes = [style.label(f"Z = {current_z:g}", here, 0.5, xref="x", xanchor="left" if here < 0.7 * end else "right")]
    unmet = [point.exposure.z for point in curve if not point.exposure.genomes]
    for across in ("x", "x2"):
        span = {"xref": across, "yref": "paper", "y0": 0, "y1": 1}
        shapes.append({"type": "line", "x0": here, "x1": here, "line": {"color": NEUTRAL, "width": 2}} | span)
        if unmet:
            shapes.append(
                {
                    "type": "rect",
                    "x0": float(_place(unmet[0])),
                    "x1": end,
                    "fillcolor": style.GRID,
                    "line": {"width": 0},
                }
                | span
            )
    if unmet:
        notes.append(style.label("cannot<br>be met", end, 1, xref="x", xanchor="right", yanchor="top"))

    def z_axis(domain: list[float], anchor: str) -> Part:
        return axis(
            "Privacy strength Z" if anchor == "y" else "Z",
            range=[-0.1, end],
            tickvals=_place(_TICKS),
            ticktext=list(map(str, _TICKS)),
            domain=domain,
            anchor=anchor,
        )

    # Five times the real people's distance, which is the same at every setting, keeps the axis still.
    top = max([5 * (baseline or 0.06), *(1.05 * (distance.value or 0) for distance in distances)])
    return chart(
        traces,
        xaxis=z_axis([0, 0.48], "y"),
        yaxis=axis("Exposure on small draws", range=[-3, 103], ticksuffix="%"),
        xaxis2=z_axis([0.68, 1], "y2"),
        yaxis2=axis("Wasserstein", range=[0, top], anchor="x2"),
        shapes=shapes,
        annotations=notes,
    )
