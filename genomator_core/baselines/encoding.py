"""Calls as the yes-or-no units of a neural network, and back."""

from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort, synthetic_cohort
from genomator_core.cohort.counts import put_in_order
from genomator_core.cohort.genotypes import ABSENT, MISSING, Genotypes
from genomator_core.support.arrays import Calls, Flags, Indices


@dataclass(frozen=True, eq=False)
class Units:
    """One unit for each value, other than REF, that a column takes. They are in the order of the sites."""

    source: Cohort
    column_of: Indices
    value_of: Calls

    def __len__(self) -> int:
        return len(self.column_of)

    @staticmethod
    def of(source: Cohort) -> "Units":
        found: list[tuple[Indices, Calls]] = []
        for part, calls in source.genotypes.chunks():
            values = np.array([value for value in range(ABSENT, int(calls.max(initial=1)) + 1) if value], np.int8)
            taken = np.stack([(calls == value).any(axis=1).ravel() for value in values], axis=1)
            taken[0, values == 1] |= not found  # a network needs a unit, even where all are REF
            columns, kinds = np.nonzero(taken)
            found.append((columns + part.start * calls.shape[2], values[kinds]))
        return Units(source, *map(np.concatenate, zip(*found, strict=True)))

    def states(self) -> Flags:
        """The source, as people × units."""
        columns = self.source.calls().transpose(0, 2, 1).reshape(-1, self.source.size)
        return np.ascontiguousarray((columns[self.column_of] == self.value_of[:, None]).T)

    def cohort(self, states: Flags) -> Cohort:
        """From genomes × units. Where several of a column's units are on, the highest allele counts."""
        sites, count = self.source.sites, len(states)
        made = np.zeros((len(sites) * self.source.genotypes.ploidy, count), np.int8)
        for value in np.unique(self.value_of):
            units = self.value_of == value
            made[self.column_of[units]] = np.where(states[:, units].T, value, made[self.column_of[units]])
        calls = np.ascontiguousarray(made.reshape(len(sites), -1, count).transpose(0, 2, 1))
        calls[(calls == MISSING).any(axis=2, keepdims=True) & (calls != ABSENT)] = MISSING
        put_in_order(calls, ~sites.phased)
        return synthetic_cohort(Genotypes.from_calls(calls), self.source)
