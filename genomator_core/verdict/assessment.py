"""Where a setting stands against the limits, from its figures on the map and its verdict, if it has one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

from genomator_core.study.pool import Point
from genomator_core.support.estimate import Estimate
from genomator_core.verdict.dry_runs import EXPOSURE, REPLACEABLE
from genomator_core.verdict.judge import Judgement
from genomator_core.verdict.limits import Limit, check_limits, in_brief, promising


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
    """Figures from outside a verdict pass nothing. Exposure on the small draws hints at what could be replaced."""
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
