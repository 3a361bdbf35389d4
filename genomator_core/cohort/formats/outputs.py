"""The files that one output name stands for, written together or not at all."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from genomator_core.cohort.formats.write import write_genotypes
from genomator_core.cohort.formats.write_plink import Chunks, check_sites, write_bed, write_pgen
from genomator_core.cohort.sites import Sites
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath, as_cell, check_target, staged

_COMPANIONS = {
    **dict.fromkeys((".vcf", ".vcf.gz", ".vcf.bgz", ".bcf"), ()),
    ".bed": (".bim", ".fam"),
    ".pgen": (".pvar", ".psam"),
}
_LABELS = ".labels.tsv"


@dataclass(frozen=True)
class Output:
    suffix: str
    genotypes: tuple[Path, ...]
    labels: Path  # written only where the genomes carry them

    @staticmethod
    def named(target: StrPath) -> "Output":
        path = Path(target)
        suffix = next((suffix for suffix in _COMPANIONS if path.name.lower().endswith(suffix)), None)
        if suffix is None:
            raise InputError(
                f"The name {excerpt(path.name)} tells no format. End it with .vcf, .vcf.gz, .bcf, .bed or .pgen."
            )
        *others, labels = (path.with_name(path.name[: -len(suffix)] + each) for each in (*_COMPANIONS[suffix], _LABELS))
        return Output(suffix, (path, *others), labels)

    def paths(self, labelled: bool) -> tuple[Path, ...]:
        return (*self.genotypes, *[self.labels] * labelled)

    def check(self, labelled: bool, *, force: bool, inputs: Iterable[StrPath]) -> None:
        inputs = tuple(inputs)
        for path in self.paths(labelled):
            check_target(path, force=force, inputs=inputs)

    @contextmanager
    def drafted(self, sites: Sites, labelled: bool, *, force: bool, inputs: Iterable[StrPath]) -> Iterator["Output"]:
        check_sites(self.suffix, sites)
        inputs = tuple(inputs)
        with ExitStack() as stack:
            drafts = [stack.enter_context(staged(path, force=force, inputs=inputs)) for path in self.paths(labelled)]
            yield Output(self.suffix, tuple(drafts[: len(self.genotypes)]), drafts[-1])

    def write(
        self, sites: Sites, samples: Sequence[str], labels: Sequence[str] | None, chunks: Chunks, control: Control
    ) -> None:
        """Straight to the paths. Callers stage them."""
        if writer := {".bed": write_bed, ".pgen": write_pgen}.get(self.suffix):
            writer(self.genotypes, sites, samples, labels, chunks, control)
        else:
            write_genotypes(self.genotypes[0], sites, samples, chunks, control)
        if labels:
            with self.labels.open("w", encoding="utf-8", newline="") as file:
                rows = [("sample", "label"), *zip(samples, map(as_cell, labels), strict=True)]
                csv.writer(file, delimiter="\t", lineterminator="\n").writerows(rows)
