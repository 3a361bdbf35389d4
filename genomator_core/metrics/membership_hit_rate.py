"""Members found at few false alarms."""

from collections.abc import Sequence

from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    found = membership_of(runs, control)
    return found.hit_rate if found else Estimate(note=NEEDS_HOLDOUT)


METRIC = Metric(
    "membership_hit_rate",
    "Members caught",
    "privacy",
    "The share of participants whom the best of our attacks identifies while wrongly accusing 1 in 100 outsiders.",
    "share",
    attacker="The same as for the strongest attack, and accuses only when nearly sure.",
    measure=measure,
    place=110,
    gist="Participants whom our best attack names, while it wrongly accuses 1 outsider in 100.",
    headline=True,
    example_limit=0.1,
    grows_with_sites=True,
    by_attacks=True,
)
