"""Panels that fill in as their jobs finish."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import streamlit as st
from markupsafe import Markup
from plotly.graph_objects import Figure
from streamlit.delta_generator import DeltaGenerator

from genomator_app import markup, sentences
from genomator_app.dashboard.jobs import Job, Result
from genomator_app.dashboard.visitor import Visitor
from genomator_core.support.errors import CancelledError, GenomatorError, InfeasibleError

_POLL_SECONDS = 0.1
_REDRAW_SECONDS = 0.8
# No logo that links out, and no button that sends a chart to a cloud.
_CHART_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]],
    "toImageButtonOptions": {"filename": "PRIVATE-chart"},
}


def say(tone: markup.Tone, *paragraphs: str, lead: str = "") -> None:
    """Show text that may hold a user's words. Streamlit's own messages would read them as Markdown."""
    if paragraphs or lead:
        st.html(markup.notice(tone, *paragraphs, lead=lead))


def title(text: str) -> None:
    st.html(Markup('<h3 class="gt-title">{}</h3>').format(text))


def plot(figure: Figure, name: str, **options: Any) -> None:
    st.plotly_chart(figure, key=f"chart_{name}", config=_CHART_CONFIG, **options)


@contextmanager
def sections(name: str, *labels: str) -> Iterator[int]:
    """Tabs of which only the open one is computed. Yields its number."""
    tabs = st.tabs(labels, key=f"section_{name}", on_change="rerun")
    number = next((number for number, tab in enumerate(tabs) if tab.open), 0)
    with tabs[number]:
        yield number


def explain(error: BaseException) -> str:
    if isinstance(error, GenomatorError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Use fewer genomes, people or sites."
    logging.getLogger(__name__).error("A job failed", exc_info=error)
    return (
        f"This could not be computed, through a fault of ours ({type(error).__name__}). The server's log has the "
        f"details."
    )


def progress_text(job: Job[Any]) -> str:
    stage, done, total = job.progress
    if not (stage and total):
        return ""
    left = job.pace.seconds_left
    return f"{stage}: {done / total:.0%}" + ("" if left is None else f", {sentences.duration(left)} left")


@dataclass
class _Panel:
    job: Job[Any]
    draw: Callable[[Any], str | None]
    reading: DeltaGenerator
    body: DeltaGenerator
    shown: str = ""


@dataclass
class _Status:
    job: Job[Any]
    opening: str
    line: DeltaGenerator
    shown: str = ""


class Board:
    """Declare panels in page order, then call `fill` once."""

    def __init__(self, visitor: Visitor) -> None:
        self.visitor = visitor
        self._pending: list[_Panel] = []
        self._wanted: list[Job[Any]] = []
        self._redraw_for: list[Job[Any]] = []
        self._redraw_after: list[Job[Any]] = []
        self._before_waiting: list[Callable[[], None]] = []
        self._status: list[_Status] = []

    def panel(
        self, name: str, question: str, job: Job[Result], draw: Callable[[Result], str | None], *, border: bool = True
    ) -> None:
        """`draw` puts the result on the page, and returns the sentence that reads it."""
        with st.container(border=border, key=f"panel_{name}", gap="xsmall"):
            if question:
                title(question)
            panel = _Panel(job, draw, st.empty(), st.container(key=f"body_{name}", gap="xsmall"))
        self._wanted.append(job)
        if job.done:
            self._finish(panel)
        else:
            self._show_progress(panel)
            self._pending.append(panel)

    def answer(self, lead: str, job: Job[Result], lines: Callable[[Result], list[str]]) -> None:
        """The page's answer, in words."""
        self.panel("answer", "", job, lambda result: say("answer", *lines(result), lead=lead), border=False)

    def row(self, *panels: Callable[["Board"], None]) -> None:
        for column, panel in zip(st.columns(len(panels)), panels, strict=True):
            with column:
                panel(self)

    def follow(self, job: Job[Any]) -> None:
        """Redraw the whole page now and then while a job adds results."""
        self._wanted.append(job)
        if not job.done:
            self._redraw_for.append(job)

    def redraw_after(self, job: Job[Any]) -> None:
        """Redraw the whole page once, when a job that changes it has ended."""
        self._wanted.append(job)
        if not job.done:
            self._redraw_after.append(job)

    def background(self, opening: str, start: Callable[[list[Job[Any]]], Job[Any]], failure: str) -> None:
        """A line of progress for work that will replace what the page shows. `start` is given the panels' jobs,
        to wait for."""
        line = st.empty()

        def begin() -> None:
            job = start([panel.job for panel in self._pending])
            self._wanted.append(job)
            if job.done and (error := job.future.exception()):
                if not isinstance(error, CancelledError):
                    line.html(markup.notice("bad", explain(error), lead=failure))
            else:
                self._status.append(_Status(job, opening, line))
                self._redraw_after.append(job)

        self._before_waiting.append(begin)

    def status(self, opening: str, job: Job[Any]) -> None:
        """As `background`, for a job that has started."""
        if not job.succeeded:
            self.background(opening, lambda _: job, "This could not be measured.")

    def errand(self, name: str, failure_lead: str, *after_failure: str, cancellable: bool = True) -> Any:
        """Show an errand's progress, with a way to cancel it, or its failure. Returns its result once it has one."""
        with st.container():
            if name not in self.visitor.errands:
                return None
            job = self.visitor.errands[name][1]
            if not job.done:
                _, done, total = job.progress
                with st.container(horizontal=True, vertical_alignment="center"):
                    st.progress(min(done / total, 1.0) if total else 0.0, progress_text(job) or "Starting")
                    if cancellable:
                        st.button("Cancel", on_click=self.visitor.drop_errand, args=(name,))
                self._redraw_for.append(job)
            elif error := job.future.exception():
                say("bad", explain(error), *after_failure, lead=failure_lead)
            else:
                return job.future.result()
        return None

    def _show_progress(self, panel: _Panel) -> None:
        text = f"Computing… {progress_text(panel.job)}"
        if text != panel.shown:
            panel.shown = text
            panel.reading.html(Markup('<p class="gt-reading gt-computing" role="status">{}</p>').format(text))

    def _show_status(self) -> None:
        for status in self._status:
            text = f"{status.opening} {progress_text(status.job)}"
            if text != status.shown:
                status.shown = text
                status.line.html(Markup('<p class="gt-status gt-working" role="status">{}</p>').format(text))

    def _finish(self, panel: _Panel) -> None:
        sentence, error = None, panel.job.future.exception()
        with panel.body:
            if error is None:
                sentence = panel.draw(panel.job.future.result())
            elif isinstance(error, InfeasibleError | CancelledError):
                say(
                    "quiet",
                    "Cancelled."
                    if isinstance(error, CancelledError)
                    else "Nothing to show: this setting cannot be met.",
                )
            else:
                say("bad", explain(error))
        if sentence:
            panel.reading.html(Markup('<p class="gt-reading">{}</p>').format(sentence))
        else:
            panel.reading.empty()

    def fill(self) -> None:
        """Cancel work that this page no longer shows, and wait for the rest."""
        for begin in self._before_waiting:
            begin()
        self.visitor.cancel_all_but(tuple(self._wanted))
        waited = 0.0
        while self._pending or self._redraw_for or self._redraw_after:
            self._show_status()
            jobs = [panel.job for panel in self._pending] + self._redraw_for + self._redraw_after
            finished = wait([job.future for job in jobs], _POLL_SECONDS, FIRST_COMPLETED).done
            st.session_state.get("visitor")  # where Streamlit can interrupt this run for a newer one
            for panel in list(self._pending):
                if panel.job.done:
                    self._pending.remove(panel)
                    self._finish(panel)
                elif not finished:
                    self._show_progress(panel)
            waited += _POLL_SECONDS
            ended = any(job.done for job in self._redraw_for + self._redraw_after)
            if ended or (self._redraw_for and waited >= _REDRAW_SECONDS):
                st.session_state["redrawing"] = True  # so that the messages on the page stay
                st.rerun()
