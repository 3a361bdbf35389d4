"""What surrounds every page: navigation, styles, the visitor and the dials."""

from pathlib import Path

import streamlit as st

from genomator_app.dials import Dials
from genomator_app.hosting import HOSTING, exposure_warning, prepare_process
from genomator_app.views import data, sidebar
from genomator_app.views.board import say
from genomator_app.visitor import Visitor
from genomator_core.workers import Threads

PAGES = ("Tune", "Data", "Map", "Privacy", "Accuracy", "Compare", "Release", "Learn")
_STYLES = "".join(Path(__file__).with_name(name).read_text() for name in ("shared.css", "pages.css"))


def _navigation() -> "st.Page":
    st.session_state["navigated"] = True
    pages = [st.Page(f"pages/{name.lower()}.py", title=name, url_path=name.lower()) for name in PAGES]
    # The default page has no address of its own, so Tune is there twice: at / and at /tune.
    home = st.Page(
        lambda: st.switch_page(pages[0], query_params=st.query_params.to_dict()),
        title="Genomator Tuner",
        url_path="home",
        default=True,
        visibility="hidden",
    )
    return st.navigation([home, *pages], position="top")


def navigate() -> None:
    prepare_process()
    st.set_page_config(layout="wide", initial_sidebar_state=270)
    _navigation().run()


def enter(*, dials: bool = True) -> Visitor:
    """Every page starts here."""
    if "navigated" not in st.session_state:
        # A deep link to a fresh server runs the page without app.py, until navigation is declared.
        _navigation()
        st.rerun()
    st.html(f"<style>{_STYLES}</style>")
    if "visitor" not in st.session_state:
        first, refusals = Dials().updated({"seed": HOSTING.seed} | st.query_params.to_dict())
        with st.spinner(
            "Loading the cohort. The very first start also compiles the engine, which takes about a minute."
        ):
            visitor = Visitor(HOSTING.first_dataset(), first, Threads(HOSTING.workers))
        visitor.messages += refusals
        st.session_state["visitor"] = visitor
    visitor = st.session_state["visitor"]
    data.adopt_change(visitor)
    if st.query_params.to_dict() != visitor.dials.as_query():
        st.query_params.from_dict(visitor.dials.as_query())
    if dials:
        sidebar.draw(visitor)
    with st.container():
        if warning := exposure_warning(st.get_option("server.address")):
            st.sidebar.caption(warning)
        if visitor.messages:
            say("warning", *visitor.messages)
            visitor.messages.clear()
    return visitor
