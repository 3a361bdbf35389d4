"""The packed genotype matrix."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.packing import Layout, make_layout, pack, unpack
from genomator_core.support.arrays import Calls, Indices, Words

_CHUNK_CALLS = 1 << 22


def chunk_sites(people: int) -> int:
    """How many sites to unpack at a time: whole blocks, and a few megabytes."""
    return min(max(_CHUNK_CALLS // max(people, 1) // 64, 1), 256) * 64


@dataclass(frozen=True, eq=False)
class Genotypes:
    """People × sites at one bit to an allele, and more only near sites that need it.

    >>> calls = np.array([[[0, 1], [2, -2]]], np.int8)  # one site; the second person is haploid
    >>> Genotypes.from_calls(calls).calls().tolist()
    [[[0, 1], [2, -2]]]
    """

    words: Words
    layout: Layout

    @property
    def people(self) -> int:
        return len(self.words)

    @property
    def ploidy(self) -> int:
        return self.layout.ploidy

    @property
    def sites(self) -> int:
        return self.layout.columns // self.ploidy

    @staticmethod
    def from_calls(calls: Calls) -> "Genotypes":
        calls = np.ascontiguousarray(calls, np.int8)
        sites, people, ploidy = calls.shape
        flat = calls.reshape(sites, people * ploidy)
        highest = flat.max(axis=1, initial=0).astype(np.int64)
        odd_sites = np.flatnonzero((highest > 1) | (flat.min(axis=1, initial=0) < 0))
        planes = (int(highest.max(initial=1)) + 2).bit_length() - 1
        layout = make_layout(sites * ploidy, ploidy, planes, np.unique(odd_sites * ploidy // 64))
        words = np.empty((people, layout.width), np.int64)
        pack(calls, layout, words)
        return Genotypes(words, layout)

    @staticmethod
    def from_chunks(chunks: Iterable[Calls]) -> "Genotypes":
        """Pack consecutive runs of sites, holding only one run unpacked."""
        parts: list[Genotypes] = []
        left: Calls | None = None
        for chunk in chunks:
            calls = chunk if left is None or not len(left) else np.concatenate([left, chunk])
            whole = len(calls) // 64 * 64
            parts.append(Genotypes.from_calls(calls[:whole]))
            left = calls[whole:]
        if left is None:
            raise ValueError("There must be at least one chunk.")
        parts.append(Genotypes.from_calls(left))
        starts = np.cumsum([0] + [len(part.layout.high) for part in parts])
        layout = make_layout(
            sum(part.layout.columns for part in parts),
            parts[0].ploidy,
            max(part.layout.planes for part in parts),
            np.concatenate([part.layout.odd + start for part, start in zip(parts, starts, strict=False)]),
        )
        joined = Genotypes(np.zeros((parts[0].people, layout.width), np.int64), layout)
        parts.reverse()
        for start in starts[:-1]:
            parts.pop()._copy_into(joined, int(start))
        return joined

    def _copy_into(self, target: "Genotypes", first_block: int) -> None:
        blocks, odd = len(self.layout.high), self.layout.odd
        target.words[:, first_block : first_block + blocks] = self.words[:, :blocks]
        for plane in range(self.layout.planes):
            target.words[:, target.layout.high[odd + first_block] + plane] = self.words[
                :, self.layout.high[odd] + plane
            ]

    def calls(self, sites: Indices | None = None) -> Calls:
        chosen = np.arange(self.sites) if sites is None else np.ascontiguousarray(sites, np.int64)
        if len(chosen) and not 0 <= chosen.min() <= chosen.max() < self.sites:
            raise IndexError("A site index is out of range.")
        calls = np.empty((len(chosen), self.people, self.ploidy), np.int8)
        unpack(self.words, self.layout, chosen, calls)
        return calls

    def chunks(self, sites: Indices | None = None) -> Iterator[tuple[slice, Calls]]:
        """The calls a few sites at a time, each with its place among the sites asked for."""
        total, size = self.sites if sites is None else len(sites), chunk_sites(self.people)
        for start in range(0, max(total, 1), size):
            place = slice(start, min(start + size, total))
            yield place, self.calls(np.arange(place.start, place.stop) if sites is None else sites[place])

    def take_people(self, people: Indices) -> "Genotypes":
        return Genotypes(np.ascontiguousarray(self.words[people]), self.layout)

    def take_sites(self, sites: Indices) -> "Genotypes":
        return Genotypes.from_chunks(calls for _, calls in self.chunks(sites))

    def in_layout(self, layout: Layout) -> "Genotypes":
        """The same calls in a layout with at least these odd blocks and planes."""
        if layout.planes == self.layout.planes and np.array_equal(layout.odd, self.layout.odd):
            return self
        wider = Genotypes(np.zeros((self.people, layout.width), np.int64), layout)
        self._copy_into(wider, 0)
        return wider


def aligned(first: Genotypes, second: Genotypes) -> tuple[Genotypes, Genotypes]:
    """Two matrices over the same sites in one layout, so that their rows can be compared."""
    one, other = first.layout, second.layout
    if (one.columns, one.ploidy) != (other.columns, other.ploidy):
        raise ValueError("The two cohorts do not have the same sites and ploidy.")
    layout = make_layout(one.columns, one.ploidy, max(one.planes, other.planes), np.union1d(one.odd, other.odd))
    return first.in_layout(layout), second.in_layout(layout)
