"""The N × Z map: each cell against the limits, estimated where it is not measured; and which to measure next."""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from genomator_core.engine.genomator import Genomator
from genomator_core.search.grid import default_axes
from genomator_core.search.presets import PRESETS, WIDE_SIZES, local_rungs
from genomator_core.study.pool import Point
from genomator_core.support.arrays import Floats
from genomator_core.verdict.judge import Judgement
from genomator_core.verdict.limits import Limit, check_limits

# They run through the rungs of the search's first ladder, so that the two share their work.
_LOCAL_SIZES, _LOCAL_STRENGTHS = (25, 55, 110, 165, 200), (0, 1, 2, 3, 4, 6, 9, 12)
_WIDE_ROWS, _WIDE_STRENGTHS = 6, (0, 1, 2, 4, 6, 9, 12, 16)
# No trial is on record for these three. They decide what is guessed and what is measured first, and no verdict.
_FEWEST_TO_ESTIMATE = 3
_OFFSET = 0.1  # of a limit, so that a figure of 0 has a logarithm
_CURIOSITY = 0.3  # how much being far from every measured cell counts, against being near the boundary


class Outcome(Enum):
    PASSES = "passes"
    OPEN = "may pass"
    RISKY = "too risky"
    INACCURATE = "too inaccurate"
    BOTH = "too risky and too inaccurate"
    IMPOSSIBLE = "cannot be generated"
    UNKNOWN = "not measured"


class Certainty(Enum):
    ESTIMATED = "estimated"  # from other cells, at least in part
    PROVISIONAL = "provisional"
    JUDGED = "judged"


class Cell(NamedTuple):
    outcome: Outcome
    certainty: Certainty = Certainty.ESTIMATED
    used: float = np.inf  # of its tightest limit: the boundary is at 1


def map_axes(source_size: int, local: bool, narrow: int | None = None) -> tuple[list[int], list[float]]:
    if not local:
        return default_axes(source_size)
    rungs, scale = (
        local_rungs(_WIDE_STRENGTHS if narrow else _LOCAL_STRENGTHS, source_size, narrow),
        min(source_size / PRESETS["local"].n, 1),
    )
    sizes = {min(max(round(size * scale), 2), source_size) for size in _LOCAL_SIZES}
    if narrow:
        sizes = {*[size for size in WIDE_SIZES if size <= source_size][-_WIDE_ROWS:], rungs[0][0]}
    return sorted(sizes), [z for _, z in rungs]


def _places(settings: Iterable[Genomator]) -> Floats:
    """On these scales the figures change about evenly."""
    return np.array([(np.log(one.n), np.log1p(one.z)) for one in settings]).reshape(-1, 2)


def local_fit(known: Floats, values: Floats, wanted: Floats) -> Floats:
    """At each wanted place, the height of a plane fitted to the known ones, the nearest counting for most: local linear
    regression with inverse-distance weights."""
    offsets = known[None] - wanted[:, None]
    weights = 1 / (np.sum(offsets**2, axis=2) + 0.01) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    terms = np.concatenate([np.ones((*weights.shape, 1)), offsets], axis=2)
    # The ridge leaves the plane level in a direction that the known places do not span.
    normal = np.einsum("wk,wki,wkj->wij", weights, terms, terms) + np.diag([0, 1e-6, 1e-6])
    return np.asarray(np.linalg.solve(normal, np.einsum("wk,wki,k->wi", weights, terms, values)[..., None])[:, 0, 0])


def _estimates(grid: Sequence[Genomator], points: Sequence[Point], limit: Limit) -> Floats:
    """Of the share of a limit that each cell uses."""
    known = {point.settings: value for point in points if (value := point.value(limit.key)) is not None}
    if len(known) < _FEWEST_TO_ESTIMATE:
        return np.full(len(grid), np.nan)
    logs = np.log([limit.share_used(value) + _OFFSET for value in known.values()])
    return np.asarray(np.exp(np.minimum(local_fit(_places(known), logs, _places(grid)), logs.max())) - _OFFSET)


def _outcome(broken: Iterable[Limit]) -> Outcome:
    risky = {limit.metric.family == "privacy" for limit in broken}
    return (
        Outcome.BOTH
        if len(risky) == 2
        else Outcome.RISKY
        if True in risky
        else Outcome.INACCURATE
        if risky
        else Outcome.OPEN
    )


def _cell(point: Point, verdict: Judgement | None, estimates: Mapping[Limit, float]) -> Cell:
    if point.warnings and not point.feasible:
        return Cell(Outcome.IMPOSSIBLE, Certainty.JUDGED if verdict else Certainty.PROVISIONAL)
    checks = check_limits(point.metrics, (limit for limit in estimates if limit.key in point.metrics))
    lacking = {limit: share for limit, share in estimates.items() if limit.key not in point.metrics}
    shares = [each.limit.share_used(each.estimate.value) for each in checks if each.estimate.value is not None]
    used = max([*shares, *(share for share in lacking.values() if not np.isnan(share))], default=0.0)
    broken = [check.limit for check in checks if not check.promising]
    if verdict:
        outcome = Outcome.PASSES if verdict.passed else _outcome([*broken, *(check.limit for check in verdict.broken)])
        return Cell(outcome, Certainty.JUDGED, used)
    if point.feasible and not lacking:
        return Cell(_outcome(broken), Certainty.PROVISIONAL, used)
    outcome = _outcome([*broken, *(limit for limit, share in lacking.items() if share > 1)])
    if not estimates or (outcome == Outcome.OPEN and np.isnan(list(lacking.values())).any()):
        return Cell(Outcome.UNKNOWN)
    return Cell(outcome, Certainty.PROVISIONAL if broken and outcome == _outcome(broken) else Certainty.ESTIMATED, used)


def cells_of(
    grid: Sequence[Genomator],
    points: Mapping[Genomator, Point],
    verdicts: Mapping[Genomator, Judgement],
    limits: Sequence[Limit],
) -> dict[Genomator, Cell]:
    """Only a verdict calls a cell passing. Points off the grid help the estimates, if they are of its method."""
    alike = [point for point in points.values() if differ_only_in_n_and_z(point.settings, grid[0])]
    estimates = {limit: _estimates(grid, alike, limit) for limit in limits}
    return {
        one: _cell(
            points.get(one) or Point(one),
            verdicts.get(one) if limits else None,
            {limit: float(shares[place]) for limit, shares in estimates.items()},
        )
        for place, one in enumerate(grid)
    }


def differ_only_in_n_and_z(one: Genomator, other: Genomator) -> bool:
    return all(
        getattr(one, name) == getattr(other, name) for name in ("reach", "narrow", "min_distance", "min_separation")
    )


def next_to_measure(cells: Mapping[Genomator, Cell], measured: Sequence[Genomator], most: int) -> list[Genomator]:
    """From the boundary between passing and failing outwards. Until that can be estimated, they are spread out."""
    waiting, chosen = [one for one in cells if one not in measured], list[Genomator]()

    def delay(one: Genomator) -> float:
        apart = np.linalg.norm(_places([*measured, *chosen]) - _places([one]), axis=1).min(initial=10)
        used = cells[one].used
        return float(-apart if np.isinf(used) else abs(np.log((used + _OFFSET) / (1 + _OFFSET))) - _CURIOSITY * apart)

    while waiting and len(chosen) < most:
        chosen.append(min(waiting, key=delay))
        waiting.remove(chosen[-1])
    return chosen
