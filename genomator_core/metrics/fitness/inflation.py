"""Genomic inflation."""

import numpy as np

from genomator_core.metrics.analyses.association import Association, against_source
from genomator_core.metrics.analyses.scan import Scan
from genomator_core.metrics.metric import Metric

_MEDIAN_BY_CHANCE = 0.454936  # of chi-squared with one degree of freedom


def inflation(_: Association, found: Scan) -> float | None:
    """Genomic inflation, λ: the median test statistic over what chance gives (Devlin and Roeder 1999)."""
    tested = found.z[np.isfinite(found.z)]
    return float(np.median(tested**2) / _MEDIAN_BY_CHANCE) if len(tested) else None


METRIC = Metric(
    "inflation",
    "Inflation",
    "accuracy",
    "The median test statistic over what chance gives (λ). Genomes carry the source's chance differences as well as "
    "their own, so their p-values are too small, and more so the more genomes there are.",
    "number",
    ceiling=None,
    like_real=True,
    measure=against_source(inflation, "No site could be tested."),
    place=40,
)
