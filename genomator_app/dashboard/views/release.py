"""The Release page."""

import io
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal

import streamlit as st

from genomator_app import markup, sentences
from genomator_app.dashboard.views import data
from genomator_app.dashboard.views.board import Board, say, title
from genomator_app.dashboard.views.uploads import take_files
from genomator_app.dashboard.visitor import Visitor
from genomator_app.report.render import render_review
from genomator_app.report.summary import earlier_table
from genomator_core.engine.genomator import Genomator
from genomator_core.release.bundle import write_bundle
from genomator_core.release.decision import Attempt, Decision, Terms
from genomator_core.release.earlier import History
from genomator_core.release.release import Release, judged, make_release
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt, require_range
from genomator_core.support.seeds import MAX_SEED
from genomator_core.verdict.limits import Check, check_limits, strictest

_FILESETS = {"": "Nothing", "bed": "PLINK 1", "pgen": "PLINK 2"}
MAX_GENOTYPES = 2 * 10**9


@dataclass(frozen=True)
class Made:
    release: Release  # by the limits as they stood when it was generated
    number: int  # among the visit's attempts


@dataclass(frozen=True)
class Downloads:
    share: bytes
    review: bytes
    record: bytes


def _seed(text: str) -> int | None:
    if not text.strip():
        return None
    if not (text.strip().isascii() and text.strip().isdigit()):
        raise InputError(f"The seed is '{excerpt(text)}'. Give a whole number, or leave it empty for a secret one.")
    require_range("The seed", int(text), 0, MAX_SEED)
    return int(text)


def _wanted(visitor: Visitor) -> tuple[Genomator, int, bool]:
    return visitor.settings, visitor.dials.genomes, visitor.replacing


def require_fit_for_download(genomes: int, sites: int) -> None:
    if genomes * sites > MAX_GENOTYPES:
        raise InputError(
            f"At these sites, at most {MAX_GENOTYPES // sites:,} genomes fit in a download. Ask for fewer, or use the "
            "release command."
        )


def _start(visitor: Visitor, seed: int | None) -> None:
    workspace, limits, (settings, count, replacing) = visitor.workspace, visitor.limits, _wanted(visitor)
    require_fit_for_download(count, len(workspace.cohort.sites))
    history = visitor.dataset.history

    def work(control: Control) -> Made:
        release = make_release(
            workspace.cohort,
            settings,
            count,
            seed,
            visitor.workers,
            control,
            limits=limits,
            replacing=replacing,
            history=history,
            judge=workspace.judge,
        )
        visitor.attempts.append(Attempt.of(release))
        return Made(release, len(visitor.attempts) - 1)

    for name in ("release", "verdict", "bundle"):
        visitor.drop_errand(name)
    visitor.errand("release", _wanted(visitor), work)


def request(visitor: Visitor) -> None:
    cohort, settings = visitor.dataset.cohort, visitor.settings
    with st.container(border=True):
        title(
            f"Release {sentences.counted(visitor.dials.genomes, 'genome')} at {settings.label}, from all "
            f"{cohort.size:,} {cohort.unit} and all {len(cohort.sites):,} sites"
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            seed = st.text_input(
                "Seed (leave empty for a fresh secret one)",
                max_chars=19,
                type="password",
                autocomplete="off",
                help="Someone who holds the cohort and guesses the seed can replay the run.",
            )
            asked = st.button("Generate and check", type="primary")
        if asked:
            try:
                _start(visitor, _seed(seed))
            except InputError as error:
                say("bad", str(error))
            else:
                st.rerun()


def earlier_releases(board: Board) -> None:
    visitor, dataset = board.visitor, board.visitor.dataset
    with st.container(border=True, gap="xsmall"):
        title("Have these people's data been released before?")
        data.status(board)
        about = "Releases add up. Give the private record of the last one: it lists those before it."
        if files := take_files("Or records on the server", about, "earlier", several=True):
            data.change(visitor, lambda control: dataset.after(files, control))
        if dataset.history.listed:
            st.html(earlier_table(dataset.history, dataset.cohort))
            say("warning", *dataset.history.warnings)
            st.button("Count none of them", on_click=visitor.use, args=(replace(dataset, history=History()),))


def _forecast(visitor: Visitor) -> None:
    verdict = visitor.verdict() if visitor.limits else None
    if verdict is None:
        say("answer", "Nothing has been generated yet. Choose the setting on Tune, check the limits, then generate.")
    else:
        checks = check_limits(visitor.figures().metrics, (check.limit for check in verdict.checks))
        tone, lead, rest = sentences.on_setting(checks, verdict, visitor.limits, visitor.dials.genomes)
        say(tone, f"{rest} Nothing has been generated yet.", lead=lead)


def result(board: Board) -> None:
    visitor = board.visitor
    if "release" not in visitor.errands:
        _forecast(visitor)
    elif visitor.errands["release"][0] != _wanted(visitor):
        say(
            "warning",
            "The setting, the number of genomes or their replacement has changed since the last release was made. "
            "Generate again, or change it back.",
        )
    elif made := board.errand("release", "Nothing was released."):
        release = _by_present_limits(board, made.release)
        if release:
            _outcome(board, replace(made, release=release))


def _by_present_limits(board: Board, release: Release) -> Release | None:
    """None while it is being judged again."""
    visitor = board.visitor
    # Loosening a limit once the figures are known must not turn a failure into a clean pass.
    limits, judge = strictest((*release.limits, *visitor.limits)), visitor.workspace.judge
    if set(limits) == set(release.limits):
        return release
    visitor.errand("verdict", (release, frozenset(limits)), lambda control: judged(release, limits, judge, control))
    found: Release | None = board.errand(
        "verdict", "The release could not be judged by these limits.", cancellable=False
    )
    return found


def _terms(visitor: Visitor, build: str) -> Terms:
    title("The recipient will read this")
    known, (left, middle, right) = visitor.terms, st.columns([2, 2, 1])
    return Terms(
        left.text_input("What to call the cohort", known.cohort, 200),
        middle.text_input("Who receives the data", known.recipient, 200),
        left.text_input("For what purpose", known.purpose, 300),
        middle.text_input("On what terms of access", known.access, 300),
        right.text_input("Genome build", known.build or build, 60),
    )


def decide(
    visitor: Visitor, release: int, broken: Sequence[str], build: str, confirmation: str = ""
) -> Decision | None:
    """None until the meeting has asked for the downloads, and given all that they need."""
    # A form, because a click on a download would race with the text that it is meant to include.
    with st.form(f"decision_{hash((release, *broken))}"):
        terms = _terms(visitor, build)
        plink = st.radio("Beside the VCF", _FILESETS, format_func=_FILESETS.__getitem__, horizontal=True)
        title("Only the committee will read this")
        left, right = st.columns(2)
        notes = left.text_area("The meeting's notes", visitor.notes, max_chars=5000)
        override = ""
        if broken:
            reason = right.text_area("To release all the same, give the reason", max_chars=1000)
            override = reason.strip() if right.checkbox("Override the limits") else ""
        confirmed = not confirmation or st.checkbox(confirmation)
        submitted = st.form_submit_button("Prepare the downloads", type="primary")
    visitor.notes, visitor.terms = notes, terms
    if not submitted and "bundle" not in visitor.errands:
        return None
    if broken and not override:
        say("warning", "The downloads need both a reason and the override.")
    elif not confirmed:
        say("warning", "The downloads need your confirmation above.")
    else:
        return Decision(notes, override, terms=terms, input_name=visitor.dataset.name, plink=plink)
    return None


def say_outcome(checks: Sequence[Check], *more: str) -> list[str]:
    """Returns the broken limits, in words."""
    if broken := [f"{check}." for check in checks if not check.passed]:
        say("bad", "", *broken, *more, lead="This release breaks your limits.")
    elif checks:
        say("good", lead="This release meets every limit that you set.")
    else:
        say("warning", lead="No limits are set, so nothing was checked against them.")
    return broken


def _outcome(board: Board, made: Made) -> None:
    visitor, release = board.visitor, made.release
    limits, checks = release.limits, release.checks
    visitor.attempts[made.number] = replace(Attempt.of(release), packed=visitor.attempts[made.number].packed)
    loosened = ["The limits that were set when it was generated still count."] * (set(limits) != set(visitor.limits))
    broken = say_outcome(checks, *loosened)
    left, right = st.columns([5, 3], gap="medium")
    with left:
        st.html(markup.checks_table(checks, release.evidence.forecasts))
        say("quiet", *sentences.cumulative(release))
    with right:
        title("In the released genomes themselves")
        say("quiet", *sentences.released(release))
    earlier = tuple(visitor.attempts[: made.number])
    listed = [f"The review will list {sentences.counted(len(earlier), 'earlier attempt')} in this visit."] * bool(
        earlier
    )
    say("warning", *release.warnings, *listed)

    if (decided := decide(visitor, id(release), broken, release.source.build)) is None:
        return
    standings, origin = visitor.survey.standings(limits, visitor.replacing), visitor.dataset.origin
    points, confirmations = tuple(standings.points.values()), tuple(each.point for each in standings.verdicts.values())
    decision = replace(
        decided,
        pins=visitor.pins,
        alternatives=points,
        alternatives_count=visitor.dials.count,
        confirmations=confirmations,
        attempts=earlier,
    )
    visitor.attempts[made.number] = replace(Attempt.of(release), packed=True)
    key = (release, decided, visitor.pins, len(points), len(confirmations))
    job = visitor.errand(
        "bundle",
        key,
        partial(pack, lambda folder, control: write_bundle(folder, release, origin, decision, render_review, control)),
    )
    say("quiet", release.without_names(decision.notes) or "none", lead="Notes in the review:")
    board.panel("downloads", "", job, offer_downloads, border=False)


def pack(write: Callable[[Path, Control], None], control: Control) -> Downloads:
    with tempfile.TemporaryDirectory(prefix="genomator-") as scratch:
        folder, archive = Path(scratch, "release"), io.BytesIO()
        write(folder, control)
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
            for path in sorted((folder / "share").iterdir()):
                zipped.write(path, f"share/{path.name}")
        private = folder / "private"
        return Downloads(
            archive.getvalue(), *((private / name).read_bytes() for name in ("review.html", "record.json"))
        )


def _offer(heading: str, holds: str, label: str, name: str, content: bytes) -> None:
    with st.container(border=True, height="stretch"):
        title(heading)
        st.caption(holds)
        kind: Literal["primary", "secondary"] = "secondary" if name.startswith("PRIVATE") else "primary"
        st.download_button(f"Download {label}", lambda: content, name, type=kind, on_click="ignore")


def offer_downloads(downloads: Downloads) -> None:
    recipient, committee, owner = st.columns(3)
    with recipient:
        holds = (
            "The genomes, any labels and traits, and a datasheet with the rounded verdict. Send this, and nothing else."
        )
        _offer("For the recipient", holds, "share.zip", "share.zip", downloads.share)
    with committee:
        holds = "The evidence, to read and sign. Its charts are of real people: never send it with the data."
        _offer("For the committee only", holds, "the private review", "PRIVATE-review.html", downloads.review)
    with owner:
        holds = "The seed, real names and traits, and who went into each genome. Keep it: the next release needs it."
        _offer("For the data's owner only", holds, "the private record", "PRIVATE-record.json", downloads.record)
