"""Every metric: each module of this package that has a `METRIC`."""

from genomator_core.metrics.metric import Metric
from genomator_core.support.discovery import declared_in
from genomator_core.support.errors import InputError, excerpt

METRICS: dict[str, Metric] = {
    metric.key: metric for metric in sorted(declared_in(__name__, "METRIC"), key=lambda metric: metric.place)
}
HEADLINE = tuple(key for key, metric in METRICS.items() if metric.headline)


def metric_named(key: str) -> Metric:
    if key not in METRICS:
        raise InputError(f"There is no metric '{excerpt(key)}'. Choose from: {', '.join(METRICS)}.")
    return METRICS[key]


def keys_of(family: str) -> list[str]:
    return [key for key, metric in METRICS.items() if metric.family == family]


ACCURACY, PRIVACY = "ld_error_percent", "strongest_auc"  # the trade-off shown unless another is chosen
