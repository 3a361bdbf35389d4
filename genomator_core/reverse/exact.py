"""Exact exposure: who is in every set of N people that could have made a genome."""

import time
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.genotypes import Genotypes
from genomator_core.reverse.evidence import Evidence, bit_counts, gather_evidence, sole_supporters, thin_pairs
from genomator_core.reverse.prover import LESSON_PAIRS, Prover, supporters
from genomator_core.reverse.search import clear_suspects, empty_pool, find_set
from genomator_core.support.arrays import Flags, Members, Words
from genomator_core.support.control import Control

SEARCH_STEPS = 1500


@dataclass(frozen=True)
class Proof:
    person: int
    # Columns whose alleles only they and `others` more people have together, where a cluster needs all of those. None
    # where the proof is a solver's: no N people without this one support every pair.
    columns: tuple[int, ...] | None
    others: int = 0


@dataclass(frozen=True)
class Verdict:
    """One genome's exposure. People who are neither exposed nor undecided are proven not to be exposed."""

    compatible: bool | None  # whether any N of the people could have made it; None if not settled
    exposed: tuple[Proof, ...] = ()
    undecided: tuple[int, ...] | None = ()  # None: everyone who is not exposed

    @property
    def settled(self) -> bool:
        return self.undecided == ()


def likeliest_people(evidence: Evidence, size: int) -> Members:
    return np.argsort(-bit_counts(evidence.features_of), kind="stable")[:size].astype(np.int32)


def reverse_genome(
    people: Genotypes, genome: Words, size: int, cluster: Members | None, seconds: float, control: Control
) -> Verdict:
    """Settle one genome, given in the people's layout.

    `cluster` is the true one, where the owner knows it. `seconds` is for the complete solvers; the
    compiled search before them has a fixed number of steps.
    """
    deadline = time.monotonic() + seconds
    evidence = gather_evidence(people.words, people.layout, genome)
    supported, pairs = sole_supporters(evidence, control.flag)
    control.check()
    proofs = [
        Proof(int(person), (int(evidence.columns[pairs[person, 0]]), int(evidence.columns[pairs[person, 1]])))
        for person in np.flatnonzero(pairs[:, 0] >= 0)
    ]
    if not supported or len(proofs) > size or size > people.people:
        return Verdict(False)
    if size == people.people:
        by_person = {proof.person: proof for proof in proofs}
        return Verdict(True, tuple(by_person.get(person, Proof(person, None)) for person in range(size)))

    pool, suspects = empty_pool(evidence), pairs[:, 0] < 0
    if cluster is None:
        start = likeliest_people(evidence, size)
        cluster = find_set(evidence, pool, start, size, -1, 8 * SEARCH_STEPS, 0, control.flag)
    compatible: bool | None = True if len(cluster) else None
    if compatible:
        # With no solver to follow, a few failures show that the rest would fail too.
        clear_suspects(evidence, pool, cluster, size, suspects, SEARCH_STEPS, size if seconds else 3, control.flag)
    control.check()
    if suspects.any() and seconds > 0:
        with closing(prover_for(evidence, size, pool.pairs[: pool.taught[0]], deadline, control)) as prover:
            if not compatible:
                compatible, cluster = prover.set_without(None)
                if compatible:
                    keep_only(suspects, cluster)
            if compatible:
                proofs += prove(prover, suspects)
    if compatible is False:
        return Verdict(False)
    undecided = tuple(np.flatnonzero(suspects).tolist()) if compatible else None
    return Verdict(compatible, tuple(sorted(proofs, key=lambda proof: proof.person)), undecided)


def prover_for(evidence: Evidence, size: int, pairs: Members, deadline: float, control: Control) -> Prover:
    def unmet(members: Members) -> Flags:
        return supporters(evidence, thin_pairs(evidence, members, 0, LESSON_PAIRS, control.flag))

    return Prover(supporters(evidence, pairs), unmet, 1, size, deadline, control)


def keep_only(suspects: Flags, members: Members) -> None:
    suspects &= np.isin(np.arange(len(suspects)), members)


def prove(prover: Prover, suspects: Flags) -> list[Proof]:
    proofs = []
    for person in np.flatnonzero(suspects).tolist():
        if suspects[person]:
            exists, members = prover.set_without(person)
            if exists:
                keep_only(suspects, members)
            elif exists is False:
                suspects[person] = False
                proofs.append(Proof(person, None))
    return proofs
