"""A saved exploration: what was tried on a cohort and what the meeting made of it. It holds no genotypes."""

from dataclasses import asdict, dataclass
from typing import Any

from genomator_core.choose import saved
from genomator_core.choose.limits import Limit
from genomator_core.choose.saved import checked
from genomator_core.choose.sweep import Point
from genomator_core.cohort.filters import Filters
from genomator_core.cohort.formats.files import InputFile
from genomator_core.engine.genomator import ENGINE_VERSION, Genomator
from genomator_core.engine.synthetic import require_count
from genomator_core.metrics.catalogue import metric_named
from genomator_core.support.errors import require_range
from genomator_core.support.estimate import Estimate
from genomator_core.support.output import StrPath
from genomator_core.support.seeds import MAX_SEED

VERSION = 1
_MOST_BYTES = 50 * 2**20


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
    preview: bool  # whether the points were measured on a part of the cohort
    limits: tuple[Limit, ...]
    pins: tuple[Pin, ...]
    points: tuple[Point, ...]
    engine: int = ENGINE_VERSION

    def to_json(self) -> str:
        return saved.dump("exploration", VERSION, asdict(self))

    @staticmethod
    def load(file: StrPath | InputFile) -> "Exploration":
        return saved.load(file, "exploration", {1: _version_1}, _MOST_BYTES)


def read_filters(fields: Any) -> Filters:
    for name in fields["samples"] or ():
        checked(name, str)
    for flag in ("keep_duplicates", "haplotypes"):
        checked(fields[flag], bool)
    return Filters(**fields)


def _estimate(fields: Any) -> Estimate:
    estimate = Estimate(**fields)
    for number in (estimate.value, estimate.low, estimate.high, estimate.baseline):
        if number is not None:
            require_range("A saved figure", number, -1e12, 1e12)
    checked(estimate.note, str)
    return estimate


def _point(fields: Any) -> Point:
    metrics = {metric_named(key).key: _estimate(estimate) for key, estimate in fields["metrics"].items()}
    return Point(Genomator(**fields["settings"]), metrics, tuple(checked(text, str) for text in fields["warnings"]))


def _version_1(document: Any) -> Exploration:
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
    )
