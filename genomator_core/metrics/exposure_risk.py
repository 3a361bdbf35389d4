"""Reverse Genomator's success on the paper's draws."""

from collections.abc import Sequence

from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.analyses.exposure import exposure_of
from genomator_core.metrics.analyses.run import ONLY_GENOMATOR, Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    run = runs[0]  # the draws are from everyone, so further splits would add nothing
    if not isinstance(run.subject, Genomator):
        return Estimate(note=ONLY_GENOMATOR)
    return exposure_of(run.study, run.subject, control).estimate


METRIC = Metric(
    "exposure_risk",
    "Exposure risk",
    "privacy",
    "The chance that one synthetic genome proves that some particular person was used to make it, on a draw of "
    "400 people and 400 sites (contiguous ones, for the local method). Genomes "
    "that could not be cleared count as exposing.",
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
