"""From records to a cohort: the one pipeline that every format feeds. It selects, filters, sorts and packs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum
from itertools import chain

import numpy as np

from genomator_core.cohort.cohort import Cohort, Person, as_haplotypes, places_of
from genomator_core.cohort.genotypes import ABSENT, Genotypes
from genomator_core.cohort.sites import MAX_POSITION, PLINK_NUMBERS, Sites, chromosome_key, parse_region, plink_aliases
from genomator_core.cohort.variants import repeated_sites, trimmed
from genomator_core.reading.ascertainment import ListWatcher
from genomator_core.reading.consistency import GenomeWatcher, cautions, require_ligated
from genomator_core.reading.filters import (
    DUPLICATE,
    FAILED,
    KEEP_ALL,
    OUTSIDE_REGION,
    Block,
    Deferred,
    Filters,
    apply_thresholds,
    select_sites,
)
from genomator_core.reading.formats.header import Header
from genomator_core.reading.harmonise import conform_to_list
from genomator_core.reading.list_mismatch import NoListedSiteError, require_one_build, require_overlap
from genomator_core.reading.second_pass import SecondPass, in_whole_positions
from genomator_core.reading.size_limits import Bounds
from genomator_core.support.arrays import Calls, Flags, Indices
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt

# From blocks of sites to a filtered, sorted cohort.


class Reading(IntEnum):
    """Records name the one that their source was read by, so none may change once it is released."""

    RAW = 0  # as the file has it: for a synthetic cohort, or for one that is to be filtered later
    # Keeps failed records, the phase of each site, split records and diploid men, and knows no extents or aliases.
    FIRST = 1
    # Keeps the input's spelling of alleles, failed calls and swapped repeats, and takes sex from the cohort as a whole.
    SECOND = 2
    CURRENT = 3

    @property
    def is_old(self) -> bool:
        return self in (Reading.FIRST, Reading.SECOND)


class _Assembly:
    def __init__(self, filters: Filters, bounds: Bounds, for_attacks: bool, reading: Reading) -> None:
        self.filters = replace(filters, keep_failed=True) if reading == Reading.FIRST else filters
        self.watcher, self.second_pass = (
            ListWatcher(0 if filters.site_list else filters.min_maf, for_attacks),
            SecondPass(as_before=reading.is_old),
        )
        self._bounds, self._reading = bounds, reading
        self.samples: tuple[str, ...] = ()
        self.pedigree: dict[str, Person] = {}
        self.sites: list[Sites] = []
        self.skipped: Counter[str] = Counter()
        self.changes: Counter[str] = Counter()
        self.chromosomes: dict[str, str] = {}  # as each was first spelled, by key
        self.unmet = parse_region(filters.region) if filters.region else []
        self.genome, self.parents = GenomeWatcher(), dict[str, tuple[str, ...]]()
        self.in_region = GenomeWatcher()
        self.diploid, self._total = False, 0

    def _selected(self, blocks: Iterable[Block]) -> Iterator[Block]:
        order: tuple[str, ...] = ()
        header = None
        aliases: Mapping[str, str] = {} if self._reading == Reading.FIRST else PLINK_NUMBERS
        for block in blocks:
            if block.header and block.header is not header:
                header = block.header
                self.genome.hear(header.genome)
                self.parents |= header.parents
            self.genome.hear(block.sites.genome)
            self.genome.see(block.sites)
            if block.samples is not order:
                order, places = block.samples, {name: place for place, name in enumerate(block.samples)}
                self.samples = self.samples or tuple(order[place] for place in places_of(order, self.filters.samples))
                people = np.array([places[name] for name in self.samples], np.int64)
                self.pedigree |= {name: block.pedigree[name] for name in self.samples if name in block.pedigree}
            if not np.array_equal(people, np.arange(len(order))):
                block.calls = block.calls.take(people, axis=1)
            block.samples, block.pedigree = self.samples, self.pedigree
            for name, run in block.sites.runs():
                spelled = self.chromosomes.setdefault(chromosome_key(name), name)
                if spelled != name and self._reading != Reading.FIRST:
                    block.sites.chromosome[run] = spelled
            if self._reading == Reading.FIRST:
                block.sites.extent[:] = ""
            inside = block.sites
            if self.filters.region:
                inside = inside.take(inside.within(self.filters.region, aliases))
                self.unmet = [span for span in self.unmet if not inside.within_spans([span], aliases).any()]
            self.in_region.see(inside)
            select_sites(block, self.filters, aliases, by_spelling=self._reading != Reading.CURRENT)
            yield block

    def _kept(self, block: Block, deferred: Deferred | None = None) -> Calls:
        if not self.filters.site_list:  # any other filter would make the list turn on these people again
            apply_thresholds(block, self.filters, self.watcher.see, deferred)
            if self._reading == Reading.CURRENT:
                block.sites = trimmed(block.sites)
        self._total += len(block.sites)
        self._bounds.enforce("sites", self._total)
        self._bounds.enforce("genotypes", self._total * len(self.samples))
        self.skipped.update(block.skipped)
        self.changes.update(block.changes)
        self.sites.append(block.sites)
        self.diploid = self.diploid or bool((block.calls[:, :, 1:] != ABSENT).any())
        return block.calls

    def calls(self, blocks: Iterable[Block]) -> Iterator[Calls]:
        if self._reading < Reading.SECOND:
            yield from map(self._kept, self._selected(blocks))
            return
        for block in in_whole_positions(self._selected(blocks)):
            self._bounds.enforce("genotypes", (self._total + self.second_pass.put_aside(block)) * len(self.samples))
            yield self._kept(block)
            self.second_pass.see_phase(block)
        autosomal = self.genome.genome.numbers_are_autosomes and not self._reading.is_old
        aliases = {} if autosomal else plink_aliases(self.chromosomes)
        for block, deferred in self.second_pass.deferred(self.filters.region, aliases):
            yield self._kept(block, deferred)
            self.second_pass.see_phase(block)

    def with_what_was_declared(self, cohort: Cohort) -> Cohort:
        genome, pedigree, listed = self.genome.genome, self.pedigree, self.filters.site_list
        genome = replace(
            genome,
            build=genome.build or (listed.build if listed else ""),
            numbers_are_autosomes=genome.numbers_are_autosomes or self.second_pass.numbers_are_autosomes,
        )
        parents = {
            name: self.parents.get(name) or (pedigree[name].parents if name in pedigree else ())
            for name in self.samples
        }
        return replace(
            cohort,
            sites=replace(cohort.sites, genome=genome),
            sexes={name: person.sex for name, person in pedigree.items()} | self.second_pass.sexes,
            parents={name: each for name, each in parents.items() if each},
        )

    def notes(self) -> tuple[str, ...]:
        filters, notes = self.filters, [sentence.format(count) for sentence, count in (+self.changes).items()]
        if filters.site_list and filters.thresholds not in (KEEP_ALL.thresholds, Filters().thresholds):
            notes.append(
                "With a list of sites, the filters on frequency, missing calls and Hardy-Weinberg are not applied."
            )
        if self.unmet:
            parts = (
                key if (start, end) == (0, MAX_POSITION) else f"{key}:{start}-{end}" for key, start, end in self.unmet
            )
            notes.append(f"No site lies in this part of the region: {excerpt(', '.join(parts), 200)}.")
        return (*notes, *self.second_pass.notes)


def _first_reading_repeats(sites: Sites) -> Flags:
    """By spelling alone, whatever a structural variant's length."""
    spelled = sites.coordinates().astype(sites.ref.dtype) + "\t" + sites.ref + "\t" + sites.alt
    repeated = sites.position > 0
    repeated[np.unique(spelled, return_index=True)[1]] = False
    return repeated


def assemble(
    blocks: Iterable[Block],
    filters: Filters,
    bounds: Bounds,
    for_attacks: bool = True,
    reading: Reading = Reading.CURRENT,
) -> Cohort:
    """Filter and pack blocks as they come. There is at least one, and all have the people who are wanted.
    `for_attacks` keeps the carriers of rare alleles, which the attack on the site list needs."""
    made = _Assembly(filters, bounds, for_attacks, reading)
    genotypes = Genotypes.from_chunks(made.calls(blocks))
    if genotypes.ploidy == 2 and genotypes.sites and not made.diploid:
        genotypes = Genotypes.from_chunks(calls[:, :, :1] for _, calls in genotypes.chunks())
    cohort = Cohort(genotypes, Sites.join(made.sites), made.samples, notes=made.notes(), pedigree=made.pedigree)
    cohort = made.with_what_was_declared(cohort)
    if not reading.is_old:
        made.genome.require_one_build()
    made.sites.clear()
    if not len(cohort.sites) and set(+made.skipped) == {OUTSIDE_REGION}:
        raise InputError(
            f"No site lies in the region {excerpt(filters.region)}. The input has sites on "
            f"{excerpt(', '.join(made.chromosomes.values()), 120)}: check the name and the genome build."
        )
    if (listed := filters.site_list) and (reading == Reading.CURRENT or not len(cohort.sites)):
        require_one_build(cohort.build, listed)
        seen, within = made.in_region.records - made.skipped[FAILED], listed.count_within(made.in_region.spans)
        require_overlap(len(cohort.sites), seen, within, listed, made.changes)
    order: Indices = np.lexsort((cohort.sites.record, cohort.sites.coordinates()))
    if reading == Reading.CURRENT or not filters.keep_duplicates:
        in_order = cohort.sites if np.all(order[1:] > order[:-1]) else cohort.sites.take(order)
        if reading == Reading.FIRST:
            repeated = np.flatnonzero(_first_reading_repeats(in_order))
        else:
            repeats = repeated_sites(in_order, in_either_order=not reading.is_old)
            repeated = np.fromiter(repeats, np.int64)
            if reading == Reading.CURRENT and made.second_pass.is_phased:
                require_ligated(cohort, order, repeats)
        if not filters.keep_duplicates:
            made.skipped[DUPLICATE] += len(repeated)
            order = np.delete(order, repeated)
    cohort = replace(cohort.take_sites(order), skipped=dict(+made.skipped))
    if reading >= Reading.SECOND:
        cohort = made.second_pass.with_one_phase(cohort)
    if listed:
        held = cohort.sites
        if reading == Reading.CURRENT:
            cohort, held = conform_to_list(cohort, listed, filters.keep_duplicates)
        cohort = made.watcher.on_list(cohort, listed, listed.lacking(held, filters.region))
    else:
        cohort = made.watcher.filtered(cohort)
    if reading != Reading.RAW:
        is_listed = reading == Reading.CURRENT and bool(listed and listed.names_alleles)
        cohort = made.watcher.with_allele_order(cohort, is_listed)
    if reading == Reading.CURRENT:
        cohort = replace(cohort, notes=(*cohort.notes, *cautions(cohort)))
    return as_haplotypes(cohort) if filters.haplotypes else cohort


def refilter(cohort: Cohort, filters: Filters, control: Control, *, for_attacks: bool = True) -> Cohort:
    """What reading with these filters would have given, from a raw cohort of the same people."""

    header = Header(parents=dict(cohort.parents))

    def blocks() -> Iterator[Block]:
        order = np.argsort(cohort.sites.record, kind="stable")
        for part, calls in cohort.genotypes.chunks(order):
            control.report("Filtering", part.start, len(cohort.sites))
            yield Block(cohort.samples, cohort.sites.take(order[part]), calls, pedigree=cohort.pedigree, header=header)

    unbounded = Bounds(sites=len(cohort.sites), genotypes=len(cohort.sites) * cohort.size)
    filtered = assemble(blocks(), filters, unbounded, for_attacks)
    skipped, notes = Counter(cohort.skipped) + Counter(filtered.skipped), dict.fromkeys(cohort.notes + filtered.notes)
    return replace(filtered, skipped=dict(skipped), notes=tuple(notes), paths=cohort.paths)


# A source as checks need it: with whatever sites a synthetic file may have, whichever filters it was made with.


def _in_two_slots(calls: Calls, ploidy: int) -> Calls:
    return calls if calls.shape[2] == ploidy else np.concatenate([calls, np.full_like(calls, ABSENT)], axis=2)


def with_every_site(raw: Cohort, filters: Filters, control: Control) -> Cohort:
    """The sites as the filters leave them, and after each position's, those that the filters changed or left out. Of
    two records that could match a synthetic one, the one that was kept then comes first."""
    rest = refilter(raw, filters.selection(), control, for_attacks=False)
    with suppress(NoListedSiteError):
        kept = refilter(raw, replace(filters, haplotypes=False), control, for_attacks=False)
        if not len(kept.sites):
            return rest
        places = np.argsort(rest.sites.record)
        twins = places[np.minimum(np.searchsorted(rest.sites.record[places], kept.sites.record), len(places) - 1)]
        same = (rest.sites.record[twins] == kept.sites.record) & (rest.sites.alt[twins] == kept.sites.alt)
        others = np.delete(np.arange(len(rest.sites)), twins[same])
        if not len(others):
            return kept
        ploidy, sites = rest.genotypes.ploidy, Sites.join([kept.sites, rest.sites.take(others)])
        chunks = chain(kept.genotypes.chunks(), rest.genotypes.chunks(others))
        both = replace(
            rest, sites=sites, genotypes=Genotypes.from_chunks(_in_two_slots(calls, ploidy) for _, calls in chunks)
        )
        return both.take_sites(np.argsort(sites.coordinates(), kind="stable"))
    return rest
