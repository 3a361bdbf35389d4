"""Each setting's figures, by how they were measured. No limit enters them, so a new limit needs no new genomes."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from genomator_core.engine.genomator import Genomator
from genomator_core.study.pool import Point
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError
from genomator_core.support.estimate import Estimate

# The stages' names are saved in explorations.
SAVED = "saved"  # from a file that does not say how, so no verdict rests on it
GLANCE = "glance"
_MOST_SETTINGS = 800  # two of the largest grids


def rehearsal_stage(splits: int) -> str:
    return f"rehearsal on {splits}"


def dry_run_stage(*, first: bool, replacing: bool) -> str:
    return ("first dry run" if first else "dry runs") + ", replacing" * replacing


@dataclass(frozen=True)
class Measurement:
    stage: str
    point: Point  # with no figures where no genome could be made


class NotMeasuredError(Exception):
    """Something was asked for under `KNOWN_ONLY` that is not known."""


class _KnownOnly(Control):
    def part(self, stage: str, start: float, end: float) -> Control:
        return self


KNOWN_ONLY = _KnownOnly()  # in place of a control, it forbids any work


class Measurements:
    def __init__(self) -> None:
        # Replaced, never changed in place: a page may be reading it.
        self._stages: dict[Genomator, dict[str, Point]] = {}
        self._lock = threading.Lock()

    @property
    def settings(self) -> list[Genomator]:
        """The latest to be measured come last."""
        return list(self._stages)

    def of(self, settings: Genomator) -> dict[str, Point]:
        return self._stages.get(settings, {})

    def all(self) -> tuple[Measurement, ...]:
        return tuple(Measurement(*each) for stages in self._stages.values() for each in stages.items())

    def add(self, measurements: Iterable[Measurement]) -> None:
        with self._lock:
            held = dict(self._stages)
            for each in measurements:
                point, stages = each.point, held.pop(each.point.settings, {})
                if (known := stages.get(each.stage)) and known.feasible:
                    point = Point(point.settings, known.metrics | point.metrics, known.warnings)
                held[point.settings] = stages | {each.stage: point}
            self._stages = dict(list(held.items())[-_MOST_SETTINGS:])

    def get(
        self,
        settings: Genomator,
        stage: str,
        keys: Sequence[str],
        measure: Callable[[list[str]], Point],
        control: Control,
        *,
        again: bool = False,
    ) -> dict[str, Estimate]:
        """`measure` is given the keys that are lacking. A failure to generate is kept, unless it is tried `again`."""
        known = self.of(settings).get(stage)
        figures = known.metrics if known else {}
        if missing := [key for key in keys if key not in figures]:
            if known and not known.feasible and not again:
                raise InfeasibleError(" ".join(known.warnings))
            if control is KNOWN_ONLY:
                raise NotMeasuredError
            try:
                found = measure(missing)
            except InfeasibleError as error:
                self.add([Measurement(stage, Point(settings, warnings=(str(error),)))])
                raise
            self.add([Measurement(stage, found)])
            figures = figures | found.metrics
        return {key: figures[key] for key in keys}
