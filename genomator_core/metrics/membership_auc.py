"""Membership by distance to the nearest genome."""

from dataclasses import replace

from genomator_core.metrics.analyses.proximity import distances_of
from genomator_core.metrics.analyses.roc import auc_of
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Run, averaged
from genomator_core.metrics.analyses.samples import in_question
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered


@remembered
def measure(run: Run, control: Control) -> Estimate:
    """The attacker may use phase or ignore it, and is credited with whichever works better."""
    if run.study.holdout is None:
        return Estimate(note=NEEDS_HOLDOUT)
    members, outsiders, _, note = in_question(run.study)
    ways = ([distances_of(run, side, free, control)[0] for side in (members, outsiders)] for free in (False, True))
    aucs = (auc_of(inside, outside, members.person_numbers(), outsiders.person_numbers()) for inside, outside in ways)
    return replace(max(aucs, key=lambda auc: auc.value or 0), note=note)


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
