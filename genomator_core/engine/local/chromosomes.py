"""How each chromosome is solved: whose strands may be followed, and whether a strand is a haplotype or a person."""

from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import allele_counts, heterozygous
from genomator_core.cohort.genotypes import ABSENT, Genotypes
from genomator_core.cohort.sex_chromosomes import evenly, karyotypes, profiles, sex_chromosomes
from genomator_core.support.arrays import Calls, Flags, Floats, Indices, Members

NO_SEX = -1
_FEWEST_OF_A_SEX = 5  # a rarer set of sex chromosomes is never released: it would point at its few bearers
_SAMPLE_CALLS = 1_000_000
_MOST_UNPHASED = 256
_MOST_HAPLOID = 0.02


class Chromosomes(NamedTuple):
    edges: Indices  # where each starts, and where the last one ends
    sexed: Flags  # by chromosome: whether only people of the genome's own sex count on it
    sexes: Members  # by person
    paired: Flags  # sexes × chromosomes: whether each haplotype is solved by itself


def least_supporters(cohort: Cohort) -> int:
    """Where rows are haplotypes, it takes three to be sure of two people."""
    return 3 if cohort.owners else 2


def _sex_profiles(genotypes: Genotypes, edges: Indices, sexed: Flags) -> Floats:
    return profiles(genotypes, [slice(*edges[number : number + 2].tolist()) for number in np.flatnonzero(sexed)])


def sexes_of_genomes(people: Genotypes, chromosomes: Chromosomes, genomes: Genotypes) -> Indices:
    """For each, the sex whose people have the most similar calls and ploidy."""
    edges, sexed, sexes, paired = chromosomes
    real, made = (_sex_profiles(each, edges, sexed) for each in (people, genomes))
    usual = np.array([real[:, :, sexes == sex].mean(axis=2, keepdims=True) for sex in range(len(paired))])
    return np.asarray(np.sum((made - usual) ** 2, axis=(1, 2)).argmin(axis=0))


def left_out(cohort: Cohort, chromosomes: Chromosomes) -> tuple[str, ...]:
    """A warning. It goes into the report, so it says nothing where one person is concerned."""
    if np.sum(chromosomes.sexes == NO_SEX) < least_supporters(cohort):
        return ()
    return (
        f"Some people have a set of sex chromosomes that fewer than {_FEWEST_OF_A_SEX} share. No genome has that set, "
        "since it would point at them.",
    )


def _sexes(cohort: Cohort, edges: Indices, sexed: Flags) -> Members:
    kinds = karyotypes(_sex_profiles(cohort.genotypes, edges, sexed))
    sizes = np.bincount(kinds)
    common = sizes >= min(_FEWEST_OF_A_SEX, sizes.max())
    if sizes.max() < least_supporters(cohort):
        return np.zeros_like(kinds)
    return np.where(common, np.cumsum(common) - 1, NO_SEX).astype(np.int32)[kinds]


def _pair_freely(calls: Calls) -> bool:
    """Not so in inbred lines, or on a man's X: drawn apart, their two copies would differ."""
    diploid = calls[:, :, 1] >= 0
    if np.sum((calls[:, :, 0] >= 0) & (calls[:, :, 1] == ABSENT)) > _MOST_HAPLOID * diploid.sum():
        return False
    counts = allele_counts(calls, max(int(calls.max()) + 1, 1))
    called = counts.sum(axis=1)
    unlike_pairs = (called**2 - np.sum(counts**2, axis=1)) // 2
    return bool(2 * heterozygous(calls).sum() * (2 * calls.shape[1] - 1) >= unlike_pairs.sum())


def _is_phased(cohort: Cohort, run: slice) -> bool:
    """A site where everyone is 0/0 or missing has no phase to lack."""
    unphased = run.start + np.flatnonzero(~cohort.sites.phased[run])
    if len(unphased) > _MOST_UNPHASED or len(unphased) == run.stop - run.start:
        return False
    calls = cohort.calls(unphased)
    return not np.any((calls[:, :, 0] >= 0) & (calls != 0).any(axis=2))


def chromosomes_of(cohort: Cohort) -> Chromosomes:
    runs = cohort.sites.runs()
    edges, sexed = np.array([0, *(run.stop for _, run in runs)], np.int64), sex_chromosomes(cohort.genotypes, runs)
    sexes = _sexes(cohort, edges, sexed)
    paired, most = np.zeros((sexes.max() + 1, len(runs)), bool), max(_SAMPLE_CALLS // cohort.size, 100)
    if cohort.genotypes.ploidy == 2:
        phased = np.array([_is_phased(cohort, run) for _, run in runs])
        sites = evenly(slice(0, len(cohort.sites)), most)
        sites = sites[(phased & ~sexed)[np.searchsorted(edges, sites, "right") - 1]]
        paired[:] = phased & (not len(sites) or _pair_freely(cohort.calls(sites)))
        for number in np.flatnonzero(phased & sexed):
            calls = cohort.calls(evenly(runs[number][1], most))
            paired[:, number] = [_pair_freely(calls.compress(sexes == sex, axis=1)) for sex in range(len(paired))]
    return Chromosomes(edges, sexed, sexes, paired)
