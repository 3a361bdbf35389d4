"""The Release page, while a look-alike is chosen."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st

from genomator_app import markup, sentences
from genomator_app.dashboard.views.board import Board, say, title
from genomator_app.dashboard.views.release import decide, offer_downloads, pack, require_fit_for_download, say_outcome
from genomator_app.dashboard.visitor import Visitor
from genomator_app.report.render import render_look_alike
from genomator_core.release.look_alike import LookAlikeRelease, write_look_alike
from genomator_core.support.control import Control
from genomator_core.verdict.limits import Limit

_CONFIRMATION = "The people it is made from can be recognised in it. I confirm that anyone may have their genomes."
_ANOTHER = (
    "Another look-alike was prepared for download in this visit, under other noise. If both are shared, their budgets "
    "add up: give its record on this page, and generate again."
)


def _wanted(visitor: Visitor) -> tuple[float, int, tuple[Limit, ...]]:
    return visitor.dials.bound, visitor.dials.genomes, visitor.limits


def request(visitor: Visitor) -> None:
    dataset, made, (bound, genomes, limits) = visitor.dataset, visitor.look_alikes, _wanted(visitor)

    def work(control: Control) -> LookAlikeRelease:
        require_fit_for_download(genomes, len((dataset.public or dataset.raw).sites))
        return made.release(bound, genomes, limits, control)

    with st.container(border=True):
        title(f"Release a look-alike of {sentences.counted(genomes, 'genome')}, at a bound of {100 * bound:g}%")
        if not made.has_public_people:
            st.page_link("pages/tune.py", label="First give the public people's files, on Tune")
        elif st.button("Generate and check", type="primary"):
            for name in ("release", "bundle"):
                visitor.drop_errand(name)
            visitor.errand("release", _wanted(visitor), work)
            st.rerun()


def _outcome(board: Board, release: LookAlikeRelease) -> None:
    visitor, origin = board.visitor, board.visitor.dataset.origin
    uncounted = visitor.shared_draws - {release.steering.draw, *(each.draw for each in release.history.listed)}
    broken, noted = say_outcome(release.checks), replace(release, remarks=(_ANOTHER,) * bool(uncounted))
    say("answer", *sentences.promises(release))
    st.html(markup.checks_table(release.checks))
    say("warning", *noted.warnings)
    if (decision := decide(visitor, id(release), broken, release.settings.public.build, _CONFIRMATION)) is None:
        return

    def write(folder: Path, control: Control) -> None:
        write_look_alike(folder, noted, origin, decision, render_look_alike, control)

    visitor.shared_draws.add(release.steering.draw)
    board.panel(
        "downloads",
        "",
        visitor.errand("bundle", (release, decision), partial(pack, write)),
        offer_downloads,
        border=False,
    )


def result(board: Board) -> None:
    errands = board.visitor.errands
    if "release" not in errands:
        say("answer", "Nothing has been generated yet. Choose the bound on Tune, check the limits, then generate.")
    elif errands["release"][0] != _wanted(board.visitor):
        say("warning", "The method, the bound, the number of genomes or a limit has changed. Generate again.")
    elif release := board.errand("release", "Nothing was released."):
        _outcome(board, release)
