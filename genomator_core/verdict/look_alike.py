"""The verdict on a look-alike: privacy by its proof, and accuracy by a rehearsal.

Its own genomes are never compared with the cohort. Passing one and redrawing another would tell of the cohort.
"""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from cachetools import LRUCache

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.synthetic import require_count
from genomator_core.look_alike.budget import Budget
from genomator_core.look_alike.generator import LookAlike, Rehearsed
from genomator_core.metrics.analyses.roc import FALSE_ALARMS
from genomator_core.metrics.catalogue import METRICS
from genomator_core.study.pool import Point, Pool
from genomator_core.study.study import SPLITS, splits_of
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import Memo
from genomator_core.support.workers import Workers
from genomator_core.verdict.cumulative import EarlierRelease, cumulative_figures
from genomator_core.verdict.judge import SEED, Judgement
from genomator_core.verdict.limits import PROOF, REHEARSAL, Check, Limit, check_limits

# They ask which of the cohort a genome was made from, and none was.
_BESIDE_THE_POINT = ("exposure_risk", "copy_rate", "failure_rate")
FIGURES = tuple(key for key in METRICS if key not in _BESIDE_THE_POINT)
ACCURACY_FIGURES = ("pca_wasserstein", "ld_error_percent", "heterozygosity_error", "uncommon_allele_loss")
_KEPT = 4  # bounds whose rehearsals are kept
_BROKEN_PROOF = "This is beyond the proof's bound: look for relatives in the cohort, or among the public people."
NO_PROOF = (
    "These people's own genomes were released before, so there is no proof for the sum: the privacy figures are those "
    "of our attacks, on all the releases together."
)


def applicable(limits: Iterable[Limit]) -> tuple[Limit, ...]:
    return tuple(limit for limit in limits if limit.key not in _BESIDE_THE_POINT)


def _bound_on(key: str, budget: Budget) -> float | None:
    if key.endswith("_auc"):
        return budget.auc_bound
    if key == "membership_hit_rate":
        return budget.most_hits(FALSE_ALARMS)
    return budget.advantage if key.endswith("_advantage") else None


def _within_proof(key: str, measured: Estimate, budget: Budget) -> Estimate:
    """Our attacks' figure, with the bound on all attacks for its high end."""
    if (bound := _bound_on(key, budget)) is None or measured.high == 0:
        return measured
    if (measured.low or 0) > bound:
        return replace(measured, note=f"{_BROKEN_PROOF} {measured.note}")
    value, note = measured.value, "The high end is the proof's."
    if value is None or value > bound:
        shown = METRICS[key].show(value)
        value, note = (
            bound,
            f"This is the proof's bound. {measured.note if value is None else f'By chance, we measured {shown}.'}",
        )
    return Estimate(
        value, measured.low or 0, bound, measured.baseline, note, value == bound, provisional=measured.provisional
    )


@dataclass(frozen=True, kw_only=True)
class LookAlikeJudgement(Judgement):
    look_alike: LookAlike
    proven: bool

    @property
    def settings(self) -> LookAlike:  # type: ignore[override]
        return self.look_alike

    @property
    def checks(self) -> tuple[Check, ...]:
        def placed(check: Check) -> Check:
            by_proof = self.proven and _bound_on(check.limit.key, self.look_alike.budget) is not None
            return replace(check, where=PROOF if by_proof and _BROKEN_PROOF not in check.estimate.note else REHEARSAL)

        return tuple(map(placed, check_limits(self.point.metrics, self.limits)))


class LookAlikeJudge:
    """For a cohort that is paired with some public people. `spent` is what earlier look-alikes of it cost, and
    `earlier` are the releases of its own genomes."""

    def __init__(
        self,
        paired: Cohort,
        genomes: int,
        workers: Workers,
        spent: Budget | None = None,
        earlier: Sequence[EarlierRelease] = (),
    ) -> None:
        require_count(genomes)
        self.cohort, self.genomes, self.workers, self.spent = paired, genomes, workers, spent
        self.earlier = tuple(each for each in earlier if each.people_in(paired))
        self._studies, self._memo = splits_of(paired, (genomes + 1) // 2, SEED), Memo()
        self._pools: LRUCache[LookAlike, Pool] = LRUCache(_KEPT)
        self._lock = threading.Lock()

    def total(self, method: LookAlike) -> Budget:
        return method.budget + self.spent if self.spent else method.budget

    def rehearsal(self, method: LookAlike, splits: int = SPLITS) -> Pool:
        with self._lock:
            whole: Pool = self._pools.setdefault(method, Pool.of(self._studies, Rehearsed(method), self.workers))
        return Pool(whole.trials[:splits])

    def unsteered(self, method: LookAlike, splits: int = SPLITS) -> Pool:
        """What the budget is to improve on."""
        subject = Rehearsed(method, steered=False)
        trials = self._memo.get("unsteered", lambda: [Trial(study, subject, self.workers) for study in self._studies])
        return Pool(trials[:splits])

    def judge(
        self,
        method: LookAlike,
        limits: Iterable[Limit],
        control: Control,
        *,
        keys: Sequence[str] = FIGURES,
        splits: int = SPLITS,
    ) -> LookAlikeJudgement:
        """With the figures of these `keys`, and of the limits."""
        limits, warnings = applicable(limits), (*method.warnings(self.cohort), *[NO_PROOF] * bool(self.earlier))
        keys, pool = (
            [key for key in FIGURES if key in {*keys, *(limit.key for limit in limits)}],
            self.rehearsal(method, splits),
        )
        try:
            figures = pool.evaluation(control, keys).metrics | cumulative_figures(pool, self.earlier, keys, control)
        except InputError as error:  # half of the cohort is too few for the noise
            figures, warnings = (
                dict.fromkeys(keys, Estimate(note=str(error))),
                (*warnings, f"The rehearsal could not be run. {error}"),
            )
        if not self.earlier:
            figures = {key: _within_proof(key, each, self.total(method)) for key, each in figures.items()}
        return LookAlikeJudgement(
            Point(method.settings, figures), limits, warnings, look_alike=method, proven=not self.earlier
        )
