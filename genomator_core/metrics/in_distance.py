"""The paper's in-distance."""

from genomator_core.metrics.analyses.proximity import attribute_of
from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    return attribute_of(run, control).in_distance


METRIC = Metric(
    "in_distance",
    "Nearest-genome distance",
    "accuracy",
    "The share of alleles by which a typical source person differs from the nearest synthetic genome.",
    "number",
    measure=averaged(measure),
    place=60,
    gist="How far a typical participant is from the most similar synthetic genome.",
)
