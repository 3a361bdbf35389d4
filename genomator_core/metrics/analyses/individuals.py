"""Who bears the risk: by population, and the worst-off people."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from genomator_core.metrics.analyses.membership import Membership, membership_of
from genomator_core.metrics.analyses.populations import EVERYONE
from genomator_core.metrics.analyses.roc import share_further
from genomator_core.metrics.analyses.run import Run
from genomator_core.metrics.analyses.tuples import tuples_of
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
    sample: str
    population: str
    above: float  # the share of the population's outsiders whom the strongest attack scores lower
    distance: float  # alleles to the nearest synthetic genome
    typical: float  # the median of that among those outsiders
    private_revealed: int
    private_held: int


@dataclass(frozen=True)
class Risks:
    groups: tuple[GroupRisk, ...]
    worst_off: tuple[PersonRisk, ...]
    attack: str  # the name of the one that ranks the people
    certain: int  # members who score above every outsider of their population
    members: int
    lower_bound: bool


def _groups(run: Run, membership: Membership, control: Control) -> Iterator[GroupRisk]:
    source, tuples, provenance = run.study.source, tuples_of(run, control), run.synthetic(control).provenance
    labels = np.array(source.populations or [EVERYONE] * source.size)
    for label in np.unique(labels).tolist():
        members = labels == label
        revealed, held = int(tuples.private_revealed[members].sum()), int(tuples.private_held[members].sum())
        private = Estimate(revealed / held, *binomial_interval(revealed, held)) if held else Estimate()
        use = float(provenance.used[members].mean() / provenance.used.mean()) if provenance else None
        yield GroupRisk(label, int(members.sum()), membership.groups.get(label, Estimate()), private, use)


def risks_of(runs: Sequence[Run], control: Control) -> Risks | None:
    """Each person is compared with outsiders of their own population, as a careful attacker would. People are
    those of the first split."""
    membership, run = membership_of(runs, control), runs[0]
    if membership is None:
        return None
    score_table, scores, tuples = membership.score_tables[0], membership.strongest_scores, tuples_of(run, control)
    challenge, distances = score_table.challenge, -score_table.ways["nearest", "without phase"]
    count, outside = challenge.targets.members, np.arange(len(scores)) >= challenge.targets.members
    above, typical, lead = np.empty((3, count))
    for label in np.unique(challenge.labels[:count]):
        members, peers = np.flatnonzero(challenge.labels[:count] == label), outside & (challenge.labels == label)
        peers = peers if peers.sum() >= _FEWEST_PEERS else outside
        above[members], typical[members] = share_further(-scores[members], -scores[peers]), np.median(distances[peers])
        lead[members] = (scores[members] - scores[peers].mean()) / max(scores[peers].std(), 1e-9)
    people = (
        PersonRisk(
            row := int(challenge.rows[target]),
            run.study.source.samples[row],
            str(challenge.labels[target]),
            float(above[target]),
            float(distances[target]),
            float(typical[target]),
            int(tuples.private_revealed[row]),
            int(tuples.private_held[row]),
        )
        for target in np.lexsort((-lead, -above))[:_WORST_OFF]
    )
    attack = next(finding.name for finding in membership.findings if finding.key == membership.winner)
    groups = tuple(_groups(run, membership, control))
    return Risks(groups, tuple(people), attack, int(np.sum(above == 1)), count, membership.auc.lower_bound)
