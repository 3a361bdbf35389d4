"""Training the neural generators, on request. It goes on while the visitor is on other pages."""

from functools import partial
from typing import NamedTuple

import streamlit as st

from genomator_app.dashboard.jobs import Job
from genomator_app.dashboard.views.board import Board, explain, say
from genomator_app.dashboard.visitor import Visitor
from genomator_app.dashboard.workspace import Depth, Workspace
from genomator_core.baselines.neural import training
from genomator_core.baselines.neural.generators import Crbm, Gan, Neural, PaperRbm
from genomator_core.study.pool import Entry, Pool
from genomator_core.support.control import Control

NETWORKS: dict[str, type[PaperRbm] | type[Gan]] = {"RBM": PaperRbm, "Conditional RBM": Crbm, "GAN": Gan}


class _Footing(NamedTuple):
    """What must be the same for two generators' figures to be compared."""

    genomes: int
    seed: int
    depth: Depth


def _footing(visitor: Visitor, depth: Depth) -> _Footing:
    return _Footing(2 * visitor.workspace.count, visitor.workspace.seed, depth)


def _jobs(visitor: Visitor) -> dict[str, tuple[_Footing, Job[Entry]]]:
    return {name: visitor.errands[name] for name in NETWORKS if name in visitor.errands}


def trained(visitor: Visitor, depth: Depth) -> dict[str, Entry]:
    now = _footing(visitor, depth)
    return {name: job.future.result() for name, (then, job) in _jobs(visitor).items() if then == now and job.succeeded}


def _train(workspace: Workspace, network: Neural, depth: Depth, control: Control) -> Entry:
    return Entry.of(network.label, Pool.of([workspace.study_at(depth)], network, workspace.workers), control)


def _start(visitor: Visitor, depth: Depth) -> None:
    earlier: list[Job[Entry]] = []
    for name in (name for name in NETWORKS if name in st.session_state["networks"]):
        network = NETWORKS[name](seconds=60 * st.session_state["minutes"])
        visitor.drop_errand(name)
        work = partial(_train, visitor.workspace, network, depth)
        earlier = [visitor.errand(name, _footing(visitor, depth), work, earlier)]


def _cancel(visitor: Visitor) -> None:
    for name, (_, job) in _jobs(visitor).items():
        if not job.done:
            visitor.drop_errand(name)


def _request(visitor: Visitor, depth: Depth, busy: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = st.multiselect(
            "Neural networks to train on this cohort",
            list(NETWORKS),
            list(NETWORKS),
            key="networks",
            help="RBM: restricted Boltzmann machine. GAN: generative adversarial network. Each learns from the same "
            "people as Genomator, with the paper's parameters, until its time is up.",
            persist_state="session",
        )
        st.number_input("Minutes for each", 0.01, 600.0, 2.0, 1.0, "%g", "minutes", width=160, persist_state="session")
        if busy:
            st.button("Cancel", on_click=_cancel, args=(visitor,))
        else:
            st.button("Train", type="primary", disabled=not names, on_click=_start, args=(visitor, depth))


def _say_what_is_hidden(name: str, then: _Footing, now: _Footing) -> None:
    if then.depth != now.depth:
        how = "on all of the cohort" if then.depth else "on the preview"
    else:
        how = f"for a release of {then.genomes:,} genomes, with seed {then.seed}"
    say("quiet", f"It was trained {how}. Go back to that to see it, or train it again.", lead=f"{name}:")


def draw(board: Board, depth: Depth) -> None:
    visitor = board.visitor
    if not training.is_installed():
        say("quiet", training.NEEDS_EXTRA, "Then reload this page.", lead="Three generators are missing.")
        return
    jobs, now = _jobs(visitor), _footing(visitor, depth)
    waiting = [name for name, (_, job) in jobs.items() if not job.done]
    _request(visitor, depth, bool(waiting))
    with st.container():
        if waiting:
            order = ", then ".join(waiting)
            board.status(f"{order}. Other pages can be used meanwhile, but do not reload.", jobs[waiting[0]][1])
        for name, (then, job) in jobs.items():
            if job.done and (error := job.future.exception()):
                say("bad", explain(error), lead=f"{name}:")
            elif job.done and then != now:
                _say_what_is_hidden(name, then, now)
