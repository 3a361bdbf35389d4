"""Membership by distance to the nearest genome."""

from genomator_core.metrics.analyses.proximity import proximity_of
from genomator_core.metrics.analyses.roc import auc_of
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered


@remembered
def measure(run: Run, control: Control) -> Estimate:
    """The attacker may use phase or ignore it, and is credited with whichever works better."""
    source, holdout = run.study.source, run.study.holdout
    if holdout is None:
        return Estimate(note=NEEDS_HOLDOUT)
    inside, outside = proximity_of(run, source, control), proximity_of(run, holdout, control)
    ways = ((inside.by_column, outside.by_column), (inside.phase_free, outside.phase_free))
    aucs = (auc_of(*way, source.person_numbers(), holdout.person_numbers()) for way in ways)
    return max(aucs, key=lambda auc: auc.value or 0)


METRIC = Metric(
    "membership_auc",
    "Membership AUC",
    "privacy",
    "Shown one person who was in the source and one who was not, how often an attacker who only looks for the "
    "nearest synthetic genome picks the right one. 0.5 is a coin toss; 1 is always.",
    "number",
    measure=averaged(measure, ceiling=1),
    place=90,
    gist="How often a simple attack picks the participant out of two people. 0.5 is a coin toss.",
    grows_with_sites=True,
    attacker="Holds one person's genotypes at these sites and the synthetic cohort, and guesses that they took part if "
    "some genome is near.",
)
