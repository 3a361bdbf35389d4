"""One visitor's look-alikes of one dataset: what was measured of them, and the noise that has been drawn."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from cachetools import LRUCache

from genomator_app.dashboard.dataset import Dataset
from genomator_app.dashboard.jobs import Job, Jobs
from genomator_app.report.comparison import KEYS, Comparison, compare
from genomator_core.look_alike.generator import LookAlike
from genomator_core.release.look_alike import LookAlikeRelease, make_look_alike
from genomator_core.support.control import Control
from genomator_core.support.memo import Memo
from genomator_core.support.workers import Workers
from genomator_core.verdict.limits import Limit
from genomator_core.verdict.look_alike import LookAlikeJudge

_JOBS = 32


class LookAlikes:
    def __init__(self, dataset: Dataset, workers: Workers) -> None:
        self._dataset, self._workers, self._memo, self.jobs = dataset, workers, Memo(), Jobs(_JOBS)
        self._judges: LRUCache[int, LookAlikeJudge] = LRUCache(2)
        self._lock = threading.Lock()

    @property
    def has_public_people(self) -> bool:
        return self._dataset.public is not None or self._dataset.simulated

    def _judge(self, bound: float, genomes: int, control: Control) -> tuple[LookAlike, LookAlikeJudge]:
        dataset, history = self._dataset, self._dataset.history
        method = LookAlike(self._memo.get("public", lambda: dataset.public_people(control)), bound)
        # The Data page's table starts from the people's own numbers, so only equal ones are surely the owner's.
        equal = len(set((dataset.counts or {}).values())) == 1
        cohort = self._memo.get("cohort", lambda: replace(dataset.cohort, quotas_are_chosen=equal))
        paired = method.paired(cohort, control, dataset.raw)
        fresh = LookAlikeJudge(paired, genomes, self._workers, history.spent_on(paired), history.counted)
        with self._lock:
            return method, self._judges.setdefault(genomes, fresh)

    def comparison(
        self, bound: float, genomes: int, limits: tuple[Limit, ...], splits: int, after: Sequence[Job[Comparison]] = ()
    ) -> Job[Comparison]:
        def work(control: Control) -> Comparison:
            method, judge = self._judge(bound, genomes, control)
            return compare(judge, judge.judge(method, limits, control, keys=KEYS, splits=splits), control, splits)

        return self.jobs.start((bound, genomes, limits, splits), work, after)

    def release(self, bound: float, genomes: int, limits: tuple[Limit, ...], control: Control) -> LookAlikeRelease:
        """The noise is drawn once for each bound, so that asking again costs no more."""
        method, judge = self._judge(bound, genomes, control)
        verdict, steering = (
            judge.judge(method, limits, control),
            self._memo.get(bound, lambda: method.steer(judge.cohort, control)),
        )
        made = make_look_alike(judge, verdict, None, self._dataset.history, control, steering)
        compare(judge, verdict, control)  # for the review, while there is a bar of progress
        return made
