"""The lesson's charts."""

import numpy as np
from plotly.graph_objects import Figure

from genomator_app.charts.style import REAL, SYNTHETIC, axis, chart, dots, line
from genomator_core.lesson.lesson import Lesson
from genomator_core.lesson.small_study import frequency_leak
from genomator_core.look_alike.budget import DEFAULT_BOUND

# Opaque, so that plotly can pick a text colour that shows on them in light and dark.
_SCALE = [[0, "#EEEEEE"], [0.5, "#6B6B6B"], [1, SYNTHETIC]]


def pairs_chart(lesson: Lesson) -> Figure:
    """Every pair of signatures: how many people have both, and whether it is forbidden."""
    questions = [
        group[0] for group in lesson.signatures().values() if any(group[0].answers) and not all(group[0].answers)
    ]
    counts = [[lesson.people_with(one, other) for one in questions] for other in questions]
    states = [
        [0 if not (pair := lesson.pair(one, other)) else 1 if pair.people else 0.5 for one in questions]
        for other in questions
    ]
    names = [str(question) for question in questions]
    heat = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": states,
        "text": counts,
        "texttemplate": "%{text}",
        "zmin": 0,
        "zmax": 1,
        "colorscale": _SCALE,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": "%{x} and %{y}: %{text} people<extra></extra>",
    }
    return chart(
        [heat], 345, xaxis=axis(showgrid=False, tickangle=-45), yaxis=axis(showgrid=False, autorange="reversed")
    )


def small_study_chart(people: int, sites: int) -> Figure:
    counts = np.geomspace(10, 1e6, 60).round().astype(int).tolist()
    leaks = [100 * frequency_leak(people, count) for count in counts]
    traces = [
        line("The study's own frequencies", counts, leaks, SYNTHETIC),
        line("A look-alike, at most", [10, 1e6], [100 * DEFAULT_BOUND] * 2, REAL, "dash"),
        dots("This study", [sites], [100 * frequency_leak(people, sites)], {"color": SYNTHETIC, "size": 13}),
    ]
    return chart(
        traces,
        320,
        xaxis=axis("Sites", type="log", dtick=1),
        yaxis=axis("The attacker is right", ticksuffix="%", range=[48, 103]),
    )
