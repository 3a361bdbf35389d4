"""The cohort's name and the dials."""

from typing import Any

import streamlit as st

from genomator_app.dashboard.dials import DIALS, PRESETS
from genomator_app.dashboard.views.board import say
from genomator_app.dashboard.visitor import Visitor


def _widget_options(visitor: Visitor, name: str, highest: int | None = None) -> dict[str, Any]:
    """The visitor holds the value, so that it survives pages without the widget and can be set by a click."""
    dial, key, value = DIALS[name], f"dial_{name}", getattr(visitor.dials, name)
    if st.session_state.get(key, value) != value:
        st.session_state[key] = value
    return {
        "label": dial.label,
        "min_value": dial.low,
        "max_value": highest or dial.high,
        "value": value,  # what the widget starts at on a new page
        "step": dial.step,
        "help": dial.help,
        "key": key,
        "on_change": lambda: visitor.set_dials({name: st.session_state[key]}),
    }


def draw(visitor: Visitor) -> None:
    dataset, cohort = visitor.dataset, visitor.dataset.cohort
    with st.sidebar:
        size = f"{cohort.size:,} {cohort.unit}, {len(cohort.sites):,} sites"
        say("quiet", "", size + (". Nobody in it is real." if dataset.simulated else ""), lead=dataset.name)
        st.page_link(
            "pages/data.py",
            label="Use your own data" if dataset.simulated else "Change the data",
            icon=":material/upload_file:",
        )
        st.slider(**_widget_options(visitor, "n", max(visitor.largest_n, 3)))
        st.slider(**_widget_options(visitor, "z"), format="%g")
        st.caption("Presets")
        with st.container(gap="xsmall"):
            for name, (n, z, meaning) in PRESETS.items():
                st.button(
                    f"{name}: N {n}, Z {z:g}",
                    disabled=n > visitor.largest_n,
                    width="stretch",
                    on_click=visitor.set_dials,
                    args=({"n": n, "z": z},),
                )
                # A caption, because a tooltip would cover the button above.
                st.caption(meaning if n <= visitor.largest_n else "This cohort has too few people.")
        with st.expander("More settings"):
            for name in ("count", "seed", "min_distance"):
                st.number_input(**_widget_options(visitor, name))


def names_toggle(visitor: Visitor) -> None:
    visitor.show_names = st.toggle(
        "Show real sample names",
        visitor.show_names,
        key="show_names",
        help="They are hidden because this page may be on a projector.",
    )
