"""A saved exploration: what was tried on a cohort and what the meeting made of it. It holds no genotypes."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from genomator_core.choose import saved
from genomator_core.choose.limits import Limit
from genomator_core.choose.saved import checked
from genomator_core.choose.sweep import Point
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.filters import Filters
from genomator_core.cohort.formats.files import InputFile
from genomator_core.cohort.site_list import SiteList
from genomator_core.engine.genomator import ENGINE_VERSION, Genomator
from genomator_core.engine.synthetic import require_count
from genomator_core.metrics.catalogue import metric_named
from genomator_core.support.errors import require_range
from genomator_core.support.estimate import Estimate
from genomator_core.support.output import StrPath
from genomator_core.support.seeds import MAX_SEED

VERSION = 3
# Saved results are reused only while this stands: it changes whenever a figure would come out differently.
MEASURES_VERSION = 3
_MOST_BYTES = 200 * 2**20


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

    def still_holds(self, cohort: Cohort, count: int, seed: int) -> bool:
        """Whether its results are what this release would measure."""
        return (self.count, self.seed) == (count, seed) and self._is_of(cohort)

    def _is_of(self, cohort: Cohort) -> bool:
        saved = self.cohort_digest, self.context_digest, self.engine, self.measures
        return saved == (cohort.digest, cohort.context_digest, ENGINE_VERSION, MEASURES_VERSION)

    def points_for(self, cohort: Cohort) -> tuple[Point, ...]:
        """For the record of what was considered. Those measured in another way are provisional."""
        return self.points if self._is_of(cohort) else tuple(map(_provisional, self.points))

    def to_json(self) -> str:
        return saved.dump("exploration", VERSION, asdict(self))

    @staticmethod
    def load(file: StrPath | InputFile) -> "Exploration":
        return saved.load(file, "exploration", {1: _version_1, 2: _version_2, 3: _version_2}, _MOST_BYTES)


def read_filters(fields: Any) -> Filters:
    for name in fields["samples"] or ():
        checked(name, str)
    for flag in ("keep_duplicates", "haplotypes"):
        checked(fields[flag], bool)
    listed = fields.get("sites") and SiteList(checked(fields["sites"]["text"], str))
    if listed and not listed.is_valid:
        raise ValueError("a list of sites with a damaged line")
    return Filters(**fields | {"sites": listed or None})


def _estimate(fields: Any) -> Estimate:
    estimate = Estimate(**fields)
    for number in (estimate.value, estimate.low, estimate.high, estimate.baseline):
        if number is not None:
            require_range("A saved figure", number, -1e12, 1e12)
    checked(estimate.note, str)
    for flag in (estimate.upper_bound, estimate.lower_bound, estimate.provisional):
        checked(flag, bool)
    return estimate


def _point(fields: Any) -> Point:
    metrics = {metric_named(key).key: _estimate(estimate) for key, estimate in fields["metrics"].items()}
    return Point(Genomator(**fields["settings"]), metrics, tuple(checked(text, str) for text in fields["warnings"]))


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
    """Version 3 adds the reach to each setting."""
    require_count(document["count"])
    require_range("The seed", document["seed"], 0, MAX_SEED, whole=True)
    return Exploration(
        checked(document["cohort_digest"], str),
        read_filters(document["filters"]),
        checked(document["count"], int),
        checked(document["seed"], int),
        checked(document["preview"], bool),
        tuple(Limit(**limit) for limit in document["limits"]),
        tuple(Pin(Genomator(**pin["settings"]), checked(pin["note"], str)) for pin in document["pins"]),
        tuple(map(_point, document["points"])),
        checked(document["engine"], int),
        checked(document["measures"], int),
        checked(document["context_digest"], str),
    )
