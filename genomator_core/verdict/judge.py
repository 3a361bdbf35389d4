"""Whether a setting, or a release, passes. The pages, the commands and the library all ask here.

1. One figure meets one limit by `Check.passed`, in `limits.py`.
2. A setting passes if every limit is met in its dry runs and its rehearsal: `Judge.judge`.
3. A release passes if its setting does, and its own genomes do too: `Evidence.checks`.
4. Nothing is written but past `require_guarantee` and `require_passed`.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from cachetools import LRUCache

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator, Hasty
from genomator_core.engine.synthetic import Synthetic, require_count
from genomator_core.metrics.analyses.verification import Verification
from genomator_core.metrics.catalogue import METRICS
from genomator_core.study.exposure_curve import Curve, CurvePoint
from genomator_core.study.pool import Evaluation, Point, Pool
from genomator_core.study.study import SPLITS, Study, split_number
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError, InfeasibleError, InputError
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import Memo
from genomator_core.support.workers import Workers
from genomator_core.verdict.cumulative import EarlierRelease, cumulative_figures
from genomator_core.verdict.dry_runs import EXPOSURE, OWN_KEYS, DryRuns, own_figures
from genomator_core.verdict.limits import DRY_RUN, REHEARSAL, RELEASED, Check, Limit, all_pass, check_limits, in_brief
from genomator_core.verdict.measurements import (
    GLANCE,
    KNOWN_ONLY,
    Measurements,
    NotMeasuredError,
    dry_run_stage,
    rehearsal_stage,
)
from genomator_core.verdict.screening import AS_MADE, REVERSE_SITES

# The splits turn on the cohort alone, so that nobody can shop for a verdict. The first are those that `evaluate` uses.
SEED = 0
MOST_SPLITS = 2 * SPLITS
# No trial is on record for this. It decides how far a setting is measured.
_COMFORT = 1.5  # times its interval, within which a figure on the first splits needs no more
_NEVER_CLEARED = Estimate(
    1.0, 0.0, 1.0, None, f"Past {REVERSE_SITES:,} sites, no genome of the published method can be cleared.", True
)
_FAR_BEYOND = 0.5  # of a limit: a first dry run that misses it by more needs no others
_KEPT_VERDICTS = 400
_KEPT, _KEPT_GLANCES = 3, 16  # settings whose genomes are kept


@dataclass(frozen=True)
class Judgement:
    """The verdict on a setting, as `judge` gives it. It prints as a line to a limit.

    Attributes:
        settings: The setting.
        passed: Whether it meets every limit.
        checks: One for each limit that was reached: measuring stops at a clear failure.
        broken: Those that fail.
        reason: Why it fails, in a sentence.
        warnings: About any earlier releases.

    Example:
        >>> import genomator_core as gt
        >>> print(gt.judge(gt.example_cohort(), gt.Genomator(n=30), count=20, limits={"copy_rate": 0}))
        N = 30, Z = 0 passes.
        pass  Copies at most 0%: measured 0%
    """

    point: Point
    limits: tuple[Limit, ...]
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        label = self.settings.label[0].upper() + self.settings.label[1:]
        lead = f"{label} passes." if self.passed else f"{label} fails. {self.reason}"
        return "\n".join([lead, *(check.line for check in self.checks)])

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


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """The same setting on half of the people, measured against the other half, over several splits."""

    pool: Pool
    evaluation: Evaluation
    curve: list[CurvePoint]


@dataclass(frozen=True, eq=False)
class Evidence:
    """What is known of a release's setting, which is the same under every seed. The limits decide how far that is
    measured, so it answers for no others."""

    limits: tuple[Limit, ...] = ()
    rehearsal: Rehearsal | None = None
    failed_forecasts: dict[str, Estimate] = field(default_factory=dict)  # the dry runs' figures that broke their limits
    together: dict[str, Estimate] = field(default_factory=dict)  # the figures that add up, with the earlier releases
    unmeasured: tuple[str, ...] = ()  # why any of it is missing
    forecasts: dict[str, Estimate] = field(default_factory=dict)  # the dry runs' figures, for each limit that has one

    def figures_alone(self, own: dict[str, Estimate]) -> dict[str, Estimate]:
        """Each is the released genomes' `own`, where it can be."""
        return (self.rehearsal.evaluation.metrics if self.rehearsal else {}) | own

    def checks(self, own: dict[str, Estimate]) -> tuple[Check, ...]:
        """The released genomes must pass, and so must the dry runs: a setting that fails is not saved by a lucky
        seed."""

        def placed(check: Check) -> Check:
            limit = check.limit
            if check.passed and limit.key in self.failed_forecasts:
                return Check(limit, self.failed_forecasts[limit.key], DRY_RUN)
            return replace(check, where=RELEASED if limit.metric.of_release else REHEARSAL)

        return tuple(map(placed, check_limits(self.figures_alone(own) | self.together, self.limits)))


class Judge:
    """Judges settings for a release of so many `genomes`.

    What needs a holdout is measured in a rehearsal: half as many genomes from half of the people, since leakage grows
    with genomes per person. The rest is measured in dry runs on everyone. No secret seed enters either.
    Where there are `earlier` releases from these people, the privacy figures are of all of them together.
    """

    def __init__(self, cohort: Cohort, genomes: int, workers: Workers, earlier: Sequence[EarlierRelease] = ()) -> None:
        require_count(genomes)
        self.cohort, self.count, self.workers = cohort, (genomes + 1) // 2, workers
        self.earlier = tuple(each for each in earlier if set(each.cohort.roster.names) & set(cohort.roster.names))
        self.measured = Measurements()
        self._memo, self._lock = Memo(), threading.Lock()
        self._heavy: LRUCache[Genomator, Memo] = LRUCache(_KEPT)
        self._glances: LRUCache[Genomator, Trial] = LRUCache(_KEPT_GLANCES)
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

    def split(self, number: int) -> Study:
        if number == 0 and not self.preview.note:
            return self.preview
        return self._memo.get(number, lambda: split_number(number, self.cohort, self.count, SEED))

    def _held(self, settings: Genomator) -> Memo:
        with self._lock:
            memo: Memo = self._heavy.setdefault(settings, Memo())
            return memo

    def glanced(self, settings: Genomator, *, thorough: bool = False) -> Trial:
        """On one split of a preview. Only a setting that somebody chose is worth a `thorough` solver."""
        subject = settings if thorough or settings.reach else Hasty.of(settings)  # the local method has one solver
        fresh = Trial(self.preview, subject, self.workers)
        with self._lock:
            trial: Trial = self._glances.setdefault(subject, fresh)
            return trial

    def rehearsal(self, settings: Genomator, splits: int) -> Pool:
        def trial(number: int) -> Trial:
            study = self.split(number)
            return (
                self.glanced(settings, thorough=True) if study is self.preview else Trial(study, settings, self.workers)
            )

        held = self._held(settings)
        return Pool([held.get(number, partial(trial, number)) for number in range(splits)])

    def rehearsed(self, settings: Genomator, keys: Sequence[str], splits: int, control: Control) -> dict[str, Estimate]:
        """A figure that the cohort is too small for has only a note."""

        def measure(keys: list[str]) -> Point:
            try:
                pool = self.rehearsal(settings, splits)
                found = pool.evaluation(control, keys)
                together = cumulative_figures(pool, self.earlier, keys, control)
            except InputError as error:
                return Point(settings, dict.fromkeys(keys, Estimate(note=str(error))))
            return Point(settings, found.metrics | together, found.warnings)

        return self.measured.get(settings, rehearsal_stage(splits), keys, measure, control)

    def glance(
        self, settings: Genomator, keys: Sequence[str], control: Control, *, thorough: bool = False
    ) -> dict[str, Estimate]:
        """Enough to steer a search or to colour a map, and no more."""

        def measure(keys: list[str]) -> Point:
            pool = Pool([self.glanced(settings, thorough=thorough)])
            try:
                found = pool.evaluation(control, [key for key in keys if key != AS_MADE.key])
            except InputError as error:  # N is more than a split allows
                raise InfeasibleError(str(error)) from None
            as_made = {AS_MADE.key: pool.estimate_of(AS_MADE, control)} if AS_MADE.key in keys else {}
            return Point(settings, found.metrics | as_made, found.warnings)

        return self.measured.get(settings, GLANCE, keys, measure, control, again=thorough)

    def _forecast(
        self, settings: Genomator, limits: tuple[Limit, ...], replacing: bool, control: Control
    ) -> dict[str, Estimate]:
        """Whatever the limits, the first dry run is made: it shows that the whole cohort can be generated."""

        def runs() -> DryRuns:
            return self._held(settings).get(
                ("dry", replacing), lambda: DryRuns(self.everyone, settings, replacing, self.workers, self.earlier)
            )

        def first(keys: list[str]) -> Point:
            own = runs().first([key for key in keys if key in OWN_KEYS], control)
            exposure = {EXPOSURE: runs().exposure(control), AS_MADE.key: runs().as_made(control)}
            return Point(settings, {key: replace(each, provisional=True) for key, each in own.items()} | exposure)

        def every(keys: list[str]) -> Point:
            return Point(settings, runs().forecast(keys, control))

        keys, stage = (
            sorted(limit.key for limit in limits if limit.key in OWN_KEYS),
            partial(dry_run_stage, replacing=replacing),
        )
        figures = self.measured.get(settings, stage(first=True), [*keys, EXPOSURE], first, control)
        broken = Judgement(Point(settings, figures), limits).broken
        if any(check.limit.key == EXPOSURE or check.excess > _FAR_BEYOND for check in broken):
            return figures
        return figures | self.measured.get(settings, stage(first=False), keys, every, control)

    def judge(self, settings: Genomator, limits: Sequence[Limit], replacing: bool, control: Control) -> Judgement:
        with self._lock:
            point = self._points.get((settings, frozenset(limits), replacing))
        if point is None:
            try:
                point = Point(settings, self._figures(settings, tuple(limits), replacing, control))
            except (InfeasibleError, InputError) as error:
                point = Point(settings, warnings=(str(error),))
            if control is not KNOWN_ONLY:
                self.recall([point], limits, replacing)
        return Judgement(point, tuple(limits))

    def known(self, settings: Genomator, limits: Sequence[Limit], replacing: bool) -> Judgement | None:
        """What `judge` would give, where it would have nothing more to measure."""
        try:
            return self.judge(settings, limits, replacing, KNOWN_ONLY)
        except NotMeasuredError:
            return None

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

    def evidence(
        self, settings: Genomator, made: Synthetic, limits: tuple[Limit, ...], replacing: bool, control: Control
    ) -> Evidence:
        """For a release that was `made` at this setting."""
        rehearsal, failed, forecasts, unmeasured = None, {}, {}, []
        if limits:
            verdict = self.judge(settings, limits, replacing, control)
            forecasts = {check.limit.key: check.estimate for check in verdict.checks if check.where == DRY_RUN}
            failed = {check.limit.key: check.estimate for check in verdict.broken if check.where == DRY_RUN}
            if not verdict.point.feasible:
                failed = {limit.key: Estimate() for limit in limits}
                unmeasured.append(f"The setting could not be judged. {verdict.reason}")
        try:
            pool = self.rehearsal(settings, self.decisive(settings, limits, control)[0])
            evaluation = replace(pool.evaluation(control), analyses=self.rehearsal(settings, SPLITS).analyses(control))
            rehearsal = Rehearsal(pool, evaluation, Curve(pool.first.study).around(settings, control))
        except (InputError, InfeasibleError) as error:
            unmeasured.insert(0, f"The figures that need a source and a holdout could not be measured. {error}")
        adding = [key for key, metric in METRICS.items() if metric.adds_up and self.earlier]
        own, everyone = [key for key in adding if key in OWN_KEYS], replace(self.everyone, count=made.cohort.size)
        together = own_figures(everyone, settings, made, own, control, self.earlier)
        if adding and rehearsal:
            together |= self.rehearsed(settings, [key for key in adding if key not in own], len(pool.trials), control)
        return Evidence(limits, rehearsal, failed, together, tuple(unmeasured), forecasts)

    def recall(self, points: Sequence[Point], limits: Sequence[Limit], replacing: bool) -> None:
        """Take in what `confirmations` gave for the same cohort and number of genomes."""
        with self._lock:
            self._points.update({(point.settings, frozenset(limits), replacing): point for point in points})

    def confirmations(self, limits: Sequence[Limit], replacing: bool) -> dict[Genomator, Point]:
        """The settings that have been judged by these very limits, with their figures."""
        with self._lock:
            return {key[0]: point for key, point in self._points.items() if key[1:] == (frozenset(limits), replacing)}


class LimitsBrokenError(GenomatorError):
    """A release breaks its limits, and nobody has overridden them. The message lists them.

    Example:
        >>> import genomator_core as gt
        >>> try:
        ...     gt.release(gt.example_cohort(), gt.Genomator(n=10), "never", count=20, limits={"strongest_auc": 0.5})
        ... except gt.LimitsBrokenError as error:
        ...     print(str(error)[:55])
        This release breaks its limits, so nothing was written.
    """


def require_guarantee(verification: Verification, settings: Genomator) -> None:
    """No limit asks for this, and nobody can override it."""
    if verification.unseen_pairs or (verification.copies and settings.min_distance):
        raise GenomatorError(
            "The genomes failed the independent check, so nothing was released. Please report this fault."
        )


def require_passed(checks: Sequence[Check], override: str) -> None:
    broken = [str(check) for check in checks if not check.passed]
    if broken and not override.strip():
        raise LimitsBrokenError(
            f"This release breaks its limits, so nothing was written. {'. '.join(broken)}. Choose another setting, "
            "or override the limits with a reason (--override), which the review will record. The verdict on a "
            "setting is the same under every seed."
        )
