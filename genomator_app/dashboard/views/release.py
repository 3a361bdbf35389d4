"""The Release page."""

import io
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from genomator_app import markup, readings
from genomator_app.dashboard.views.board import Board, say, title
from genomator_app.dashboard.visitor import Visitor
from genomator_app.report.render import render_report, without_names
from genomator_core.choose.limits import strictest
from genomator_core.release.bundle import Decision, write_bundle
from genomator_core.release.record import Origin
from genomator_core.release.release import Release, make_release
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt, require_range
from genomator_core.support.seeds import MAX_SEED

MAX_GENOMES = 50_000
MAX_GENOTYPES = 2 * 10**9


@dataclass(frozen=True)
class Downloads:
    share: bytes
    record: bytes


def _seed(text: str) -> int | None:
    if not text.strip():
        return None
    if not (text.strip().isascii() and text.strip().isdigit()):
        raise InputError(f"The seed is '{excerpt(text)}'. Give a whole number, or leave it empty for a secret one.")
    require_range("The seed", int(text), 0, MAX_SEED)
    return int(text)


def request(visitor: Visitor) -> None:
    cohort, settings = visitor.dataset.cohort, visitor.settings
    reviewed = 2 * visitor.dials.count  # the other pages generate from half of the people
    with st.container(border=True):
        title(
            f"Release at {settings.label}, from all {cohort.size:,} {cohort.unit} and all {len(cohort.sites):,} sites"
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            most = min(MAX_GENOMES, max(MAX_GENOTYPES // len(cohort.sites), 1))
            count = st.number_input(
                "Genomes to release",
                1,
                most,
                min(reviewed, most),
                100,
                key=f"release_count_{most}_{reviewed}",
                persist_state="session",
                help=f"At most {most:,} here; the release command makes more.",
            )
            seed = st.text_input(
                "Seed (leave empty for a fresh secret one)",
                max_chars=19,
                type="password",
                autocomplete="off",
                help="Someone who holds the cohort and guesses the seed can replay the run.",
            )
            asked = st.button("Generate and check", type="primary")
        if count > reviewed:
            say("warning", f"The other pages show the risk of releasing {reviewed:,} genomes. More genomes leak more.")
        if asked:
            try:
                given = _seed(seed)
            except InputError as error:
                say("bad", str(error))
                return
            st.session_state["release_limits"] = visitor.limits
            visitor.drop_errand("release")
            visitor.drop_errand("bundle")
            visitor.errand(
                "release",
                (settings, count),
                lambda control: make_release(cohort, settings, count, given, visitor.workers, control),
            )
            st.rerun()
        st.session_state["release_wanted"] = (settings, count)


def result(board: Board) -> None:
    visitor = board.visitor
    if "release" not in visitor.errands:
        say(
            "answer",
            "Nothing has been generated yet. Choose the setting with the dials or on the Map page, check the limits, "
            "then generate.",
        )
        return
    if visitor.errands["release"][0] != st.session_state.get("release_wanted"):
        say(
            "warning",
            "The setting or the number of genomes has changed since the last release was made. Generate again, or "
            "change it back.",
        )
        return
    if release := board.errand("release", "Nothing was released."):
        _outcome(board, release)


def _outcome(board: Board, release: Release) -> None:
    visitor = board.visitor
    # Loosening a limit once the figures are known must not turn a failure into a clean pass.
    limits = strictest((*st.session_state["release_limits"], *visitor.limits))
    checks = release.checks(limits)
    broken = [str(check) + "." for check in checks if not check.passed]
    loosened = ["The limits that were set when it was generated still count."] * (set(limits) != set(visitor.limits))
    if broken:
        say("bad", "", *broken, *loosened, *release.caveats(limits), lead="This release breaks your limits.")
    elif checks:
        say("good", *release.caveats(limits), lead="This release meets every limit that you set.")
    else:
        say("warning", lead="No limits are set, so nothing was checked against them.")
    left, right = st.columns([5, 3], gap="medium")
    with left:
        st.html(markup.checks_table(checks))
    with right:
        title("In the released genomes themselves")
        say("quiet", *readings.released(release))
    say("warning", *release.warnings)

    # A form, because a click on a download would race with the text that it is meant to include.
    with st.form(f"decision_{hash((id(release), *broken))}"):
        left, right = st.columns(2)
        notes = left.text_area("The meeting's notes, for the report", visitor.notes, max_chars=5000)
        override = ""
        if broken:
            reason = right.text_area("To release all the same, give the reason. The report records it.", max_chars=1000)
            override = reason.strip() if right.checkbox("Override the limits") else ""
        submitted = st.form_submit_button("Prepare the downloads", type="primary")
    visitor.notes = notes
    if not submitted and "bundle" not in visitor.errands:
        return
    if broken and not override:
        say("warning", "The downloads need both a reason and the override.")
        return
    points, origin = tuple(visitor.workspace.points.values()), visitor.dataset.origin
    decision = Decision(limits, visitor.notes, override, visitor.pins, points, visitor.dials.count)
    key = (release, limits, visitor.notes, override, visitor.pins, len(points))
    job = visitor.errand("bundle", key, lambda control: _pack(release, origin, decision, control))
    say("quiet", without_names(notes, release) or "none", lead="Notes in this report:")
    board.panel("downloads", "", job, _downloads, border=False)


def _pack(release: Release, origin: Origin, decision: Decision, control: Control) -> Downloads:
    with tempfile.TemporaryDirectory(prefix="genomator-") as scratch:
        folder, archive = Path(scratch, "release"), io.BytesIO()
        write_bundle(folder, release, origin, decision, render_report, control)
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
            for path in sorted((folder / "share").iterdir()):
                zipped.write(path, f"share/{path.name}")
        return Downloads(archive.getvalue(), (folder / "private" / "record.json").read_bytes())


def _downloads(downloads: Downloads) -> None:
    left, right = st.columns(2)
    with left, st.container(border=True):
        title("To share")
        st.caption("The synthetic VCF, its index and the report.")
        st.download_button(
            "Download share.zip",
            lambda: downloads.share,
            "share.zip",
            "application/zip",
            type="primary",
            on_click="ignore",
        )
    with right, st.container(border=True):
        title("To keep secret")
        st.caption("The seed, real names and who went into each genome. Never forward it.")
        st.download_button(
            "Download the private record",
            lambda: downloads.record,
            "PRIVATE-record.json",
            "application/json",
            on_click="ignore",
        )
