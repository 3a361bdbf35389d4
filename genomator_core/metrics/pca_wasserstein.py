"""Distance from real people on the first two principal components."""

from genomator_core.metrics.analyses.pca import pca_of
from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    return pca_of(run, control).distance


METRIC = Metric(
    "pca_wasserstein",
    "Ancestry distance",
    "accuracy",
    "How far the synthetic genomes lie from real people on a map of ancestry (sliced Wasserstein distance on two "
    "principal components). Read it against what real people score.",
    "number",
    measure=averaged(measure),
    place=10,
    gist="How far the genomes lie from real people on a map of ancestry.",
    ceiling=None,
    headline=True,
)
