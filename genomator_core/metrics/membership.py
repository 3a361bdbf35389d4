"""Membership inference: does distance to the nearest synthetic genome tell source from holdout?"""

from dataclasses import dataclass

import numpy as np

from genomator_core.arrays import Floats, Indices
from genomator_core.estimate import Estimate, around, binomial_interval, margin
from genomator_core.metrics.proximity import Proximity

FALSE_ALARMS = 0.01
_CURVE_POINTS = np.concatenate([np.linspace(0, 0.05, 11), np.linspace(0.06, 1, 48)])


@dataclass(frozen=True, eq=False)
class Membership:
    auc: Estimate
    hit_rate: Estimate
    false_alarms: Floats  # the ROC curve on a fixed grid, so that no step is one person
    hits: Floats
    inside: Floats  # the distances that the stronger attack used
    outside: Floats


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


def membership(source: Proximity, holdout: Proximity, source_persons: Indices, holdout_persons: Indices) -> Membership:
    """The attacker may use phase or ignore it, and is credited with whichever works better."""
    attacks = [(source.by_column, holdout.by_column), (source.phase_free, holdout.phase_free)]
    aucs = [auc_of(inside, outside, source_persons, holdout_persons) for inside, outside in attacks]
    stronger = int(np.argmax([auc.value or 0 for auc in aucs]))
    members, outsiders = len(source.by_column), len(holdout.by_column)
    # The threshold is itself estimated from the holdout, so its uncertainty widens the interval.
    fewest, most = binomial_interval(FALSE_ALARMS * outsiders, outsiders)
    grid = np.concatenate([[fewest, FALSE_ALARMS, most], _CURVE_POINTS])
    curves = [_hits_at(grid, inside, outside) for inside, outside in attacks]
    low, rate, high = np.max(curves, axis=0)[:3].tolist()
    hit_rate = Estimate(
        rate, binomial_interval(low * members, members)[0], binomial_interval(high * members, members)[1], FALSE_ALARMS
    )
    return Membership(aucs[stronger], hit_rate, _CURVE_POINTS, curves[stronger][3:], *attacks[stronger])
