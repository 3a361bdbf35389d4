"""Membership by the best of all the attacks."""

from collections.abc import Sequence

from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    found = membership_of(runs, control)
    return found.auc if found else Estimate(note=NEEDS_HOLDOUT)


METRIC = Metric(
    "strongest_auc",
    "Strongest attack AUC",
    "privacy",
    "Shown one person who took part and one who did not, how often the best of our attacks picks the right one. "
    "0.5 is a coin toss; 1 is always. Attacks that we did not try may do better still.",
    "number",
    attacker="Holds one person's genotypes at these sites, the release, and a reference of other people.",
    measure=measure,
    place=100,
    gist="How often our best attack picks the participant out of two people. 0.5 is a coin toss.",
    headline=True,
    example_limit=0.6,
    grows_with_sites=True,
    by_attacks=True,
)
