"""A search for the most accurate setting that passes, which spends its verdicts near the limits.

Along a ladder of settings, privacy improves as accuracy worsens. Bisection on quick looks finds the last rung that is
accurate enough and the first that is private enough, and only those between them are judged. Each verdict shows how
far the quick looks flatter, and the window is found again with that allowance.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.settings import MAX_WIDE_REACH
from genomator_core.metrics.catalogue import ACCURACY, METRICS, metric_named
from genomator_core.search.presets import NARROW, REACH, WIDE_SIZES, local_rungs, shrunk, usual_reach
from genomator_core.study.pool import Point
from genomator_core.study.study import previews_everyone
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError
from genomator_core.verdict.judge import Judge, Judgement
from genomator_core.verdict.limits import Check, Limit, check_limits

Ladder = Sequence[Genomator]

_VERDICTS = 3  # on one ladder: trying more would bring the luck of the draw back in
_FIRST_ALLOWANCE = 0.4  # of a quick look's interval: about the width of a rehearsal's
# The rungs run through the presets. They decide only which settings are tried.
_LOCAL_STRENGTHS = (0, 1, 2, 3, 4, 5, 6, 7.5, 9, 12)
_WIDE_STRENGTHS = (0, 1, 2, 3, 4, 6, 7.5, 9, 12, 16)
_PUBLISHED = ((10, 0), (25, 0), (25, 1), (60, 1), (100, 1), (100, 3), (150, 3), (150, 6), (150, 10))
_LARGER_WIDE = tuple((WIDE_SIZES[-1], z) for z in (2, 4, 6, 9, 12, 16, 20))
_LARGER_LOCAL = tuple((200, z) for z in (1, 2.5, 4, 5.5, 7, 9, 12, 16))
_SMALLER_LOCAL = tuple((55, z) for z in (0, 0.5, 1, 2, 3, 4, 6))
_WIDER_PUBLISHED = tuple((200, z) for z in (0, 1, 2, 4, 8, 14, 20))


@dataclass(frozen=True)
class Brief:
    """What a meeting asks of a search."""

    limits: tuple[Limit, ...]
    replacing: bool = False
    accuracy: str = ACCURACY  # ranks the settings that pass
    min_distance: int = 1
    reach: int = REACH
    narrow: int | None = NARROW

    @staticmethod
    def of(
        limits: tuple[Limit, ...],
        replacing: bool,
        accuracy: str,
        min_distance: int,
        reach: int | None,
        narrow: int | None,
        cohort: Cohort | None,
    ) -> "Brief":
        """Refuses a bad value. With no reach, it follows the cohort's linkage. One too long for a narrow group goes
        without."""
        reach = (usual_reach(cohort) if cohort and narrow else REACH) if reach is None else reach
        Genomator(min_distance=min_distance, reach=reach)
        narrow = Genomator(reach=reach, narrow=narrow).narrow if narrow and reach <= MAX_WIDE_REACH else None
        return Brief(limits, replacing, metric_named(accuracy).key, min_distance, reach, narrow)

    def _ladder(self, rungs: Sequence[tuple[int, float]], people: int, local: bool) -> Ladder:
        fitted, (reach, narrow) = (
            dict.fromkeys(shrunk(n, z, people // 2) for n, z in rungs),
            (self.reach, self.narrow) if local else (None, None),
        )
        return [Genomator(n, z, self.min_distance, reach=reach, narrow=narrow) for n, z in fitted]

    def ladders(self, people: int) -> list[Ladder]:
        local = local_rungs(_WIDE_STRENGTHS if self.narrow else _LOCAL_STRENGTHS, people // 2, self.narrow)
        return [self._ladder(local, people, True), self._ladder(_PUBLISHED, people, False)]

    def wider_ladders(self, people: int) -> list[Ladder]:
        return [
            self._ladder(_LARGER_WIDE if self.narrow else _LARGER_LOCAL, people, True),
            self._ladder(_SMALLER_LOCAL, people, True),
            self._ladder(_WIDER_PUBLISHED, people, False),
        ]


class Faults(NamedTuple):
    leaky: bool
    wrong: bool  # not accurate enough, or not to be generated

    @staticmethod
    def of(point: Point, broken: Sequence[Check]) -> "Faults":
        privacy = [check.limit.metric.family == "privacy" for check in broken if point.feasible]
        return Faults(any(privacy), not (point.feasible and all(privacy)))


class Search:
    def __init__(self, judge: Judge, brief: Brief, control: Control) -> None:
        self.judge, self.brief, self._control = judge, brief, control
        self.looks: dict[Genomator, Point] = {}
        self.judged: dict[Genomator, Judgement] = {}
        self.accurate: list[Ladder] = []  # those with a rung that looked accurate enough
        self._allowance: dict[str, float] = {}
        # Exposure on the small draws is slow, and says little of the dry run's.
        limits = [limit for limit in brief.limits if not limit.metric.scope]
        self._privacy = [limit for limit in limits if limit.metric.family == "privacy"]
        self._accuracy = [limit for limit in limits if limit not in self._privacy]

    def _stage(self, verb: str, settings: Genomator) -> Control:
        size = f"{2 * self.judge.count:,} genomes at {len(self.judge.cohort.sites):,} sites"
        part = self._control.part(f"{verb} {settings.label}, for {size}", 0, 1)
        part.report("", 0, 1)
        return part

    def _look(self, settings: Genomator, limits: Sequence[Limit]) -> Point:
        keys = sorted({self.brief.accuracy, "failure_rate", *(limit.key for limit in limits)})
        try:
            control = self._stage("Looking at", settings)
            # A few of many people leak far more than all of them, and would rule out settings that pass.
            whole = [] if previews_everyone(self.judge.cohort) else [key for key in keys if METRICS[key].adds_up]
            figures = self.judge.glance(settings, [key for key in keys if key not in whole], control)
            figures |= self.judge.rehearsed(settings, whole, 1, control) if whole else {}
            point = Point(settings, figures | self.looks.get(settings, Point(settings)).metrics)
        except InfeasibleError as error:
            point = Point(settings, warnings=(str(error),))
        self.looks[settings] = point
        return point

    def look(self, settings: Genomator) -> Point:
        return self._look(settings, [*self._accuracy, *self._privacy])

    def _looks_beyond(self, settings: Genomator, limits: Sequence[Limit]) -> bool:
        def beyond(check: Check) -> bool:
            metric, value = check.limit.metric, check.estimate.value
            if value is None or metric.key not in self._allowance:
                return check.beyond_by(_FIRST_ALLOWANCE)
            return metric.cost(value + self._allowance[metric.key]) > metric.cost(check.limit.bound)

        point = self._look(settings, limits)
        return not point.feasible or any(map(beyond, check_limits(point.metrics, limits)))

    def confirm(self, settings: Genomator) -> Faults:
        brief, control = self.brief, self._stage("Judging", settings)
        found = self.judged[settings] = self.judge.judge(settings, brief.limits, brief.replacing, control)
        for check in found.checks:
            if check.judged is not None and (seen := self.looks[settings].value(check.limit.key)) is not None:
                self._allowance[check.limit.key] = check.judged - seen
        return Faults.of(found.point, found.broken)

    def _window(self, rungs: Ladder) -> Ladder:
        rungs = rungs[: bisect_left(rungs, True, key=lambda one: self._looks_beyond(one, self._accuracy))]
        if not rungs or self._looks_beyond(rungs[-1], self._privacy):
            return ()
        return rungs[bisect_left(rungs[:-1], True, key=lambda one: not self._looks_beyond(one, self._privacy)) :]

    def climb(self, ladder: Ladder, *, any_pass: bool = False) -> None:
        """With `any_pass`, it does not go on from the first pass to a more accurate one."""
        rungs, passed = ladder, False
        for _ in range(_VERDICTS):
            if (any_pass and self.passing) or not (window := self._window(rungs)):
                break
            pick = window[0 if passed else len(window) // 2]
            self.look(pick)
            (leaky, wrong), place = self.confirm(pick), rungs.index(pick)
            passed |= not (leaky or wrong)
            rungs = () if leaky and wrong else rungs[place + 1 :] if leaky else rungs[:place]
        if any(not self._looks_beyond(one, self._accuracy) for one in ladder if one in self.looks):
            self.accurate.append(ladder)

    @property
    def passing(self) -> list[Judgement]:
        return [judgement for judgement in self.judged.values() if judgement.passed]
