"""The most accurate setting that meets the limits, confirmed on a split that did not choose it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from genomator_core.choose.limits import Limit, all_pass, check_limits
from genomator_core.choose.sweep import Point, measure_point
from genomator_core.metrics.catalogue import METRICS
from genomator_core.study.study import Study
from genomator_core.support.control import Control
from genomator_core.support.seeds import derive

_MOST_CONFIRMATIONS = 3  # trying more would bring the luck of the draw back in


@dataclass(frozen=True)
class Recommendation:
    chosen: Point | None  # as the sweep measured it
    confirmation: Point | None  # the same setting on the fresh split
    nearest: Point | None  # where none is chosen, the one that comes closest
    reasons: tuple[str, ...]


def passing(points: Sequence[Point], limits: Sequence[Limit], accuracy: str) -> list[Point]:
    """Most accurate first; failure-prone settings last, since they under-use hard clusters."""

    def rank(point: Point) -> tuple[bool, float]:
        value = point.value(accuracy)
        return point.failure_prone, float("inf") if value is None else METRICS[accuracy].cost(value)

    return sorted((point for point in points if all_pass(point.metrics, limits)), key=rank)


def recommend(
    points: Sequence[Point],
    limits: Sequence[Limit],
    accuracy: str,
    study_for: Callable[[int], Study],
    seed: int,
    control: Control,
) -> Recommendation:
    """`study_for(seed)` makes a study like the sweep's, whose own seed was `seed`."""
    candidates, metric = passing(points, limits, accuracy), METRICS[accuracy]
    setbacks: list[str] = []
    if not candidates:
        return _obstacles([point for point in points if point.feasible], limits)
    fresh = study_for(derive(seed, "confirmation") % 10**6)
    for point in candidates[:_MOST_CONFIRMATIONS]:
        again = measure_point(fresh, point.settings, control)
        if all_pass(again.metrics, limits):
            standing = "the most accurate that was confirmed" if setbacks else "the most accurate"
            if not point.failure_prone and any(other.failure_prone for other in candidates):
                standing += ", leaving aside those that are failure-prone"
            reasons = (
                f"Of {len(points)} settings, {len(candidates)} met every limit, and {point.settings.label} is "
                f"{standing} ({metric.name} {metric.show(point.value(accuracy))}).",
                f"It met every limit again on a fresh split and seed ({metric.name} "
                f"{metric.show(again.value(accuracy))}).",
            )
            return Recommendation(point, again, None, (*reasons, *setbacks, *point.warnings))
        failed = [str(check) for check in check_limits(again.metrics, limits) if not check.passed]
        cause = "; ".join(failed) if again.feasible else "it could not be generated"
        setbacks.append(f"{point.settings.label} passed on the map, but not on a fresh split ({cause}).")
    advice = "These settings sit too near the limits to rely on. Try a wider grid, or reconsider a limit."
    return Recommendation(None, None, candidates[0], (*setbacks, advice))


def _obstacles(points: Sequence[Point], limits: Sequence[Limit]) -> Recommendation:
    if not points:
        return Recommendation(None, None, None, ("No setting on the grid can be generated. Try larger N or lower Z.",))

    def shortfall(point: Point, among: Sequence[Limit]) -> tuple[int, float]:
        excesses = [check.excess for check in check_limits(point.metrics, among) if not check.passed]
        return len(excesses), sum(excesses)

    nearest = min(points, key=lambda point: shortfall(point, limits))
    missed = "; ".join(str(check) for check in check_limits(nearest.metrics, limits) if not check.passed)
    reasons = [f"{nearest.settings.label} comes nearest. In its way: {missed}."]
    for limit in limits:
        others = [other for other in limits if other != limit]
        if not any(all_pass(point.metrics, [limit]) for point in points):
            best = min(
                points, key=lambda point: (shortfall(point, [limit]), limit.metric.cost(point.value(limit.key) or 0))
            )
            reasons.append(
                f"No setting meets this limit even alone. {check_limits(best.metrics, [limit])[0]}, at "
                f"{best.settings.label}."
            )
        elif freed := sum(all_pass(point.metrics, others) for point in points):
            reasons.append(f"Without the limit on {limit.metric.name}, {freed} would pass.")
    return Recommendation(None, None, nearest, tuple(reasons))
