"""Bringing cohorts from different files to the same sites, alleles, ploidy and phase."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import put_in_order
from genomator_core.cohort.filters import FAILED, renumber
from genomator_core.cohort.genotypes import Genotypes, chunk_sites
from genomator_core.cohort.haplotypes import as_haplotypes
from genomator_core.cohort.joining import combined
from genomator_core.cohort.packing import ABSENT, MISSING
from genomator_core.cohort.pairing import Pairing, Part, pair_sites
from genomator_core.cohort.sites import UNNAMED_ALLELE, Sites
from genomator_core.support.arrays import Calls, Indices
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
    standard, follower = (other, real) if alleles_of_other else (real, other)
    if _is_made_up(real.sites) == _is_made_up(other.sites) and real.sites.placed == other.sites.placed:
        pairing = pair_sites(
            standard.sites, follower.sites, _records(real) == _records(other), FAILED not in standard.skipped
        )
    else:
        pairing = _pair_by_order(standard, follower)
        notes.append("A file has no coordinates, so sites are matched by their order.")
    kept = np.flatnonzero(pairing.partners >= 0)
    if not len(kept):
        raise InputError(
            "The two files have no site in common by position and alleles. Check that they cover the same "
            "region on the same genome build."
        )
    unmatched = _unmatched(pairing, alleles_of_other)
    if alleles_of_other:
        kept = kept[np.argsort(pairing.partners[kept], kind="stable")]
    if pairing.parts:
        notes.append(
            f"{len(pairing.parts):,} sites list their alleles differently and were renumbered, split or joined."
        )
    own, theirs = (each.sites.phased | (each.genotypes.ploidy == 1) for each in (standard, follower))
    phased = own & theirs[pairing.partners]
    for site, parts in pairing.parts.items():
        phased[site] &= all(theirs[part.site] for part in parts)
    sites = replace(standard.sites, phased=phased).take(kept)
    parts_of = {int(place): pairing.parts[kept[place]] for place in np.flatnonzero(np.isin(kept, list(pairing.parts)))}
    standard, follower = (
        _conform(standard, kept, sites, {}),
        _conform(follower, pairing.partners[kept], sites, parts_of),
    )
    real, other = (follower, standard) if alleles_of_other else (standard, follower)
    if haplotypes:
        real, other = as_haplotypes(real), as_haplotypes(other)
    elif real.genotypes.ploidy != other.genotypes.ploidy:
        real, other = _in_one_ploidy(real, other, notes)
    return Match(real, other, dict(+unmatched), tuple(notes))


def at_sites_of(standard: Cohort, other: Cohort) -> Cohort | None:
    """The other cohort at all of the standard's sites, with missing calls where it lacks one. None if it lacks them
    all, or has another ploidy."""
    if standard.genotypes.ploidy != other.genotypes.ploidy:
        return None
    sites = standard.sites
    pairing = pair_sites(sites, other.sites, False, True)
    kept = np.flatnonzero(pairing.partners >= 0)
    if not len(kept):
        return None
    parts = {int(np.searchsorted(kept, site)): each for site, each in pairing.parts.items()}
    found = _conform(other, pairing.partners[kept], sites.take(kept), parts).genotypes

    def chunks() -> Iterator[Calls]:
        for start in range(0, len(sites), size := chunk_sites(other.size)):
            calls = np.full((min(size, len(sites) - start), other.size, found.ploidy), MISSING, np.int8)
            here = np.arange(*np.searchsorted(kept, [start, start + size]))
            calls[kept[here] - start] = found.calls(here)
            yield calls

    genotypes = found if len(kept) == len(sites) else Genotypes.from_chunks(chunks())
    return replace(other, genotypes=genotypes, sites=standard.sites)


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


def _records(cohort: Cohort) -> int:
    return len(cohort.sites) + sum(cohort.skipped.values())


def _is_made_up(sites: Sites) -> bool:
    """As are those of a .hapt file with no legend."""
    return not sites.placed and bool(len(sites)) and sites.alt[0] == UNNAMED_ALLELE


def _pair_by_order(standard: Cohort, follower: Cohort) -> Pairing:
    records = _records(standard), _records(follower)
    if records[0] != records[1]:
        raise InputError(
            f"One file has no coordinates, and the two have different numbers of sites ({min(records):,} and "
            f"{max(records):,}). Give the legend file with the .hapt file."
        )
    mine, theirs = (cohort.sites.record.astype(np.int64) for cohort in (standard, follower))
    _, here, there = np.intersect1d(mine, theirs, return_indices=True)
    partners = np.full(len(mine), -1)
    partners[here] = there
    return Pairing(partners, {}, np.isin(theirs, mine), (mine, theirs))


def _unmatched(pairing: Pairing, other_is_standard: bool) -> Counter[str]:
    sides = list(zip((pairing.partners >= 0, pairing.used), pairing.places, strict=True))
    (real_found, real_places), (found, places) = sides[::-1] if other_is_standard else sides
    beside = int(np.sum(~found & np.isin(places, real_places)))
    return Counter(
        {ONLY_IN_OTHER: int(np.sum(~found)) - beside, OTHER_ALLELES: beside, ONLY_IN_REAL: int(np.sum(~real_found))}
    )


def _conform(cohort: Cohort, chosen: Indices, sites: Sites, parts: dict[int, list[Part]]) -> Cohort:
    """Some of a cohort's records as the given sites."""
    unordered = ~sites.phased & cohort.sites.phased[chosen] & (cohort.genotypes.ploidy == 2)

    def rebuilt(site: int) -> Calls:
        pieces = cohort.calls(np.array([part.site for part in parts[site]]))
        for piece, part in zip(pieces, parts[site], strict=True):
            renumber(piece, np.array(part.numbers))
        return combined(list(pieces), bool(sites.phased[site]))

    def chunks() -> Iterator[Calls]:
        changed = np.array(sorted(parts), np.int64)
        for place, calls in cohort.genotypes.chunks(chosen):
            for site in changed[slice(*np.searchsorted(changed, [place.start, place.stop]))].tolist():
                calls[site - place.start] = rebuilt(site)
            put_in_order(calls, unordered[place])
            yield calls

    as_it_is = not (parts or unordered.any()) and np.array_equal(chosen, np.arange(len(cohort.sites)))
    return replace(cohort, genotypes=cohort.genotypes if as_it_is else Genotypes.from_chunks(chunks()), sites=sites)
