"""Reverse Genomator on the Privacy page."""

import numpy as np
import streamlit as st

from genomator_app import markup, sentences
from genomator_app.charts.exposure import exposure_chart
from genomator_app.dashboard.views import sidebar
from genomator_app.dashboard.views.board import Board, plot, say
from genomator_core.reverse.reversal import Reversal
from genomator_core.reverse.sampled import SETS, SampledSets
from genomator_core.study import reversing
from genomator_core.study.exposure_curve import CurvePoint
from genomator_core.study.reversing import GenomeAttack

_MOST_ROWS = 25
_PREVIEWED = " This tab stays on the preview, and all of the sites can expose far more people."


def whole_cohort(board: Board) -> None:
    visitor, source = board.visitor, board.visitor.workspace.study.source

    def draw(reversal: Reversal) -> str:
        exposing = [str(number + 1) for number, verdict in enumerate(reversal.verdicts) if verdict.exposed]
        some = f" Genomes that expose someone include: {', '.join(exposing[:12])}." if exposing else ""
        say(
            "quiet",
            f"The attacker holds every source genome and knows N{' and the reach' * visitor.dials.local}. Here "
            f"{len(source.sites):,} sites count, not 400.{some}",
        )
        counts = sentences.reversal(reversal, source.size, source.unit)
        return f"In one rehearsal, with none replaced, {counts}{_PREVIEWED * visitor.workspace.previewed}"

    job = visitor.measure(
        "reversal", lambda trial, control: reversing.whole_cohort(trial, visitor.workers, control), live=True
    )
    board.panel("reversal", "How many real people does the whole cohort expose?", job, draw)


def small_draws(board: Board) -> None:
    workspace, settings = board.visitor.workspace, board.visitor.settings

    def draw(curve: list[CurvePoint]) -> str:
        plot(exposure_chart(curve, settings.z), "exposure")
        return "The paper's own test, on draws of 400 people and 400 sites. It is no figure of your release."

    job = workspace.jobs.start(("curve", settings), lambda control: workspace.curve.around(settings, control))
    board.panel("exposure", "How does Z change exposure on small draws?", job, draw)


def one_genome(board: Board) -> None:
    visitor, source = board.visitor, board.visitor.workspace.study.source
    with st.container(horizontal=True, vertical_alignment="bottom"):
        genome = st.number_input("Synthetic genome number", 1, visitor.dials.count, 1, width=220) - 1
        sidebar.names_toggle(visitor)

    def name(person: int) -> str:
        return visitor.name_of(source.samples[person], person)

    def proofs(found: GenomeAttack) -> str:
        if found.proofs:
            st.html(
                markup.table(
                    ("Exposed", "Proof"), [(name(person), proof) for person, proof in found.proofs.items()], "gt-scroll"
                )
            )
        with st.container(height=130 if len(found.cluster) > _MOST_ROWS else "content", border=False):
            say("quiet", ", ".join(map(name, found.cluster)), lead="Its true cluster, which only the owner knows:")
        undecided = len(found.verdict.undecided or ())
        rest = (
            f"{undecided} more could not be decided in the time allowed, which does not mean safe."
            if undecided
            else "Everyone else is proven not to be."
        )
        if not found.proofs and not undecided:
            return (
                f"Nobody: for each person, there is a cluster without them that could have made genome {genome + 1}."
                + _PREVIEWED * visitor.workspace.previewed
            )
        return (
            f"{sentences.counted(len(found.proofs), 'person is', 'people are')} provably exposed by genome "
            f"{genome + 1}. {rest}"
        )

    def shares(found: tuple[SampledSets, list[int]]) -> str:
        sets, cluster = found
        if not sets.sets:
            return "No compatible set was found in the time allowed."
        ranked = np.argsort(-sets.shares, kind="stable")[: min(np.count_nonzero(sets.shares), _MOST_ROWS)].tolist()
        ranked += [person for person in cluster if person not in ranked]
        rows = [
            (name(person), f"{sets.shares[person]:.0%}", "● yes" if person in cluster else "no") for person in ranked
        ]
        st.html(markup.table(("Person", "Share of the sets", "In the true cluster"), rows, "gt-scroll"))
        fewer = f" (of the {SETS} sought)" if sets.sets < SETS else ""
        simpler = ""
        if visitor.dials.local:
            simpler = " Each pair within reach was asked for two supporters."
        elif visitor.dials.z and not sets.redrawn:
            simpler = " No set met redrawn thresholds, so each pair was asked for one supporter."
        return (
            f"An approximation from {sentences.counted(sets.sets, 'set')}{fewer} of {visitor.dials.n} people who could "
            f"have made this genome.{simpler}"
        )

    left, right = st.columns(2)
    with left:
        job = visitor.measure(
            ("proofs", genome), lambda trial, control: reversing.one_genome(trial, genome, control), live=True
        )
        board.panel("proofs", "Whom does this genome give away?", job, proofs)
    with right:
        sampling = visitor.measure(
            ("sets", genome), lambda trial, control: reversing.sampled_sets(trial, genome, control), live=True
        )
        board.panel("sets", "Whom would an attacker suspect?", sampling, shares)
