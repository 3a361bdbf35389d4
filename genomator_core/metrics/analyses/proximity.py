"""Nearest-neighbour distances, which several privacy metrics share."""

from dataclasses import dataclass

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.distance import nearest
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control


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
