"""Every analysis: each module of this package that has a `METRIC`."""

from genomator_core.metrics.metric import Metric
from genomator_core.support.discovery import declared_in

ANALYSES: dict[str, Metric] = {
    metric.key: metric for metric in sorted(declared_in(__name__, "METRIC"), key=lambda metric: metric.place)
}
