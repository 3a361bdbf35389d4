"""How often the engine had to try again."""

from genomator_core.metrics.analyses.run import ONLY_GENOMATOR, Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, binomial_interval


def measure(run: Run, control: Control) -> Estimate:
    provenance = run.synthetic(control).provenance
    if provenance is None:
        return Estimate(note=ONLY_GENOMATOR)
    total = len(provenance.attempts)
    return Estimate(provenance.failure_rate, *binomial_interval(round(provenance.failure_rate * total), total))


METRIC = Metric(
    "failure_rate",
    "Failed attempts",
    "generation",
    "The share of genomes whose first attempt had no acceptable solution. When it is high, easy clusters count "
    "for more than hard ones.",
    "share",
    measure=averaged(measure, ceiling=1),
    place=140,
    gist="Genomes that could not be made at the first try.",
)
