"""Checks the local method's guarantee at every site, from plain calls and with none of the engine's code.

A *feature* is an allele at a phased site, or an allele in one slot at an unphased site. It has a set of people for
each of two haplotypes; the two are the same where the site is unphased. Someone carries a pair of features if they
are in both of the first sets, or in both of the second.
"""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import chunk_sites
from genomator_core.support.arrays import Calls, Flags, Indices, Words
from genomator_core.support.bits import popcount
from genomator_core.support.compiled import loop, step
from genomator_core.support.control import Control

CARRIERS = 2


def _by_person(cohort: Cohort, sites: Indices) -> Calls:
    """Sites × 2 × people. Where rows are haplotypes, a person's two go together again."""
    calls = cohort.calls(sites).transpose(0, 2, 1)
    if calls.shape[1] == 2:
        return calls
    persons = cohort.person_numbers()
    later = np.ones(len(persons), np.int64)
    later[np.unique(persons, return_index=True)[1]] = 0
    paired = np.full((len(sites), 2, persons.max() + 1), -1, np.int8)
    paired[:, later, persons] = calls[:, 0]
    return paired


def _packed(flags: Flags) -> Words:
    bits = np.packbits(flags, axis=2)
    return np.ascontiguousarray(np.pad(bits, ((0, 0), (0, 0), (0, -bits.shape[2] % 8)))).view(np.int64)


def _features(source: Cohort, synthetic: Cohort, sites: Indices) -> tuple[Indices, Words, Words]:
    """Those that some genome has, in order: their sites, and who has each among the real and the synthetic."""
    real, made = _by_person(source, sites), _by_person(synthetic, sites)
    phased, found = source.sites.phased[sites] | (source.genotypes.ploidy == 1), []
    for among, slots in ((phased, [0, 1]), (~phased, [0, 0]), (~phased, [1, 1])):
        theirs, own = real[among][:, slots], made[among][:, slots]
        for allele in range(max(int(own.max(initial=0)), 0) + 1):
            held = (own == allele).any(axis=(1, 2))
            found.append((sites[among][held], _packed(theirs[held] == allele), _packed(own[held] == allele)))
    places, real_bits, made_bits = (np.concatenate(parts) for parts in zip(*found, strict=True))
    order = np.argsort(places, kind="stable")
    return places[order], real_bits[order], made_bits[order]


@step
def _at_least(sets: Words, one: int, other: int, wanted: int) -> bool:
    for word in range(sets.shape[2]):
        wanted -= popcount((sets[one, 0, word] & sets[other, 0, word]) | (sets[one, 1, word] & sets[other, 1, word]))
        if wanted <= 0:
            return True
    return False


@loop
def _count(places: Indices, real: Words, made: Words, first: int, reach: int) -> int:
    """Pairs whose later feature is `first` or after. A feature is paired with itself too."""
    total = 0
    for one in range(first, len(places)):
        other = one
        while other >= 0 and places[one] - places[other] <= reach:
            total += not _at_least(real, one, other, CARRIERS) and _at_least(made, one, other, 1)
            other -= 1
    return total


def thinly_carried_pairs(source: Cohort, synthetic: Cohort, reach: int, control: Control) -> int:
    """Distinct pairs within reach that some genome has, and that fewer than two real people carry."""
    total, size = 0, chunk_sites(max(source.size, synthetic.size))
    for _, run in source.sites.runs():
        kept: tuple[np.ndarray, ...] = ()
        for start in range(run.start, run.stop, size):
            control.report("Checking pairs", start, len(source.sites))
            fresh = _features(source, synthetic, np.arange(start, min(start + size, run.stop)))
            places, real, made = map(np.concatenate, zip(kept, fresh, strict=True)) if kept else fresh
            total += _count(places, real, made, len(places) - len(fresh[0]), reach)
            near = places >= start + size - reach
            kept = places[near], real[near], made[near]
    return total
