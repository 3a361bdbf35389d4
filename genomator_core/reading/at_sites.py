"""People at another cohort's sites, each from their own calls alone.

Which records a file has, which allele is its REF, and how its alleles are split, padded or repeated, can all turn on
who else is in it. So each slot gets whichever ALT some record gives it, by its spelling, and REF where none does.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import put_in_order
from genomator_core.cohort.genotypes import ABSENT, Genotypes, chunk_sites
from genomator_core.cohort.sites import PLINK_NUMBERS, Sites, aliased
from genomator_core.cohort.variants import other_strand, without_padding
from genomator_core.support.arrays import Calls, Flags

Key = tuple[str, int, str, str]  # a chromosome, a position, and the shortest spelling of REF and of one ALT


class AtSites(NamedTuple):
    people: Cohort
    held: Flags  # the sites of which the records spell an ALT
    swapped: Flags  # those whose ALT the records take for REF
    other_strand: Flags  # those that they spell only as the other strand would


def _keys(sites: Sites, site: int) -> Iterator[tuple[Key, int]]:
    """With each ALT's number."""
    name, position = aliased(sites.chromosome[site], PLINK_NUMBERS), int(sites.position[site])
    ref, *alts = sites.alleles(site)
    for number, alt in enumerate(alts or ["."], 1):
        place, (own, other) = (position, (ref, alt)) if len(ref) == 1 else without_padding(position, [ref, alt])
        yield (name, place, own.upper(), other.upper()), number


def _give(own: Calls, theirs: Calls, number: int, allele: int) -> None:
    """Of repeated records, each person gets the one with most copies: their phase may differ."""
    if theirs.min(initial=0) < 0:
        np.copyto(own, theirs, where=(theirs < 0) & (own == 0))
    has = theirs == number
    if (had := own == allele).any():
        more = (has.sum(axis=1) > had.sum(axis=1))[:, None]
        own[had & more], has = 0, has & more
    own[has] = allele


def at_sites(records: Cohort, standard: Cohort) -> AtSites:
    """`records` are as the files have them."""
    spelled: defaultdict[Key, list[tuple[int, int]]] = defaultdict(list)
    for record in range(len(records.sites)):
        for key, number in _keys(records.sites, record):
            spelled[key].append((record, number))
    sites, ploidy, found = standard.sites, standard.genotypes.ploidy, list[tuple[int, int, int, int]]()
    held, swapped, flipped = np.zeros((3, len(sites)), bool)
    for site in range(len(sites)):
        for (name, place, ref, alt), allele in _keys(sites, site):
            own, other_way = list(spelled.get((name, place, ref, alt), ())), []
            if len(ref) == len(alt) == 1:  # PLINK 1 makes the commoner base REF, and names no ALT that nobody has
                own += spelled.get((name, place, "N", alt), ())
                other_way = [
                    (record, 0) for base in (ref, ".") for record, _ in spelled.get((name, place, alt, base), ())
                ]
                one, other = other_strand(ref), other_strand(alt)
                flipped[site] |= (name, place, one, other) in spelled or (name, place, other, one) in spelled
            found += [(site, allele, *each) for each in own + other_way]
            held[site] |= bool(own or other_way)
            swapped[site] |= bool(other_way)
    places, alleles, sources, numbers = np.array(found, np.int64).reshape(-1, 4).T
    phased = np.full(len(sites), bool(records.sites.phased.any())) & sites.phased
    phased[places[~records.sites.phased[sources]]] = False

    def chunks() -> Iterator[Calls]:
        for start in range(0, len(sites), size := chunk_sites(records.size)):
            calls = np.zeros((min(size, len(sites) - start), records.size, 2), np.int8)
            here = slice(*np.searchsorted(places, [start, start + size]))
            given = records.calls(sources[here])
            given = given if given.shape[2] == 2 else np.concatenate([given, np.full_like(given, ABSENT)], axis=2)
            for row, theirs, allele, number in zip(
                places[here] - start, given, alleles[here], numbers[here], strict=True
            ):
                _give(calls[row], theirs, number, allele)
            put_in_order(calls, ~phased[start : start + size])
            yield calls[:, :, :ploidy]

    people = Cohort(
        Genotypes.from_chunks(chunks()), replace(sites, phased=phased), records.samples, sites_from_outside=True
    )
    return AtSites(people, held, swapped, flipped & ~held)
