"""The strongest attack within the population that is worst off."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from genomator_core.metrics.analyses.halves import NEEDS_HOLDOUT
from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.roc import DRAWS, luck
from genomator_core.metrics.analyses.run import Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.errors import excerpt
from genomator_core.support.estimate import Estimate, margin, widening
from genomator_core.support.seeds import generator

_FEWEST = 10  # rows of a population in each half: an AUC of fewer is mostly noise


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    found = membership_of(runs, control)
    if found is None:
        return Estimate(note=NEEDS_HOLDOUT)
    lineup = found.sheets[0].lineup
    sides = [Counter(side.tolist()) for side in np.split(lineup.labels, [lineup.targets.members])]
    groups = {label: auc for label, auc in found.groups.items() if min(side[label] for side in sides) >= _FEWEST}
    if len(found.groups) == 1 or not groups:
        return replace(
            found.auc, note=f"No labels part the people into groups of {2 * _FEWEST} or more, so this is everyone."
        )
    label, worst = max(groups.items(), key=lambda group: group[1].value or 0)
    # The worst of several groups is partly luck, and any of them may be the worst in truth.
    lows, values, highs = np.array([(group.low, group.value, group.high) for group in groups.values()], float).T
    errors = (highs - lows) / (2 * margin(1.0, 100))
    lucky = luck(values, generator(runs[0].study.seed, "groups").normal(0, errors, (DRAWS, len(groups))))
    value = max(values.max() - lucky, min(found.auc.value or 0, values.max()))
    small = len(found.groups) - len(groups)
    return replace(
        worst,
        value=float(value),
        low=float(np.clip(np.max(values - (values - lows) * widening(len(groups))), 0, value)),
        high=float(highs.max()),
        note=f"In {excerpt(label)}. {worst.note}" + f" {small} groups are too small to judge." * bool(small),
    )


METRIC = Metric(
    "worst_group_auc",
    "Worst group's AUC",
    "privacy",
    "The strongest attack's AUC within the labelled population where it does best. An average over everyone can hide "
    "a group that bears most of the risk.",
    "number",
    attacker="The same as for the strongest attack, and knows the person's population.",
    measure=measure,
    place=112,
    gist="How often our best attack picks the participant out of two, in the population where it does best.",
    grows_with_sites=True,
    note_qualifies=True,
    by_attacks=True,
)
