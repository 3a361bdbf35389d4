"""Checks a synthetic cohort against its source, with none of the engine's code."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import ABSENT, MISSING, chunk_sites
from genomator_core.cohort.sites import require_reach
from genomator_core.reading.matching import match
from genomator_core.support.arrays import Calls, Flags, Indices, Words
from genomator_core.support.compiled import loop, popcount, step
from genomator_core.support.control import Control
from genomator_core.support.seeds import sample

# Checks the local method's guarantee at every site, from plain calls and with none of the engine's code.
#
# A *feature* is an allele at a phased site, or an allele in one slot at an unphased site. It has a set of people for
# each of two haplotypes; the two are the same where the site is unphased. Someone carries a pair of features if they
# are in both of the first sets, or in both of the second.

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


# Checks a synthetic cohort against its source. It works from plain calls, and shares no code with
# the engine's signatures, solver or distances.

MAX_SITES = 25_000
_MAX_CALLS = 200_000_000
_SCREEN_SITES = 500
_ENOUGH_ALLELES = 200
_ROWS_PER_CALL = 512


@dataclass(frozen=True)
class Verification:
    """What `verify` found.

    Attributes:
        passed: Whether the next three are all 0.
        unseen_pairs: Distinct pairs of values that some genome has and no source person has; or with a `reach`, pairs
            of alleles within it that fewer than two have.
        copies: Genomes that are a real person's, on all sites.
        foreign_sites: Sites that the source lacks.
        exact: Whether pairs were checked at every site, and not at a sample.

    Example:
        >>> import genomator_core as gt
        >>> cohort = gt.example_cohort()
        >>> found = gt.verify(cohort, synthetic=cohort)
        >>> found.passed, found.copies
        (False, 334)
    """

    unseen_pairs: int
    copies: int  # genomes; always counted on all sites
    sites_checked: int  # for pairs
    sites: int
    foreign_sites: int = 0  # in the synthetic cohort, with no counterpart in the source
    unread_sites: int = 0  # records of the synthetic file that were left out on reading
    notes: tuple[str, ...] = ()
    reach: int | None = None

    @property
    def exact(self) -> bool:
        return self.sites_checked == self.sites and not self.unread_sites

    @property
    def passed(self) -> bool:
        return not (self.unseen_pairs or self.copies or self.foreign_sites)


def _bits(flags: np.ndarray) -> np.ndarray:
    packed = np.packbits(flags, axis=1)
    return np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view(np.uint64)


@loop
def _unseen(real: np.ndarray, made: np.ndarray, repeats: Indices, start: int, stop: int) -> int:
    total = 0
    for one in range(start, stop):
        for other in range(one + 1):
            word = 0
            while word < real.shape[1] and not real[one, word] & real[other, word]:
                word += 1
            for part in range(made.shape[1] if word == real.shape[1] else 0):
                if made[one, part] & made[other, part]:
                    total += repeats[one] * (repeats[one] + 1) // 2 if one == other else repeats[one] * repeats[other]
                    break
    return total


def _unseen_pairs(source: Cohort, synthetic: Cohort, sites: Indices, control: Control) -> int:
    """A value paired with itself counts too: that is a value that nobody has."""
    real, made = (cohort.calls(sites).transpose(0, 2, 1).reshape(-1, cohort.size) for cohort in (source, synthetic))
    rows = []
    for value in range(int(made.min()), int(made.max()) + 1):
        columns = (made == value).any(axis=1)
        rows.append(np.hstack([_bits(real[columns] == value), _bits(made[columns] == value)]))
    distinct, repeats = np.unique(np.vstack(rows), axis=0, return_counts=True)
    split = -(-source.size // 64)
    real_bits, made_bits = np.ascontiguousarray(distinct[:, :split]), np.ascontiguousarray(distinct[:, split:])
    total = 0
    for start in range(0, len(distinct), _ROWS_PER_CALL):
        control.report("Checking pairs", start, len(distinct))
        total += _unseen(real_bits, made_bits, repeats, start, min(start + _ROWS_PER_CALL, len(distinct)))
    return total


def _genotypes(calls: Calls) -> np.ndarray:
    """People × sites: one number for each genotype whatever its phase or ploidy, and 0 for a missing one."""
    first, last = calls[:, :, 0].T.astype(np.int16), calls[:, :, -1].T.astype(np.int16)
    last = np.where(last == ABSENT, first, last)
    return np.ascontiguousarray(
        np.where(first == MISSING, 0, (np.minimum(first, last) + 3) * 128 + np.maximum(first, last))
    )


@loop
def _agreeing(genome: np.ndarray, people: np.ndarray, out: np.ndarray) -> None:
    for person in range(len(people)):
        out[person] = True
        for site in range(len(genome)):
            if genome[site] != people[person, site] and genome[site] and people[person, site]:
                out[person] = False
                break


def _copies(source: Cohort, synthetic: Cohort, control: Control) -> int:
    """Genomes that match a person wherever both are called, over 200 alleles or half of the sites (or
    else in their gaps too). A screen on some sites leaves few pairs to compare on all."""
    sites = len(source.sites)
    screen = sample(sites, _SCREEN_SITES, 0, "copy screen")
    people, genomes = (_genotypes(cohort.calls(screen)) for cohort in (source, synthetic))
    # Where everyone is called, only those with the very same genotypes need be looked at.
    complete, alike, found = people.all(axis=0) & genomes.all(axis=0), defaultdict[int, list[int]](list), 0
    for person, theirs in enumerate(people):
        alike[hash(theirs[complete].tobytes())].append(person)
    screens = {key: people[rows] for key, rows in alike.items()}
    for index, genome in enumerate(genomes):
        control.report("Looking for copies", index, synthetic.size)
        if (key := hash(genome[complete].tobytes())) not in screens:
            continue
        _agreeing(genome, screens[key], agrees := np.empty(len(alike[key]), bool))
        if agrees.any():
            own = _genotypes(synthetic.genotypes.take_people(np.array([index])).calls())[0]
            for person in compress(alike[key], agrees):
                theirs = _genotypes(source.genotypes.take_people(np.array([person])).calls())[0]
                called = (own > 0) & (theirs > 0)
                compared = (
                    called if called.sum() >= min(sites / 2, _ENOUGH_ALLELES / source.genotypes.ploidy) else slice(None)
                )
                if np.array_equal(own[compared], theirs[compared]):
                    found += 1
                    break
    return found


def verify_matched(
    source: Cohort,
    synthetic: Cohort,
    seed: int,
    control: Control,
    most_sites: int = MAX_SITES,
    reach: int | None = None,
) -> Verification:
    if reach is not None:
        require_reach(reach)
        thin, every = thinly_carried_pairs(source, synthetic, int(reach), control), len(source.sites)
        return Verification(thin, _copies(source, synthetic, control), every, every, reach=int(reach))
    most = min(most_sites, max(_MAX_CALLS // max(source.size, synthetic.size), 200))
    sites = sample(len(source.sites), most, seed, "verified sites")
    unseen = _unseen_pairs(source, synthetic, sites, control)
    return Verification(unseen, _copies(source, synthetic, control), len(sites), len(source.sites))


def verify_cohorts(
    source: Cohort, synthetic: Cohort, seed: int, control: Control, haplotypes: bool = False, reach: int | None = None
) -> Verification:
    """Match the sites first. An allele that the synthetic cohort does not list is read as missing in the
    source, as the rare-allele filter reads it, so the source need not be filtered as it was then."""
    matched = match(source, synthetic, alleles_of_other=True, haplotypes=haplotypes)
    found = verify_matched(matched.real, matched.other, seed, control, reach=reach)
    unread = (
        f"{count:,} records of the synthetic file were not checked: {why}." for why, count in synthetic.skipped.items()
    )
    foreign = len(synthetic.sites) - len(matched.other.sites)
    return replace(
        found, foreign_sites=foreign, unread_sites=sum(synthetic.skipped.values()), notes=(*matched.notes, *unread)
    )
