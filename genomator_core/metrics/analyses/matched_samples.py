"""Genomes and holdout people in equal numbers, label by label: these figures all move with the sample's size."""

from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import UNLABELLED, Cohort
from genomator_core.metrics.analyses.populations import shares_of
from genomator_core.metrics.analyses.run import Run
from genomator_core.support.arrays import Calls
from genomator_core.support.control import Control
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import sample

FEWEST = 10  # of a label


class Alike(NamedTuple):
    """For each label, calls at some sites."""

    synthetic: list[Calls]
    real: list[Calls]
    note: str


def _labels(cohort: Cohort) -> np.ndarray:
    return np.array(cohort.populations or [""] * cohort.size, object)


@remembered
def alike_of(run: Run, control: Control) -> Alike:
    study, genomes, real = run.study, run.genomes(control), run.study.yardstick
    sites = study.some_sites(20_000, 40_000_000, "labelled sites")
    made, theirs, note = _labels(genomes), _labels(real), study.sampling_note(sites)
    if not genomes.quotas and (shares := shares_of(run, control)):
        made, note = (
            shares.assigned.astype(object),
            f"Genomes take the label of the people they lie among. {note}".strip(),
        )
    found, calls = Alike([], [], note), (genomes.calls(sites), real.calls(sites))
    for label in sorted(set(theirs.tolist()) - {UNLABELLED}):
        rows = np.flatnonzero(made == label), np.flatnonzero(theirs == label)
        if (size := min(map(len, rows))) >= FEWEST:
            for kept, own, every in zip(found[:2], rows, calls, strict=True):
                kept.append(every.take(own[sample(len(own), size, study.seed, "alike")], axis=1))
    return found
