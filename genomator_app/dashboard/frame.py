"""What surrounds every page: navigation, styles, the visitor and the dials."""

from functools import cache
from pathlib import Path

import streamlit as st

from genomator_app.charts.style import chart
from genomator_app.dashboard import address, streamlit_internals
from genomator_app.dashboard.dials import DIALS, Dials, in_address
from genomator_app.dashboard.hosting import HOSTING, exposure_warning, prepare_process
from genomator_app.dashboard.reaper import Reaper
from genomator_app.dashboard.views import data, sidebar
from genomator_app.dashboard.views.board import plot, say
from genomator_app.dashboard.visitor import Visitor
from genomator_core.support.workers import Threads

PAGES = ("Tune", "Data", "Map", "Privacy", "Accuracy", "Compare", "Release", "Learn")
_STYLES = "".join((Path(__file__).parent / name).read_text() for name in ("../shared.css", "pages.css"))


def _navigation() -> "st.Page":
    st.session_state["navigated"] = True
    home = st.Page("pages/tune.py", title=PAGES[0], url_path="home", default=True)
    others = [st.Page(f"pages/{name.lower()}.py", title=name, url_path=name.lower()) for name in PAGES[1:]]

    def go_home() -> None:
        st.switch_page(home, query_params=st.query_params.to_dict())

    # The default page has no address but /, and people will try /tune.
    return st.navigation([home, *others, st.Page(go_home, url_path="tune", visibility="hidden")], position="top")


def navigate() -> None:
    prepare_process()
    st.set_page_config(layout="wide", initial_sidebar_state=270)
    _navigation().run()


@cache
def _reaper() -> Reaper:
    return Reaper(streamlit_internals.is_connected, st.get_option("server.disconnectedSessionTTL")).start()


def _new_visitor() -> Visitor:
    query = st.query_params.to_dict()
    dials, refusals = Dials().updated({"seed": HOSTING.seed} | in_address(query))
    with st.spinner("Loading the cohort. The very first start also compiles the engine, which takes a minute."):
        # An address with any dial and no reach means the published method, and N = 10, Z = 0 unless it says otherwise.
        unset = not DIALS.keys() & query.keys()
        visitor = Visitor(HOSTING.first_dataset(), dials, Threads(HOSTING.workers), unset=unset)
    visitor.messages += refusals
    address.adopt_rules(visitor, query)
    visitor.cohort_gone = address.names_own_cohort(query)
    return visitor


def _say_cohort_has_gone(visitor: Visitor) -> None:
    say(
        "bad",
        "",
        "This address was showing a cohort, or filters, of your own. The server lets go of those when a page is "
        "reloaded or left, and a link never carries them. Pins and notes went with them; the dials and limits are "
        "kept.",
        "No figures are shown until you choose, since they would be of other data.",
        lead="Your cohort has gone.",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.page_link("pages/data.py", label="Load it again", icon=":material/upload_file:")
        name = "simulated" if visitor.dataset.simulated else "served"
        st.button(f"Carry on with the {name} cohort", on_click=setattr, args=(visitor, "cohort_gone", False))


def enter(*, dials: bool = True, sliders: bool = True, figures: bool = True, own_genomes: bool = False) -> Visitor:
    """Every page starts here. One with `figures` goes no further while the visitor's own cohort is missing, and one
    about `own_genomes` none while a look-alike is chosen."""
    if "navigated" not in st.session_state:
        # A deep link to a fresh server runs the page without app.py, until navigation is declared.
        _navigation()
        st.rerun()
    st.html(f"<style>{_STYLES}</style>")
    first_run = "visitor" not in st.session_state
    with st.container(key="preload"):
        # An unseen chart, so that the browser fetches plotly while the server computes. Tune has no need of it.
        if first_run and sliders:
            plot(chart([], 10), "preload")
    if first_run:
        st.session_state["visitor"] = _new_visitor()
    visitor: Visitor = st.session_state["visitor"]
    data.adopt_change(visitor)
    if session := streamlit_internals.session_id():
        _reaper().watch(session, visitor)
        # Only after Back or Forward: at other times the browser's address can lag behind the dials.
        if streamlit_internals.came_by_back_or_forward():
            query = st.query_params.to_dict()
            if query:
                visitor.set_dials({"reach": None, "bound": None, **in_address(query)})
                address.adopt_rules(visitor, query)
    if st.query_params.to_dict() != address.query_of(visitor):
        st.query_params.from_dict(address.query_of(visitor))
    if dials and not visitor.cohort_gone:
        sidebar.draw(visitor, sliders=sliders)
    with st.container(key="messages"):
        if visitor.cohort_gone and dials:
            _say_cohort_has_gone(visitor)
        if warning := exposure_warning(st.get_option("server.address")):
            st.sidebar.caption(warning)
        kept = st.session_state.get("messages_shown", []) if st.session_state.pop("redrawing", False) else []
        st.session_state["messages_shown"] = [*kept, *visitor.messages]
        say("warning", *st.session_state["messages_shown"])
        visitor.messages.clear()
    if visitor.cohort_gone and figures:
        st.stop()
    if visitor.dials.look_alike and own_genomes:
        say(
            "answer",
            "This page is about genomes made from the cohort itself. A look-alike's evidence is on Tune.",
            lead="A look-alike is chosen.",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.page_link("pages/tune.py", label="Go to Tune")
            st.button("Use the cohort's own genomes", on_click=visitor.set_dials, args=({"bound": None},))
        visitor.cancel_all_but(())
        st.stop()
    return visitor
