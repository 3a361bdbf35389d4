"""The strongest attack against the number of sites, or of genomes."""

from collections.abc import Sequence

from plotly.graph_objects import Figure

from genomator_app.charts import style
from genomator_app.charts.style import NEUTRAL, SYNTHETIC, Part, axis, chart, line
from genomator_core.study.scaling import Step
from genomator_core.verdict.limits import Limit

_FREQUENCIES = "#8468D8"


def _curve(name: str, steps: Sequence[Step], colour: str, dash: str) -> Part:
    aucs = [step.auc for step in steps]
    return line(
        name,
        [step.size for step in steps],
        style.values(aucs),
        colour,
        dash,
        mode="lines+markers",
        error_y=style.error_bars(aucs, 1, colour),
        hovertemplate="AUC %{y:.3f} with %{x:,}",
    )


def scaling_chart(across: str, setting: Sequence[Step], frequencies: Sequence[Step], limit: Limit | None) -> Figure:
    sizes = [step.size for step in frequencies]
    traces = [_curve("This setting", setting, SYNTHETIC, "solid")] * bool(setting)
    traces.append(_curve("True frequencies alone", frequencies, _FREQUENCIES, "dot"))
    if limit:
        traces.append(line("Your limit", [sizes[0], sizes[-1]], [limit.bound] * 2, NEUTRAL, hoverinfo="y"))
    return chart(
        traces,
        320,
        xaxis=axis(across, type="log", tickvals=sizes, ticktext=[f"{size:,}" for size in sizes]),
        yaxis=axis("Strongest attack AUC", range=[0.42, 1.02]),
        showlegend=True,
    )
