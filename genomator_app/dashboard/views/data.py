"""The Data page: files, labels and filters."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from genomator_app import markup, sentences
from genomator_app.charts.frequencies import spectrum_chart
from genomator_app.dashboard.dataset import Dataset, built_in
from genomator_app.dashboard.hosting import HOSTING
from genomator_app.dashboard.views import sidebar
from genomator_app.dashboard.views.board import Board, plot, say, title
from genomator_app.dashboard.views.uploads import take_files
from genomator_app.dashboard.visitor import Visitor
from genomator_core.cohort.summary import Summary, size_warning
from genomator_core.reading.filters import Filters
from genomator_core.reading.formats.site_list import read_site_list
from genomator_core.reading.sample_lists import parse_sample_list, read_sample_list
from genomator_core.reading.traits import is_on_traits
from genomator_core.support.control import Control

_CHANGE = "dataset"
_MOST_NAMES = 30


def change(visitor: Visitor, work: Callable[[Control], Dataset]) -> None:
    visitor.errand(_CHANGE, object(), work)
    st.rerun()


def names_on_request(visitor: Visitor, what: str, names: tuple[str, ...]) -> None:
    if names and visitor.show_names:
        say("quiet", ", ".join(names[:_MOST_NAMES]) + " …" * (len(names) > _MOST_NAMES), lead=f"{what}:")


def adopt_change(visitor: Visitor) -> None:
    """Take up a dataset that has finished loading. Every page does this, in case the visitor moved on."""
    if _CHANGE in visitor.errands and (job := visitor.errands[_CHANGE][1]).succeeded:
        visitor.use(job.future.result())


def status(board: Board) -> None:
    if board.errand(_CHANGE, "Refused.", f"You still have {board.visitor.dataset.name}, as it was."):
        st.rerun()


def overview(board: Board) -> None:
    visitor, cohort = board.visitor, board.visitor.dataset.cohort

    def draw(summary: Summary) -> None:
        labels, rows = visitor.dataset.labels, sentences.understood(summary, cohort.unit)
        account = labels.account if labels and labels.by_person else ""
        if account:
            rows.insert(3, ("Labels", account.removeprefix("The labels are ")))
        st.html(markup.table(("What was understood", ""), rows, "gt-understood"))
        crowded = not visitor.dials.local and size_warning(
            visitor.workspace.study.source.size, visitor.dials.n, cohort.unit
        )
        say(
            "warning",
            *([crowded] if crowded else []),
            *(each for each in summary.warnings if each != account and not is_on_traits(each)),
        )
        names_on_request(visitor, "Duplicates or relatives", summary.duplicates_or_relatives)
        dataset = visitor.dataset
        for words, names in (
            (f"Leave out the {len(summary.withdrawn):,} who have withdrawn", summary.withdrawn),
            (f"Keep one of each group (leaves out {len(summary.surplus):,})", () if cohort.owners else summary.surplus),
        ):
            if names and st.button(words):
                gone = set(names)
                kept = tuple(name for name in cohort.roster.names if name not in gone)
                change(visitor, partial(dataset.filtered, replace(dataset.filters, samples=kept)))

    simulated = " It was simulated with msprime: nobody in it is real." if visitor.dataset.simulated else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        say("answer", f"is the cohort on every page.{simulated}", lead=visitor.dataset.name)
        sidebar.names_toggle(visitor)
    board.panel("overview", "", visitor.summary(), draw, border=False)


def genotype_files(board: Board) -> None:
    visitor = board.visitor
    with st.container(border=True):
        title("Which genotypes?")
        formats = "VCF (plain or compressed), BCF, .hapt with its legend, or a PLINK 1 or 2 fileset (three files)"
        files = take_files(
            "Or files on the server",
            formats,
            "genotypes",
            several=True,
            help="Choose together all the files that make one cohort, such as one for each chromosome.",
        )
        if files:
            change(visitor, lambda control: Dataset.load(files, Filters(), control))
        st.caption("Files are read on the machine that runs this page, and go nowhere else.")
        with st.container(horizontal=True):
            if not visitor.dataset.simulated:
                st.button("Back to the simulated cohort", on_click=lambda: visitor.use(built_in()))
            if HOSTING.dataset and visitor.dataset.files is not HOSTING.dataset.files:
                st.button("Back to the served cohort", on_click=visitor.use, args=(HOSTING.dataset,))


def sample_list(visitor: Visitor) -> None:
    dataset = visitor.dataset
    with st.container(border=True):
        title("Only some of the people?")
        about = "Optional: a file of the people to keep, with their names or their FID and IID (text or .xlsx)"
        if files := take_files(
            "Or a list of people on the server", about, "samples", several=False, most_megabytes=100
        ):
            change(
                visitor,
                lambda control: dataset.filtered(
                    replace(dataset.filters, samples=read_sample_list(files[0], dataset.roster)), control
                ),
            )
        if dataset.filters.samples:
            say("quiet", f"{len(dataset.raw.samples):,} of {len(dataset.roster.names):,} people are kept.")


def site_list(visitor: Visitor) -> None:
    dataset, listed = visitor.dataset, visitor.dataset.filters.site_list
    with st.container(border=True):
        title("A list of sites from outside?")
        files = take_files(
            "Or a list on the server",
            "Optional: a VCF, BED, .bim or array's manifest, of sites that were chosen without these people",
            "sites",
            several=False,
        )
        if files:
            change(
                visitor,
                lambda control: dataset.filtered(replace(dataset.filters, sites=read_site_list(files[0])), control),
            )
        if not listed:
            st.caption(
                "Without one, the frequency filter chooses the sites, and the list alone can tell who took part. "
                "Privacy shows by how much."
            )
            return
        say("quiet", f"A list of {len(listed):,} entries is in force, in place of the frequency and quality filters.")
        if st.button("Stop using the list"):
            change(visitor, lambda control: dataset.filtered(replace(dataset.filters, sites=None), control))


def filters(visitor: Visitor) -> None:
    dataset, now = visitor.dataset, visitor.dataset.filters
    with st.form(f"filters_{visitor.edition}"):
        title("Which sites and people?")
        first, second, third = st.columns(3)
        min_maf = first.number_input(
            "Least minor allele frequency",
            0.0,
            0.5,
            float(now.min_maf),
            0.01,
            "%g",
            help="The list of sites tells that someone carries each allele, so rare ones are left out.",
        )
        max_missing = second.number_input(
            "Largest share of missing calls", 0.0, 1.0, float(now.max_missing), 0.05, "%g"
        )
        hwe = third.number_input(
            "Hardy-Weinberg threshold (0 is off)",
            0.0,
            1.0,
            float(now.hwe),
            1e-6,
            "%g",
            help="Leaves out sites with a lower p-value. In a cohort of several populations, many sound sites fail it.",
        )
        region = first.text_input("Region", now.region or "", 2000, placeholder="chr15:66185803-66547776")
        # The names in force are not shown back: the page may be on a projector.
        hint = (
            f"{len(now.samples):,} chosen; paste a list to replace them"
            if now.samples
            else "Everyone; paste names to choose"
        )
        names = second.text_area("Samples to keep", max_chars=5_000_000, placeholder=hint, height=68)
        duplicates = third.checkbox("Keep duplicate sites", now.keep_duplicates)
        failed = third.checkbox("Keep sites that failed the caller's FILTER", now.keep_failed)
        haplotypes = third.checkbox("Count each haplotype as a person", now.haplotypes)
        everyone = bool(now.samples) and second.checkbox("Keep everyone again")
        if st.form_submit_button("Apply filters"):

            def work(control: Control) -> Dataset:
                samples = None if everyone else parse_sample_list(names.splitlines(), dataset.roster) or now.samples
                chosen = replace(now, min_maf=min_maf, max_missing=max_missing, hwe=hwe, region=region.strip() or None)
                return dataset.filtered(
                    replace(
                        chosen, samples=samples, keep_duplicates=duplicates, haplotypes=haplotypes, keep_failed=failed
                    ),
                    control,
                )

            change(visitor, work)


def spectrum(board: Board) -> None:
    board.panel(
        "spectrum",
        "How common are the alleles?",
        board.visitor.summary(),
        lambda summary: plot(spectrum_chart(summary.spectrum), "spectrum"),
    )
