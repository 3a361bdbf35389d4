"""Members found at few false alarms."""

from genomator_core.metrics.analyses.halves import NEEDS_HOLDOUT
from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    attack = membership_of(run, control)
    return attack.hit_rate if attack else Estimate(note=NEEDS_HOLDOUT)


METRIC = Metric(
    "membership_hit_rate",
    "Members caught",
    "privacy",
    "The share of source people whom the stronger attack identifies while wrongly accusing 1 in 100 outsiders.",
    "share",
    measure=averaged(measure, ceiling=1),
    place=110,
    attacker="Holds one person's genotypes at these sites and the synthetic cohort, and accuses only when nearly sure.",
)
