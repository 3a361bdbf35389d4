"""A grid of N × Z, and its Pareto front."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence

from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import ACCURACY, METRICS, PRIVACY
from genomator_core.study.pool import Point, Pool
from genomator_core.study.study import Study
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, InputError
from genomator_core.support.output import PRIVATE, as_cell
from genomator_core.support.workers import Workers

MAX_POINTS = 400
_ENDS = ("value", "low", "high", "baseline")


def default_axes(source_size: int) -> tuple[list[int], list[float]]:
    """About 6 × 6 values: N up to a third of the source, and Z up to what the largest N can bear."""
    if source_size >= 450:
        return [10, 20, 35, 60, 100, 150], [0, 1, 2, 4, 7, 12]
    largest = min(max(source_size // 3, 8), source_size)
    smallest = min(max(largest // 5, 3), 10, largest)
    sizes = sorted({round(smallest * (largest / smallest) ** (step / 5)) for step in range(6)})
    return sizes, [0, 1, 2, 3, 5, 8] if largest >= 50 else [0, 0.5, 1, 2, 3, 4] if largest >= 20 else [0, 0.25, 0.5, 1]


def reference_settings(largest_n: int, min_distance: int) -> list[Genomator]:
    """The paper's line of settings, and two off it, as far as the cohort allows."""
    line = ((10, 0), (15, 1), (25, 3), (50, 8), (100, 18), (50, 3), (100, 1))
    return [Genomator(n, z, min_distance) for n, z in line if n <= largest_n]


def grid(
    sizes: Iterable[int],
    strengths: Iterable[float],
    min_distance: int = 1,
    reach: int | None = None,
    narrow: int | None = None,
) -> list[Genomator]:
    ns, zs = sorted(set(sizes)), sorted(set(strengths))
    if not 0 < len(ns) * len(zs) <= MAX_POINTS:
        raise InputError(f"The grid has {len(ns) * len(zs):,} points. Give from 1 to {MAX_POINTS}.")
    return [Genomator(n, z, min_distance, reach=reach, narrow=narrow) for n in ns for z in zs]


def point_of(pool: Pool, settings: Genomator, control: Control) -> Point:
    people = min(trial.study.source.largest_cluster for trial in pool.trials)
    if settings.n > people:
        return Point(settings, warnings=(f"N is larger than the {people:,} that a cluster can be drawn from.",))
    try:
        evaluation = pool.evaluation(control)
    except InfeasibleError as error:
        return Point(settings, warnings=(str(error),))
    return Point(settings, evaluation.metrics, evaluation.warnings)


def measure_point(studies: Sequence[Study], settings: Genomator, control: Control) -> Point:
    return point_of(Pool.of(studies, settings), settings, control)


def sweep_points(
    studies: Sequence[Study],
    settings: Sequence[Genomator],
    known: Mapping[Genomator, Point],
    workers: Workers,
    control: Control,
) -> Iterator[Point]:
    """Each setting's point, in order, as it is finished. Known points are not computed again."""
    missing = [one for one in dict.fromkeys(settings) if one not in known]
    fresh, found = workers.map(measure_point, studies, missing, control), dict(known)
    for done, one in enumerate(settings):
        control.report("Sweeping", done, len(settings))
        if one not in found:
            found[one] = next(fresh)
        yield found[one]
    control.report("Sweeping", len(settings), len(settings))


def pareto_front(points: Iterable[Point], accuracy: str = ACCURACY, privacy: str = PRIVACY) -> list[Point]:
    """The points that no other matches on both metrics and beats on one, most accurate first."""
    scored = [
        ((METRICS[accuracy].cost(first), METRICS[privacy].cost(second)), point)
        for point in points
        if (first := point.value(accuracy)) is not None and (second := point.value(privacy)) is not None
    ]
    front: list[tuple[tuple[float, float], Point]] = []
    for costs, point in sorted(scored, key=lambda pair: pair[0]):
        if not front or costs[1] < front[-1][0][1] or costs == front[-1][0]:
            front.append((costs, point))
    return [point for _, point in front]


def as_csv(points: Sequence[Point], front: Sequence[Point], notes: Mapping[Genomator, str]) -> str:
    out = io.StringIO()
    table = csv.writer(out)
    ends = [f"{key}_{end}".removesuffix("_value") for key in METRICS for end in _ENDS]
    table.writerow(
        ["n", "z", "min_distance", "feasible", "pareto", *ends, "note", "measured", "reach", "narrow", "PRIVATE"]
    )
    for point in points:
        note, settings = as_cell(notes.get(point.settings, "")), point.settings
        figures = [getattr(point.estimate(key), end) for key in METRICS for end in _ENDS]
        setting = [settings.n, settings.z, settings.min_distance]
        table.writerow(
            [
                *setting,
                point.feasible,
                point in front,
                *figures,
                note,
                point.reliability,
                settings.reach,
                settings.narrow,
                PRIVATE,
            ]
        )
    return out.getvalue()
