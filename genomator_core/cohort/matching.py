"""Bringing cohorts from different files to the same sites, alleles, ploidy and phase."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.filters import renumber
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.haplotypes import as_haplotypes
from genomator_core.cohort.packing import ABSENT, MISSING
from genomator_core.cohort.sites import Sites, chromosome_key
from genomator_core.support.arrays import Calls, Flags, Indices
from genomator_core.support.errors import InputError

ONLY_IN_OTHER = "not among the real cohort's sites, or filtered out of them"
OTHER_ALLELES = "same position, other alleles"
ONLY_IN_REAL = "only in the real cohort"


@dataclass(frozen=True, eq=False)
class Match:
    real: Cohort
    other: Cohort
    unmatched: dict[str, int]  # sites, by reason
    notes: tuple[str, ...]


def match(real: Cohort, other: Cohort, *, alleles_of_other: bool = False, haplotypes: bool = False) -> Match:
    """Both cohorts at the sites that they share, found by position and alleles.

    Alleles are numbered as in `real`, or as in `other` if asked. A call with an allele that this
    numbering lacks becomes missing.
    """
    notes = []
    if real.sites.placed and other.sites.placed:
        here, there, unmatched = _pair_by_position(real.sites, other.sites)
    else:
        here, there, unmatched = _pair_by_order(real, other)
        notes.append("A file has no coordinates, so sites are matched by their order.")
    if not len(here):
        raise InputError(
            "The two files have no site in common by position and alleles. Check that they cover the same "
            "region on the same genome build."
        )
    real, other = real.take_sites(here), other.take_sites(there)
    standard, follower = (other, real) if alleles_of_other else (real, other)
    phased = (real.sites.phased | (real.genotypes.ploidy == 1)) & (other.sites.phased | (other.genotypes.ploidy == 1))
    sites = replace(standard.sites, phased=phased)
    renamed = np.zeros(len(sites), bool)
    if real.sites.placed and other.sites.placed:
        renamed = (follower.sites.ref != sites.ref) | (follower.sites.alt != sites.alt)
    if renamed.any():
        notes.append(f"{int(renamed.sum()):,} sites list their alleles differently and were renumbered.")
    standard, follower = _conform(standard, sites, np.zeros_like(renamed)), _conform(follower, sites, renamed)
    real, other = (follower, standard) if alleles_of_other else (standard, follower)
    if haplotypes:
        real, other = as_haplotypes(real), as_haplotypes(other)
    elif real.genotypes.ploidy != other.genotypes.ploidy:
        real, other = _in_one_ploidy(real, other, notes)
    return Match(real, other, dict(+unmatched), tuple(notes))


def _in_one_ploidy(real: Cohort, other: Cohort, notes: list[str]) -> tuple[Cohort, Cohort]:
    try:
        real, other = as_haplotypes(real), as_haplotypes(other)
    except InputError:
        if real.genotypes.ploidy == 1 or not _has_haploid_people(real):
            raise
        notes.append("The real people are unphased, so the haploid genomes are compared with them whole.")
        return real, _with_absent_slots(other)
    notes.append("One file holds haplotypes, so the other's people are compared as haplotypes too.")
    return real, other


def _has_haploid_people(cohort: Cohort) -> bool:
    """Whether someone is haploid at every site, as men are in a file of chromosome X."""
    haploid = np.ones(cohort.size, bool)
    for _, calls in cohort.genotypes.chunks():
        haploid &= (calls[:, :, 1] == ABSENT).all(axis=0)
    return bool(haploid.any())


def _with_absent_slots(cohort: Cohort) -> Cohort:
    chunks = (np.concatenate([calls, np.full_like(calls, ABSENT)], axis=2) for _, calls in cohort.genotypes.chunks())
    return replace(cohort, genotypes=Genotypes.from_chunks(chunks))


def _pair_by_order(real: Cohort, other: Cohort) -> tuple[Indices, Indices, Counter[str]]:
    records = [len(cohort.sites) + sum(cohort.skipped.values()) for cohort in (real, other)]
    if records[0] != records[1]:
        raise InputError(
            f"One file has no coordinates, and the two have different numbers of sites ({records[0]:,} and "
            f"{records[1]:,}). Give the legend file with the .hapt file."
        )
    _, here, there = np.intersect1d(real.sites.record, other.sites.record, return_indices=True)
    unmatched = Counter({ONLY_IN_OTHER: len(other.sites) - len(here), ONLY_IN_REAL: len(real.sites) - len(here)})
    return np.sort(here), there[np.argsort(here)], unmatched


def _pair_by_position(real: Sites, other: Sites) -> tuple[Indices, Indices, Counter[str]]:
    numbers: dict[str, int] = {}

    def places(sites: Sites) -> Indices:
        runs = sites.runs()
        offsets = np.array([numbers.setdefault(chromosome_key(name), len(numbers)) << 32 for name, _ in runs], np.int64)
        return np.repeat(offsets, [run.stop - run.start for _, run in runs]) + sites.position

    mine, theirs = places(real), places(other)
    order = np.argsort(mine, kind="stable")
    first, last = np.searchsorted(mine[order], theirs, "left"), np.searchsorted(mine[order], theirs, "right")
    partner, taken = np.full(len(other), -1), np.zeros(len(real), bool)

    # Most sites are alone at their position and spelled alike; only the rest need a look each.
    single = np.flatnonzero(last - first == 1)
    candidate = order[first[single]]
    alike = (real.ref[candidate] == other.ref[single]) & (real.alt[candidate] == other.alt[single])
    candidate, kept = np.unique(candidate[alike], return_index=True)
    partner[single[alike][kept]], taken[candidate] = candidate, True
    for exact in (True, False):
        for site in np.flatnonzero((partner < 0) & (last > first)).tolist():
            for option in order[first[site] : last[site]]:
                if not taken[option] and _same_variant(real.alleles(option), other.alleles(site), exact):
                    partner[site], taken[option] = option, True
                    break

    there = np.flatnonzero(partner >= 0)
    there = there[np.argsort(partner[there])]
    unmatched = Counter(
        {
            ONLY_IN_OTHER: int(np.sum(last == first)),
            OTHER_ALLELES: int(np.sum((partner < 0) & (last > first))),
            ONLY_IN_REAL: int(np.sum(~taken)),
        }
    )
    return partner[there], there, unmatched


def _same_variant(one: list[str], other: list[str], exact: bool) -> bool:
    """The same list of alleles; or, less exactly, one list within the other in any order."""
    if exact:
        return one == other
    first, second = {allele.upper() for allele in one}, {allele.upper() for allele in other}
    return first <= second or second <= first


def _conform(cohort: Cohort, sites: Sites, renamed: Flags) -> Cohort:
    unordered = ~sites.phased & (cohort.sites.phased | renamed) & (cohort.genotypes.ploidy == 2)

    def chunks() -> Iterator[Calls]:
        for part, calls in cohort.genotypes.chunks():
            for index in np.flatnonzero(renamed[part]):
                wanted = [allele.upper() for allele in sites.alleles(part.start + index)]
                own = [allele.upper() for allele in cohort.sites.alleles(part.start + index)]
                renumber(calls[index], np.array([wanted.index(a) if a in wanted else MISSING for a in own]))
            put_in_order(calls, unordered[part])
            yield calls

    genotypes = Genotypes.from_chunks(chunks()) if renamed.any() or unordered.any() else cohort.genotypes
    return replace(cohort, genotypes=genotypes, sites=sites)


def put_in_order(calls: Calls, unphased: Flags) -> None:
    """Put the lower allele first in the diploid calls of the unphased sites."""
    swap = unphased[:, None] & (calls[:, :, -1] >= 0) & (calls[:, :, -1] < calls[:, :, 0])
    calls[swap] = calls[swap][:, ::-1]
