"""The paper's five generators and our local method, on the paper's charts."""

from dataclasses import replace
from functools import partial

import streamlit as st
from markupsafe import Markup

from genomator_app import markup, sentences
from genomator_app.charts import generators as charts
from genomator_app.charts.generators import Entries
from genomator_app.dashboard.survey import FIGURES
from genomator_app.dashboard.views import training
from genomator_app.dashboard.views.board import Board, explain, plot, say, title
from genomator_app.dashboard.visitor import Visitor
from genomator_app.dashboard.workspace import Depth, Workspace
from genomator_core.baselines.markov import Markov
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator
from genomator_core.metrics.catalogue import METRICS, PRIVACY
from genomator_core.study.pool import Entry
from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError

_COLUMNS = ("ld_error_percent", "allele_frequency_r", "uncommon_allele_loss", "strongest_auc", "copy_rate")
_LD_READING = "Lower is better. Unlike the table, this leaves out links between chromosomes."
_CHARTS = (
    ("Are the links between sites kept?", _LD_READING, charts.ld_curves_chart),
    ("Can an attacker tell who took part?", "0.5 is guessing, and 1 is certainty.", charts.attack_chart),
    ("How near do genomes come to participants?", "Lower is more private. Left is nearer.", charts.nearness_chart),
    ("Are rare combinations revealed, or invented?", "The lower left is best.", charts.combinations_chart),
)


def _untrained(visitor: Visitor) -> dict[str, Generator]:
    """The dials' setting, the other method at its usual one, and the paper's Markov chain."""
    own, distance = visitor.settings, visitor.dials.min_distance
    local = own if own.reach else replace(visitor.usual_local, min_distance=distance)
    published = Genomator(min(Genomator().n, visitor.largest_n), 0, distance) if own.reach else own
    return {"Local Genomator": local, "Published Genomator": published, "Markov chain": Markov()}


def _enter(
    workspace: Workspace, wanted: dict[str, Generator], depth: Depth, control: Control
) -> dict[str, Entry | str]:
    """A generator that cannot be run gives its reason."""
    found: dict[str, Entry | str] = {}
    for done, (name, generator) in enumerate(wanted.items()):
        control.report("Measuring", done, len(wanted))
        try:
            found[name] = Entry.of(generator.label, workspace.pool(generator, depth), control.silent())
        except GenomatorError as error:
            control.check()
            found[name] = explain(error)
    return found


def _table(entries: Entries) -> Markup:
    def row(name: str, entry: Entry) -> list[Markup]:
        found = entry.evaluation
        details = entry.setting + (f"; {found.training.extent}" if found.training else "")
        heading = Markup("<strong>{}</strong><br><small>{}</small>").format(name, details)
        return [heading, *(markup.figure(METRICS[key], found.metrics[key]) for key in _COLUMNS)]

    head = ("Generator", *(markup.term(METRICS[key]) for key in _COLUMNS))
    return markup.table(head, (row(*each) for each in entries.items()))


def _as_on_tune(visitor: Visitor, generator: Generator, entry: Entry) -> Entry:
    """A setting keeps the final figures that it has on the other pages, unless its rivals' are from a preview."""
    if not isinstance(generator, Genomator) or entry.evaluation.metrics[PRIVACY].lower_bound:
        return entry
    known = visitor.standings([generator]).point(generator).metrics
    final = {key: known[key] for key in FIGURES if key in known and not known[key].provisional}
    return replace(entry, evaluation=replace(entry.evaluation, metrics=entry.evaluation.metrics | final))


def _show(visitor: Visitor, networks: Entries, others: dict[str, Entry | str]) -> None:
    wanted = _untrained(visitor)
    entries = {
        name: _as_on_tune(visitor, wanted[name], each) for name, each in others.items() if isinstance(each, Entry)
    }
    entries |= networks
    for name, reason in others.items():
        if isinstance(reason, str):
            say("bad", reason, lead=f"{name}:")
    if not entries:
        return
    say("answer", *sentences.leaders({name: entry.evaluation for name, entry in entries.items()}))
    st.html(_table(entries))
    for first in (0, 2):
        for number, column in enumerate(st.columns(2), first):
            question, reading, draw_chart = _CHARTS[number]
            with column.container(border=True, gap="xsmall"):
                title(question)
                st.caption(reading)
                plot(draw_chart(entries), f"generators_{number}")
    with st.container(border=True, gap="xsmall"):
        title("Is the ancestry kept?")
        st.caption("Blue: real people whom no generator saw. Orange: synthetic genomes. The two should overlap.")
        for number, (name, entry) in enumerate(entries.items()):
            if number % 3 == 0:
                columns = st.columns(3)
            with columns[number % 3]:
                st.html(markup.labelled(name, ""))
                plot(charts.small_pca_chart(entry), f"generators_pca_{number}")


def draw(board: Board) -> None:
    visitor, workspace = board.visitor, board.visitor.workspace
    title("How do the paper's other generators do on this cohort?")
    whole = workspace.previewed and st.toggle("Use all of the cohort", key="compare_whole", persist_state="session")
    depth = Depth.ALL_SITES if whole else Depth.QUICK
    with st.container():  # always there, so that what follows keeps its place
        if workspace.previewed and not whole:
            say("warning", workspace.study.note)
    training.draw(board, depth)
    wanted = _untrained(visitor)
    job = workspace.jobs.start(("entries", *wanted.values(), depth), partial(_enter, workspace, wanted, depth))
    board.panel("generators", "", job, partial(_show, visitor, training.trained(visitor, depth)), border=False)
