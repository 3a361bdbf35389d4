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
from genomator_core.cohort.variants import is_bases, other_strand, without_padding
from genomator_core.support.arrays import Calls, Flags

Key = tuple[str, int, str]  # a chromosome, a position, and a base or the spelling of a longer change


class AtSites(NamedTuple):
    people: Cohort
    held: Flags  # the sites of which the records spell an ALT
    other_strand: Flags  # those that they spell only as the other strand would


def _keys(sites: Sites, site: int, *, with_ref: bool) -> Iterator[tuple[Key, int]]:
    """With each allele's number. A single base is known by itself, whichever allele the file takes for REF."""
    name, position, (ref, *alts) = (
        aliased(sites.chromosome[site], PLINK_NUMBERS),
        int(sites.position[site]),
        sites.alleles(site),
    )
    if with_ref and len(ref) == 1:
        yield (name, position, ref.upper()), 0
    for number, alt in enumerate(alts, 1):
        place, (own, other) = (position, (ref, alt)) if len(ref) == 1 else without_padding(position, [ref, alt])
        is_base = len(own) == len(other) == 1 and is_bases(other)
        yield (name, place, (other if is_base else f"{own}>{other}").upper()), number


def at_sites(records: Cohort, standard: Cohort) -> AtSites:
    """`records` are as the files have them."""
    spelled: defaultdict[Key, list[tuple[int, int]]] = defaultdict(list)
    for record in range(len(records.sites)):
        for key, number in _keys(records.sites, record, with_ref=True):
            spelled[key].append((record, number))
    sites, ploidy = standard.sites, standard.genotypes.ploidy
    found, held, flipped = [], np.zeros(len(sites), bool), np.zeros(len(sites), bool)
    for site in range(len(sites)):
        for key, allele in _keys(sites, site, with_ref=False):
            found += [(site, allele, *each) for each in spelled.get(key, ())]
            held[site] |= key in spelled
            flipped[site] |= len(key[2]) == 1 and all(
                (*key[:2], other_strand(base)) in spelled for base in (key[2], sites.ref[site].upper())
            )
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
                own = calls[row]
                if theirs.min(initial=0) < 0:
                    np.copyto(own, theirs, where=(theirs < 0) & (own == 0))
                own[theirs == number] = allele
            put_in_order(calls, ~phased[start : start + size])
            yield calls[:, :, :ploidy]

    people = Cohort(
        Genotypes.from_chunks(chunks()), replace(sites, phased=phased), records.samples, sites_from_outside=True
    )
    return AtSites(people, held, flipped & ~held)
