"""One visitor's results for one cohort, number of genomes and seed. All of it is bounded."""

import threading
from collections.abc import Iterable, Sequence
from typing import Any

from cachetools import LRUCache

from genomator_app.dashboard.jobs import Job, Jobs
from genomator_core.choose.sweep import MAX_POINTS, Point, sweep_points
from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator
from genomator_core.study.curve import Curve
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import Memo
from genomator_core.support.workers import Workers

_TRIALS = 40
_JOBS = 240
_TRAIL = 30


class Workspace:
    def __init__(self, cohort: Cohort, count: int, seed: int, workers: Workers) -> None:
        self.cohort, self.count, self.seed, self.workers = cohort, count, seed, workers
        self.jobs = Jobs(_JOBS)
        self.points: dict[Genomator, Point] = {}
        self.trail: dict[Genomator, dict[str, Estimate]] = {}  # settings visited, latest last, with their figures
        self._trials: LRUCache[Generator, Trial] = LRUCache(_TRIALS)
        self._lock, self._memo = threading.Lock(), Memo()

    def study_with(self, seed: int, keep_sites: Iterable[int] = ()) -> Study:
        return Study.preview(self.cohort, self.count, seed, keep_sites)

    @property
    def study(self) -> Study:
        return self._memo.get("study", lambda: self.study_with(self.seed))

    @property
    def curve(self) -> Curve:
        return self._memo.get("curve", lambda: Curve(self.study))

    def trial(self, generator: Generator) -> Trial:
        with self._lock:
            if generator not in self._trials:
                self._trials[generator] = Trial(self.study, generator, self.workers)
            trial: Trial = self._trials[generator]
            return trial

    def visit(self, settings: Genomator, figures: dict[str, Estimate]) -> None:
        trail = dict(self.trail)
        trail[settings] = trail.pop(settings, {}) | figures
        self.trail = dict(list(trail.items())[-_TRAIL:])

    def remember(self, points: Iterable[Point]) -> None:
        # Replaced, never changed in place: a page may be reading it.
        with self._lock:
            self.points = dict(
                list((self.points | {point.settings: point for point in points}).items())[-2 * MAX_POINTS :]
            )

    def sweep(self, settings: Sequence[Genomator]) -> Job[Any]:
        """A job that adds to `points` as each is finished, and returns them all."""

        def work(control: Control) -> list[Point]:
            found = []
            for point in sweep_points(self.study, settings, self.points, self.workers, control):
                self.remember([point])
                found.append(point)
            return found

        return self.jobs.start(("sweep", tuple(settings)), work)
