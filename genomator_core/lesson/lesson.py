"""The engine's own steps on a table small enough to read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.genotypes import Genotypes, encode
from genomator_core.engine.complete import solve_completely
from genomator_core.engine.constraints import Draws, draw, forbidden_pairs, support
from genomator_core.engine.signatures import build_problem, read_genome
from genomator_core.engine.solver import SOLVED, solve
from genomator_core.reverse.exact import Verdict, reverse_genome
from genomator_core.reverse.sampled import SampledSets, sample_sets
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt, require_range
from genomator_core.support.seeds import derive

LETTERS = "ACGT"
PAPER_EXAMPLE = ("ATGCT", "TGCAG", "CATGG", "ATGCG", "ATCGT")  # one person to a string
MAX_PEOPLE = 10
MAX_SITES = 6


@dataclass(frozen=True)
class Question:
    """A feature: "is there this letter at this site?", or its opposite."""

    site: int
    letter: str
    has: bool
    literal: int
    answers: tuple[bool, ...]  # the signature

    def __str__(self) -> str:
        return f"{'' if self.has else 'not '}{self.letter} at site {self.site + 1}"

    def true_of(self, genome: str) -> bool:
        return (genome[self.site] == self.letter) == self.has


@dataclass(frozen=True)
class ForbiddenPair:
    one: Question
    other: Question
    people: int  # who have both
    threshold: int  # the z that was drawn


def _pack(people: Sequence[str]) -> Genotypes:
    calls = np.array([[LETTERS.index(letter) for letter in person] for person in people], np.int8)
    # A last row of the highest code makes room in the layout for every letter at every site.
    padded = np.vstack([calls, np.full(calls.shape[1], len(LETTERS) - 1, np.int8)])
    return Genotypes.from_calls(padded.T[:, :, None]).take_people(np.arange(len(people)))


class Lesson:
    """All of `people` are one cluster."""

    def __init__(self, people: Sequence[str], z: float = 0, seed: int = 0) -> None:
        require_range("The number of people", len(people), 2, MAX_PEOPLE)
        require_range("The number of sites", len(people[0]), 1, MAX_SITES)
        for number, person in enumerate(people):
            if len(person) != len(people[0]) or set(person) - set(LETTERS):
                raise InputError(
                    f"Person {number} has '{excerpt(person)}'. Give every site one of the letters A, C, G and T."
                )
        self.people, self._seed = tuple(people), seed
        self._genotypes = _pack(people)
        self._problem = build_problem(
            self._genotypes.words, self._genotypes.layout, np.arange(len(people), dtype=np.int32)
        )
        self._draws = Draws(float(z), derive(seed, "lesson draws"))
        self.questions = [
            self._question(site, letter, has)
            for site in range(len(people[0]))
            for has in (True, False)
            for letter in LETTERS
        ]
        self._forbidden = {(int(a), int(b)) for a, b in forbidden_pairs(self._problem, self._draws, 1 << 20)}

    def _question(self, site: int, letter: str, has: bool) -> Question:
        problem, value = self._problem, LETTERS.index(letter)
        literal = int(problem.plain[site]) ^ (1 - value) if value < 2 else 0
        for index in np.flatnonzero(problem.listed == site):
            span = slice(problem.starts[index], problem.starts[index + 1])
            literal = int(problem.options[span][problem.codes[span] == encode(value)].sum())
        literal ^= not has
        answers = tuple(bool(problem.signatures[literal, 0] >> person & 1) for person in range(len(self.people)))
        return Question(site, letter, has, literal, answers)

    def signatures(self) -> dict[int, list[Question]]:
        """The questions grouped by literal: those in a group have the same answers."""
        groups: dict[int, list[Question]] = {}
        for question in sorted(self.questions, key=lambda question: (question.literal, not question.has)):
            groups.setdefault(question.literal, []).append(question)
        return groups

    def pair(self, one: Question, other: Question) -> ForbiddenPair | None:
        ends = min(one.literal, other.literal), max(one.literal, other.literal)
        if ends not in self._forbidden and one.literal != other.literal ^ 1:
            return None
        return ForbiddenPair(one, other, support(self._problem, *ends), draw(self._draws, *ends))

    def people_with(self, one: Question, other: Question) -> int:
        return support(self._problem, one.literal, other.literal)

    def forbidden_count(self) -> int:
        return len(self._forbidden)

    def objection(self, genome: str) -> ForbiddenPair | None:
        """The plainest pair that rules a genome out; None if it is allowed."""
        true = [question for question in self.questions if question.true_of(genome)]
        pairs = [pair for index, one in enumerate(true) for other in true[index:] if (pair := self.pair(one, other))]
        return min(
            pairs, key=lambda pair: (pair.people, -pair.one.has - pair.other.has, pair.one != pair.other), default=None
        )

    def allowed(self) -> list[str]:
        """Every genome that no pair rules out, built up a site at a time."""
        genomes = [""]
        for site in range(len(self.people[0])):
            known = [question for question in self.questions if question.site <= site]
            genomes = [
                genome
                for genome in (start + letter for start in genomes for letter in LETTERS)
                if not any(
                    self.pair(one, other)
                    for one in known
                    if one.site == site and one.true_of(genome)
                    for other in known
                    if other.true_of(genome)
                )
            ]
        return genomes

    def solve(self, pick: int) -> str | None:
        """One of the engine's solutions, or None if there is none."""
        layout, genome, control = self._genotypes.layout, np.empty(self._genotypes.layout.width, np.int64), Control()
        key = derive(self._seed, f"lesson pick {pick}")
        status, truth = solve(self._problem, self._draws, key, False, control.flag)
        if status == SOLVED:
            read_genome(self._problem, truth, layout, genome)
        elif solve_completely(self._problem, self._draws, layout, key, [], genome, control) != SOLVED:
            return None
        return "".join(LETTERS[value] for value in Genotypes(genome[None, :], layout).calls().ravel())

    def first_new_pick(self) -> int:
        """A pick that gives a new genome rather than a copy, if one of the first few dozen does."""
        return next((pick for pick in range(60) if self.solve(pick) not in self.people), 0)

    def smallest_cluster(self, genome: str) -> int:
        """The fewest of the people who could have made an allowed genome."""
        row, sizes = _pack([genome]).words[0], range(1, len(self.people) + 1)
        return next(size for size in sizes if reverse_genome(self._genotypes, row, size, None, 5, Control()).compatible)

    def attack(self, genome: str, size: int) -> tuple[Verdict, SampledSets]:
        """Reverse Genomator, for an attacker who believes that `size` of the people made the genome."""
        row, control = _pack([genome]).words[0], Control()
        verdict = reverse_genome(self._genotypes, row, size, None, 5, control)
        return verdict, sample_sets(self._genotypes, row, size, 0, self._seed, control, seconds=0.5)
