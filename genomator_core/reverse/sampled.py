"""The paper's approximation: each person's share of many compatible sets."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pysat.solvers import Minicard

from genomator_core.cohort.genotypes import Genotypes
from genomator_core.engine.constraints import Draws, draw
from genomator_core.reverse.evidence import Evidence, bit_counts, gather_evidence, thin_pairs
from genomator_core.reverse.exact import SEARCH_STEPS, likeliest_people
from genomator_core.reverse.local import searched_sets
from genomator_core.reverse.local_evidence import Case
from genomator_core.reverse.prover import chosen_people, supporters
from genomator_core.reverse.search import empty_pool, find_set
from genomator_core.support.arrays import Flags, Floats, Indices, Members, Words
from genomator_core.support.compiled import kernel
from genomator_core.support.control import Control
from genomator_core.support.seeds import generator

SETS = 500
_CONFLICTS = 500
_ROUNDS = 60
_THIN_PAIRS = 200_000
_LESSON_PAIRS = 300
_FRUITLESS_TRIES = 200


@dataclass(frozen=True, eq=False)
class SampledSets:
    """An approximation: Theorem 1's confidence with R taken as 1, over sets that are not uniformly drawn."""

    shares: Floats  # for each person
    sets: int
    redrawn: bool  # False where no set met redrawn thresholds, so that only the fewest supporters were asked for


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
        found = _distinct(_redrawn_sets(evidence, size, z, random, control), sets, seconds, control)
    if not found:
        redrawn = False
        found = _distinct(_searched_sets(evidence, size, cluster, random, control), sets, seconds, control)
    return _tallied(found, people.people, redrawn)


def sample_local_sets(
    case: Case, genome: Words, size: int, seed: int, control: Control, *, sets: int = SETS, seconds: float = 10
) -> SampledSets:
    """The same for a local genome, with the floor of two supporters and no redrawn thresholds."""
    tries = searched_sets(case, genome, size, generator(seed, "sampled sets"), control)
    return _tallied(_distinct(tries, sets, seconds, control), len(case.words), False)


def _tallied(found: set[tuple[int, ...]], people: int, redrawn: bool) -> SampledSets:
    counts = np.bincount(np.array(list(found), np.int64).ravel(), minlength=people)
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
        needed[index] = 1 + draw(draws, pairs[index, 0], pairs[index, 1])
    return needed


def _redrawn_sets(
    evidence: Evidence, size: int, z: float, random: np.random.Generator, control: Control
) -> Iterator[Members | None]:
    """One set for each new draw of the thresholds, until ten draws running have given none."""
    failures = 0
    while failures < 10:
        members = _meet_draws(evidence, size, Draws(float(z), int(random.integers(2**62))), random, control)
        failures = failures + 1 if members is None else 0
        yield members


def _meet_draws(
    evidence: Evidence, size: int, draws: Draws, random: np.random.Generator, control: Control
) -> Members | None:
    """Start from random people, and bring in those that the pairs they fall short on call for."""
    people = len(evidence.features_of)
    order, chosen = random.permutation(people).astype(np.int32), np.zeros(people, bool)
    holders, needed = np.empty((0, people), bool), np.empty(0, np.int64)
    for _ in range(_ROUNDS):
        members = np.concatenate([order[chosen[order]], order[~chosen[order]]])[:size]
        pairs = thin_pairs(evidence, members, math.ceil(draws.z), _THIN_PAIRS, control.flag)
        control.check()
        both = evidence.holders[pairs[:, 0]] & evidence.holders[pairs[:, 1]]
        inside = np.packbits(np.isin(np.arange(64 * both.shape[1]), members), bitorder="little").view(np.int64)
        # A real pair cannot have needed more supporters than the cohort has.
        wanted = np.clip(bit_counts(both), 1, _supporters_needed(pairs, draws))
        short = np.flatnonzero(bit_counts(both & inside) < wanted)[:_LESSON_PAIRS]
        if not len(short):
            return members if len(pairs) < _THIN_PAIRS else None
        holders = np.concatenate([holders, supporters(evidence, pairs[short])])
        needed = np.concatenate([needed, wanted[short]])
        if not _extend(chosen, holders, needed, size, random):
            chosen[:] = False
            if not (_extend(chosen, holders, needed, size, random) or _solve(chosen, holders, needed, size)):
                return None
    return None


def _extend(chosen: Flags, holders: Flags, needed: Indices, size: int, random: np.random.Generator) -> bool:
    """Add people greedily, with some noise, until every pair has its supporters or the set is full."""
    lacking = needed - holders[:, chosen].sum(axis=1)
    gains, noise = holders[lacking > 0].sum(axis=0), random.uniform(0.6, 1, len(chosen))
    for _ in range(size - int(chosen.sum())):
        person = np.argmax(gains * noise * ~chosen)
        if not gains[person] or chosen[person]:
            break
        chosen[person] = True
        lacking -= holders[:, person]
        gains -= holders[holders[:, person] & (lacking == 0)].sum(axis=0)
    return bool(np.all(lacking <= 0))


def _solve(chosen: Flags, holders: Flags, needed: Indices, size: int) -> bool:
    """Let Minicard repair a greedy choice that fell short."""
    everyone = np.arange(1, len(chosen) + 1)
    with Minicard() as solver:
        solver.add_atmost(everyone.tolist(), size)
        for people, least in zip(holders, needed.tolist(), strict=True):
            if people.sum() < least:
                return False
            solver.add_atmost((-everyone[people]).tolist(), int(people.sum()) - least)
        solver.set_phases(np.where(chosen, everyone, -everyone).tolist())
        solver.conf_budget(_CONFLICTS)
        if not solver.solve_limited(expect_interrupt=True):
            return False
        chosen[:] = np.isin(everyone - 1, chosen_people(solver))
    return True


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
