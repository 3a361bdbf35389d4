"""Nearest-neighbour distances, which several privacy metrics share."""

from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.distance import nearest
from genomator_core.cohort.split import some_people
from genomator_core.metrics.analyses.halves import Halves
from genomator_core.metrics.analyses.run import Run
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.memo import remembered

_MOST_NEIGHBOURS = 5000


@dataclass(frozen=True, eq=False)
class Proximity:
    """Distances in alleles between some real people and some other genomes."""

    columns: int
    by_column: Floats  # from each real person to the nearest genome, slot against slot
    phase_free: Floats
    to_real: Floats  # from each genome to the nearest real person, phase-free


def proximity(real: Cohort, genomes: Cohort, control: Control) -> Proximity:
    phase_free, to_real = nearest(real.genotypes, genomes.genotypes, phase_free=True, control=control)
    by_column = phase_free
    if real.genotypes.ploidy == 2:
        by_column = nearest(real.genotypes, genomes.genotypes, phase_free=False, control=control)[0]
    return Proximity(real.genotypes.layout.columns, by_column, phase_free, to_real)


@remembered
def proximity_of(run: Run, people: Cohort, control: Control) -> Proximity:
    return proximity(people, run.genomes(control), control)


@remembered
def strangers_proximity(halves: Halves, control: Control) -> Proximity | None:
    """The source's proximity to holdout people put in the synthetic cohort's place."""
    others = halves.stand_ins_for_source
    return None if others is None else proximity(halves.source, others, control)


@remembered
def real_distances(halves: Halves, control: Control) -> Floats:
    """How near real people come to a source person other than themselves."""
    strangers = strangers_proximity(halves, control)
    return strangers.to_real if strangers else neighbour_distances(halves.source, halves.seed, control)


def neighbour_distances(cohort: Cohort, seed: int, control: Control) -> Floats:
    """Each person's distance to their nearest neighbour, among at most 5,000 people."""
    some = some_people(cohort, _MOST_NEIGHBOURS, seed, "neighbours")
    distances = nearest(some.genotypes, None, phase_free=True, control=control)[0]
    return np.minimum(distances, cohort.genotypes.layout.columns)
