"""The audit of a synthetic cohort that another tool made."""

from collections.abc import Sequence

import streamlit as st

from genomator_app import markup, sentences
from genomator_app.charts.linkage import ld_chart
from genomator_app.charts.nearness import distances_chart
from genomator_app.charts.structure import pca_chart
from genomator_app.dashboard.dataset import BROWSER_BOUNDS
from genomator_app.dashboard.views.board import Board, plot, say, title
from genomator_app.dashboard.views.uploads import take_upload
from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.analyses.ld import ld_of
from genomator_core.metrics.analyses.pca import pca_of
from genomator_core.metrics.analyses.proximity import copies_of
from genomator_core.reading.assemble import with_every_site
from genomator_core.reading.filters import Filters
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.read import read_raw
from genomator_core.study.audit import Audit, audit_cohort
from genomator_core.support.control import Control


def _show_audit(found: Audit | None) -> None:
    if found is None:
        return
    if found.alarms:
        say("bad", *found.alarms.values(), lead=f"{sentences.counted(len(found.alarms), 'privacy alarm')}.")
    else:
        say(
            "answer",
            "None of the privacy figures that could be measured is clearly worse than real strangers'. That is not a "
            "proof of privacy.",
            lead="No alarm.",
        )
    say("quiet", f"{found.evaluation.genomes:,} genomes, at {found.sites:,} matched sites.", *found.evaluation.warnings)
    st.html(markup.metrics_table(found.evaluation.metrics))
    if found.membership:
        st.html(markup.attacks_table(found.membership))
    trial, control = found.trial, Control()
    figures = (
        pca_chart(pca_of(trial, control)),
        ld_chart(ld_of(trial, control)),
        distances_chart(copies_of(trial, control)),
    )
    for index, (place, figure) in enumerate(zip([*st.columns(2), st.container()], figures, strict=True)):
        with place:
            plot(figure, f"audit_{index}")


def draw(board: Board) -> None:
    visitor, dataset = board.visitor, board.visitor.dataset
    title("Is another tool's synthetic cohort accurate and private?")
    say("quiet", f"{dataset.name} is taken to be what that tool was given.")
    left, right = st.columns(2)
    with left:
        made = take_upload("The synthetic cohort", "synthetic", several=True)
    with right:
        held = take_upload("Optional: a holdout of real people that the tool never saw", "holdout", several=True)
    earlier: tuple[tuple[InputFile, ...], tuple[InputFile, ...]] = (
        visitor.errands["audit"][0] if "audit" in visitor.errands else ((), ())
    )
    synthetic, holdout = tuple(made) or earlier[0], tuple(held) or earlier[1]
    if not synthetic and not holdout:
        return

    def work(control: Control) -> Audit | None:
        def read(files: Sequence[InputFile]) -> Cohort:
            return read_raw(files, Filters(region=dataset.filters.region), control, BROWSER_BOUNDS)

        if not synthetic:
            return None
        everything = with_every_site(dataset.raw, dataset.filters, control)
        return audit_cohort(dataset.cohort, read(synthetic), read(holdout) if holdout else None, 0, control, everything)

    with st.container(horizontal=True, vertical_alignment="center"):
        names = [", ".join(file.name for file in files) or "none" for files in (synthetic, holdout)]
        say("quiet", f"Synthetic: {names[0]}. Holdout: {names[1]}.")
        st.button("Clear both", on_click=visitor.drop_errand, args=("audit",))
    board.panel(
        "audit",
        "",
        visitor.errand("audit", (synthetic, holdout), work),
        _show_audit,
        border=False,
    )
