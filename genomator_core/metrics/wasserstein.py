"""Distance from real people over all columns."""

from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.analyses.wasserstein import wasserstein_of
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    return wasserstein_of(run, control)


METRIC = Metric(
    "wasserstein",
    "Overall distance",
    "accuracy",
    "How far the synthetic cohort lies from real people over all alleles (sliced Wasserstein distance).",
    "number",
    measure=averaged(measure),
    place=20,
    gist="How far the genomes are from real people, over all places in the genome at once.",
    ceiling=None,
)
