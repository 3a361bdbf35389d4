"""Who bears the risk: by population, and the worst-off people."""

from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.analyses.membership import Membership, auc_of, membership_of, share_further
from genomator_core.metrics.analyses.populations import EVERYONE
from genomator_core.metrics.analyses.run import Run
from genomator_core.metrics.analyses.tuples import Tuples, tuples_of
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, binomial_interval

_WORST_OFF = 10
_FEWEST_PEERS = 10


@dataclass(frozen=True)
class GroupRisk:
    population: str
    people: int
    auc: Estimate
    private_rate: Estimate
    representation: float | None  # its share of the clusters over its share of the source


@dataclass(frozen=True)
class PersonRisk:
    person: int
    population: str
    distance: float  # alleles to the nearest synthetic genome
    typical: float  # the median of that among the population's holdout people
    nearer_than: float  # the share of those people
    private_revealed: int
    private_held: int


@dataclass(frozen=True)
class Risks:
    groups: tuple[GroupRisk, ...]
    worst_off: tuple[PersonRisk, ...]


def risks(source: Cohort, holdout: Cohort, membership: Membership, tuples: Tuples, used: Indices | None) -> Risks:
    """Each person is compared with outsiders of their own population, as a careful attacker would."""
    attack, best = membership.nearest, membership.strongest
    inside_labels = np.array(source.populations or [EVERYONE] * source.size)
    outside_labels = np.array(holdout.populations or [EVERYONE] * holdout.size)
    typical: Floats = np.empty(source.size)
    nearer: Floats = np.empty(source.size)
    inside_persons, outside_persons, groups = source.person_numbers(), holdout.person_numbers(), []
    for label in np.unique(inside_labels):
        members, outsiders = inside_labels == label, outside_labels == label
        peers = attack.outside[outsiders] if outsiders.sum() >= _FEWEST_PEERS else attack.outside
        typical[members], nearer[members] = np.median(peers), share_further(attack.inside[members], peers)
        auc = Estimate(note="Nobody of this population is in the holdout.")
        if outsiders.any():
            auc = auc_of(
                best.inside[members], best.outside[outsiders], inside_persons[members], outside_persons[outsiders]
            )
        revealed, held = int(tuples.private_revealed[members].sum()), int(tuples.private_held[members].sum())
        private = Estimate(revealed / held, *binomial_interval(revealed, held)) if held else Estimate()
        representation = None if used is None else float(used[members].mean() / used.mean())
        groups.append(GroupRisk(str(label), int(members.sum()), auc, private, representation))
    worst = np.lexsort((attack.inside / np.maximum(typical, 1), -nearer))[:_WORST_OFF].tolist()
    people = (
        PersonRisk(
            person,
            str(inside_labels[person]),
            float(attack.inside[person]),
            float(typical[person]),
            float(nearer[person]),
            int(tuples.private_revealed[person]),
            int(tuples.private_held[person]),
        )
        for person in worst
    )
    return Risks(tuple(groups), tuple(people))


def risks_of(run: Run, control: Control) -> Risks | None:
    attack, holdout, provenance = membership_of(run, control), run.study.holdout, run.synthetic(control).provenance
    if attack is None or holdout is None:
        return None
    return risks(run.study.source, holdout, attack, tuples_of(run, control), provenance.used if provenance else None)
