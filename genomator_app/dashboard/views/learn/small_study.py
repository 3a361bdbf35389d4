"""The step on why a small study cannot hide."""

import streamlit as st

from genomator_app.charts.lesson import small_study_chart
from genomator_app.dashboard.views.board import plot, say
from genomator_core.lesson.small_study import frequency_leak

_SIZES = (30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000)
_HIDDEN = 0.6


def draw() -> None:
    left, right = st.columns([1, 2], gap="medium")
    with left:
        people = st.select_slider("People in the study", _SIZES, 300, "{:,}".format, key="lesson_study_people")
        sites = st.select_slider("Unlinked sites", _SIZES, 30_000, "{:,}".format, key="lesson_study_sites")
        leak = frequency_leak(people, sites)
        say(
            "good" if leak <= _HIDDEN else "bad",
            "A look-alike takes its genomes from public people, so sites add nothing to its risk.",
            lead=f"From frequencies alone, the attacker is right {leak:.0%} of the time.",
        )
    with right:
        plot(small_study_chart(people, sites), "small_study")
