"""Distance from real people on the first two principal components."""

from collections.abc import Sequence
from dataclasses import replace

from genomator_core.metrics.analyses.pca import pca_of, typical_distance
from genomator_core.metrics.analyses.run import Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, pooled


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    distance = pooled([pca_of(run, control).distance for run in runs])
    steadier = typical_distance(runs[0].study, control) if len(runs) > 1 else None
    return distance if steadier is None else replace(distance, baseline=steadier)


METRIC = Metric(
    "pca_wasserstein",
    "Ancestry distance",
    "accuracy",
    "How far the synthetic genomes lie from real people on a map of ancestry (sliced Wasserstein distance on two "
    "principal components). Read it against what real people score.",
    "number",
    measure=measure,
    place=10,
    ceiling=None,
    headline=True,
)
