"""The most accurate setting that meets the limits in full, confirmed on splits that did not choose it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from genomator_core.choose.limits import Limit, all_pass, check_limits, promising
from genomator_core.choose.sweep import Point
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import METRICS
from genomator_core.support.control import Control
from genomator_core.support.seeds import derive

_MOST_CONFIRMATIONS = 3  # trying more would bring the luck of the draw back in
_MOST_IN_FULL = 5  # provisional settings measured in full, each of which can take minutes


@dataclass(frozen=True)
class Recommendation:
    chosen: Point | None  # as it was measured in full
    confirmation: Point | None  # the same setting on the fresh splits
    nearest: Point | None  # where none is chosen, the one that comes closest
    reasons: tuple[str, ...]


def _ranked(points: Iterable[Point], accuracy: str) -> list[Point]:
    """Most accurate first; failure-prone settings last, since they under-use hard clusters."""

    def rank(point: Point) -> tuple[bool, float]:
        value = point.value(accuracy)
        return point.failure_prone, float("inf") if value is None else METRICS[accuracy].cost(value)

    return sorted(points, key=rank)


def passing(points: Sequence[Point], limits: Sequence[Limit], accuracy: str) -> list[Point]:
    return _ranked((point for point in points if all_pass(point.metrics, limits)), accuracy)


def _candidates(points: Sequence[Point], limits: Sequence[Limit], accuracy: str) -> list[Point]:
    """Provisional settings that are only just within a limit seldom hold, so they get two of the turns."""
    ranked = _ranked((point for point in points if promising(point.metrics, limits)), accuracy)
    narrow = [point for point in ranked if any(check.excess > 0 for check in check_limits(point.metrics, limits))]
    return [point for point in ranked if point not in narrow[2:]] + narrow[2:]


def _failures(point: Point, limits: Sequence[Limit]) -> str:
    failed = [str(check) for check in check_limits(point.metrics, limits) if not check.passed]
    return "; ".join(failed) if point.feasible else "it could not be generated"


def recommend(
    points: Sequence[Point],
    limits: Sequence[Limit],
    accuracy: str,
    measure: Callable[[Genomator, int, Control], Point],
    seed: int,
    control: Control,
) -> Recommendation:
    """`measure(settings, seed, control)` measures on all sites and pooled splits. The sweep's own seed was `seed`."""
    candidates = _candidates(points, limits, accuracy)
    if not candidates:
        return _obstacles([point for point in points if point.feasible], limits)
    setbacks: list[str] = []
    tried, in_full, confirmations = [], 0, 0
    for point in candidates:
        settings = point.settings
        if confirmations == _MOST_CONFIRMATIONS or (point.provisional and in_full == _MOST_IN_FULL):
            continue
        if point.provisional:
            in_full += 1
            point = measure(settings, seed, control.part(f"Measuring {settings.label} in full", 0, 1))
        tried.append(point)
        if not all_pass(point.metrics, limits):
            setbacks.append(f"{settings.label} looked promising, but not in full ({_failures(point, limits)}).")
            continue
        confirmations += 1
        again = measure(
            settings, derive(seed, "confirmation") % 10**6, control.part(f"Confirming {settings.label}", 0, 1)
        )
        if all_pass(again.metrics, limits):
            reasons = _grounds(point, again, points, candidates, accuracy)
            return Recommendation(point, again, None, (*reasons, *_scopes(limits), *setbacks, *point.warnings))
        setbacks.append(f"{settings.label} passed on the map, but not on fresh splits ({_failures(again, limits)}).")
    advice = "No setting that was tried holds up. Try a wider grid or fewer genomes, or reconsider a limit."
    return Recommendation(None, None, tried[0], (*setbacks, advice))


def _grounds(
    point: Point, again: Point, points: Sequence[Point], candidates: Sequence[Point], accuracy: str
) -> tuple[str, str]:
    metric, standing = METRICS[accuracy], "the most accurate"
    if point.settings != candidates[0].settings:
        standing += " that was confirmed"
    if not point.failure_prone and any(other.failure_prone for other in candidates):
        standing += ", leaving aside those that are failure-prone"
    met = "looked within" if any(other.provisional for other in candidates) else "met"
    return (
        f"Of {len(points)} settings, {len(candidates)} {met} every limit, and {point.settings.label} is {standing} "
        f"({metric.name} {metric.show(point.value(accuracy))}).",
        f"It met every limit on all sites, and again on fresh splits of the people ({metric.name} "
        f"{metric.show(again.value(accuracy))}).",
    )


def _scopes(limits: Sequence[Limit]) -> list[str]:
    return [
        f"The limit on {limit.metric.name} covers only {limit.metric.scope} here. A release is also judged on its own "
        "genomes, and fails if they cannot be cleared."
        for limit in limits
        if limit.metric.scope
    ]


def _obstacles(points: Sequence[Point], limits: Sequence[Limit]) -> Recommendation:
    if not points:
        return Recommendation(None, None, None, ("No setting on the grid can be generated. Try larger N or lower Z.",))

    def shortfall(point: Point, among: Sequence[Limit]) -> tuple[int, float]:
        excesses = [check.excess for check in check_limits(point.metrics, among) if not check.promising]
        return len(excesses), sum(excesses)

    nearest = min(points, key=lambda point: shortfall(point, limits))
    missed = "; ".join(str(check) for check in check_limits(nearest.metrics, limits) if not check.promising)
    reasons = [f"{nearest.settings.label} comes nearest. In its way: {missed}."]
    for limit in limits:
        others = [other for other in limits if other != limit]
        if not any(promising(point.metrics, [limit]) for point in points):
            best = min(
                points, key=lambda point: (shortfall(point, [limit]), limit.metric.cost(point.value(limit.key) or 0))
            )
            reasons.append(
                f"No setting meets this limit even alone. {check_limits(best.metrics, [limit])[0]}, at "
                f"{best.settings.label}."
            )
        elif freed := sum(promising(point.metrics, others) for point in points):
            verb = "might" if any(point.provisional for point in points) else "would"
            reasons.append(f"Without the limit on {limit.metric.name}, {freed} {verb} pass.")
    if nearest.provisional:
        reasons.append("These figures are provisional: no setting looked near enough to measure in full.")
    return Recommendation(None, None, nearest, tuple(reasons))
