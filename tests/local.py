"""The local method's rule and guarantee, written out on plain calls."""

import itertools

import numpy as np
from pysat.solvers import Minisat22

from tests.factories import cohort_of, on_chromosomes


def strands_of(person, paired):
    """A person's sites × ploidy calls as lists of values, with None where there is none."""
    if paired:
        return [[allele if allele >= 0 else None for allele in haplotype] for haplotype in person.T.tolist()]
    return [[tuple(call) if call[0] >= 0 else None for call in person.tolist()]]


def carriers(people, one, other):
    """Those who have two (site, value) on one strand. Each person is a list of strands."""
    return {
        number
        for number, strands in enumerate(people)
        if any(strand[one[0]] == one[1] and strand[other[0]] == other[1] for strand in strands)
    }


class Clauses:
    """One strand's problem for PySAT: a variable to each value at each site, and a clause to each forbidden pair."""

    def __init__(self, calls, paired, reach, threshold):
        people = [strands_of(calls[:, person], paired) for person in range(calls.shape[1])]
        values = {(site, value) for strands in people for strand in strands for site, value in enumerate(strand)}
        self.variable = {each: number for number, each in enumerate(sorted(v for v in values if v[1] is not None), 1)}
        self.clauses = [
            [number for each, number in self.variable.items() if each[0] == site] for site in range(len(calls))
        ]
        for one, other in itertools.combinations_with_replacement(self.variable, 2):
            if other[0] - one[0] <= reach and len(carriers(people, one, other)) <= max(threshold(one, other), 1):
                self.clauses.append([-self.variable[one], -self.variable[other]])

    def allow(self, values):
        with Minisat22(bootstrap_with=[clause for clause in self.clauses if clause]) as solver:
            return all(self.clauses) and solver.solve([self.variable[each] for each in values])


def pairs_within_reach(cohort, genome, reach):
    """The guarantee's pairs, as ((site, slots, allele), (site, slots, allele)), each with the people who carry it."""
    calls, owners = cohort.calls(), np.array(cohort.owners or cohort.samples)
    phased = cohort.sites.phased | (calls.shape[2] == 1)

    def has(people, site, slot, haplotype, allele):
        return people[site, :, haplotype if phased[site] else slot] == allele

    found, slots = {}, range(calls.shape[2])
    features = [(site, slot, int(genome[site, slot])) for site in range(len(calls)) for slot in slots]
    for one, other in itertools.combinations_with_replacement([each for each in features if each[2] >= 0], 2):
        apart = phased[one[0]] and phased[other[0]] and one[1] != other[1]
        if other[0] - one[0] <= reach and len({*cohort.sites.chromosome[[one[0], other[0]]]}) == 1 and not apart:
            both = [has(calls, *one[:2], side, one[2]) & has(calls, *other[:2], side, other[2]) for side in slots]
            names = ((site, -1 if phased[site] else slot, allele) for site, slot, allele in (one, other))
            found[frozenset(names)] = set(owners[np.any(both, axis=0)])
    return found


def varied_cohort(calls, phasing, cut):
    """Phased, unphased or partly so, on two chromosomes."""
    phased = {"all": np.ones(len(calls), bool), "none": np.zeros(len(calls), bool)}.get(
        phasing, np.arange(len(calls)) % 5 > 0
    )
    calls = np.where(~phased[:, None, None] & (calls[:, :, -1:] >= 0), np.sort(calls, axis=2), calls)
    return on_chromosomes(cohort_of(calls, phased), chr1=min(cut, len(calls)), chr2=max(len(calls) - cut, 0))
