"""The strongest attack within the population that is worst off."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from genomator_core.metrics.analyses.membership import Membership, membership_of
from genomator_core.metrics.analyses.roc import DRAWS, luck
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Halves, Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.errors import excerpt
from genomator_core.support.estimate import Estimate, margin, widening
from genomator_core.support.seeds import generator

FEWEST = 20  # people in a group: an AUC of fewer is mostly noise


def _sizes(found: Membership, study: Halves) -> dict[str, int]:
    """People among the targets, by label. A label that a sample of them missed has none."""
    challenge = found.score_tables[0].challenge
    by_person = dict(zip(challenge.targets.people.person_numbers().tolist(), challenge.labels.tolist(), strict=True))
    return dict.fromkeys(study.source.populations or (), 0) | Counter(by_person.values())


def _worst(groups: dict[str, Estimate], everyone: Estimate, seed: int) -> Estimate:
    name, worst = max(groups.items(), key=lambda group: group[1].value or 0)
    # The worst of several groups is partly luck, and any of them may be the worst in truth.
    lows, values, highs = np.array([(group.low, group.value, group.high) for group in groups.values()], float).T
    errors = (highs - lows) / (2 * margin(1.0, 100))
    lucky = luck(values, generator(seed, "groups").normal(0, errors, (DRAWS, len(groups))))
    value = max(values.max() - lucky, min(everyone.value or 0, values.max()))
    return replace(
        worst,
        value=float(value),
        low=float(np.clip(np.max(values - (values - lows) * widening(len(groups))), 0, value)),
        high=float(highs.max()),
        note=f"In {name}. {worst.note}",
    )


def _stands_out(group: Estimate, above: float, tries: int) -> bool:
    if group.value is None or group.low is None:
        return False
    return group.value - (group.value - group.low) * widening(tries) > above


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    """Small groups are judged together, and each by itself where it stands out even so. If they are too few together,
    the figure is only a lower bound."""
    found = membership_of(runs, control)
    if found is None:
        return Estimate(note=NEEDS_HOLDOUT)
    sizes = _sizes(found, runs[0].study)
    if len(sizes) == 1:
        return replace(found.auc, note="No labels part the people into groups, so this is everyone.")
    small = sorted(label for label, size in sizes.items() if size < FEWEST)
    people, pooled = sum(sizes[label] for label in small), found.within(*small)
    groups = {excerpt(label): auc for label, auc in found.groups.items() if label not in small}
    if people >= FEWEST:
        groups[f"the {len(small)} labels of under {FEWEST} people, taken together"] = pooled
    groups = {name: auc for name, auc in groups.items() if auc.value is not None} or {"everyone": found.auc}
    highest = max(group.value or 0 for group in groups.values())
    # Among so few people, which of these is the worst is chance, so all are named.
    if odd := [label for label in small if _stands_out(found.groups.get(label, Estimate()), highest, len(small))]:
        groups[excerpt(", ".join(odd), 200)] = max(
            (found.groups[label] for label in odd), key=lambda own: own.value or 0
        )
    worst = _worst(groups, found.auc, runs[0].study.seed)
    if not small or people >= FEWEST:
        return worst
    rough = "" if pooled.value is None else f", who stand at roughly {pooled.value:.2f},"
    names = excerpt(", ".join(small), 200)
    return replace(
        worst,
        lower_bound=True,
        note=f"The people of {names}{rough} are too few to judge: merge the label with another, or drop it "
        "(--merge-labels, --drop-labels, or the Data page).",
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
