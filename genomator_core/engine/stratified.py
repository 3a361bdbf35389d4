"""Generation that keeps each label apart. A label's genomes come from its own people, under a seed of its own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from genomator_core.cohort.cohort import Cohort, schedule, synthetic_cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.engine.synthetic import Generator, Synthetic
from genomator_core.support.arrays import Indices
from genomator_core.support.control import Control
from genomator_core.support.seeds import derive
from genomator_core.support.workers import Workers


class Part(NamedTuple):
    label: str
    people: Cohort
    rows: Indices  # theirs, in the whole source
    places: Indices  # of its genomes, in the whole run
    seed: int


# The local method's survey lasts as long as its cohort does.
_people: WeakKeyDictionary[Cohort, dict[str, Cohort]] = WeakKeyDictionary()


def people_by_label(source: Cohort) -> dict[str, Cohort]:
    if source not in _people:
        together = replace(source, quotas=None)
        _people[source] = {label: together.take_people(rows) for label, rows in source.rows_by_label().items()}
    return _people[source]


def parts_of(source: Cohort, count: int, seed: int) -> Iterator[Part]:
    turns, rows = np.array(schedule(source.quotas or {}, count), object), source.rows_by_label()
    for label, people in people_by_label(source).items():
        if len(places := np.flatnonzero(turns == label)):
            yield Part(label, people, rows[label], places, derive(seed, f"label {label}"))


def generate_stratified(
    generator: Generator, source: Cohort, count: int, seed: int, workers: Workers, control: Control
) -> Synthetic:
    """For a generator that promises nothing about copies, and so need not look at the other labels."""
    calls = np.empty((len(source.sites), count, source.genotypes.ploidy), np.int8)
    parts, trainings = list(parts_of(source, count, seed)), []
    for done, part in enumerate(parts):
        share = control.part("Generating", done / len(parts), (done + 1) / len(parts))
        made = generator.generate(part.people, len(part.places), part.seed, workers, share)
        calls[:, part.places] = made.cohort.calls()
        trainings += [made.training] if made.training else []
    least = min(trainings, key=lambda each: each.epochs, default=None)
    training = least and replace(least, seconds=sum(each.seconds for each in trainings))
    return Synthetic(synthetic_cohort(Genotypes.from_calls(calls), source), seed, training=training)
