"""Membership by distance to the nearest genome."""

from genomator_core.metrics.analyses.halves import NEEDS_HOLDOUT
from genomator_core.metrics.analyses.membership import nearest_of
from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    attack = nearest_of(run, control)
    return attack.auc if attack else Estimate(note=NEEDS_HOLDOUT)


METRIC = Metric(
    "membership_auc",
    "Membership AUC",
    "privacy",
    "Shown one person who was in the source and one who was not, how often an attacker who only looks for the "
    "nearest synthetic genome picks the right one. 0.5 is a coin toss; 1 is always.",
    "number",
    measure=averaged(measure, ceiling=1),
    place=90,
    attacker="Holds one person's genotypes at these sites and the synthetic cohort, and guesses that they took part if "
    "some genome is near.",
    headline=True,
    example_limit=0.6,
)
