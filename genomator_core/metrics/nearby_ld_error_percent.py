"""LD error among sites that are close together, which is where most analyses need LD."""

from genomator_core.metrics.analyses.ld import ld_of
from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    return ld_of(run, control).nearby


METRIC = Metric(
    "nearby_ld_error_percent",
    "Nearby LD error",
    "accuracy",
    "The LD error among sites within 50,000 base pairs of each other, where links are strong and matter most. It is "
    "often several times the error over all distances.",
    "percent",
    ceiling=None,
    measure=averaged(measure),
    place=32,
    gist="How wrong the release is about which neighbouring genetic variants are inherited together.",
)
