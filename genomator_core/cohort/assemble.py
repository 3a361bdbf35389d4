"""From blocks of sites to a filtered, sorted cohort."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from genomator_core.cohort.bounds import Bounds
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.filters import (
    DUPLICATE,
    KEEP_ALL,
    OUTSIDE_REGION,
    Block,
    Filters,
    filter_sites,
    repeated_sites,
)
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.haplotypes import as_haplotypes
from genomator_core.cohort.list_origin import ListWatcher
from genomator_core.cohort.packing import ABSENT
from genomator_core.cohort.sites import Sites
from genomator_core.support.arrays import Calls, Indices
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt


class NoListedSiteError(InputError):
    """The list of sites and the input have none in common."""


def assemble(blocks: Iterable[Block], filters: Filters, bounds: Bounds, for_attacks: bool = True) -> Cohort:
    """Filter and pack blocks as they come. There is at least one, and all name the same people. `for_attacks` keeps
    the carriers of rare alleles, which the attack on the site list needs."""
    site_parts: list[Sites] = []
    skipped: Counter[str] = Counter()
    changes: Counter[str] = Counter()
    samples: tuple[str, ...] = ()
    chromosomes: dict[str, None] = {}
    diploid, watcher = False, ListWatcher(0 if filters.site_list else filters.min_maf, for_attacks)

    def kept_calls() -> Iterator[Calls]:
        nonlocal samples, diploid
        order: tuple[str, ...] = ()
        total = 0
        for block in blocks:
            if block.samples is not order:
                order, samples = block.samples, samples or _chosen(block.samples, filters)
                places = {name: place for place, name in enumerate(order)}
                people = np.array([places[name] for name in samples], np.int64)
            if not np.array_equal(people, np.arange(len(order))):
                block.calls = block.calls.take(people, axis=1)
            if filters.region:
                chromosomes.update((name, None) for name, _ in block.sites.runs())
            filter_sites(block, filters, watcher.see)
            total += len(block.sites)
            bounds.enforce("sites", total)
            bounds.enforce("genotypes", total * len(samples))
            skipped.update(block.skipped)
            changes.update(block.changes)
            site_parts.append(block.sites)
            diploid = diploid or bool((block.calls[:, :, 1:] != ABSENT).any())
            yield block.calls

    genotypes = Genotypes.from_chunks(kept_calls())
    if genotypes.ploidy == 2 and genotypes.sites and not diploid:
        genotypes = Genotypes.from_chunks(calls[:, :, :1] for _, calls in genotypes.chunks())
    cohort = Cohort(genotypes, Sites.join(site_parts), samples)
    site_parts.clear()
    if not len(cohort.sites) and set(+skipped) == {OUTSIDE_REGION}:
        raise InputError(
            f"No site lies in the region {excerpt(filters.region)}. The input has sites on "
            f"{excerpt(', '.join(chromosomes), 120)}: check the name and the genome build."
        )
    if filters.site_list and not len(cohort.sites):
        raise NoListedSiteError(
            "No site of the input is on the list of sites. Check that the two are on the same genome build, and that "
            "a BED file counts from 0."
        )
    order: Indices = np.argsort(cohort.sites.coordinates(), kind="stable")
    if not filters.keep_duplicates:
        in_order = bool(np.all(order[1:] > order[:-1]))
        repeated = repeated_sites(cohort.sites if in_order else cohort.sites.take(order))
        skipped[DUPLICATE] += int(repeated.sum())
        order = order[~repeated]
    notes = tuple(sentence.format(count) for sentence, count in (+changes).items())
    if filters.site_list and filters.thresholds not in (KEEP_ALL.thresholds, Filters().thresholds):
        notes += ("With a list of sites, the filters on frequency, missing calls and Hardy-Weinberg are not applied.",)
    cohort = replace(cohort.take_sites(order), skipped=dict(+skipped), notes=notes)
    cohort = (
        watcher.on_list(cohort, filters.site_list, filters.region) if filters.site_list else watcher.filtered(cohort)
    )
    return as_haplotypes(cohort) if filters.haplotypes else cohort


def _chosen(samples: tuple[str, ...], filters: Filters) -> tuple[str, ...]:
    if filters.samples is None:
        return samples
    wanted = set(filters.samples)
    if unknown := sorted(wanted - set(samples)):
        raise InputError(
            f"The input lacks {len(unknown):,} of the samples asked for: {excerpt(', '.join(unknown), 120)}. "
            "Correct the list, or take them off it."
        )
    return tuple(name for name in samples if name in wanted)


def refilter(cohort: Cohort, filters: Filters, control: Control) -> Cohort:
    """What reading with these filters would have given, from a cohort that was read with looser ones."""

    def blocks() -> Iterator[Block]:
        for part, calls in cohort.genotypes.chunks():
            control.report("Filtering", part.start, len(cohort.sites))
            yield Block(cohort.samples, cohort.sites.take(np.arange(part.start, part.stop)), calls)

    unbounded = Bounds(sites=len(cohort.sites), genotypes=len(cohort.sites) * cohort.size)
    filtered = assemble(blocks(), filters, unbounded)
    skipped = Counter(cohort.skipped) + Counter(filtered.skipped)
    return replace(filtered, skipped=dict(skipped), notes=cohort.notes + filtered.notes, paths=cohort.paths)


def without_dropped_twins(cohort: Cohort, filters: Filters, control: Control) -> Cohort:
    """All of a cohort's sites, but of records with one position and the same alleles, only those that
    pass the filters if any does. A synthetic site then matches the record that it was made from."""
    repeats = repeated_sites(cohort.sites)
    if not repeats.any():
        return cohort
    coordinates = cohort.sites.coordinates()
    shared = np.flatnonzero(np.isin(coordinates, coordinates[repeats]))
    try:
        passing = refilter(cohort.take_sites(shared), replace(filters, haplotypes=False), control).sites.record
    except NoListedSiteError:
        return cohort
    passes = np.isin(cohort.sites.record[shared], passing)
    names = [(coordinates[site], cohort.sites.ref[site], cohort.sites.alt[site]) for site in shared]
    kept = set(compress(names, passes))
    dropped = shared[~passes & np.array([name in kept for name in names])]
    return cohort.take_sites(np.delete(np.arange(len(cohort.sites)), dropped))
