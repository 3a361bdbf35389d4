"""From blocks of sites to a filtered, sorted cohort."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import astuple, replace
from itertools import compress

import numpy as np

from genomator_core.cohort.borderline import Borderline
from genomator_core.cohort.bounds import Bounds
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.filters import DUPLICATE, OUTSIDE_REGION, Block, Filters, filter_sites, repeated_sites
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.haplotypes import as_haplotypes
from genomator_core.cohort.packing import ABSENT
from genomator_core.cohort.site_list import SiteList
from genomator_core.cohort.sites import Sites
from genomator_core.support.arrays import Calls, Indices
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt


def assemble(blocks: Iterable[Block], filters: Filters, bounds: Bounds) -> Cohort:
    """Filter and pack blocks as they come. There is at least one, and all name the same people."""
    site_parts: list[Sites] = []
    skipped: Counter[str] = Counter()
    changes: Counter[str] = Counter()
    samples: tuple[str, ...] = ()
    chromosomes: dict[str, None] = {}
    borderline: list[Borderline] = []
    diploid, invariant = False, 0

    def kept_calls() -> Iterator[Calls]:
        nonlocal samples, diploid, invariant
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
            near, constant = filter_sites(block, filters)
            borderline.append(near)
            invariant += constant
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
        raise InputError(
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
    cohort = replace(
        cohort.take_sites(order), skipped=dict(+skipped), notes=notes, borderline=Borderline.join(borderline)
    )
    if filters.site_list:
        cohort = _on_list(cohort, filters.site_list, filters, invariant)
    return as_haplotypes(cohort) if filters.haplotypes else cohort


def _on_list(cohort: Cohort, site_list: SiteList, filters: Filters, invariant: int) -> Cohort:
    """A list hides nothing where the input decides which of its sites appear. An input with no invariant site may
    well hold a site only because someone in it carries the allele."""
    notes, lacking = [], site_list.lacking(cohort.sites, filters.region)
    if (filters.min_maf, filters.max_missing, filters.hwe) not in ((0, 1, 0), astuple(Filters())[:3]):
        notes.append(
            "With a list of sites, the filters on frequency, missing calls and Hardy-Weinberg are not applied."
        )
    if lacking:
        notes.append(f"{lacking:,} listed sites are not in the input, or have other alleles there, and are left out.")
    fixed = not site_list.has_regions and not (lacking and not invariant)
    if not fixed:
        cause = "The list has regions, and the input" if site_list.has_regions else "The input therefore"
        notes.append(f"{cause} decides which sites appear. What that gives away is measured as the site list AUC.")
    if not site_list.names_alleles:
        notes.append(
            "Where the list names no alleles, the ALT alleles are the input's own, and tell that someone has them."
        )
    return replace(
        cohort, notes=(*cohort.notes, *notes), borderline=None if fixed else cohort.borderline, sites_from_outside=fixed
    )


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
    passing = refilter(cohort.take_sites(shared), replace(filters, haplotypes=False), control).sites.record
    passes = np.isin(cohort.sites.record[shared], passing)
    names = [(coordinates[site], cohort.sites.ref[site], cohort.sites.alt[site]) for site in shared]
    kept = set(compress(names, passes))
    dropped = shared[~passes & np.array([name in kept for name in names])]
    return cohort.take_sites(np.delete(np.arange(len(cohort.sites)), dropped))
