"""A list of sites that was fixed from outside the cohort."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.genotypes import MISSING
from genomator_core.cohort.sites import PLINK_NUMBERS, Sites, aliased, chromosome_key, parse_region, plink_aliases
from genomator_core.cohort.variants import extent_of, is_bases, lengths_of, without_padding
from genomator_core.support.arrays import Indices

_LINE = re.compile(r"[^\t]*\t[0-9]{1,10}\t[0-9]{1,10}\t[^\t]*")
_EXTENT_LINE = re.compile(r"[^\t]*\t[0-9]{1,10}\t[^\t]*\t[^\t]*")


class Entry(NamedTuple):
    chromosome: str
    first: int
    last: int
    alleles: str = ""  # with commas, and REF first; or none
    extent: str = ""


def _variants(position: int, alleles: Sequence[str]) -> list[tuple[int, str, str]]:
    """Each ALT as a position, a REF and an ALT, in their shortest spelling."""
    found = []
    for alt in alleles[1:]:
        place, ref = position, alleles[0] if is_bases(alt) else ""
        if len(ref) > 1:
            place, (ref, alt) = without_padding(position, (ref, alt))
        found.append((place, ref, alt))
    return found


def _places(position: int, alleles: Sequence[str]) -> set[int]:
    return {position} if len(alleles[0]) == 1 else {position, *(each[0] for each in _variants(position, alleles))}


class Listed(NamedTuple):
    """A record of a list that names its alleles."""

    position: int
    ref: str
    alt: str
    extent: str
    any_order: bool

    @property
    def alleles(self) -> list[str]:
        return [self.ref, *self.alt.split(",")]

    def numbering(self, position: int, alleles: Sequence[str], of_fileset: bool) -> list[int] | None:
        """Its number for each allele of an input's record, or MISSING. None if that is another site. With its REF and
        ALT swapped, an insertion is a deletion, so an indel's may be swapped only in PLINK's files."""
        own, alleles = self.alleles, [allele.upper() for allele in alleles]
        if (position, alleles) == (self.position, own):
            return list(range(len(own)))
        wanted = {variant: number for number, variant in enumerate(_variants(self.position, own), 1)}
        held = _variants(position, alleles)
        any_order, here = of_fileset or self.any_order, position == self.position
        if wanted.keys() & held or (here and not (held or of_fileset) and own[0].startswith(alleles[0])):
            return [0, *(wanted.get(variant, MISSING) for variant in held)]
        for swapped, (place, ref, alt) in enumerate(held, 1):
            if (place, alt, ref) in wanted and (any_order or len(ref) == len(alt)):
                others = (wanted.get((at, alt, each), MISSING) if base == ref else MISSING for at, base, each in held)
                return [wanted[place, alt, ref], *(0 if at == swapped else each for at, each in enumerate(others, 1))]
        if here and set(alleles) <= set(own) and (any_order or len({*map(len, alleles)}) == 1):
            return [own.index(allele) for allele in alleles]
        return None


@dataclass(frozen=True, repr=False)
class SiteList:
    """Held as text, a line to an entry, so that it compares, hashes and saves as the other filters do. The other
    fields do not count in comparing, since a list that was saved without them is still the same list."""

    text: str
    extents: str = field(default="", compare=False)  # a line for each structural variant that has an END or an SVLEN
    any_order: bool = field(default=False, compare=False)  # as in a .bim, which does not say which allele is REF
    build: str = field(default="", compare=False)

    @staticmethod
    def of(entries: Iterable[tuple], any_order: bool = False, build: str = "") -> "SiteList":
        spelling = cache(lambda name: " ".join(chromosome_key(name).split()))
        every = {(spelling(each[0]), each[1], each[2], each[3].upper(), "".join(each[4:])) for each in entries}
        lines = sorted({entry[:4] for entry in every})
        extents = sorted((name, first, alleles, extent) for name, first, _, alleles, extent in every if extent)
        text, extent_text = ("".join("\t".join(map(str, row)) + "\n" for row in rows) for rows in (lines, extents))
        return SiteList(text, extent_text, any_order, build)

    def __repr__(self) -> str:
        return f"<List of {len(self):,} sites>"

    def __len__(self) -> int:
        return self.text.count("\n")

    @cached_property
    def _by_chromosome(self) -> dict[str, tuple[Indices, Indices, list[str]]]:
        rows: dict[str, list[tuple[int, int, str]]] = {}
        for line in self.text.split("\n")[:-1]:
            name, first, last, alleles = line.split("\t")
            rows.setdefault(name, []).append((int(first), int(last), alleles))
        columns = {name: list(zip(*sorted(entries), strict=True)) for name, entries in rows.items()}
        return {name: (np.array(a, np.int64), np.array(b, np.int64), list(c)) for name, (a, b, c) in columns.items()}

    @cached_property
    def _records(self) -> dict[str, dict[int, list[Listed]]]:
        """By chromosome, and by position: a record's own, and that of each ALT once it is trimmed."""
        extents = defaultdict(list)
        for name, first, alleles, extent in (line.split("\t") for line in self.extents.split("\n")[:-1]):
            extents[name, int(first), alleles].append(extent_of(alleles, extent))
        found: dict[str, dict[int, list[Listed]]] = {name: {} for name in self._by_chromosome}
        for name, (firsts, _, spellings) in self._by_chromosome.items():
            for first, alleles in zip(firsts.tolist(), spellings, strict=True):
                ref, _, alt = alleles.partition(",")
                for extent in extents.get((name, first, alleles), [""]) if alt else ():
                    for place in _places(first, alleles.split(",")):
                        found[name].setdefault(place, []).append(Listed(first, ref, alt, extent, self.any_order))
        return found

    @property
    def is_valid(self) -> bool:
        lines, extents = self.text.split("\n")[:-1], self.extents.split("\n")[:-1]
        whole = self.text.endswith("\n") and all(map(_EXTENT_LINE.fullmatch, extents))
        return whole and all(map(_LINE.fullmatch, lines))

    @property
    def has_regions(self) -> bool:
        return any((lasts > firsts).any() for firsts, lasts, _ in self._by_chromosome.values())

    @property
    def names_alleles(self) -> bool:
        return all(all(alleles) for _, _, alleles in self._by_chromosome.values())

    def _own_key(self, name: str, aliases: Mapping[str, str]) -> str:
        """The list's name for a chromosome."""
        alike = (key for key in self._by_chromosome if aliased(key, aliases) == aliased(name, aliases))
        key = chromosome_key(name)
        return key if key in self._by_chromosome or not plink_aliases(self._by_chromosome) else next(alike, key)

    def count_within(self, spans: Mapping[str, tuple[int, int]]) -> int:
        """Of the entries, by each chromosome's first and last position."""
        entries = ((self._by_chromosome.get(self._own_key(name, PLINK_NUMBERS)), span) for name, span in spans.items())
        return sum(int(np.sum((each[1] >= first) & (each[0] <= last))) for each, (first, last) in entries if each)

    def alleles_at(self, sites: Sites, aliases: Mapping[str, str]) -> dict[int, set[str]]:
        """For each site at a listed position, the alleles listed there. An empty set allows any."""
        found: dict[int, set[str]] = {}
        for name, run in sites.runs():
            if (entries := self._by_chromosome.get(self._own_key(name, aliases))) is None:
                continue
            (firsts, lasts, alleles), positions = entries, sites.position[run]
            starts, stops = (np.searchsorted(firsts, positions, side) for side in ("left", "right"))
            reach = np.append(-1, np.maximum.accumulate(lasts))  # of any entry that starts at or before a position
            for site in np.flatnonzero(reach[stops] >= positions).tolist():
                here = alleles[starts[site] : stops[site]]
                found[run.start + site] = set(",".join(here).split(",")) if here and all(here) else set()
        return found

    def records_for(self, sites: Sites, aliases: Mapping[str, str], of_fileset: bool) -> dict[int, list[Listed]]:
        """For each site that is on the list, the listed records that it holds an allele of: none, where the list names
        no alleles."""
        found: dict[int, list[Listed]] = {
            site: [] for site, allowed in self.alleles_at(sites, aliases).items() if not allowed
        }
        for name, run in sites.runs():
            records = self._records.get(self._own_key(name, aliases), {})
            for site, position in enumerate(sites.position[run].tolist(), run.start) if records else ():
                alleles = [allele.upper() for allele in sites.alleles(site)]
                near = sorted({each for place in _places(position, alleles) for each in records.get(place, ())})
                numbered = [(each, each.numbering(position, alleles, of_fileset)) for each in near]
                # A swap is the last resort: the list may have both an insertion and its mirror image, the deletion.
                matches = [each for each, numbers in numbered if numbers and not numbers[0]]
                matches = matches or [each for each, numbers in numbered if numbers]
                if len(matches) > 1 and (lengths := lengths_of(position, sites.extent[site])):
                    matches = [each for each in matches if lengths & lengths_of(position, each.extent)] or matches[:1]
                if matches:
                    found[site] = matches
        return found

    def beside(self, name: str, position: int) -> list[Listed]:
        """Every listed record at a position that has one."""
        records = self._records[self._own_key(name, PLINK_NUMBERS)][position]
        return sorted(each for each in records if each.position == position)

    def lacking(self, sites: Sites, region: str | None) -> int:
        """How many listed positions these sites lack, or lack an allele at, within the region if there is one."""
        held: dict[tuple[str, int], set[str]] = {}
        for name, run in sites.runs():
            key, spellings = (
                self._own_key(name, PLINK_NUMBERS),
                np.strings.upper(sites.ref[run] + "," + sites.alt[run]).tolist(),
            )
            for position, alleles in zip(sites.position[run].tolist(), spellings, strict=True):
                held.setdefault((key, position), set()).update(alleles.split(","))
        spans, total = parse_region(region) if region else None, 0
        for name, (firsts, lasts, alleles) in self._by_chromosome.items():
            for first, last, listed in zip(firsts.tolist(), lasts.tolist(), alleles, strict=True):
                if first == last and (spans is None or any(key == name and a <= first <= b for key, a, b in spans)):
                    here = held.get((name, first))
                    total += here is None or not here.issuperset(filter(None, listed.split(",")))
        return total
