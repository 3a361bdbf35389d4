"""Heterozygosity and uncommon alleles, over every site."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import allele_counts
from genomator_core.metrics.analyses.run import Halves, Run
from genomator_core.support.arrays import Calls, Floats, Indices
from genomator_core.support.compiled import kernel
from genomator_core.support.control import Control
from genomator_core.support.estimate import GROUPS, Estimate, around, jackknife_margin, pooled
from genomator_core.support.memo import remembered

UNCOMMON = (0.01, 0.05)  # from the first frequency to just under the second
_RUN = 8 * GROUPS  # people who are counted side by side


class Tally(NamedTuple):
    """Each is for all rows, then for all but each group of them."""

    heterozygosity: Floats
    uncommon: Floats  # the summed frequency of the source's uncommon alleles


@kernel
def _count(calls: Calls, alleles: int) -> tuple[Indices, Indices]:
    """By group, counts of sites × alleles, and of heterozygous and diploid calls. Row i is in group i mod 8."""
    sites, people, ploidy = calls.shape
    counts, pairs = np.zeros((sites, GROUPS, alleles), np.int64), np.zeros((GROUPS, 2), np.int64)
    flat, sums = calls.reshape(sites, people * ploidy), np.empty(_RUN * ploidy, np.int32)
    differing, called = np.zeros(people, np.int32), np.zeros(people, np.int32)
    for site in range(sites):
        row, highest = flat[site], np.int8(0)
        for slot in range(len(row)):
            highest = max(highest, row[slot])
        for allele in range(highest + 1):
            sums[:] = 0
            for start in range(0, len(row), len(sums)):
                run = row[start : start + len(sums)]
                for slot in range(len(run)):
                    sums[slot] += run[slot] == np.int8(allele)
            for slot in range(len(sums)):
                counts[site, (slot >> (ploidy - 1)) % GROUPS, allele] += sums[slot]
        for person in range(people if ploidy == 2 else 0):
            both = (row[2 * person] >= 0) & (row[2 * person + 1] >= 0)
            differing[person] += both & (row[2 * person] != row[2 * person + 1])
            called[person] += both
    for person in range(people):
        pairs[person % GROUPS, 0] += differing[person]
        pairs[person % GROUPS, 1] += called[person]
    return counts, pairs


def _without_each(by_group: Indices, axis: int) -> Indices:
    total = by_group.sum(axis=axis, keepdims=True)
    return np.concatenate([total, total - by_group], axis=axis)


class DiversityEvaluator:
    def __init__(self, halves: Halves) -> None:
        source = halves.source
        self._totals, uncommon = np.maximum(source.sites.allele_totals(), 2), []
        for part, calls in source.genotypes.chunks():
            counts = allele_counts(calls, int(self._totals[part].max(initial=2)))
            shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
            sites, alleles = np.nonzero((shares >= UNCOMMON[0]) & (shares < UNCOMMON[1]))
            uncommon.append(np.array([part.start + sites, alleles]))
        self._sites, self._alleles = np.concatenate(uncommon, axis=1)
        self.source = self.tally(source)
        stand_ins = halves.stand_ins_for_source
        self.strangers = None if stand_ins is None else self.tally(stand_ins)

    def tally(self, cohort: Cohort) -> Tally:
        pairs, expected, uncommon = np.zeros((1 + GROUPS, 2)), np.zeros((1 + GROUPS, 2)), np.zeros(1 + GROUPS)
        for part, calls in cohort.genotypes.chunks():
            by_group, own_pairs = _count(calls, max(int(self._totals[part].max(initial=2)), int(calls.max()) + 1))
            counts = _without_each(by_group, 1)
            called = counts.sum(axis=2)
            pairs += _without_each(own_pairs, 0)
            here = slice(*np.searchsorted(self._sites, [part.start, part.stop]))
            sites = self._sites[here] - part.start
            uncommon += np.sum(counts[sites, :, self._alleles[here]] / np.maximum(called[sites], 1), axis=0)
            if cohort.genotypes.ploidy == 1:  # how often two of them differ
                alike = np.sum(counts * (counts - 1), axis=2) / np.maximum(called * (called - 1), 1)
                expected += np.array([np.sum((1 - alike) * (called > 1), axis=0), np.sum(called > 1, axis=0)]).T
        differing, compared = (expected if cohort.genotypes.ploidy == 1 else pairs).T
        return Tally(differing / np.maximum(compared, 1), uncommon)


@remembered
def tally_of(run: Run, control: Control) -> Tally:
    return run.study.shared(DiversityEvaluator).tally(run.genomes(control))


def against_source(runs: Sequence[Run], control: Control, quantity: str) -> Estimate:
    """One of a tally's quantities over the source's, less 1: pooled with its sign, so that noise cancels."""
    splits = []
    for run in runs:
        evaluator = run.study.shared(DiversityEvaluator)
        if real := getattr(evaluator.source, quantity)[0]:
            changes = getattr(tally_of(run, control), quantity) / real - 1
            half_width = jackknife_margin(changes[1:]) if run.genomes(control).size >= 2 * GROUPS else np.nan
            baseline = float(getattr(evaluator.strangers, quantity)[0] / real - 1) if evaluator.strangers else None
            splits.append(around(changes[0], half_width, baseline, floor=-1))
    return pooled(splits, floor=-1) if splits else Estimate()
