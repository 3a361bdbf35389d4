"""A game of picking out the member, on invented people: the class is the attacker, with the simplest of attacks."""

from dataclasses import dataclass

import numpy as np

from genomator_core.engine.genomator import Genomator
from genomator_core.lesson.protection import made_from, spelled
from genomator_core.metrics.analyses.roc import share_further
from genomator_core.support.seeds import generator

MEMBERS = 200  # and as many outsiders
SIZES, SITES, GENOMES = (5, 10, 20, 50, 100), (20, 50, 200, 1000), (1, 5, 20, 100, 400)
_SHOWN = 20  # sites


@dataclass(frozen=True)
class Suspect:
    letters: str  # the first few
    closest: str  # those of the synthetic genome that is most like them
    match: float  # the share of all sites at which the two agree
    member: bool


class Game:
    def __init__(self, n: int, sites: int, genomes: int) -> None:
        random = generator(0, "lesson people")
        self._people = (random.random((2 * MEMBERS, SITES[-1])) < random.uniform(0.1, 0.5, SITES[-1]))[:, :sites]
        self._genomes = made_from(self._people[:MEMBERS], Genomator(n), genomes, 0)
        signs = [2.0 * each - 1 for each in (self._people, self._genomes)]
        self._matches = (1 + signs[0] @ signs[1].T / sites) / 2

    @property
    def luck(self) -> float:
        """Over every pair of a member and an outsider, how often the closer match is the member."""
        distances = -self._matches.max(axis=1)
        return float(share_further(distances[:MEMBERS], distances[MEMBERS:]).mean())

    def suspects(self, turn: int) -> list[Suspect]:
        """A member and an outsider, in either order."""
        random = generator(turn, "lesson turn")
        pair = random.permutation(random.integers(MEMBERS, size=2) + np.array([0, MEMBERS]))
        return [
            Suspect(
                spelled(self._people[person, :_SHOWN]),
                spelled(self._genomes[self._matches[person].argmax(), :_SHOWN]),
                float(self._matches[person].max()),
                bool(person < MEMBERS),
            )
            for person in pair
        ]
