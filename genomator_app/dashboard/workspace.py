"""One visitor's jobs and charts for a survey and a seed. All of it is bounded."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from enum import IntEnum
from typing import Any

from cachetools import LRUCache

from genomator_app.dashboard.jobs import Job, Jobs
from genomator_app.dashboard.survey import FIGURES, Survey
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator
from genomator_core.study.exposure_curve import Curve
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study
from genomator_core.support.control import Control
from genomator_core.support.errors import CancelledError, InfeasibleError
from genomator_core.support.memo import Memo
from genomator_core.verdict.judge import SEED
from genomator_core.verdict.limits import Limit

_TRIALS = 20
_JOBS = 240
_FULLY_KEPT = 6  # settings whose genomes are kept for all sites and splits


class Depth(IntEnum):
    """How thoroughly a setting is measured."""

    QUICK = 0  # one split, of a preview where the cohort is large
    ALL_SITES = 1  # one split of the whole cohort
    FULL = 2  # the whole cohort, pooled over the verdict's splits


class Workspace:
    """The seed chooses the split that charts are drawn from. Figures are the survey's, whatever the seed."""

    def __init__(self, survey: Survey, seed: int) -> None:
        self.survey, self.judge, self.seed = survey, survey.judge, seed
        self.cohort, self.count, self.workers = self.judge.cohort, self.judge.count, self.judge.workers
        self.jobs, self._refinements = Jobs(_JOBS), Jobs(_FULLY_KEPT)
        self._pools: LRUCache[tuple[Generator, Study], Pool] = LRUCache(_TRIALS)
        self._lock, self._memo = threading.Lock(), Memo()

    @property
    def study(self) -> Study:
        if self.seed == SEED:
            return self.judge.preview
        return self._memo.get("study", lambda: Study.preview(self.cohort, self.count, self.seed))

    @property
    def previewed(self) -> bool:
        return bool(self.study.note)

    def study_at(self, depth: Depth) -> Study:
        if depth == Depth.QUICK or not self.previewed:
            return self.study
        if self.seed == SEED:
            return self.judge.split(0)
        return self._memo.get("all sites", lambda: Study.of(self.cohort, self.count, self.seed))

    @property
    def curve(self) -> Curve:
        return self._memo.get("curve", lambda: Curve(self.study))

    def pool(self, generator: Generator, depth: Depth = Depth.QUICK) -> Pool:
        """On the seed's one split."""
        study = self.study_at(depth)
        if isinstance(generator, Genomator) and self.seed == SEED:
            return (
                Pool([self.judge.glanced(generator, thorough=True)])
                if study is self.study
                else self.judge.rehearsal(generator, 1)
            )
        with self._lock:
            pool: Pool = self._pools.setdefault((generator, study), Pool.of([study], generator, self.workers))
            return pool

    def best(self, settings: Genomator, limits: tuple[Limit, ...]) -> tuple[Depth, Pool]:
        """The most thorough measurement on the verdict's splits that is ready to show."""
        for depth in (Depth.FULL, Depth.ALL_SITES):
            if pool := self._refinements.result((settings, limits, depth)):
                return depth, pool
        return Depth.QUICK, Pool([self.judge.glanced(settings, thorough=True)])

    def refine(
        self, settings: Genomator, limits: tuple[Limit, ...], shown: Depth, after: Sequence[Job[Any]] = ()
    ) -> Job[Pool]:
        """A job that measures one step more thoroughly than `shown`."""
        depth = Depth.ALL_SITES if shown == Depth.QUICK and self.previewed else Depth.FULL
        survey, judge = self.survey, self.judge

        def work(control: Control) -> Pool:
            if not survey.glance(settings, control.silent(), thorough=True):
                raise CancelledError("There is nothing to refine: the setting cannot be met.")
            splits = survey.rehearse(settings, limits, control) if depth == Depth.FULL else 1
            pool = judge.rehearsal(settings, splits)
            pool.evaluation(control, FIGURES)  # figures that were saved come without their genomes
            judge.rehearsed(settings, FIGURES, splits, control)
            return pool

        return self._refinements.start((settings, limits, depth), work, after)

    def cancel_all_but(self, wanted: Sequence[Job[Any]]) -> None:
        for jobs in (self.jobs, self._refinements):
            jobs.cancel_all_but(wanted)

    def sweep(self, settings: Sequence[Genomator], depth: Depth = Depth.QUICK) -> Job[None]:
        """A job that adds these to the survey, each on one split."""
        survey, judge = self.survey, self.judge

        def quickly(control: Control) -> None:
            for done, _ in enumerate(judge.workers.map(Survey.glance, survey, settings, control), 1):
                control.report("Sweeping", done, len(settings))

        def in_turn(control: Control) -> None:
            """One setting can take minutes, so progress is reported from within each."""
            for done, one in enumerate(settings):
                with suppress(InfeasibleError):
                    judge.rehearsed(
                        one, FIGURES, 1, control.part("Measuring", done / len(settings), (done + 1) / len(settings))
                    )

        return self.jobs.start(("sweep", tuple(settings), depth), quickly if depth == Depth.QUICK else in_turn)
