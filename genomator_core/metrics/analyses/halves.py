"""The real people that a synthetic cohort is measured against."""

from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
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
