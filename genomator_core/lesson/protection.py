"""Z at work: a cluster that is large enough to bear it, in which one person has pairs that nobody else has."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from genomator_core.engine.genomator import Genomator
from genomator_core.lesson.letters import made_from, spelled
from genomator_core.support.arrays import Flags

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
