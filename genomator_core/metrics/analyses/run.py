"""What a metric is given."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.synthetic import Generator, Synthetic
from genomator_core.support.arrays import Indices
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, pooled
from genomator_core.support.memo import Memo, Value
from genomator_core.support.seeds import sample
from genomator_core.support.workers import Workers

# The real people that a synthetic cohort is measured against.

NEEDS_HOLDOUT = "Needs a holdout: real people whom the generator never saw."


@dataclass(frozen=True, eq=False)
class Halves:
    """The source fed the generator; the holdout, where there is one, did not.

    A baseline puts `count` real people in the synthetic cohort's place (or all that there are),
    always from the half that it is not then compared with.
    """

    source: Cohort
    holdout: Cohort | None
    count: int
    seed: int
    everyone: Cohort | None = None  # whom the halves were cut from
    ld_sites: Indices | None = None  # a contiguous run, where the sites are not all so
    memo: Memo = field(default_factory=Memo, init=False)

    @property
    def cohort(self) -> Cohort:
        return self.everyone or self.source

    def shared(self, make: Callable[..., Value], *arguments: Hashable) -> Value:
        """`make(self, *arguments)`, worked out once for every setting and thread."""
        return self.memo.get((make, *arguments), lambda: make(self, *arguments))

    @property
    def yardstick(self) -> Cohort:
        """What accuracy is measured against."""
        return self.holdout or self.source

    def _some(self, cohort: Cohort) -> Cohort:
        return cohort.take_people(sample(cohort.size, self.count, self.seed, "stand-ins"))

    @property
    def stand_ins_for_yardstick(self) -> Cohort | None:
        return self.holdout and self._some(self.source)

    @property
    def stand_ins_for_source(self) -> Cohort | None:
        return self.holdout and self._some(self.holdout)

    def some_sites(self, most: int, most_calls: int, purpose: str) -> np.ndarray:
        """All sites, or a seeded sample that keeps a metric's memory bounded."""
        people = max(self.source.size, self.yardstick.size, self.count)
        return sample(len(self.source.sites), min(most, max(most_calls // people, 200)), self.seed, purpose)

    def sampling_note(self, sites: np.ndarray) -> str:
        total = len(self.source.sites)
        return f"On {len(sites):,} of {total:,} sites." if len(sites) < total else ""


# What a metric is given.

ONLY_GENOMATOR = "Does not apply: it reasons from Genomator's own rules."


class Run(Protocol):
    """One synthetic cohort, with the real people that it is measured against."""

    @property
    def study(self) -> Halves: ...

    @property
    def subject(self) -> Generator | Cohort: ...

    @property
    def memo(self) -> Memo: ...

    @property
    def workers(self) -> Workers: ...

    @property
    def joint(self) -> "Joint | None": ...

    def synthetic(self, control: Control) -> Synthetic: ...

    def genomes(self, control: Control) -> Cohort: ...


class Joint(NamedTuple):
    """Several releases that an attacker holds together."""

    own: Run  # on the split in question; the others may have other sites and people
    groups: Sequence[Sequence[Run]]  # scores are added up within each, and the combined attack weighs the sums
    people: frozenset[str]  # whose risk is asked about


Measure = Callable[[Sequence[Run], Control], Estimate]


def averaged(one: Callable[[Run, Control], Estimate], floor: float = 0.0, ceiling: float = np.inf) -> Measure:
    """From a figure's measurement on one split, its measurement on several."""
    return lambda runs, control: pooled([one(run, control) for run in runs], floor, ceiling)


def beside_real(value: float | None, real: float | None, note: str = "") -> Estimate:
    """One split's figure. Its interval comes from the spread between splits alone."""
    value, real = (None if each is None or not np.isfinite(each) else float(each) for each in (value, real))
    return Estimate(value, value, value, real, note)
