"""A setting's best figures, and where it stands against the limits, from those and its verdict, if it has one."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import METRICS
from genomator_core.study.pool import Point
from genomator_core.study.study import SPLITS
from genomator_core.support.errors import InfeasibleError
from genomator_core.support.estimate import Estimate
from genomator_core.verdict.dry_runs import EXPOSURE, REPLACEABLE
from genomator_core.verdict.judge import MOST_SPLITS, Judge, Judgement
from genomator_core.verdict.limits import Check, Limit, check_limits, in_brief, promising
from genomator_core.verdict.measurements import (
    GLANCE,
    KNOWN_ONLY,
    SAVED,
    NotMeasuredError,
    dry_run_stage,
    rehearsal_stage,
)
from genomator_core.verdict.screening import AS_MADE


class Rank(Enum):
    """Best first."""

    PASSES = "passes"
    OPEN = "may pass: not yet confirmed"
    FAILED_CONFIRMATION = "failed confirmation"
    BEYOND = "beyond the limits"
    IMPOSSIBLE = "cannot be generated"


class Assessment(NamedTuple):
    rank: Rank
    reason: str = ""


def as_hints(metrics: Mapping[str, Estimate], replacing: bool) -> dict[str, Estimate]:
    """Figures from outside a verdict pass nothing. Exposure before replacing hints at what could be replaced."""
    hints = {key: replace(estimate, provisional=True) for key, estimate in metrics.items()}
    drawn = hints.get(EXPOSURE, Estimate()).value
    if replacing and drawn is not None and drawn <= REPLACEABLE:
        hints[EXPOSURE] = Estimate(0.0, 0.0, 0.0, provisional=True)
    return hints


def assess(point: Point | None, confirmation: Point | None, limits: Sequence[Limit], replacing: bool) -> Assessment:
    """A setting with no `point` on the map was judged because it looked within the limits to a search."""
    hints = as_hints(point.metrics if point else {}, replacing)
    if confirmation:
        judgement = Judgement(confirmation, tuple(limits))
        if judgement.passed:
            return Assessment(Rank.PASSES)
        failure = Rank.FAILED_CONFIRMATION if point is None or promising(hints, limits) else Rank.BEYOND
        return Assessment(failure if confirmation.feasible else Rank.IMPOSSIBLE, judgement.reason)
    if point and not point.feasible:
        return Assessment(Rank.IMPOSSIBLE, " ".join(point.warnings))
    if point is None or promising(hints, limits):
        return Assessment(Rank.OPEN)
    return Assessment(Rank.BEYOND, in_brief(check for check in check_limits(hints, limits) if not check.promising))


def _hints(judge: Judge, settings: Genomator, replacing: bool) -> dict[str, Estimate]:
    """Each figure from the most thorough stage that has it."""
    stages, figures = judge.measured.of(settings), dict[str, Estimate]()
    order = [GLANCE, *map(rehearsal_stage, (1, SPLITS, MOST_SPLITS))]
    order.insert(2 if SAVED in stages and not stages[SAVED].provisional else 0, SAVED)
    for stage in filter(stages.__contains__, order):
        for key, estimate in stages[stage].metrics.items():
            if stage == GLANCE and judge.earlier and key in METRICS and METRICS[key].adds_up:
                estimate = replace(estimate, lower_bound=True)  # a glance is of the new release alone
            if key != EXPOSURE or stage == SAVED:  # a rehearsal's is of small draws, and not of a release
                figures[key] = estimate
    return as_hints(figures | ({EXPOSURE: figures[AS_MADE.key]} if AS_MADE.key in figures else {}), replacing)


def best_figures(judge: Judge, settings: Genomator, limits: Sequence[Limit], replacing: bool) -> Point:
    """The one value of each measure, which every page shows. It is provisional until it is the one that a verdict by
    these limits, and its review, would give. Nothing is measured here."""
    stages, verdict = judge.measured.of(settings), judge.known(settings, limits, replacing)
    if verdict and not verdict.point.feasible:
        return verdict.point

    def at(stage: str) -> dict[str, Estimate]:
        return stages[stage].metrics if stage in stages else {}

    figures = _hints(judge, settings, replacing)
    of_release = {EXPOSURE, AS_MADE.key, *(limit.key for limit in limits if limit.metric.of_release)}
    with suppress(NotMeasuredError, InfeasibleError):
        rehearsed = at(rehearsal_stage(judge.decisive(settings, limits, KNOWN_ONLY)[0]))
        figures |= {key: each for key, each in rehearsed.items() if key not in of_release}
    for first in (True, False):
        dry = at(dry_run_stage(first=first, replacing=replacing))
        figures |= {key: each for key, each in dry.items() if key in of_release}
    for check in verdict.checks if verdict else ():
        key, known = check.limit.key, figures.get(check.limit.key)
        # A saved verdict may have no stages. And one that fails elsewhere leaves a close call open.
        if known is None or known.provisional or check.promising != Check(check.limit, known).promising:
            figures[key] = check.estimate
    said = (point.warnings for point in reversed(stages.values()) if point.feasible == bool(figures))
    return Point(settings, figures, next(filter(None, said), ()))
