"""Membership by the best attack."""

from genomator_core.metrics.analyses.halves import NEEDS_HOLDOUT
from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    attack = membership_of(run, control)
    return attack.strongest.auc if attack else Estimate(note=NEEDS_HOLDOUT)


METRIC = Metric(
    "strongest_auc",
    "Strongest attack AUC",
    "privacy",
    "As the membership AUC, for the better of that attack and one that first sets ancestry aside, against the "
    "people who were used. Attacks that we did not try may do better still.",
    "number",
    measure=averaged(measure, ceiling=1),
    place=100,
    attacker="Holds one person's genotypes at these sites and the synthetic cohort, and also looks for a likeness that "
    "ancestry does not explain.",
    headline=True,
    example_limit=0.65,
)
