"""A cohort's records, rewritten as a list from outside has them.

How a file spells a site depends on who was called with it: a rare deletion pads the alleles beside it, an uncarried
ALT goes unnamed, and PLINK 1 puts the commoner allele first. So the list's records are the ones that are released,
and the calls are renumbered to suit.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import put_in_order
from genomator_core.cohort.genotypes import MISSING, Genotypes
from genomator_core.cohort.sites import PLINK_NUMBERS, TEXT, Sites
from genomator_core.cohort.variants import extent_for, trimmed, unplaced
from genomator_core.reading.filters import DUPLICATE, NOT_LISTED, UNLISTED_ALTS, renumber
from genomator_core.reading.matching import Part
from genomator_core.reading.multiallelic import JOINED, combined, joined_alleles, split_groups
from genomator_core.reading.site_list import Listed, SiteList
from genomator_core.support.arrays import Calls

_UNNAMED = "{:,} listed ALT alleles that the input does not name, at positions that it has, are carried by nobody."
_OTHER_REF = (
    "At {:,} sites the list's REF is the input's ALT: the alleles are in the other order, and the list's is used."
)
_ANY_ORDER = " A .bim's or a manifest's need not be the reference genome's: a list in VCF says which is."
_OWN_EXTENTS = (
    "The list gives no END or SVLEN for {:,} structural variants, so theirs are the input's. A caller may take those "
    "from a carrier, and that leak is not measured: add them to the list."
)


class _Row(NamedTuple):
    """One record of the result."""

    listed: Listed | None  # None where the list names no alleles, and the record stays the input's own
    parts: list[Part]


def _as_sites(name: str, entries: Sequence[Listed]) -> Sites:
    return Sites.of([(name, each.position, ".", each.ref, each.alt, each.extent, True) for each in entries], False)


class _Rewriter:
    def __init__(self, cohort: Cohort, site_list: SiteList, keep_duplicates: bool) -> None:
        self._sites, self._list, self._keep_duplicates = cohort.sites, site_list, keep_duplicates
        # An array's probes are fixed, so what a fileset lacks was never looked for.
        self._is_fileset = bool(cohort.pedigree)
        self._joins = cohort.genotypes.ploidy == 2 and not cohort.sites.phased.any()
        self._adrift = unplaced(cohort.sites)
        self.held: list[tuple[str, int, str, str, str]] = []  # the list's records that are released, before joining
        self.changes: Counter[str] = Counter()
        self.repeats: set[int] = set()

    def rows(self) -> Iterator[_Row]:
        sites = self._sites
        found = self._list.records_for(
            sites, {} if sites.genome.numbers_are_autosomes else PLINK_NUMBERS, self._is_fileset
        )
        for name, run in sites.runs():
            places: dict[tuple[int, int], dict[Listed, list[int]]] = defaultdict(lambda: defaultdict(list))
            for site in range(run.start, run.stop):
                for entry in found.get(site, ()):
                    places[entry.position, site if self._adrift[site] else -1][entry].append(site)
                if found.get(site) == []:
                    self.held.append((name, int(sites.position[site]), ".", sites.ref[site], sites.alt[site]))
                    yield _Row(None, [Part(site, list(range(len(sites.alleles(site)))))])
            for matches in places.values():
                yield from self._at_one_position(name, matches)

    def _at_one_position(self, name: str, matches: dict[Listed, list[int]]) -> Iterator[_Row]:
        records, entries = sorted({site for each in matches.values() for site in each}), sorted(matches)
        if not (self._is_fileset or self._adrift[records[0]]):
            entries = self._list.beside(name, entries[0].position)
        self.held += [(name, each.position, ".", each.ref, each.alt) for each in entries]
        if self._joins and len(entries) > 1 and not self._adrift[records[0]]:
            split, joined = _as_sites(name, entries), []
            for group in split_groups(split):
                ref, alts = joined_alleles(split, group)
                joined.append(entries[group[0]]._replace(ref=ref, alt=",".join(alts)))
                matches[joined[-1]] = sorted({site for member in group for site in matches[entries[member]]})
            entries = joined
        for entry in entries:
            yield from self._rows_of(entry, matches[entry], records[0], entries)

    def _numbers(self, entry: Listed, site: int, beside: list[Listed]) -> list[int]:
        """An allele that has a listed record of its own beside this one is REF here, as in any split file."""
        position, alleles = int(self._sites.position[site]), self._sites.alleles(site)
        numbers = entry.numbering(position, alleles, self._is_fileset) or [0, *[MISSING] * (len(alleles) - 1)]
        for other in beside if MISSING in numbers else ():
            theirs = other.numbering(position, alleles, self._is_fileset) or numbers
            numbers = [0 if own == MISSING != there else own for own, there in zip(numbers, theirs, strict=True)]
        return numbers

    def _rows_of(self, entry: Listed, records: list[int], neighbour: int, beside: list[Listed]) -> Iterator[_Row]:
        """Each ALT comes from the first record that has it. Further records are the same site again."""
        alts, parts = frozenset(range(1, len(entry.alleles))), list[Part]()
        wanted = alts
        own_extent = "<" in entry.alt and not entry.extent
        for site in records:
            numbers = self._numbers(entry, site, beside)
            if not parts or wanted & set(numbers):
                parts.append(Part(site, [each if each in wanted or each == MISSING else 0 for each in numbers]))
                wanted -= set(numbers)
            elif self._keep_duplicates or (own_extent and self._sites.extent[site] != self._sites.extent[records[0]]):
                yield _Row(entry, parts)
                parts, wanted = [Part(site, numbers)], alts - set(numbers)
            else:
                self.repeats.add(site)
        if not parts:
            parts = [Part(neighbour, [min(each, 0) for each in self._numbers(entry, neighbour, beside)])]
        self.changes[_UNNAMED] += len(wanted) * (self._sites.alt[parts[0].site] != ".")
        self.changes[_OTHER_REF + _ANY_ORDER * entry.any_order] += bool(parts[0].numbers[0])
        yield _Row(entry, parts)


def _rewritten_sites(sites: Sites, rows: list[_Row], changes: Counter[str]) -> Sites:
    written = trimmed(sites.take(np.array([row.parts[0].site for row in rows], np.int64)))
    places = np.array([place for place, row in enumerate(rows) if row.listed], np.int64)
    entries = [row.listed for row in rows if row.listed]
    written.position[places] = [entry.position for entry in entries]
    written.ref[places] = np.array([entry.ref for entry in entries], TEXT)
    written.alt[places] = np.array([entry.alt for entry in entries], TEXT)
    for place, entry in zip(places.tolist(), entries, strict=True):
        parts = rows[place].parts
        if len(parts) > 1:
            written.phased[place] = all(sites.phased[part.site] for part in parts)
        if "<" in entry.alt and not entry.extent and written.extent[place]:
            written.extent[place] = extent_for(written.extent[place], np.array(parts[0].numbers[1:]) > 0)
            changes[_OWN_EXTENTS] += 1
        elif entry.extent or written.extent[place]:
            written.extent[place] = entry.extent
    return written


def _renumbered_calls(cohort: Cohort, rows: list[_Row], sites: Sites) -> Genotypes:
    firsts = np.array([row.parts[0].site for row in rows], np.int64)
    changed = {
        place: parts
        for place, (_, parts) in enumerate(rows)
        if len(parts) > 1 or parts[0].numbers != list(range(len(parts[0].numbers)))
    }
    if not changed and np.array_equal(firsts, np.arange(len(cohort.sites))):
        return cohort.genotypes

    def chunks() -> Iterator[Calls]:
        for run, calls in cohort.genotypes.chunks(firsts):
            for place in changed.keys() & range(run.start, run.stop):
                parts, first = changed[place], calls[place - run.start]
                pieces = [first, *(cohort.calls(np.array([part.site]))[0] for part in parts[1:])]
                for piece, part in zip(pieces, parts, strict=True):
                    renumber(piece, np.array(part.numbers))
                if len(parts) > 1:
                    first[:] = combined(pieces, bool(sites.phased[place]))
            put_in_order(calls, ~sites.phased[run])
            yield calls

    return Genotypes.from_chunks(chunks())


def conform_to_list(cohort: Cohort, site_list: SiteList, keep_duplicates: bool) -> tuple[Cohort, Sites]:
    """The sorted cohort in the list's spelling and order, and which of the list's own records it holds."""
    rewriter = _Rewriter(cohort, site_list, keep_duplicates)
    rows = list(rewriter.rows())
    sites = _rewritten_sites(cohort.sites, rows, rewriter.changes)
    order = np.argsort(sites.coordinates(), kind="stable")
    rows, sites = [rows[place] for place in order], sites.take(order)
    unlisted = {part.site: part.numbers.count(MISSING) for row in rows for part in row.parts}
    rewriter.changes[UNLISTED_ALTS] += sum(unlisted.values())
    repeats = len(rewriter.repeats - unlisted.keys())
    skipped = Counter(cohort.skipped) + Counter(
        {
            DUPLICATE: repeats,
            JOINED: len(unlisted.keys() - {row.parts[0].site for row in rows}),
            NOT_LISTED: len(cohort.sites) - len(unlisted) - repeats,
        }
    )
    notes = (*cohort.notes, *(sentence.format(count) for sentence, count in (+rewriter.changes).items()))
    genotypes = _renumbered_calls(cohort, rows, sites)
    conformed = replace(cohort, genotypes=genotypes, sites=sites, skipped=dict(skipped), notes=notes)
    return conformed, Sites.of(rewriter.held, False)
