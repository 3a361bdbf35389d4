"""Cohorts from different files, brought to the same sites, alleles, ploidy and phase."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort, as_haplotypes
from genomator_core.cohort.counts import put_in_order
from genomator_core.cohort.genotypes import ABSENT, MISSING, Genotypes, chunk_sites
from genomator_core.cohort.sites import UNNAMED_ALLELE, Sites, aliased, plink_aliases
from genomator_core.cohort.variants import renumbering, tag, trimmed, unplaced, variants
from genomator_core.reading.filters import FAILED, renumber
from genomator_core.reading.multiallelic import combined
from genomator_core.support.arrays import Calls, Flags, Indices
from genomator_core.support.errors import InputError

# Which records of one cohort hold each site of another.

_ON_X = {"XY": "X", "PAR1": "X", "PAR2": "X"}  # PLINK's names for parts of X


class Part(NamedTuple):
    site: int  # of the follower
    numbers: list[int]  # the standard's number for each of its alleles


class Pairing(NamedTuple):
    partners: Indices  # for each of the standard's sites, the follower's first record of it, or -1
    parts: dict[int, list[Part]]  # where that is not simply the same record
    used: Flags  # by the follower's site
    places: tuple[Indices, Indices]  # of both, on one scale


def _places(standard: Sites, follower: Sites) -> Iterator[Indices]:
    runs = standard.runs(), follower.runs()
    aliases, numbers = plink_aliases(*({name for name, _ in each} for each in runs)), dict[str, int]()
    for sites, each in zip((standard, follower), runs, strict=True):
        keys = (aliased(name, aliases) for name, _ in each)
        offsets = np.array([numbers.setdefault(_ON_X.get(key, key), len(numbers)) << 32 for key in keys], np.int64)
        yield np.repeat(offsets, [run.stop - run.start for _, run in each]) + sites.position


def _spelling(sites: Sites, site: int) -> tuple[str, str, str]:
    return sites.ref[site], sites.alt[site], sites.extent[site]


def _unplaced_parts(standard: Sites, own: list[int], follower: Sites, theirs: list[int]) -> dict[int, list[Part]]:
    """By their tags. If none agrees, as with another tool, by order where both sides have as many."""
    tagged: dict[str, list[int]] = defaultdict(list)
    for site in theirs:
        tagged[tag(follower, site)].append(site)
    pairs = {site: options.pop(0) for site in own if (options := tagged[tag(standard, site)])}
    if len(own) == len(theirs) and not pairs:
        pairs = dict(zip(own, theirs, strict=True))
    numbers = {site: renumbering(standard, site, follower, other) for site, other in pairs.items()}
    return {site: [Part(pairs[site], found)] for site, found in numbers.items() if found}


def _placed_parts(
    standard: Sites, own: list[int], follower: Sites, theirs: list[int], in_step: bool, keeps_failed: bool
) -> dict[int, list[Part]]:
    """Records that are spelled alike pair off in order. Each of the rest takes its variants wherever they are."""
    parts, free = {}, list(theirs)
    for site in own:
        alike = [other for other in free if _spelling(follower, other) == _spelling(standard, site)]
        if in_step and any(follower.record[other] == standard.record[site] for other in free):
            alike = [other for other in alike if follower.record[other] == standard.record[site]]
        if alike:
            free.remove(alike[0])
            parts[site] = [Part(alike[0], list(range(len(standard.alleles(site)))))]
    listed, given = {each for site in own for each in variants(standard, site)}, set[tuple[int, int]]()
    for site in (site for site in own if site not in parts):
        if in_step:
            free.sort(
                key=lambda other: (
                    follower.record[other] < standard.record[site],
                    not (follower.passed[other] or keeps_failed),
                    follower.record[other],
                )
            )
        options = [Part(other, found) for other in free if (found := renumbering(standard, site, follower, other))]
        wanted = set(range(1, len(standard.alleles(site))))
        for other, numbers in options:
            offered = {(other, allele) for allele, number in enumerate(numbers) if allele and number in wanted}
            if numbers[0] == 0 and offered and not offered & given:
                given |= offered
                # An allele that has a record of its own beside this one is REF here, as in any split file.
                held = [False, *(each in listed for each in variants(follower, other))]
                kept = [
                    number if number in wanted else 0 if number != MISSING or beside else MISSING
                    for number, beside in zip(numbers, held, strict=True)
                ]
                parts.setdefault(site, []).append(Part(other, kept))
                wanted -= set(numbers)
        swapped = next((part for part in options if (part.site, 0) not in given), None)
        if site not in parts and swapped and not any(record == swapped.site for record, _ in given):
            given.add((swapped.site, 0))
            parts[site] = [swapped]
    return parts


def pair_sites(standard: Sites, follower: Sites, as_many_records: bool, keeps_failed: bool) -> Pairing:
    """Where the two files list the same positions in the same order, repeats of a site go by their places in the file;
    and the follower's failed records come last, unless the standard `keeps_failed` ones."""
    standard, follower = trimmed(standard), trimmed(follower)
    mine, theirs = _places(standard, follower)
    _, here, there = np.intersect1d(standard.record, follower.record, return_indices=True)
    in_step = as_many_records and np.array_equal(mine[here], theirs[there])
    order, own_order = np.argsort(theirs, kind="stable"), np.argsort(mine, kind="stable")
    first, last = (np.searchsorted(theirs[order], mine, side) for side in ("left", "right"))
    own_first, own_last = (np.searchsorted(mine[own_order], mine, side) for side in ("left", "right"))
    pairing = Pairing(np.full(len(standard), -1), {}, np.zeros(len(follower), bool), (mine, theirs))

    # Most sites are alone at their position and spelled alike; only the rest need a look each.
    single = np.flatnonzero((last - first == 1) & (own_last - own_first == 1) & (standard.position > 0))
    partner = order[first[single]]
    alike = (standard.ref[single] == follower.ref[partner]) & (standard.alt[single] == follower.alt[partner])
    alike &= standard.extent[single] == follower.extent[partner]
    pairing.partners[single[alike]], pairing.used[partner[alike]] = partner[alike], True
    adrift, rest = unplaced(standard), np.flatnonzero((pairing.partners < 0) & (last > first))
    for site in rest[np.unique(mine[rest], return_index=True)[1]].tolist():
        own, others = own_order[own_first[site] : own_last[site]].tolist(), order[first[site] : last[site]].tolist()
        found = (
            _unplaced_parts(standard, own, follower, others)
            if adrift[site]
            else _placed_parts(standard, own, follower, others, in_step, keeps_failed)
        )
        for each, parts in found.items():
            pairing.partners[each], pairing.used[[part.site for part in parts]] = parts[0].site, True
            if _spelling(standard, each) != _spelling(follower, parts[0].site) or len(parts) > 1:
                pairing.parts[each] = parts
    return pairing


# Bringing cohorts from different files to the same sites, alleles, ploidy and phase.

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
