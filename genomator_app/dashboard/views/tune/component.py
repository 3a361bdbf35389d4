"""Tune is one component of our own. It holds every measured setting, so a drag needs no server."""

import re
import time
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import orjson
import streamlit as st

from genomator_app.dashboard import address
from genomator_app.dashboard.jobs import Job
from genomator_app.dashboard.views.tune import actions
from genomator_app.dashboard.views.tune.screen import screen
from genomator_app.dashboard.visitor import Visitor

_FOLDER = Path(__file__).parent
_SCRIPTS = ("elements.js", "chart.js", "panels.js", "limits.js", "map.js", "main.js")
_PATIENCE_SECONDS = 1.0  # for a new setting's panels. The next request waits behind this one.


@cache
def _component() -> Callable[..., Any]:
    # Streamlit takes one module, so the files are joined. Their imports are for the reader and the linter.
    script = re.sub(r"(?m)^import [^;]*;$", "", "".join((_FOLDER / name).read_text() for name in _SCRIPTS))
    styles, skeleton = ((_FOLDER / name).read_text() for name in ("tune.css", "tune.html"))
    return st.components.v2.component("genomator_tune", html=skeleton, css=styles, js=script, isolate_styles=False)


def _take_actions(visitor: Visitor) -> None:
    """The browser repeats each action until it hears that it is done, since Streamlit may merge two requests."""

    def surroundings() -> object:
        return visitor.dataset, replace(visitor.dials, n=0, z=0), len(visitor.messages)

    before, request = surroundings(), (st.session_state.get("tuner") or {}).get("request") or {}
    for action in request.get("actions", ()):
        if action["serial"] > st.session_state["tuner_done"]:
            st.session_state["tuner_done"] = action["serial"]
            if action["kind"] == actions.OPEN_DATA:
                st.switch_page("pages/data.py")
            actions.take(visitor, action)
    if surroundings() != before:
        st.rerun()
    if st.query_params.to_dict() != address.query_of(visitor):
        st.query_params.from_dict(address.query_of(visitor))


def _wait_for_panels(visitor: Visitor, job: Job[None]) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while visitor.settings not in visitor.survey.pictures and time.monotonic() < deadline and not job.done:
        point = visitor.figures()
        if point.warnings and not point.feasible:
            return
        wait([job.future], 0.02)


@st.fragment
def draw(visitor: Visitor) -> None:
    st.session_state.setdefault("tuner_done", 0)
    _take_actions(visitor)
    job = visitor.explore()
    visitor.cancel_all_but((job,))
    _wait_for_panels(visitor, job)
    # The stamp makes each answer new, so that the browser hears it and asks again.
    data = screen(visitor, job) | {"done": st.session_state["tuner_done"], "stamp": time.monotonic()}
    _component()(key="tuner", data=orjson.dumps(data), on_request_change=lambda: None)
