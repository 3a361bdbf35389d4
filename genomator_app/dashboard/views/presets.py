"""The presets' buttons. The first click on one measures some settings of the chosen method on the cohort."""

from concurrent.futures import wait

import streamlit as st

from genomator_app.dashboard.views.board import explain
from genomator_app.dashboard.visitor import Visitor
from genomator_core.metrics.catalogue import ACCURACY, METRICS, PRIVACY
from genomator_core.search.presets import FOUND
from genomator_core.study.pool import Point


def _find(visitor: Visitor) -> None:
    job, line = visitor.find_presets(), st.empty()
    visitor.cancel_all_but((job,))
    while wait([job.future], 0.2).not_done:
        _, done, total = job.progress
        line.html(
            f'<p class="gt-status gt-working" role="status">Finding the presets: {done} of {total or "some"} tried.</p>'
        )
    line.empty()
    if error := job.future.exception():
        visitor.messages.append(explain(error))
    elif found := visitor.presets():
        visitor.choose(found[visitor.wanted_preset].settings)
    else:
        visitor.messages.append("No preset could be measured on this cohort with this method. Try the other method.")
    visitor.wanted_preset = ""
    st.rerun()


def _figures(point: Point) -> str:
    accuracy, privacy = (METRICS[key].show_value(point.estimate(key)) for key in (ACCURACY, PRIVACY))
    return f"LD error {accuracy}, attack {privacy}"


def draw(visitor: Visitor) -> None:
    found = visitor.presets() or {}
    st.caption("Presets, from a quick look at this cohort" if found else "Presets, found for this cohort when asked")
    for name, meaning in FOUND.items():
        point = found.get(name)
        st.button(
            f"{name}: N {point.settings.n}, Z {point.settings.z:g}" if point else name,
            key=f"preset_{name}",
            width="stretch",
            on_click=setattr,
            args=(visitor, "wanted_preset", name),
        )
        # A caption, because a tooltip would cover the button above.
        st.caption(_figures(point) if point else meaning)
    if visitor.wanted_preset:
        _find(visitor)
