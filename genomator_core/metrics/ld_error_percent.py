"""The paper's LD error, over sites at every distance."""

from genomator_core.metrics.analyses.ld import ld_of
from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    return ld_of(run, control).error


METRIC = Metric(
    "ld_error_percent",
    "LD error",
    "accuracy",
    "How badly the links between sites (linkage disequilibrium, r²) are reproduced: the squared error as a "
    "percentage of the real average.",
    "percent",
    measure=averaged(measure),
    place=30,
    gist="How wrong the release is about which genetic variants are inherited together.",
    ceiling=None,
    headline=True,
    example_limit=10,
)
