"""Writes a release: `share/` to hand out, `private/` to keep."""

import platform
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from importlib.metadata import version

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import ENGINE_VERSION
from genomator_core.reading.read import Origin
from genomator_core.release import share
from genomator_core.release.decision import Decision
from genomator_core.release.disclosure import facts_of, released_genomes
from genomator_core.release.earlier import checksum_of
from genomator_core.release.release import Release
from genomator_core.saved.record import Record, shared_lists
from genomator_core.saved.traits import saved_traits
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.support.output import StrPath, check_target, staged
from genomator_core.traits.fitting import model_of
from genomator_core.verdict.judge import require_passed
from genomator_core.version import __version__

_CONTENTS = {
    "share",
    *(f"share/{name}" for name in share.FILES),
    "private",
    "private/record.json",
    "private/review.html",
}


def check_folder(folder: StrPath, *, force: bool, inputs: Iterable[StrPath]) -> None:
    """Even with force, a folder is replaced only if it holds nothing but an earlier release."""
    path = check_target(folder, force=force, inputs=inputs, folder=True)
    if path.exists() and any(found.relative_to(path).as_posix() not in _CONTENTS for found in path.rglob("*")):
        raise InputError(f"{folder} holds files that are not a release's, and they would be lost. Choose a new folder.")


def write_folders(
    folder: StrPath,
    genomes: Cohort,
    facts: share.Facts | share.Promise,
    private: Callable[[str], tuple[Record, str]],
    control: Control,
    force: bool,
    inputs: Iterable[StrPath],
) -> None:
    """From the SHA-256 of the VCF, `private` gives the record and the review."""
    inputs = tuple(inputs)
    check_folder(folder, force=force, inputs=inputs)
    with staged(folder, force=force, inputs=inputs, folder=True) as draft:
        (draft / "share").mkdir()
        record, review = private(share.write_share(draft / "share", released_genomes(genomes), facts, control))
        (draft / "private").mkdir(mode=0o700)
        for name, text in (("record.json", record.to_json()), ("review.html", review)):
            (draft / "private" / name).touch(mode=0o600)
            (draft / "private" / name).write_text(text, encoding="utf-8")
        control.check()


def write_bundle(
    folder: StrPath,
    release: Release,
    origin: Origin,
    decision: Decision,
    render_review: Callable[[Release, Decision, str], str],
    control: Control,
    *,
    force: bool = False,
    inputs: Iterable[StrPath] = (),
) -> None:
    """`render_review` is also given the SHA-256 of the VCF."""

    def private(sha256: str) -> tuple[Record, str]:
        record = record_of(release, origin, decision.override if release.broken else None, sha256)
        return record, render_review(release, decision, sha256)

    require_passed(release.checks, decision.override)
    write_folders(folder, release.synthetic.cohort, facts_of(release, decision), private, control, force, inputs)


_LIBRARIES = ("numpy", "numba", "python-sat", "cyvcf2", "pysam")


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def versions() -> dict[str, str]:
    own = {"genomator-tuner": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in _LIBRARIES}


def record_of(release: Release, origin: Origin, override: str | None, output_sha256: str) -> Record:
    synthetic, real, drawn = release.synthetic, release.source.traits, release.synthetic.cohort.traits
    return Record(
        now(),
        origin.inputs,
        origin.filters,
        release.source.digest,
        release.settings,
        synthetic.seed,
        ENGINE_VERSION,
        versions(),
        release.limits,
        override,
        output_sha256,
        synthetic.cohort.digest,
        release.source.samples,
        shared_lists(synthetic.provenance.clusters) if synthetic.provenance else [],
        kept=None if release.screened.kept is None else release.screened.kept.tolist(),
        labels=list(release.source.populations or ()) if release.source.quotas else None,
        quotas=dict(release.source.quotas) if release.source.quotas else None,
        sites=len(release.source.sites),
        checksum=checksum_of(release.source),
        earlier=release.history.listed,
        traits=saved_traits(real) if real else None,
        trait_model=model_of(release.source, Control()) if real else None,
        traits_digest=drawn.digest if drawn else None,
    )
