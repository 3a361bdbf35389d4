"""Seeded subsets of people. A person's two haplotypes always stay together."""

from dataclasses import replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.support.arrays import Indices
from genomator_core.support.errors import InputError
from genomator_core.support.seeds import generator, sample

_FEWEST_PEOPLE = 4
_FEWEST_OF_A_LABEL = 400  # in a sample, so that its figures mean something


def halves(cohort: Cohort, seed: int) -> tuple[Indices, Indices]:
    """The rows of the source, which feeds a generator, and of the holdout, which it never sees."""
    persons = cohort.person_numbers()
    total = int(persons.max()) + 1
    if total < _FEWEST_PEOPLE:
        raise InputError(
            f"A cohort of {total} cannot be split into a source and a holdout. Use at least {_FEWEST_PEOPLE} people."
        )
    ranks = generator(seed, "split").permutation(total)[persons]
    in_source = ranks < (total + 1) // 2
    for rows in cohort.rows_by_label().values() if cohort.quotas else ():  # each label is halved by itself
        own = np.unique(ranks[rows])
        in_source[rows] = ranks[rows] <= own[(len(own) - 1) // 2]
    return np.flatnonzero(in_source), np.flatnonzero(~in_source)


def some_rows(cohort: Cohort, most_rows: int, seed: int, purpose: str) -> Indices:
    if cohort.size <= most_rows:
        return np.arange(cohort.size)
    if cohort.quotas:
        parts = []
        for label, rows in cohort.rows_by_label().items():
            most = max(most_rows * len(rows) // cohort.size, min(_FEWEST_OF_A_LABEL, most_rows))
            parts.append(
                rows[some_rows(replace(cohort.take_people(rows), quotas=None), most, seed, f"{purpose} {label}")]
            )
        return np.sort(np.concatenate(parts))
    persons = cohort.person_numbers()
    total = int(persons.max()) + 1
    return np.flatnonzero(np.isin(persons, sample(total, max(most_rows * total // cohort.size, 1), seed, purpose)))


def some_people(cohort: Cohort, most_rows: int, seed: int, purpose: str) -> Cohort:
    return cohort if cohort.size <= most_rows else cohort.take_people(some_rows(cohort, most_rows, seed, purpose))
