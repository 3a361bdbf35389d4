"""Whether an association study finds what the source does not hold."""

import numpy as np

from genomator_core.metrics.analyses.association import NOMINAL, Association, against_source
from genomator_core.metrics.analyses.scan import Scan
from genomator_core.metrics.metric import Metric


def unsupported(study: Association, found: Scan) -> float | None:
    hits, supported = study.hits(found), (study.source.strength > NOMINAL) & (found.z * study.source.z > 0)
    return float(np.mean(~supported[hits])) if hits.any() else None


METRIC = Metric(
    "false_hits",
    "False hits",
    "accuracy",
    "Of the sites that are significant here, the share at which the source shows nothing: p is over 0.05, or the "
    "effect is the other way.",
    "share",
    measure=against_source(unsupported, "The genomes give no hit.", ceiling=1),
    place=30,
)
