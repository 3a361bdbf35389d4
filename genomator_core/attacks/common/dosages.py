"""Genotypes as numbers, a block at a time: one feature for each ALT allele of every site.

Values are centred on the targets' mean, where a missing call also lies, and rounded to small whole numbers. A
block's products are then exact in single precision, and so the same on any number of threads.
"""

from collections.abc import Iterator

import numpy as np

from genomator_core.attacks.attack import Targets
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.support.arrays import Calls, Floats, Indices
from genomator_core.support.compiled import kernel
from genomator_core.support.control import Control
from genomator_core.support.memo import remembered

STEPS = 8  # to one copy of an allele
_BLOCK = 2048  # features: with values of at most 80, their products add up to less than 2**24
_BATCH = 2048  # people
_WEIGHTED_STEPS = 4
_LEAST_VARIANCE = 0.01  # keeps the weight of the rarest alleles to 10


@kernel
def _look_up(calls: Calls, site_of: Indices, allele_of: Calls, table: Floats) -> Floats:
    """Features × people: the table's value for 0, 1 or 2 copies, or for a gap. A haploid call counts twice."""
    people, last = calls.shape[1], calls.shape[2] - 1
    flat = calls.reshape(len(calls), people * calls.shape[2])
    values = np.empty((len(site_of), people), np.float32)
    for feature in range(len(site_of)):
        row, out, allele = flat[site_of[feature]], values[feature], allele_of[feature]
        none, one, two, gap = table[feature, 0], table[feature, 1], table[feature, 2], table[feature, 3]
        if last:
            for person in range(people):
                first, second = row[2 * person], row[2 * person + 1]
                has_first = first == allele
                has_second = (second == allele) | ((second < 0) & has_first)
                value = two if has_first & has_second else (one if has_first | has_second else none)
                out[person] = gap if first < 0 else value
        else:
            for person in range(people):
                out[person] = gap if row[person] < 0 else (two if row[person] == allele else none)
    return values


class Dosages:
    def __init__(self, people: Cohort, control: Control) -> None:
        self._site_of, self._allele_of = people.sites.alt_alleles()
        self.mean = np.empty(len(self._site_of))  # copies of each allele in a target
        for part in self.blocks(control):
            # The sum tells both the copies and the gaps, since 2 × people < 2**16.
            table = np.tile(np.array([0, 1, 2, 2**16], np.float32), (part.stop - part.start, 1))
            gaps, copies = np.divmod(self._values(people.genotypes, part, table).sum(axis=1, dtype=float), 2**16)
            self.mean[part] = copies / np.maximum(people.size - gaps, 1)

    def blocks(self, control: Control, size: int | None = None) -> Iterator[slice]:
        size = size or _BLOCK
        for start in range(0, len(self._site_of), size):
            control.check()
            yield slice(start, min(start + size, len(self._site_of)))

    def _values(self, genotypes: Genotypes, part: slice, table: Floats) -> Floats:
        sites = self._site_of[part]
        calls = genotypes.calls(np.arange(sites[0], sites[-1] + 1))
        return _look_up(calls, sites - sites[0], self._allele_of[part], table)

    def values(self, genotypes: Genotypes, part: slice, weighted: bool = False) -> Floats:
        """Features × people. `weighted` gives a rare allele as much say as a common one."""
        mean, table = self.mean[part, None], np.zeros((part.stop - part.start, 4), np.float32)
        if weighted:
            spread = np.sqrt(mean / 2 * (1 - mean / 2) + _LEAST_VARIANCE)
            table[:, :3] = np.round(_WEIGHTED_STEPS * (np.arange(3) - mean) / spread)
        else:
            table[:, :3] = STEPS * np.arange(3) - np.round(STEPS * mean)
        return self._values(genotypes, part, table)

    def in_batches(self, genotypes: Genotypes | None, part: slice) -> Iterator[tuple[slice, Floats]]:
        """The values of any number of people, a few at a time, with their places."""
        for start in range(0, genotypes.people if genotypes else 0, _BATCH):
            assert genotypes
            rows = slice(start, start + _BATCH)
            yield rows, self.values(Genotypes(genotypes.words[rows], genotypes.layout), part)

    def sums(self, genotypes: Genotypes | None, part: slice) -> Floats:
        """Features × 1."""
        sums = (values.sum(axis=1, keepdims=True) for _, values in self.in_batches(genotypes, part))
        return sum(sums, np.zeros((part.stop - part.start, 1)))


@remembered
def dosages_of(targets: Targets, control: Control) -> Dosages:
    return Dosages(targets.people, control)
