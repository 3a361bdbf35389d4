"""Exact exposure for the local method: who is in every set of N people that could have made a genome.

A pair needs two supporters, so a pair that just two people have gives both of them away.
"""

import time
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.engine.local.chromosomes import Chromosomes, chromosomes_of, least_supporters, sexes_of_genomes
from genomator_core.reverse.exact import Proof, Verdict, keep_only, prove
from genomator_core.reverse.local_evidence import WHOLE, Case, scan, supporters_of
from genomator_core.reverse.prover import LESSON_PAIRS, Prover
from genomator_core.support.arrays import Flags, Indices, Members, Words
from genomator_core.support.control import Control

_ROUNDS = 12  # of one search
_SCANS = 80  # of all the searches for one genome
MANY_PEOPLE = 2500  # past this, a genome is first tried without a scan of them all
_PATIENCE = 3  # people who could not be left out even one at a time


def cases_of(
    source: Cohort, people: Genotypes, genomes: Genotypes, reach: int, chromosomes: Chromosomes | None = None
) -> tuple[list[Case], Indices]:
    """A case for each sex, and each genome's sex. `people` is the source, in the genomes' layout."""
    found = chromosomes or chromosomes_of(source)
    reach, least = min(reach, int(np.diff(found.edges).max())), least_supporters(source)
    cases = [
        Case(people.words, people.layout, found.edges, paired, found.sexed, found.sexes == sex, reach, least)
        for sex, paired in enumerate(found.paired)
    ]
    return cases, sexes_of_genomes(people, found, genomes) if len(cases) > 1 else np.zeros(genomes.people, np.int64)


def case_of(source: Cohort, genome: Words, reach: int, chromosomes: Chromosomes | None = None) -> Case:
    """For one genome in the source's own layout."""
    people = source.genotypes
    cases, sexes = cases_of(source, people, Genotypes(genome[None], people.layout), reach, chromosomes)
    return cases[int(sexes[0])]


class Search:
    """Looks for compatible sets. It keeps only the pairs that some set has fallen short on, and checks each set that
    meets those against all."""

    def __init__(self, case: Case, genome: Words, size: int, control: Control) -> None:
        self._case, self._genome, self._size, self._control = case, genome, size, control
        self.lessons, self.scans = np.ones((1, len(case.words)), bool), 0

    def scan(self, members: Members) -> tuple[Indices, Indices]:
        found = scan(self._case, self._genome, members, LESSON_PAIRS, self._control.flag)
        self._control.check()
        self.scans += 1
        return found

    def unmet(self, members: Members) -> Flags:
        return supporters_of(self._case, self._genome, self.scan(members)[0])

    def _meet_lessons(self, chosen: Flags, banned: Flags, dear: Flags) -> bool:
        """Add people greedily, then drop those whom no lesson needs until there are few enough; the `dear` last."""
        lessons = self.lessons
        spare = lessons[:, chosen].sum(axis=1) - self._case.least
        while spare.min() < 0:
            gains = lessons[spare < 0].sum(axis=0) * ~(chosen | banned)
            if not gains.any():
                return False
            chosen[gains.argmax()] = True
            spare += lessons[:, gains.argmax()]
        for _ in range(int(chosen.sum()) - self._size):
            free = np.flatnonzero(chosen & ~lessons[spare == 0].any(axis=0))
            if not len(free):
                return False
            idlest = free[np.argmin(lessons[:, free].sum(axis=0) + len(lessons) * dear[free])]
            chosen[idlest] = False
            spare -= lessons[:, idlest]
        return True

    def find(self, start: Flags, banned: Flags, dear: Flags) -> tuple[Flags, Flags] | None:
        """At most N people with nobody banned among them, and those of them whom the set cannot do without."""
        chosen = start & ~banned
        for _ in range(_ROUNDS):
            if not self._meet_lessons(chosen, banned, dear):
                break
            members, needed = np.flatnonzero(chosen).astype(np.int32), np.zeros_like(chosen)
            unmet, witnesses = self.scan(members)
            if not len(unmet):
                needed[members] = witnesses[:, 0] >= 0
                return chosen, needed
            self.lessons = np.concatenate([self.lessons, supporters_of(self._case, self._genome, unmet)])
        return None

    def clear(self, suspects: Flags, chosen: Flags, needed: Flags) -> None:
        """From one compatible set, look for others without the suspects: many at a time, and fewer after a failure."""
        suspects &= needed
        waiting, batch, failures = suspects.copy(), len(suspects), 0
        while waiting.any() and self.scans < _SCANS and failures < _PATIENCE:
            banned = waiting & (np.cumsum(waiting) <= batch)
            if found := self.find(chosen, banned, needed):
                suspects &= found[1]
                waiting &= suspects
            elif (batch := int(banned.sum()) // 2) == 0:
                waiting, batch, failures = waiting & ~banned, 1, failures + 1


def _proof(case: Case, person: int, pair: Indices) -> Proof:
    one, other, slot = pair.tolist()
    slots = range(case.layout.ploidy) if slot == WHOLE else [slot]
    return Proof(
        person, tuple(site * case.layout.ploidy + each for site in (one, other) for each in slots), case.least - 1
    )


def _as_flags(case: Case, members: Members | Indices) -> Flags:
    flags = np.zeros(len(case.words), bool)
    flags[members] = True
    return flags


def _is_cleared(case: Case, genome: Words, size: int, cluster: Members, control: Control) -> bool:
    """Whether each of the cluster can be done without. No pair then rests on two people alone."""
    search, nobody = Search(case, genome, size, control), np.zeros(len(case.words), bool)
    if not (found := search.find(_as_flags(case, cluster), nobody, nobody)):
        return False
    suspects = found[1].copy()
    search.clear(suspects, *found)
    return not suspects.any()


def reverse_local_genome(
    case: Case, genome: Words, size: int, cluster: Members | None, seconds: float, control: Control
) -> Verdict:
    """As `reverse_genome`. With no `seconds`, one proof ends the work on a genome."""
    if cluster is not None and len(case.words) > MANY_PEOPLE and _is_cleared(case, genome, size, cluster, control):
        return Verdict(True)
    deadline, people, search = time.monotonic() + seconds, len(case.words), Search(case, genome, size, control)
    unmet, witnesses = search.scan(np.arange(people, dtype=np.int32))
    if len(unmet):
        return Verdict(False)
    suspects, nobody = witnesses[:, 0] < 0, np.zeros(people, bool)
    proofs = {person: _proof(case, person, witnesses[person]) for person in np.flatnonzero(~suspects).tolist()}
    if size == people:
        return Verdict(True, tuple(proofs.get(person, Proof(person, None)) for person in range(size)))

    found = search.find(_as_flags(case, np.arange(size) if cluster is None else cluster), nobody, nobody)
    compatible = found is not None
    if found:
        suspects &= found[1]
        if seconds or not proofs:
            search.clear(suspects, *found)
    if suspects.any() and seconds > 0:
        with closing(Prover(search.lessons, search.unmet, case.least, size, deadline, control)) as prover:
            if not compatible:
                exists, members = prover.set_without(None)
                if compatible := bool(exists):
                    keep_only(suspects, members)
            proofs |= {proof.person: proof for proof in (prove(prover, suspects) if compatible else ())}
    # That no N people will do says little: a stretch with no solution draws on more.
    undecided = tuple(np.flatnonzero(suspects).tolist()) if compatible else None
    return Verdict(compatible or None, tuple(proofs[person] for person in sorted(proofs)), undecided)


def searched_sets(
    case: Case, genome: Words, size: int, random: np.random.Generator, control: Control
) -> Iterator[Members | None]:
    """Compatible sets of exactly N, each from a random start."""
    people, search = len(case.words), Search(case, genome, size, control)
    nobody = np.zeros(people, bool)
    while True:
        order = random.permutation(people).astype(np.int32)
        found = search.find(_as_flags(case, order[:size]), nobody, nobody)
        yield order[np.argsort(~found[0][order], kind="stable")[:size]] if found else None
