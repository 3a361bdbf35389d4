"""Duplicates and close relatives."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import allele_counts, heterozygous, minor_frequency
from genomator_core.cohort.distance import FIRST_SLOTS, differences, first_within
from genomator_core.cohort.genotypes import Genotypes, Layout
from genomator_core.cohort.split import some_people
from genomator_core.support.arrays import Floats, Indices, Words
from genomator_core.support.compiled import kernel, loop, low_bits, popcount, step
from genomator_core.support.control import Control
from genomator_core.support.seeds import generator, sample

FIRST_DEGREE = 0.177  # KING's lower bound on the kinship of parent and child, or of siblings
SECOND_DEGREE = 0.0884  # and on that of half siblings, or of grandparent and grandchild
# The first two bound the time. No trial is on record for the thresholds, which raise only warnings.
_MOST_PEOPLE = 10_000
_MOST_SITES = 8000
_COMMON = 0.05
_FEWEST_SITES = 200
_NOISE_WIDTHS = 5
# KING rests on heterozygous calls. Lines that have few are replicates if they are this near, against two at random.
_REPLICATE = 0.05
_INBRED = 0.25  # of the heterozygosity that random mating gives


@dataclass(frozen=True)
class Relatives:
    checked: int  # rows looked at
    duplicates: tuple[str, ...]  # identical to another at every site looked at; or among lines, all but
    related: tuple[str, ...] | None  # further people with a first-degree relative; None where the sites cannot tell
    surplus: tuple[str, ...] = ()  # those of them to leave out, so that one of each group stays
    groups: tuple[tuple[str, ...], ...] = ()  # of the duplicates
    declared: tuple[str, ...] = ()  # those whom the input itself gives a close relative in the cohort


def declared_relatives(cohort: Cohort) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those whom the input gives a parent, a child or a sibling in the cohort; and few of them to leave out, so that no
    two such stay. Whoever has most relatives goes first, so a trio keeps both parents."""
    names, children = cohort.roster.names, defaultdict(set)
    present, kin = set(names), defaultdict[str, set[str]](set)
    for child in present & cohort.parents.keys():
        for parent in cohort.parents[child]:
            children[parent].add(child)
    for parent, own in children.items():
        family = own | ({parent} & present)
        for member in family:
            kin[member] |= family - {member}
    related, surplus = tuple(name for name in names if kin[name]), set[str]()
    for name in reversed(sorted(related, key=lambda name: len(kin[name]))):  # noqa: C413 (of equals, the first stays)
        if kin[name] - surplus:
            surplus.add(name)
    return related, tuple(name for name in related if name in surplus)


def find_relatives(cohort: Cohort, control: Control) -> Relatives:
    """By the genotypes, and by what the input declares."""
    found, (declared, surplus) = _by_genotypes(cohort, control), declared_relatives(cohort)
    if not declared:
        return found
    gone = set(surplus)
    stay = np.flatnonzero([name not in gone for name in cohort.owners or cohort.samples])
    further = _by_genotypes(cohort.take_people(stay), control).surplus if found.surplus else ()
    return replace(found, declared=declared, surplus=(*surplus, *further))


def _by_genotypes(cohort: Cohort, control: Control) -> Relatives:
    cohort = some_people(cohort, _MOST_PEOPLE, 0, "relatives")
    genotypes = cohort.genotypes.take_sites(sample(len(cohort.sites), _MOST_SITES, 0, "relatives"))
    first = np.arange(cohort.size)
    _link_alike(genotypes.words, genotypes.layout, _tolerances(genotypes, bool(cohort.owners)), first)
    control.check()
    duplicate, related, surplus = np.bincount(first)[first] > 1, None, first != np.arange(cohort.size)
    groups = tuple(tuple(compress(cohort.samples, first == person)) for person in np.unique(first[surplus]))
    if genotypes.ploidy == 2 and cohort.size > 2:
        calls = genotypes.calls()
        calls = calls[minor_frequency(allele_counts(calls, max(int(calls.max()) + 1, 2))) >= _COMMON]
        threshold = max(FIRST_DEGREE, _NOISE_WIDTHS * _noise(calls))
        if len(calls) >= _FEWEST_SITES and threshold < 0.25:
            earlier, later = np.full((2, cohort.size), -1.0)
            _closest_kin(genotype_bits(Genotypes.from_calls(calls)), earlier, later)
            surplus |= earlier > threshold
            related = tuple(compress(cohort.samples, (np.maximum(earlier, later) > threshold) & ~duplicate))
    return Relatives(
        cohort.size,
        tuple(compress(cohort.samples, duplicate)),
        related,
        tuple(compress(cohort.samples, surplus)),
        groups,
    )


def _tolerances(genotypes: Genotypes, haplotypes: bool) -> Floats:
    """For each person, the share of alleles by which a replicate can differ. A cohort's own haplotypes are no lines."""
    calls = genotypes.calls()
    counts = allele_counts(calls, max(int(calls.max()) + 1, 2))
    unlike = np.mean(1 - np.sum((counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)) ** 2, axis=1))
    lines = heterozygous(calls).mean(axis=0) <= _INBRED * unlike
    return np.asarray(lines * (_REPLICATE * unlike if len(calls) >= _FEWEST_SITES and not haplotypes else 0.0))


@loop
def _link_alike(words: Words, layout: Layout, tolerances: Floats, first: Indices) -> None:
    """Point each person at the first of their group."""
    for one in range(len(words)):
        for other in range(one):
            if not tolerances[one] and first_within(words[one], words[other : other + 1], layout, 1) < 0:
                continue  # which is quickly seen
            differing, compared = differences(words[one], words[other], layout, True)
            if differing <= min(tolerances[one], tolerances[other]) * compared:
                first[one] = first[other]
                break


def _noise(calls: np.ndarray) -> float:
    """How far kinship strays by chance among people of like ancestry. In one linked region it is so far
    that strangers look like kin. Two halves of the sites disagree by twice the noise of the whole."""
    halves = [genotype_bits(Genotypes.from_calls(half)) for half in np.array_split(calls, 2)]
    pairs = generator(0, "kinship noise").integers(calls.shape[1], size=(2000, 2))
    both = np.array([[kinship(bits[a], bits[b]) for bits in halves] for a, b in pairs if a != b])
    alike = both[both.sum(axis=1) >= np.quantile(both.sum(axis=1), 0.75)]
    return float(np.std(alike[:, 0] - alike[:, 1])) / 2


@kernel
def _genotype_bits(words: Words, layout: Layout) -> Words:
    bits = np.zeros((len(words), 3, (len(layout.high) + 1) // 2), np.int64)
    for person in range(len(words)):
        row = words[person]
        for block in range(len(layout.high)):
            gap, further, start = row[layout.high[block]] if layout.high[block] >= 0 else 0, 0, layout.high[block]
            for plane in range(1, layout.planes if start >= 0 else 0):
                further |= row[start + plane]
            gap &= ~further
            called, alt = ~gap >> 1 & FIRST_SLOTS & low_bits(layout.columns - 64 * block), row[block] & ~gap | further
            first, second = alt & called, alt >> 1 & called
            bits[person, 0, block >> 1] |= (called & ~first & ~second) << (block & 1)
            bits[person, 1, block >> 1] |= (first ^ second) << (block & 1)
            bits[person, 2, block >> 1] |= (first & second) << (block & 1)
    return bits


def genotype_bits(genotypes: Genotypes) -> Words:
    """People × 3 × words: the sites at which each has 0, 1 and 2 alleles other than REF, in an order of their own."""
    return _genotype_bits(genotypes.words, genotypes.layout)


@step
def kinship(one: Words, other: Words) -> float:
    """The chance that an allele of each of two people is identical by descent: KING-robust (Manichaikul et al.
    2010), in its between-family form.
    """
    both_het, opposite, het_one, het_other = 0, 0, 0, 0
    for word in range(one.shape[1]):
        both_het += popcount(one[1, word] & other[1, word])
        opposite += popcount((one[0, word] & other[2, word]) | (one[2, word] & other[0, word]))
        het_one += popcount(one[1, word] & (other[0, word] | other[1, word] | other[2, word]))
        het_other += popcount(other[1, word] & (one[0, word] | one[1, word] | one[2, word]))
    fewer = min(het_one, het_other)
    return 0.5 - (het_one + het_other - 2 * both_het + 4 * opposite) / (4 * fewer) if fewer else 0.0


@loop
def _closest_kin(bits: Words, earlier: Floats, later: Floats) -> None:
    """Each person's highest kinship with someone before them, and with someone after."""
    for one in range(len(bits)):
        for other in range(one):
            value = kinship(bits[one], bits[other])
            earlier[one], later[other] = max(earlier[one], value), max(later[other], value)
