"""The cohort's name and the dials."""

from typing import Any

import streamlit as st

from genomator_app import sentences
from genomator_app.dashboard.dials import DIALS, USUAL_PUBLISHED_N
from genomator_app.dashboard.views.board import say
from genomator_app.dashboard.visitor import Visitor

_METHODS = {
    "Local": "Ours. Keeps more; its guarantee covers nearby sites only.",
    "Published": "The paper's. Its guarantee covers all sites; loses diversity.",
    "Look-alike": "From public people, steered by yours. For small studies; has a proof.",
}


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


def _method(visitor: Visitor) -> None:
    def change() -> None:
        method, dials = st.session_state["dial_method"], visitor.dials
        published = {"reach": None, "n": min(dials.n, USUAL_PUBLISHED_N)}
        own = {"bound": None, **({"reach": dials.reach} if method == "Local" else published)}
        visitor.set_dials({"bound": dials.bound} if method == "Look-alike" else own)

    chosen = "Look-alike" if visitor.dials.look_alike else visitor.settings.method.capitalize()
    if st.session_state.get("dial_method", chosen) != chosen:
        st.session_state["dial_method"] = chosen
    st.radio(
        "Method",
        _METHODS,
        list(_METHODS).index(chosen),
        key="dial_method",
        on_change=change,
        captions=list(_METHODS.values()),
    )


def draw(visitor: Visitor, *, sliders: bool) -> None:
    """Tune has `sliders` of its own."""
    dataset, cohort = visitor.dataset, visitor.dataset.cohort
    with st.sidebar:
        size = f"{cohort.size:,} {cohort.unit}, {len(cohort.sites):,} sites"
        size += f", {len(cohort.quotas)} labels released" if cohort.quotas else ""
        size += f", {sentences.counted(len(cohort.traits.names), 'trait')} released" if cohort.traits else ""
        if listed := dataset.history.listed:
            size += f". Verdicts count {sentences.counted(len(listed), 'earlier release')} too"
        say("quiet", "", size + (". Nobody in it is real." if dataset.simulated else ""), lead=dataset.name)
        st.page_link(
            "pages/data.py",
            label="Use your own data" if dataset.simulated else "Change the data",
            icon=":material/upload_file:",
        )
        _method(visitor)
        if visitor.dials.look_alike:
            st.number_input(**_widget_options(visitor, "genomes"))
            return
        if sliders:
            st.slider(**_widget_options(visitor, "n", visitor.slider_n))
            st.slider(**_widget_options(visitor, "z"), format="%g")
        st.number_input(**_widget_options(visitor, "genomes"))
        with st.expander("More settings"):
            for name in ("seed", "min_distance"):
                st.number_input(**_widget_options(visitor, name))
            for name in ("reach", "narrow"):
                st.number_input(**_widget_options(visitor, name), disabled=not visitor.dials.local)


def names_toggle(visitor: Visitor) -> None:
    visitor.show_names = st.toggle(
        "Show real sample names",
        visitor.show_names,
        key="show_names",
        help="They are hidden because this page may be on a projector.",
    )
