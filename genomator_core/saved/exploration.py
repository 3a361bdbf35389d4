"""A saved exploration: what was tried on a cohort and what the meeting made of it. It holds no genotypes."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import ENGINE_VERSION, Genomator
from genomator_core.engine.synthetic import require_count
from genomator_core.metrics.catalogue import METRICS, metric_named
from genomator_core.metrics.trait_advantage import NO_TRAITS
from genomator_core.reading.filters import Filters
from genomator_core.reading.formats.files import InputFile
from genomator_core.saved import schema
from genomator_core.saved.schema import FILTERS, LIMITS, SETTINGS, ByName, Maybe, check_shape, read_filters
from genomator_core.study.pool import Point
from genomator_core.study.study import SPLITS
from genomator_core.support.errors import require_range
from genomator_core.support.estimate import Estimate
from genomator_core.support.output import StrPath
from genomator_core.support.seeds import MAX_SEED
from genomator_core.verdict.limits import Limit
from genomator_core.verdict.measurements import Measurement, rehearsal_stage
from genomator_core.verdict.screening import AS_MADE

VERSION = 4
# Saved results are reused only while this stands: it changes whenever a figure would come out differently.
MEASURES_VERSION = 5
_MOST_BYTES = 200 * 2**20
_ESTIMATE = {
    **dict.fromkeys(("value", "low", "high", "baseline"), Maybe(float)),
    **dict.fromkeys(("upper_bound", "lower_bound", "provisional"), Maybe(bool)),
    "note": str,
}
_POINT = {"settings": SETTINGS, "metrics": ByName(_ESTIMATE), "warnings": [str]}
_POINTS = [_POINT]
_SHAPE = {
    **dict.fromkeys(("count", "seed", "engine", "measures"), int),
    **dict.fromkeys(("cohort_digest", "context_digest"), str),
    "filters": FILTERS,
    "preview": bool,
    "limits": LIMITS,
    "pins": [{"settings": SETTINGS, "note": str}],
    "points": _POINTS,
    "confirmations": Maybe(_POINTS),
    "replacing": Maybe(bool),
    "measurements": Maybe([{"stage": str, "point": _POINT}]),
}


@dataclass(frozen=True)
class Pin:
    settings: Genomator
    note: str = ""


@dataclass(frozen=True)
class Exploration:
    cohort_digest: str
    filters: Filters
    count: int
    seed: int
    preview: bool  # whether provisional points were measured on a part of the cohort
    limits: tuple[Limit, ...]
    pins: tuple[Pin, ...]
    points: tuple[Point, ...]
    engine: int = ENGINE_VERSION
    measures: int = MEASURES_VERSION
    context_digest: str = ""
    confirmations: tuple[Point, ...] = ()  # the figures of each verdict by these limits
    replacing: bool = False  # whether those verdicts count on exposing genomes being replaced
    # What a verdict by any limits is read from. Where there are some, `points` are the best of them, as pages show.
    measurements: tuple[Measurement, ...] = ()

    def still_holds(self, cohort: Cohort, count: int, seed: int) -> bool:
        """Whether its results are what this release would measure."""
        return (self.count, self.seed) == (count, seed) and self._is_of(cohort)

    def _is_of(self, cohort: Cohort) -> bool:
        # Version 4 changed only the worst group's AUC, which a cohort with no labels is spared.
        measures = 4 if self.measures == 3 and not cohort.populations else self.measures
        saved = self.cohort_digest, self.context_digest, self.engine, measures
        return saved == (cohort.digest, cohort.context_digest, ENGINE_VERSION, MEASURES_VERSION)

    def points_for(self, cohort: Cohort) -> tuple[Point, ...]:
        """For the record of what was considered. Those measured in another way are provisional."""
        return self.points if self._is_of(cohort) else tuple(map(_provisional, self.points))

    @property
    def evaluations(self) -> tuple[Point, ...]:
        """The points whose figures are `evaluate`'s, none being from a dry run."""
        if not self.measurements:
            return self.points
        pooled = (each.point for each in self.measurements if each.stage == rehearsal_stage(SPLITS))
        return tuple(point for point in pooled if point.metrics.keys() >= METRICS.keys())

    def confirmations_for(self, cohort: Cohort, limits: Sequence[Limit]) -> tuple[Point, ...]:
        return self.confirmations if self._is_of(cohort) and set(limits) == set(self.limits) else ()

    def to_json(self) -> str:
        return schema.dump("exploration", VERSION, asdict(self))

    @staticmethod
    def load(file: StrPath | InputFile) -> "Exploration":
        return schema.load(
            file, "exploration", {1: _version_1, 2: _version_2, 3: _version_2, 4: _version_2}, _MOST_BYTES
        )


def _estimate(fields: Any) -> Estimate:
    estimate = Estimate(**{key: value for key, value in fields.items() if value is not None})
    for number in (estimate.value, estimate.low, estimate.high, estimate.baseline):
        if number is not None:
            require_range("A saved figure", number, -1e12, 1e12)
    return estimate


def _point(fields: Any) -> Point:
    metrics = {
        key if key == AS_MADE.key else metric_named(key).key: _estimate(estimate)
        for key, estimate in fields["metrics"].items()
    }
    if "label_advantage" in metrics:  # without its fellow, it is from before genomes could carry traits
        metrics.setdefault("trait_advantage", replace(NO_TRAITS, provisional=metrics["label_advantage"].provisional))
    return Point(Genomator(**fields["settings"]), metrics, tuple(fields["warnings"]))


def _provisional(point: Point, lower_bounds: Sequence[str] = ()) -> Point:
    metrics = {
        key: replace(estimate, provisional=True, lower_bound=estimate.lower_bound or key in lower_bounds)
        for key, estimate in point.metrics.items()
    }
    return replace(point, metrics=metrics)


def _version_1(document: Any) -> Exploration:
    """Its figures are from one split and two attacks, so they are kept, and no verdict rests on them."""
    old = _version_2(document | {"measures": 1, "context_digest": ""})
    return replace(
        old, points=tuple(_provisional(point, ("strongest_auc", "membership_hit_rate")) for point in old.points)
    )


def _version_2(document: Any) -> Exploration:
    """Version 3 adds the reach to each setting, `keep_failed` to the filters, and the verdicts. Version 4 adds
    a list's extents and build, whether its alleles are in any order, and the measurements."""
    check_shape(document, _SHAPE)
    require_count(document["count"])
    require_range("The seed", document["seed"], 0, MAX_SEED, whole=True)
    return Exploration(
        document["cohort_digest"],
        read_filters(document["filters"]),
        document["count"],
        document["seed"],
        document["preview"],
        tuple(Limit(**limit) for limit in document["limits"]),
        tuple(Pin(Genomator(**pin["settings"]), pin["note"]) for pin in document["pins"]),
        tuple(map(_point, document["points"])),
        document["engine"],
        document["measures"],
        document["context_digest"],
        tuple(map(_point, document.get("confirmations") or ())),
        bool(document.get("replacing")),
        tuple(Measurement(each["stage"], _point(each["point"])) for each in document.get("measurements") or ()),
    )
