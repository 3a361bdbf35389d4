"""Writing a cohort, in whichever format its name tells."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes, Layout, make_layout
from genomator_core.cohort.sites import Sites
from genomator_core.reading.formats.write_plink import Chunks, Rows, write_bed, write_pgen
from genomator_core.reading.formats.write_vcf import write_genotypes
from genomator_core.support.arrays import Calls, Words
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath, as_cell, check_target, staged

# The files that one output name stands for, written together or not at all.

_COMPANIONS = {
    **dict.fromkeys((".vcf", ".vcf.gz", ".vcf.bgz", ".bcf"), ()),
    ".bed": (".bim", ".fam"),
    ".pgen": (".pvar", ".psam"),
}
_LABELS, _TRAITS = ".labels.tsv", ".traits.tsv"


def _write_table(path: Path, columns: dict[str, Sequence[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter="\t", lineterminator="\n").writerows([columns, *zip(*columns.values(), strict=True)])


@dataclass(frozen=True)
class Output:
    suffix: str
    genotypes: tuple[Path, ...]
    labels: Path | None
    traits: Path | None

    @staticmethod
    def named(target: StrPath, *, labels: bool = True, traits: bool = True) -> "Output":
        path = Path(target)
        suffix = next((suffix for suffix in _COMPANIONS if path.name.lower().endswith(suffix)), None)
        if suffix is None:
            raise InputError(
                f"The name {excerpt(path.name)} tells no format. End it with .vcf, .vcf.gz, .bcf, .bed or .pgen."
            )

        def beside(ending: str) -> Path:
            return path.with_name(path.name[: -len(suffix)] + ending)

        tables = (beside(ending) if wanted else None for ending, wanted in ((_LABELS, labels), (_TRAITS, traits)))
        return Output(suffix, (path, *map(beside, _COMPANIONS[suffix])), *tables)

    @staticmethod
    def beside(target: StrPath, cohort: Cohort) -> "Output":
        """With the tables that this cohort, or genomes made from it, will have."""
        return Output.named(target, labels=bool(cohort.quotas), traits=bool(cohort.traits))

    @property
    def paths(self) -> tuple[Path, ...]:
        return (*self.genotypes, *filter(None, (self.labels, self.traits)))

    def check(self, *, force: bool, inputs: Iterable[StrPath]) -> None:
        inputs = tuple(inputs)
        for path in self.paths:
            check_target(path, force=force, inputs=inputs)

    @contextmanager
    def drafted(self, *, force: bool, inputs: Iterable[StrPath]) -> Iterator["Output"]:
        inputs = tuple(inputs)
        with ExitStack() as stack:

            def draft(path: Path) -> Path:
                return stack.enter_context(staged(path, force=force, inputs=inputs))

            tables = (path and draft(path) for path in (self.labels, self.traits))
            yield Output(self.suffix, tuple(map(draft, self.genotypes)), *tables)

    def write(self, sites: Sites, rows: Rows, chunks: Chunks, control: Control) -> None:
        """Straight to the paths. Callers stage them."""
        if writer := {".bed": write_bed, ".pgen": write_pgen}.get(self.suffix):
            writer(self.genotypes, sites, rows, chunks, control)
        else:
            write_genotypes(self.genotypes[0], sites, rows.samples, chunks, control)
        if self.labels and rows.labels:
            _write_table(self.labels, {"sample": rows.samples, "label": list(map(as_cell, rows.labels))})
        if self.traits and rows.traits:
            # plink2 takes no other heading for the samples.
            _write_table(self.traits, {"IID": rows.words, **rows.traits.as_text()})

    def write_cohort(self, cohort: Cohort, control: Control) -> None:
        rows = Rows(cohort.samples, cohort.populations if self.labels else None, cohort.traits)
        self.write(cohort.sites, rows, cohort.genotypes.chunks(), control)


# Genomes kept on disk while they are made one by one, to be written site by site.

_STRIPE_BYTES = 1 << 24


class Spool:
    """Holds a stripe of sites for all genomes at a time, so that memory does not grow with their number."""

    def __init__(self, file: IO[bytes], layout: Layout, count: int) -> None:
        self._file, self._layout, self._count = file, layout, count
        blocks = len(layout.high)
        size = max(_STRIPE_BYTES // (8 * count * (1 + layout.planes)), 1)
        self._stripes = [(start, min(start + size, blocks)) for start in range(0, blocks, size)]

    def _stripe(self, start: int, stop: int) -> tuple[Layout, slice]:
        """A stripe's own layout, and where its higher bits lie in a whole row."""
        layout = self._layout
        first, last = np.searchsorted(layout.odd, [start, stop])
        columns = min(64 * stop, layout.columns) - 64 * start
        high = slice(len(layout.high) + first * layout.planes, len(layout.high) + last * layout.planes)
        return make_layout(columns, layout.ploidy, layout.planes, layout.odd[first:last] - start), high

    def __setitem__(self, rows: slice, words: Words) -> None:
        offset = 0
        for start, stop in self._stripes:
            tile = np.concatenate([words[:, start:stop], words[:, self._stripe(start, stop)[1]]], axis=1)
            self._file.seek(8 * (offset + rows.start * tile.shape[1]))
            self._file.write(tile.tobytes())
            offset += self._count * tile.shape[1]

    def chunks(self) -> Iterator[tuple[slice, Calls]]:
        self._file.seek(0)
        for start, stop in self._stripes:
            layout = self._stripe(start, stop)[0]
            words = np.empty((self._count, layout.width), np.int64)
            self._file.readinto(words.data)  # type: ignore[attr-defined]
            first = 64 * start // layout.ploidy
            for part, calls in Genotypes(words, layout).chunks():
                yield slice(first + part.start, first + part.stop), calls
