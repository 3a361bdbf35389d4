"""What a metric is given."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.synthetic import Generator, Synthetic
from genomator_core.metrics.analyses.halves import Halves
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, pooled
from genomator_core.support.memo import Memo
from genomator_core.support.workers import Workers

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
