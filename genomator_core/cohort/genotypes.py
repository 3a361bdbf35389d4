"""The genotype matrix, packed into bits."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from genomator_core.support.arrays import Calls, Indices, Words
from genomator_core.support.compiled import kernel, loop, step

# Calls as bits: one row of words to a person.
#
# A *column* is one allele slot of one site, and a *block* is 64 columns. Each value has a code: 0 and
# 1 for the first two alleles, 2 for missing, 3 for absent, then the further alleles. A row starts
# with the codes' lowest bits, one word to a block. Only *odd* blocks, in which some code is above 1,
# have words for the higher bits; these follow, `planes` to a block.

MISSING = -1
ABSENT = -2  # the second slot of a haploid call
MAX_ALLELES = 124  # so that every code fits seven bits


class Layout(NamedTuple):
    columns: int
    ploidy: int
    planes: int
    odd: Indices  # the odd blocks
    high: Indices  # for each block, where its higher bits start in a row, or -1

    @property
    def width(self) -> int:
        return len(self.high) + self.planes * len(self.odd)


def make_layout(columns: int, ploidy: int, planes: int, odd: Indices) -> Layout:
    blocks = -(-columns // 64)
    high = np.full(blocks, -1, np.int64)
    high[odd] = blocks + planes * np.arange(len(odd))
    return Layout(columns, ploidy, planes if len(odd) else 0, np.ascontiguousarray(odd, np.int64), high)


@step
def encode(value: int) -> int:
    return 1 - value if value < 0 else (value if value < 2 else value + 2)


@step
def decode(code: int) -> int:
    return code if code < 2 else (1 - code if code < 4 else code - 2)


@step
def code_at(row: Words, layout: Layout, column: int) -> int:
    block, bit = column >> 6, column & 63
    code = (row[block] >> bit) & 1
    if layout.high[block] >= 0:
        for plane in range(layout.planes):
            code |= ((row[layout.high[block] + plane] >> bit) & 1) << (plane + 1)
    return int(code)


@step
def put_code(row: Words, layout: Layout, column: int, code: int) -> None:
    """Write a code into a column that holds zero."""
    block, bit = column >> 6, column & 63
    row[block] |= (code & 1) << bit
    if code > 1:
        for plane in range(layout.planes):
            row[layout.high[block] + plane] |= ((code >> (plane + 1)) & 1) << bit


@kernel
def pack(calls: Calls, layout: Layout, words: Words) -> None:
    sites, people, ploidy = calls.shape
    flat = calls.reshape(sites, people * ploidy)
    slots = np.empty(people * ploidy, np.int64)
    per_block = 64 // ploidy
    for block in range(len(layout.high)):
        for plane in range(1 + (layout.planes if layout.high[block] >= 0 else 0)):
            slots[:] = 0
            for site in range(block * per_block, min(sites, (block + 1) * per_block)):
                values, shift = flat[site], (site - block * per_block) * ploidy
                for slot in range(len(slots)):
                    slots[slot] |= ((encode(values[slot]) >> plane) & 1) << shift
            place = block if plane == 0 else layout.high[block] + plane - 1
            for person in range(people):
                words[person, place] = slots[person] if ploidy == 1 else slots[2 * person] | slots[2 * person + 1] << 1


@kernel
def unpack(words: Words, layout: Layout, sites: Indices, calls: Calls) -> None:
    people, ploidy = len(words), layout.ploidy
    flat = calls.reshape(len(sites), people * ploidy)
    # One block's words, with a diploid person's second slot shifted to line up with the first.
    held = np.empty((1 + layout.planes, people * ploidy), np.int64)
    octets = np.empty((1 + layout.planes, people * ploidy), np.uint8)  # of those, eight columns: they go faster
    block, octet, planes = -1, -1, 0
    for index in range(len(sites)):
        column = sites[index] * ploidy
        if column >> 6 != block:
            block = column >> 6
            planes = layout.planes if layout.high[block] >= 0 else 0
            for plane in range(1 + planes):
                place = block if plane == 0 else layout.high[block] + plane - 1
                for person in range(people):
                    for slot in range(ploidy):
                        held[plane, person * ploidy + slot] = words[person, place] >> slot
        if column >> 3 != octet:
            octet = column >> 3
            for plane in range(1 + planes):
                for slot in range(people * ploidy):
                    octets[plane, slot] = held[plane, slot] >> (column & 56)
        values, bit = flat[index], np.uint8(1 << (column & 7))
        for slot in range(len(values)):
            values[slot] = np.uint8(octets[0, slot] & bit) != 0
        for plane in range(1, 1 + planes):
            for slot in range(len(values)):
                values[slot] |= (1 << plane) if np.uint8(octets[plane, slot] & bit) else 0
        if planes:
            for slot in range(len(values)):
                values[slot] = decode(values[slot])


@loop
def gather(words: Words, layout: Layout, people: Indices, sites: Indices, into: Layout, out: Words) -> None:
    """Copy some people at some sites into zeroed rows of another layout."""
    for index in range(len(people)):
        row, target = words[people[index]], out[index]
        for site in range(len(sites)):
            for slot in range(layout.ploidy):
                code = code_at(row, layout, sites[site] * layout.ploidy + slot)
                put_code(target, into, site * layout.ploidy + slot, code)


# The packed genotype matrix.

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
