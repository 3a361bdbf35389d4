"""How much of the source's alleles at 1-5% the genomes have lost."""

from collections.abc import Sequence
from dataclasses import replace

from genomator_core.metrics.analyses.diversity import against_source
from genomator_core.metrics.analyses.run import Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def _loss(change: float | None) -> float | None:
    return None if change is None else max(-change, 0.0) + 0.0


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    change = against_source(runs, control, "uncommon")
    if change.value is None:
        return Estimate(0.0, 0.0, 0.0, note="The source has no allele at 1-5% to lose.")
    value, low, high, baseline = map(_loss, (change.value, change.high, change.low, change.baseline))
    return replace(change, value=value, low=low, high=high, baseline=baseline)


METRIC = Metric(
    "uncommon_allele_loss",
    "Uncommon alleles lost",
    "accuracy",
    "How much of the total frequency of the source's uncommon alleles (1% to 5%) is missing from the genomes.",
    "share",
    measure=measure,
    place=44,
    gist="How much is missing of the genetic variants that make up 1% to 5% of the real copies.",
    of_release=True,
    tallied=True,
    headline=True,
    example_limit=0.5,
)
