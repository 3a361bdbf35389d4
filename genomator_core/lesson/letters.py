"""Tables of letters as cohorts, for the real engine to run on."""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sites import Sites
from genomator_core.engine.genomator import Genomator
from genomator_core.support.arrays import Flags
from genomator_core.support.control import Control
from genomator_core.support.workers import Threads

_PAIRS = ("AG", "CT", "GA", "TC", "AC")  # the two letters of each site, in turn


def spelled(person: Flags) -> str:
    return "".join(_PAIRS[site % len(_PAIRS)][int(second)] for site, second in enumerate(person))


def made_from(people: Flags, settings: Genomator, count: int, seed: int) -> Flags:
    """People and genomes are rows that say, site by site, whether they have the second letter."""
    sites = Sites.of([("1", site + 1, ".", "A", "C") for site in range(people.shape[1])], False)
    cohort = Cohort(
        Genotypes.from_calls(people.T[:, :, None].astype(np.int8)), sites, tuple(map(str, range(len(people))))
    )
    return np.asarray(settings.generate(cohort, count, seed, Threads(1), Control()).cohort.calls()[:, :, 0].T > 0)
