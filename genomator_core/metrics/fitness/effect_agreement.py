"""Whether an association study finds the source's effect sizes."""

import numpy as np

from genomator_core.metrics.analyses.association import Association, against_source
from genomator_core.metrics.analyses.scan import Scan
from genomator_core.metrics.metric import Metric


def agreement(study: Association, found: Scan) -> float | None:
    """A site with no estimate counts as finding no effect."""
    effects = np.nan_to_num([study.source.effect, found.effect])
    return float(np.corrcoef(effects)[0, 1]) if np.ptp(effects, axis=1).all() else None


METRIC = Metric(
    "effect_agreement",
    "Effect sizes agree",
    "accuracy",
    "The correlation of an association study's effect sizes with the source's, at common sites. Above the real "
    "people's, the release is repeating the source's chance findings too.",
    "number",
    higher_is_better=True,
    measure=against_source(agreement, "The effects do not vary.", -1, 1),
    place=10,
)
