"""Writing a cohort, in whichever format its name tells."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from genomator_core.cohort.genotypes import Genotypes, Layout, make_layout
from genomator_core.cohort.sites import Sites
from genomator_core.reading.formats.write_plink import Chunks, write_bed, write_pgen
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
    def drafted(self, labelled: bool, *, force: bool, inputs: Iterable[StrPath]) -> Iterator["Output"]:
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
