"""Exposure risk."""

from collections.abc import Sequence
from dataclasses import replace

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.stratified import people_by_label
from genomator_core.metrics.analyses.run import ONLY_GENOMATOR, Halves, Run
from genomator_core.metrics.metric import Metric
from genomator_core.reverse.exposure import ITERATIONS, Exposure, ExposureDraws, LocalDraws, people_drawn
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate

# Exposure on the paper's small draws, which come from the whole cohort whatever the split.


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


# Reverse Genomator's success on the paper's draws.


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    run = runs[0]  # the draws are from everyone, so further splits would add nothing
    if not isinstance(run.subject, Genomator):
        return Estimate(note=ONLY_GENOMATOR)
    return exposure_of(run.study, run.subject, control).estimate


METRIC = Metric(
    "exposure_risk",
    "Exposure risk",
    "privacy",
    "The chance that one synthetic genome proves that some particular person was used to make it. Genomes that could "
    "not be cleared count as exposing. A verdict's is of the release, after any replacing; evaluate's is of draws of "
    "400 people and 400 sites.",
    "share",
    measure=measure,
    place=130,
    gist="Genomes from which someone who holds all the real data might prove that a particular person took part.",
    of_release=True,
    per_genome=True,
    attacker="Holds every real genome and knows N and any reach, and deduces who was in a genome's cluster.",
    headline=True,
    scope="draws of 400 sites",
    example_limit=0.1,
)
