"""One visitor's results for one cohort, number of genomes and seed. All of it is bounded."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from typing import Any

from cachetools import LRUCache

from genomator_app.dashboard.jobs import Job, Jobs
from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator
from genomator_core.search.grid import MAX_POINTS, point_of, sweep_points
from genomator_core.study.exposure_curve import Curve
from genomator_core.study.pool import Point, Pool
from genomator_core.study.scaling import Scaling
from genomator_core.study.study import Study, splits_of
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.errors import CancelledError, InfeasibleError
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import Memo
from genomator_core.support.workers import Workers
from genomator_core.verdict.cumulative import EarlierRelease
from genomator_core.verdict.judge import Judge, Judgement
from genomator_core.verdict.limits import Limit

_TRIALS = 40
_JOBS = 240
_TRAIL = 30
_FULLY_KEPT = 6  # settings whose genomes are kept for all sites and splits


class Depth(IntEnum):
    """How thoroughly a setting is measured."""

    QUICK = 0  # one split, of a preview where the cohort is large
    ALL_SITES = 1  # one split of the whole cohort
    FULL = 2  # the whole cohort, pooled over splits


class Workspace:
    def __init__(
        self, cohort: Cohort, count: int, seed: int, workers: Workers, earlier: Sequence[EarlierRelease] = ()
    ) -> None:
        self.cohort, self.count, self.seed, self.workers = cohort, count, seed, workers
        self.jobs, self._refinements = Jobs(_JOBS), Jobs(_FULLY_KEPT)
        self.points: dict[Genomator, Point] = {}
        self.trail: dict[Genomator, dict[str, Estimate]] = {}  # settings visited, latest last, with their figures
        self._depths: dict[Genomator, Depth] = {}
        self._quick: LRUCache[Generator, Pool] = LRUCache(_TRIALS)
        self._full: LRUCache[Generator, Pool] = LRUCache(_FULLY_KEPT)
        self._lock, self._memo = threading.RLock(), Memo()
        self.judge = Judge(cohort, 2 * count, workers, earlier)
        self.asked: set[Genomator] = set()  # settings judged at the visitor's wish, which a recommendation weighs too

    @property
    def study(self) -> Study:
        return self._memo.get("study", lambda: Study.preview(self.cohort, self.count, self.seed))

    @property
    def previewed(self) -> bool:
        return bool(self.study.note)

    def studies(self, depth: Depth) -> tuple[Study, ...]:
        if depth == Depth.QUICK:
            return (self.study,)
        first, *others = self._memo.get("splits", lambda: splits_of(self.cohort, self.count, self.seed))
        return (first if self.previewed else self.study, *(others if depth == Depth.FULL else ()))

    @property
    def curve(self) -> Curve:
        return self._memo.get("curve", lambda: Curve(self.study))

    def scaling(self) -> Scaling:
        return self._memo.get("scaling", lambda: Scaling(self.studies(Depth.FULL)))

    def pool(self, generator: Generator, depth: Depth = Depth.QUICK) -> Pool:
        studies = self.studies(depth if depth == Depth.QUICK else Depth.FULL)
        with self._lock:
            kept = self._quick if depth == Depth.QUICK else self._full
            if generator not in kept:
                trials = [Trial(study, generator, self.workers) for study in studies]
                if depth != Depth.QUICK and not self.previewed:
                    trials[0] = self.pool(generator).first
                kept[generator] = Pool(trials)
            pool: Pool = kept[generator]
        return Pool([pool.first]) if depth == Depth.ALL_SITES else pool

    def best(self, settings: Genomator) -> tuple[Depth, Pool]:
        """The most thorough measurement of a setting that is ready to show."""
        for depth in (Depth.FULL, Depth.ALL_SITES):
            if pool := self._refinements.result((settings, depth)):
                return depth, pool
        return Depth.QUICK, self.pool(settings)

    def refine(self, settings: Genomator, shown: Depth, after: Sequence[Job[Any]] = ()) -> Job[Pool]:
        """A job that measures one step more thoroughly than `shown`."""
        depth = Depth.ALL_SITES if shown == Depth.QUICK and self.previewed else Depth.FULL

        def work(control: Control) -> Pool:
            try:
                self.pool(settings).first.synthetic(control.silent())
            except InfeasibleError:
                raise CancelledError("There is nothing to refine: the setting cannot be met.") from None
            pool = self.pool(settings, depth)
            evaluation = pool.evaluation(control)
            self.remember([Point(settings, evaluation.metrics, evaluation.warnings)], depth)
            return pool

        return self._refinements.start((settings, depth), work, after)

    def verdicts(
        self, settings: Sequence[Genomator], limits: tuple[Limit, ...], replacing: bool, after: Sequence[Job[Any]]
    ) -> Job[list[Judgement]]:
        def work(control: Control) -> list[Judgement]:
            found = []
            for done, one in enumerate(settings):
                part = control.part("Judging", done / len(settings), (done + 1) / len(settings))
                found.append(self.judge.judge(one, limits, replacing, part))
                self.asked = self.asked | {one}
            return found

        return self.jobs.start(("verdicts", tuple(settings), limits, replacing), work, after)

    def cancel_all_but(self, wanted: Sequence[Job[Any]]) -> None:
        for jobs in (self.jobs, self._refinements):
            jobs.cancel_all_but(wanted)

    def visit(self, settings: Genomator, figures: dict[str, Estimate]) -> None:
        trail = dict(self.trail)
        trail[settings] = trail.pop(settings, {}) | figures
        self.trail = dict(list(trail.items())[-_TRAIL:])

    def remember(self, points: Iterable[Point], depth: Depth) -> None:
        """A point never takes the place of a more thorough one."""
        with self._lock:
            new = {point.settings: point for point in points if self._depths.get(point.settings, depth) <= depth}
            # Replaced, never changed in place: a page may be reading it.
            self.points = dict(list((self.points | new).items())[-2 * MAX_POINTS :])
            self._depths = {one: depth if one in new else self._depths[one] for one in self.points}

    def _known(self, depth: Depth) -> dict[Genomator, Point]:
        least = Depth.QUICK if depth == Depth.ALL_SITES and not self.previewed else depth
        with self._lock:
            return {one: point for one, point in self.points.items() if self._depths[one] >= least}

    def sweep(self, settings: Sequence[Genomator], depth: Depth = Depth.QUICK) -> Job[list[Point]]:
        """A job that adds to `points` as each is finished, and returns them all."""

        def quickly(control: Control) -> Iterator[Point]:
            return sweep_points(self.studies(depth), settings, self._known(depth), self.workers, control)

        def in_turn(control: Control) -> Iterator[Point]:
            """One setting can take minutes, so progress is reported from within each."""
            for done, one in enumerate(settings):
                part = control.part("Measuring", done / len(settings), (done + 1) / len(settings))
                yield self._known(depth).get(one) or point_of(self.pool(one, depth), one, part)

        def work(control: Control) -> list[Point]:
            found = []
            for point in (quickly if depth == Depth.QUICK else in_turn)(control):
                self.remember([point], depth)
                found.append(point)
            return found

        return self.jobs.start(("sweep", tuple(settings), depth), work)
