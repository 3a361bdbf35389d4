"""Complete solvers for "is there a compatible set without this person?"."""

import time
from collections.abc import Callable

import numpy as np
from pysat.solvers import Minicard

from genomator_core.reverse.evidence import Evidence
from genomator_core.support.arrays import Flags, Members
from genomator_core.support.control import Control

LESSON_PAIRS = 200
_CONFLICTS = 1000
_SLICE_SECONDS = 2.0  # the longest that HiGHS runs without a look at the clock and the control


def supporters(evidence: Evidence, pairs: Members) -> Flags:
    """Pairs × people: who has both features."""
    both = evidence.holders[pairs[:, 0]] & evidence.holders[pairs[:, 1]]
    return np.unpackbits(both.view(np.uint8), axis=1, count=len(evidence.features_of), bitorder="little").view(bool)


def chosen_people(solver: Minicard) -> Members:
    model = np.array(solver.get_model(), np.int32)
    return model[model > 0] - 1


class Prover:
    """Asks Minicard, and then HiGHS, whose linear bounds make counting arguments that SAT cannot.

    Both see only the pairs that earlier answers failed on. That keeps "no" a proof, and each "yes"
    is checked against all pairs.
    """

    def __init__(
        self,
        lessons: Flags,
        unmet: Callable[[Members], Flags],
        least: int,
        size: int,
        deadline: float,
        control: Control,
    ) -> None:
        """`lessons` is pairs × people: who supports some pairs, each of which needs `least` supporters. `unmet` gives
        the same for some of the pairs that a set falls short on."""
        self._unmet, self._least, self._size, self._deadline, self._control = unmet, least, size, deadline, control
        self._people = lessons.shape[1]
        self._clauses = np.empty((0, self._people), bool)
        self._solver = Minicard()
        self._solver.add_atmost(list(range(1, self._people + 1)), size)
        self._learn(lessons)

    def close(self) -> None:
        self._solver.delete()

    def _learn(self, clauses: Flags) -> None:
        clauses = clauses[np.argsort(clauses.sum(axis=1), kind="stable")[: 4 * LESSON_PAIRS]]
        self._clauses = np.concatenate([self._clauses, clauses])
        for clause in clauses:
            people = np.flatnonzero(clause) + 1
            if self._least == 1:
                self._solver.add_clause(people.tolist())
            else:
                self._solver.add_atmost((-people).tolist(), len(people) - self._least)

    def set_without(self, banned: int | None) -> tuple[bool | None, Members]:
        """Whether such a set exists (None if that was not settled), and its members."""
        while time.monotonic() < self._deadline:
            self._control.check()
            exists, members = self._ask_minicard(banned)
            if exists is None:
                exists, members = self._ask_highs(banned)
            if not exists:
                return exists, members
            unmet = self._unmet(members)
            self._control.check()
            if not len(unmet):
                return True, members
            self._learn(unmet)
        return None, np.empty(0, np.int32)

    def _ask_minicard(self, banned: int | None) -> tuple[bool | None, Members]:
        self._solver.conf_budget(_CONFLICTS)
        exists = self._solver.solve_limited([] if banned is None else [-banned - 1], expect_interrupt=True)
        return exists, chosen_people(self._solver) if exists else np.empty(0, np.int32)

    def _ask_highs(self, banned: int | None) -> tuple[bool | None, Members]:
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        seconds, ones = min(self._deadline - time.monotonic(), _SLICE_SECONDS), np.ones(self._people)
        if seconds < 0.05:
            return None, np.empty(0, np.int32)
        result = milp(
            ones,
            integrality=ones,
            bounds=Bounds(0, (np.arange(self._people) != banned).astype(float)),
            constraints=[
                LinearConstraint(csr_array(self._clauses, dtype=float), lb=self._least),
                LinearConstraint(ones, ub=self._size),
            ],
            options={"time_limit": seconds, "mip_rel_gap": 1.0, "presolve": False},
        )
        if result.x is not None:
            return True, np.flatnonzero(result.x > 0.5).astype(np.int32)
        return False if result.status == 2 else None, np.empty(0, np.int32)
