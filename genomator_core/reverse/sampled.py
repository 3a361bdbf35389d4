"""The paper's approximation: each person's share of many compatible sets."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pysat.solvers import Minicard

from genomator_core.arrays import Floats, Indices, Members, Words
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.compiled import kernel
from genomator_core.control import Control
from genomator_core.engine.constraints import Draws, draw
from genomator_core.reverse.evidence import Evidence, gather_evidence, thin_pairs
from genomator_core.reverse.exact import SEARCH_STEPS, likeliest_people
from genomator_core.reverse.prover import chosen_people, supporters
from genomator_core.reverse.search import empty_pool, find_set
from genomator_core.seeds import generator

SETS = 500
_CONFLICTS = 2000
_ROUNDS = 60
_THIN_PAIRS = 20_000
_LESSON_PAIRS = 150
_FRUITLESS_TRIES = 200


@dataclass(frozen=True, eq=False)
class SampledSets:
    """An approximation: Theorem 1's confidence with R taken as 1, over sets that are not uniformly drawn."""

    shares: Floats  # for each person
    sets: int
    redrawn: bool  # False where no set met redrawn thresholds, so that one supporter a pair was asked for


def sample_sets(
    people: Genotypes,
    genome: Words,
    size: int,
    z: float,
    seed: int,
    control: Control,
    *,
    cluster: Members | None = None,
    sets: int = SETS,
    seconds: float = 10,
) -> SampledSets:
    """Up to `sets` distinct sets of exactly `size` people, in at most about twice `seconds`."""
    evidence, random = gather_evidence(people.words, people.layout, genome), generator(seed, "sampled sets")
    found: set[tuple[int, ...]] = set()
    redrawn = z > 0
    if redrawn:
        found = _distinct(_solved_sets(evidence, size, z, random, control), sets, seconds, control)
    if not found:
        redrawn = False
        found = _distinct(_searched_sets(evidence, size, cluster, random, control), sets, seconds, control)
    counts = np.bincount(np.array(list(found), np.int64).ravel(), minlength=people.people)
    return SampledSets(counts / max(len(found), 1), len(found), redrawn)


def _distinct(tries: Iterator[Members | None], sets: int, seconds: float, control: Control) -> set[tuple[int, ...]]:
    found: set[tuple[int, ...]] = set()
    deadline, fruitless = time.monotonic() + seconds, 0
    for members in tries:
        before = len(found)
        if members is not None:
            found.add(tuple(sorted(members.tolist())))
        fruitless = fruitless + 1 if len(found) == before else 0
        control.report("Sampling compatible sets", len(found), sets)
        if len(found) == sets or fruitless == _FRUITLESS_TRIES or time.monotonic() > deadline:
            break
    return found


@kernel
def _supporters_needed(pairs: Members, draws: Draws) -> Indices:
    needed = np.empty(len(pairs), np.int64)
    for index in range(len(pairs)):
        needed[index] = 1 + draw(draws, np.int64(pairs[index, 0]), np.int64(pairs[index, 1]))
    return needed


def _solved_sets(
    evidence: Evidence, size: int, z: float, random: np.random.Generator, control: Control
) -> Iterator[Members | None]:
    """One set for each new draw of the thresholds, from Minicard with random phases."""
    everyone = np.arange(1, len(evidence.features_of) + 1)
    failures = 0
    while failures < 10:
        draws, members = Draws(float(z), int(random.integers(2**62))), None
        with Minicard() as solver:
            solver.add_atmost(everyone.tolist(), size)
            solver.add_atmost((-everyone).tolist(), len(everyone) - size)
            phases = np.where(random.permutation(len(everyone)) < size, everyone, -everyone).tolist()
            for _ in range(_ROUNDS):
                control.check()
                solver.set_phases(phases)
                solver.conf_budget(_CONFLICTS)
                if not solver.solve_limited(expect_interrupt=True):
                    break
                candidate = chosen_people(solver)
                if _add_unmet(solver, evidence, candidate, draws, control):
                    members = candidate
                    break
        failures = failures + 1 if members is None else 0
        yield members


def _add_unmet(solver: Minicard, evidence: Evidence, members: Members, draws: Draws, control: Control) -> bool:
    """Constrain the solver by pairs that the members fall short on. True if there is none."""
    pairs = thin_pairs(evidence, members, math.ceil(draws.z), _THIN_PAIRS, control.flag)
    holders = supporters(evidence, pairs)
    # A real pair cannot have needed more supporters than the cohort has.
    needed = np.clip(holders.sum(axis=1), 1, _supporters_needed(pairs, draws))
    short = np.flatnonzero(holders[:, members].sum(axis=1) < needed)
    for index in short[:_LESSON_PAIRS]:
        people = np.flatnonzero(holders[index]) + 1
        if needed[index] == 1:
            solver.add_clause(people.tolist())
        else:
            solver.add_atmost((-people).tolist(), int(len(people) - needed[index]))
    return not len(short) and len(pairs) < _THIN_PAIRS


def _searched_sets(
    evidence: Evidence, size: int, cluster: Members | None, random: np.random.Generator, control: Control
) -> Iterator[Members | None]:
    """Sets with one supporter a pair: from a random start, or where that fails, a step from the last set."""
    people, pool = len(evidence.features_of), empty_pool(evidence)
    last = likeliest_people(evidence, size) if cluster is None else cluster

    def search(start: Members, banned: int) -> Members:
        return find_set(evidence, pool, start, size, banned, SEARCH_STEPS, int(random.integers(2**62)), control.flag)

    while True:
        members = search(random.choice(people, size, replace=False).astype(np.int32), -1)
        for banned in (int(random.choice(last)), -1):
            if not len(members):
                members = search(last, banned)
        if len(members):
            others = np.setdiff1d(np.arange(people, dtype=np.int32), members)
            last = np.concatenate([members, random.choice(others, size - len(members), replace=False)])
        yield last if len(members) else None
