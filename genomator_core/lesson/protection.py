"""How Z protects someone, on invented people."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sites import Sites
from genomator_core.engine.genomator import Genomator
from genomator_core.support.arrays import Flags
from genomator_core.support.control import Control
from genomator_core.support.workers import Threads

# Tables of letters as cohorts, for the real engine to run on.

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


# Z at work: a cluster that is large enough to bear it, in which one person has pairs that nobody else has.

# Only the last person has a 1 at the second or third site without a 1 at the first. Every other pair is shared.
_ROWS = (
    "000000 000011 000101 000110 100001 100010 100100 110111 110000 101111 101000 111001 111110 111010 111101 011011"
)
PEOPLE = np.array([[digit == "1" for digit in row] for row in _ROWS.split()])
GENOMES = 40
LARGEST_Z = 3.0


@dataclass(frozen=True)
class Made:
    letters: str
    telltale: tuple[int, ...]  # the sites of pairs that just one person has


def sole_carriers(genome: Flags) -> dict[tuple[int, int], int]:
    """For each pair of the genome's letters that just one person has, that person."""
    agree = genome == PEOPLE
    pairs = combinations_with_replacement(range(len(genome)), 2)
    carriers = {(one, other): np.flatnonzero(agree[:, one] & agree[:, other]) for one, other in pairs}
    return {pair: int(found[0]) for pair, found in carriers.items() if len(found) == 1}


def as_made(genome: Flags) -> Made:
    return Made(spelled(genome), tuple(sorted({site for pair in sole_carriers(genome) for site in pair})))


def batch(z: float, seed: int) -> list[Made]:
    return list(map(as_made, made_from(PEOPLE, Genomator(len(PEOPLE), z), GENOMES, seed)))
