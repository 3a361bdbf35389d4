"""Exposure on the paper's small draws, which come from the whole cohort whatever the split."""

from dataclasses import replace

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.apart import people_by_label
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.analyses.halves import Halves
from genomator_core.reverse.exposure import ITERATIONS, Exposure, ExposureDraws, people_drawn
from genomator_core.reverse.local_exposure import LocalDraws
from genomator_core.support.control import Control


def drawn_from(cohort: Cohort) -> Cohort:
    """Where labels are released, an attacker need search only one, and the smallest hides its people least."""
    return min(people_by_label(cohort).values(), key=lambda people: people.size) if cohort.quotas else cohort


def _draws(halves: Halves, people: int, iterations: int, local: bool) -> ExposureDraws:
    cohort = drawn_from(halves.cohort)
    if local:
        return LocalDraws(cohort, people, iterations, halves.seed)
    return ExposureDraws(cohort.genotypes, people, iterations, halves.seed)


def exposure_of(halves: Halves, settings: Genomator, control: Control, iterations: int = ITERATIONS) -> Exposure:
    draws = halves.shared(_draws, people_drawn(settings.n), iterations, bool(settings.reach))
    settings = replace(settings, min_distance=min(settings.min_distance, 1), min_separation=0)
    return halves.memo.get((Exposure, settings, iterations), lambda: draws.measure(settings, control))
