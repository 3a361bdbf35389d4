"""Writes a release: `share/` to hand out, `private/` to keep."""

from collections.abc import Callable, Iterable
from pathlib import Path

from genomator_core.cohort.formats.files import InputFile
from genomator_core.cohort.formats.outputs import Output
from genomator_core.cohort.formats.write import write_index
from genomator_core.cohort.formats.write_plink import check_sites
from genomator_core.release.decision import Decision
from genomator_core.release.readme import readme
from genomator_core.release.record import Origin, Record
from genomator_core.release.release import Release
from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError, InputError
from genomator_core.support.output import StrPath, check_target, staged

_CONTENTS = {
    "share",
    "share/synthetic.vcf.gz",
    "share/synthetic.vcf.gz.tbi",
    "share/synthetic.vcf.gz.csi",
    "share/report.html",
    "share/README.txt",
    *(f"share/synthetic.{suffix}" for suffix in ("labels.tsv", "bed", "bim", "fam", "pgen", "pvar", "psam")),
    "private",
    "private/record.json",
}


class LimitsBrokenError(GenomatorError):
    """A release breaks its limits, and nobody has overridden them."""


def check_folder(folder: StrPath, *, force: bool, inputs: Iterable[StrPath]) -> None:
    """Even with force, a folder is replaced only if it holds nothing but an earlier release."""
    path = check_target(folder, force=force, inputs=inputs, folder=True)
    if path.exists() and any(found.relative_to(path).as_posix() not in _CONTENTS for found in path.rglob("*")):
        raise InputError(f"{folder} holds files that are not a release's, and they would be lost. Choose a new folder.")


def write_bundle(
    folder: StrPath,
    release: Release,
    origin: Origin,
    decision: Decision,
    render_report: Callable[[Release, Decision, str], str],
    control: Control,
    *,
    force: bool = False,
    inputs: Iterable[StrPath] = (),
) -> None:
    """`render_report` is also given the SHA-256 of the VCF."""
    broken = list(map(str, release.broken))
    if broken and not decision.override.strip():
        raise LimitsBrokenError(
            f"This release breaks its limits, so nothing was written. {'. '.join(broken)}. Choose another setting, "
            "or override the limits with a reason (--override), which the report will record. The verdict on a "
            "setting is the same under every seed."
        )
    inputs, genomes = tuple(inputs), release.synthetic.cohort
    check_folder(folder, force=force, inputs=inputs)
    with staged(folder, force=force, inputs=inputs, folder=True) as draft:
        share, private = Path(draft, "share"), Path(draft, "private")
        share.mkdir()
        private.mkdir(mode=0o700)
        vcf = share / "synthetic.vcf.gz"
        for path in (vcf, *([share / f"synthetic.{decision.plink}"] if decision.plink else [])):
            check_sites(path.suffix, genomes.sites)
            Output.named(path).write(
                genomes.sites, genomes.samples, genomes.populations, genomes.genotypes.chunks(), control
            )
        write_index(vcf, genomes.sites)
        sha256 = InputFile.of(vcf).sha256()
        (share / "report.html").write_text(render_report(release, decision, sha256), encoding="utf-8")
        (share / "README.txt").write_text(readme(release, decision, sha256), encoding="utf-8")
        record = Record.of(release, origin, decision.override if broken else None, sha256)
        (private / "record.json").touch(mode=0o600)
        (private / "record.json").write_text(record.to_json(), encoding="utf-8")
        control.check()
