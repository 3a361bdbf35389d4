"""The one verdict on a setting. Tune, Map, the commands and a release all ask a `Judge`."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from cachetools import LRUCache

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator, Hasty
from genomator_core.engine.synthetic import require_count
from genomator_core.study.pool import Point, Pool
from genomator_core.study.study import SPLITS, Study, split_number
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, InputError
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import Memo
from genomator_core.support.workers import Workers
from genomator_core.verdict.cumulative import EarlierRelease, cumulative_figures
from genomator_core.verdict.dry_runs import EXPOSURE, OWN_KEYS, DryRuns
from genomator_core.verdict.limits import DRY_RUN, REHEARSAL, Check, Limit, all_pass, check_limits, in_brief
from genomator_core.verdict.screening import REVERSE_SITES

# The splits turn on the cohort alone, so that nobody can shop for a verdict. The first are those that `evaluate` uses.
SEED = 0
MOST_SPLITS = 2 * SPLITS
_COMFORT = 1.5  # times its interval, within which a figure on the first splits needs no more
_NEVER_CLEARED = Estimate(
    1.0, 0.0, 1.0, None, f"Past {REVERSE_SITES:,} sites, no genome of the published method can be cleared.", True
)
_FAR_BEYOND = 0.5  # of a limit: a first dry run that misses it by more needs no others
_KEPT_VERDICTS = 400
_KEPT = 3  # settings whose genomes are kept


@dataclass(frozen=True)
class Judgement:
    """A setting's figures from its rehearsal and dry run, against limits. Some may not have been reached."""

    point: Point
    limits: tuple[Limit, ...]

    @property
    def settings(self) -> Genomator:
        return self.point.settings

    @property
    def checks(self) -> tuple[Check, ...]:
        reached = (limit for limit in self.limits if limit.key in self.point.metrics)
        return tuple(
            replace(check, where=DRY_RUN if check.limit.metric.of_release else REHEARSAL)
            for check in check_limits(self.point.metrics, reached)
        )

    @property
    def broken(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if not check.promising)

    @property
    def passed(self) -> bool:
        return all_pass(self.point.metrics, self.limits)

    @property
    def reason(self) -> str:
        return in_brief(self.broken) if self.point.feasible else " ".join(self.point.warnings)


class Judge:
    """Judges settings for a release of so many `genomes`.

    What needs a holdout is measured in a rehearsal: half as many genomes from half of the people, since leakage grows
    with genomes per person. The rest is measured in dry runs on everyone. No secret seed enters either.
    Where there are `earlier` releases from these people, the privacy figures are of all of them together.
    """

    def __init__(
        self,
        cohort: Cohort,
        genomes: int,
        workers: Workers,
        begun: Callable[[Genomator], Sequence[Trial]] | None = None,
        earlier: Sequence[EarlierRelease] = (),
    ) -> None:
        """`begun` gives a setting's trials on the first of these very splits, where they are held elsewhere."""
        require_count(genomes)
        self.cohort, self.count, self.workers, self._begun = cohort, (genomes + 1) // 2, workers, begun
        self.earlier = tuple(each for each in earlier if set(each.cohort.roster.names) & set(cohort.roster.names))
        self._memo, self._lock = Memo(), threading.Lock()
        self._heavy: LRUCache[Genomator, Memo] = LRUCache(_KEPT)
        self._glances: LRUCache[Genomator, Pool] = LRUCache(2 * _KEPT)
        self._points: LRUCache[tuple[Genomator, frozenset[Limit], bool], Point] = LRUCache(_KEPT_VERDICTS)

    def resized(self, cohort: Cohort, genomes: int) -> "Judge":
        """For a smaller release from the same people."""
        return Judge(cohort, genomes, self.workers, earlier=self.earlier)

    @property
    def everyone(self) -> Study:
        return self._memo.get("whole", lambda: Study(self.cohort, None, 2 * self.count, SEED))

    @property
    def preview(self) -> Study:
        return self._memo.get("preview", lambda: Study.preview(self.cohort, self.count, SEED))

    def _held(self, settings: Genomator) -> Memo:
        with self._lock:
            memo: Memo = self._heavy.setdefault(settings, Memo())
            return memo

    def rehearsal(self, settings: Genomator, splits: int) -> Pool:
        held = self._held(settings)
        begun = held.get("begun", lambda: self._begun(settings) if self._begun else ())

        def trial(number: int) -> Trial:
            study = self._memo.get(number, lambda: split_number(number, self.cohort, self.count, SEED))
            return held.get(number, lambda: Trial(study, settings, self.workers))

        return Pool([*begun[:splits], *map(trial, range(len(begun), splits))])

    def rehearsed(self, settings: Genomator, keys: Sequence[str], splits: int, control: Control) -> dict[str, Estimate]:
        """A figure that the cohort is too small for has only a note."""

        def measure() -> dict[str, Estimate]:
            try:
                pool = self.rehearsal(settings, splits)
                return pool.evaluation(control, keys).metrics | cumulative_figures(pool, self.earlier, keys, control)
            except InputError as error:
                return dict.fromkeys(keys, Estimate(note=str(error)))

        return self._memo.get((settings, splits, *keys), measure)

    def glance(self, settings: Genomator, keys: Sequence[str], control: Control) -> dict[str, Estimate]:
        """On one split of a preview: enough to steer a search, and no more."""
        fresh = Pool.of([self.preview], Hasty.of(settings), self.workers)
        with self._lock:
            pool: Pool = self._glances.setdefault(settings, fresh)
        return self._memo.get((settings, "glance", *keys), lambda: pool.evaluation(control, keys).metrics)

    def _forecast(
        self, settings: Genomator, limits: tuple[Limit, ...], replacing: bool, control: Control
    ) -> dict[str, Estimate]:
        """Whatever the limits, the first dry run is made: it shows that the whole cohort can be generated."""
        runs = self._held(settings).get(
            ("dry", replacing), lambda: DryRuns(self.everyone, settings, replacing, self.workers, self.earlier)
        )
        keys = sorted(limit.key for limit in limits if limit.key in OWN_KEYS)

        def first() -> dict[str, Estimate]:
            figures = {key: replace(each, provisional=True) for key, each in runs.first(keys, control).items()}
            return figures | {EXPOSURE: runs.exposure(control)}

        figures = self._memo.get((settings, replacing, "first", *keys), first)
        broken = Judgement(Point(settings, figures), limits).broken
        if any(check.limit.key == EXPOSURE or check.excess > _FAR_BEYOND for check in broken):
            return figures
        return figures | self._memo.get((settings, replacing, *keys), lambda: runs.forecast(keys, control))

    def judge(self, settings: Genomator, limits: Sequence[Limit], replacing: bool, control: Control) -> Judgement:
        point = self.confirmations(limits, replacing).get(settings)
        if point is None:
            try:
                point = Point(settings, self._figures(settings, tuple(limits), replacing, control))
            except (InfeasibleError, InputError) as error:
                point = Point(settings, warnings=(str(error),))
            self.recall([point], limits, replacing)
        return Judgement(point, tuple(limits))

    def _figures(
        self, settings: Genomator, limits: tuple[Limit, ...], replacing: bool, control: Control
    ) -> dict[str, Estimate]:
        """No more than it takes to decide."""

        def fail(figures: dict[str, Estimate]) -> bool:
            return bool(Judgement(Point(settings, figures), limits).broken)

        if not settings.reach and len(self.cohort.sites) > REVERSE_SITES and fail({EXPOSURE: _NEVER_CLEARED}):
            return {EXPOSURE: _NEVER_CLEARED}
        figures = self._forecast(settings, limits, replacing, control.part("Making dry runs", 0, 0.2))
        return figures if fail(figures) else figures | self.decisive(settings, limits, control)[1]

    def decisive(
        self, settings: Genomator, limits: Sequence[Limit], control: Control
    ) -> tuple[int, dict[str, Estimate]]:
        """The rehearsal on its first splits, or on twice as many where a figure is near its limit."""
        limits = [limit for limit in limits if not limit.metric.of_release]
        keys = sorted({"failure_rate", *(limit.key for limit in limits)})
        early = self.rehearsed(settings, keys, SPLITS, control.part("Rehearsing", 0.2, 0.6))
        checks = check_limits(early, limits)
        if any(check.beyond_by(0) for check in checks):
            return SPLITS, {key: replace(estimate, provisional=True) for key, estimate in early.items()}
        if not any(check.beyond_by(_COMFORT) for check in checks):
            return SPLITS, early
        return MOST_SPLITS, self.rehearsed(settings, keys, MOST_SPLITS, control.part("Rehearsing further", 0.6, 1))

    def recall(self, points: Sequence[Point], limits: Sequence[Limit], replacing: bool) -> None:
        """Take in what `confirmations` gave for the same cohort and number of genomes."""
        with self._lock:
            self._points.update({(point.settings, frozenset(limits), replacing): point for point in points})

    def confirmations(self, limits: Sequence[Limit], replacing: bool) -> dict[Genomator, Point]:
        """The settings that have been judged by these very limits, with their figures."""
        with self._lock:
            return {key[0]: point for key, point in self._points.items() if key[1:] == (frozenset(limits), replacing)}
