"""The real people that a synthetic cohort is measured against."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.support.arrays import Indices
from genomator_core.support.memo import Memo, Value
from genomator_core.support.seeds import sample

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
