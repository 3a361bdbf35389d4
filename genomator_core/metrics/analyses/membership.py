"""Membership inference: does distance to the nearest synthetic genome tell source from holdout?"""

from dataclasses import dataclass, replace

import numpy as np

from genomator_core.metrics.analyses.halves import Halves
from genomator_core.metrics.analyses.proximity import Proximity, proximity_of
from genomator_core.metrics.analyses.residual import ResidualAttack
from genomator_core.metrics.analyses.run import Run
from genomator_core.support.arrays import Flags, Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, around, binomial_interval, margin
from genomator_core.support.memo import remembered

FALSE_ALARMS = 0.01
CURVE_POINTS = np.concatenate([np.linspace(0, 0.05, 11), np.linspace(0.06, 1, 48)])


@dataclass(frozen=True, eq=False)
class Attack:
    auc: Estimate
    inside: Floats  # each source person's distance to the synthetic cohort, by this attack's measure
    outside: Floats
    hits: Floats  # the ROC curve at CURVE_POINTS: a fixed grid, so that no step is one person


@dataclass(frozen=True, eq=False)
class Membership:
    nearest: Attack  # distances in alleles
    strongest: Attack
    hit_rate: Estimate


def share_further(distances: Floats, others: Floats) -> Floats:
    """For each distance, the share of the others that are larger. A tie counts half."""
    ordered = np.sort(others)
    nearer = np.searchsorted(ordered, distances, "left") + np.searchsorted(ordered, distances, "right")
    return 1 - nearer / (2 * len(others))


def auc_of(inside: Floats, outside: Floats, inside_persons: Indices, outside_persons: Indices) -> Estimate:
    """With DeLong's interval, in which a person's two haplotypes count once."""
    beats, beaten = share_further(inside, outside), share_further(outside, inside)
    auc, variance, people = float(beats.mean()), 0.0, []
    for placements, persons in ((beats, inside_persons), (beaten, outside_persons)):
        numbers = np.unique(persons, return_inverse=True)[1]
        each = np.bincount(numbers, placements) / np.bincount(numbers)
        variance += float(np.var(each, ddof=1)) / len(each) if len(each) > 1 else 0.25
        people.append(len(each))
    # A handful of tied distances has no spread, but is no evidence of privacy either.
    variance = max(variance, auc * (1 - auc) / (3 * min(people)))
    return around(auc, margin(np.sqrt(variance), sum(people) - 2), 0.5, ceiling=1)


def _hits_at(false_alarms: Floats, inside: Floats, outside: Floats) -> Floats:
    """The ROC curve, with ties broken at random."""
    from sklearn.metrics import roc_curve

    alarms, hits, _ = roc_curve(np.arange(len(inside) + len(outside)) < len(inside), -np.concatenate([inside, outside]))
    return np.asarray(np.interp(false_alarms, alarms, hits))


def _attack(inside: Floats, outside: Floats, persons: tuple[Indices, Indices], members: Flags) -> Attack:
    auc = auc_of(inside[members], outside, persons[0][members], persons[1])
    return Attack(auc, inside, outside, _hits_at(CURVE_POINTS, inside[members], outside))


def nearest_attack(source: Proximity, holdout: Proximity, persons: tuple[Indices, Indices]) -> Attack:
    """The attacker may use phase or ignore it, and is credited with whichever works better."""
    everyone = np.ones(len(source.by_column), bool)
    ways = ((source.by_column, holdout.by_column), (source.phase_free, holdout.phase_free))
    return max((_attack(*way, persons, everyone) for way in ways), key=lambda attack: attack.auc.value or 0)


def membership(
    nearest: Attack,
    residual: tuple[Floats, Floats],
    persons: tuple[Indices, Indices],
    used: Flags,
    sampled_sites: int | None,
) -> Membership:
    """The stronger attack is scored on the source people who were `used`: a few genomes use few of them,
    and the rest would dilute it."""
    ways = ((nearest.inside, nearest.outside), residual)
    strongest = max((_attack(*way, persons, used) for way in ways), key=lambda attack: attack.auc.value or 0)
    note = "By ancestry-adjusted likeness." if strongest.inside is residual[0] else "By the nearest genome."
    note += "" if used.all() else f" Of the {int(used.sum()):,} source people who were used."
    if sampled_sites:
        note += f" The ancestry-adjusted attack saw only {sampled_sites:,} sites, and may do better on all."
    members, outsiders = int(used.sum()), len(nearest.outside)
    # The threshold is itself estimated from the holdout, so its uncertainty widens the interval.
    fewest, most = binomial_interval(FALSE_ALARMS * outsiders, outsiders)
    grid = np.array([fewest, FALSE_ALARMS, most])
    low, rate, high = np.max([_hits_at(grid, inside[used], outside) for inside, outside in ways], axis=0).tolist()
    ends = binomial_interval(low * members, members)[0], binomial_interval(high * members, members)[1]
    return Membership(
        nearest, replace(strongest, auc=replace(strongest.auc, note=note)), Estimate(rate, *ends, FALSE_ALARMS)
    )


def _persons(halves: Halves) -> tuple[Indices, Indices]:
    return halves.source.person_numbers(), halves.yardstick.person_numbers()


@remembered
def nearest_of(run: Run, control: Control) -> Attack | None:
    source, holdout = run.study.source, run.study.holdout
    if holdout is None:
        return None
    near = proximity_of(run, source, control), proximity_of(run, holdout, control)
    return nearest_attack(*near, run.study.shared(_persons))


@remembered
def membership_of(run: Run, control: Control) -> Membership | None:
    nearest, synthetic, study = nearest_of(run, control), run.synthetic(control), run.study
    if nearest is None:
        return None
    used = synthetic.provenance.used > 0 if synthetic.provenance else np.ones(study.source.size, bool)
    residual = study.shared(ResidualAttack)
    distances = residual.measure(synthetic.cohort, control)
    return membership(nearest, distances, study.shared(_persons), used, residual.sampled_sites)
