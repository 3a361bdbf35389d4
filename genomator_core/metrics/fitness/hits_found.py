"""Whether an association study finds the source's hits."""

import numpy as np

from genomator_core.metrics.analyses.association import Association, against_source
from genomator_core.metrics.analyses.scan import Scan
from genomator_core.metrics.metric import Metric


def found_again(study: Association, found: Scan) -> float | None:
    hits = study.hits(study.source)
    return float(np.mean((study.hits(found) & (found.z * study.source.z > 0))[hits])) if hits.any() else None


METRIC = Metric(
    "hits_found",
    "Hits found again",
    "accuracy",
    "Of the sites that are significant in the source, the share that are significant here too, in the same direction.",
    "share",
    higher_is_better=True,
    measure=against_source(found_again, "The source has no hit.", ceiling=1),
    place=20,
)
