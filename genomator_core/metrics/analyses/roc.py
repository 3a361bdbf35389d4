"""How well scores tell members from outsiders, and how well the best of several does."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.estimate import Estimate, around, binomial_interval, margin, pooled, widening
from genomator_core.support.seeds import generator

# The low rate at which Carlini et al. (2022) ask that membership attacks be judged, as low as a few hundred people
# allow.
FALSE_ALARMS = 0.01
CURVE_POINTS = np.geomspace(0.001, 1, 37)  # a fixed grid, so that no step of a chart is one person
DRAWS = 200
_SHAKE = 0.5  # as if a way were chosen on four fifths of the people, and scored on the other fifth
# People are each other's reference, so AUCs stray further than DeLong's formula says: up to this, on real strangers.
_CROSS_FITTING = 1.25


def share_further(distances: Floats, others: Floats) -> Floats:
    """For each distance, the share of the others that are larger. A tie counts half."""
    ordered = np.sort(others)
    nearer = np.searchsorted(ordered, distances, "left") + np.searchsorted(ordered, distances, "right")
    return 1 - nearer / (2 * len(others))


def auc_of(inside: Floats, outside: Floats, inside_persons: Indices, outside_persons: Indices) -> Estimate:
    """The chance that a member is nearer than an outsider (Mann and Whitney 1947), with the interval of DeLong et
    al. (1988), in which a person's two haplotypes count once.
    """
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


def hits_at(false_alarms: Floats, inside: Floats, outside: Floats) -> Floats:
    """The ROC curve of distances, with ties broken at random. scikit-learn's checks cost more than the curve."""
    thresholds = np.unique(np.concatenate([[-np.inf], inside, outside]))
    alarms, hits = (np.searchsorted(np.sort(side), thresholds, "right") / len(side) for side in (outside, inside))
    return np.asarray(np.interp(false_alarms, alarms, hits))


class Sides(NamedTuple):
    """One split's members and outsiders. Scores are ways × rows, and lower for likelier members, as distances are."""

    inside: Floats
    outside: Floats
    inside_persons: Indices
    outside_persons: Indices


def _auc_of_way(sides: Sides, way: int) -> Estimate:
    auc = auc_of(sides.inside[way], sides.outside[way], sides.inside_persons, sides.outside_persons)
    assert auc.value is not None and auc.low is not None and auc.high is not None
    return around(auc.value, _CROSS_FITTING * max(auc.value - auc.low, auc.high - auc.value), 0.5, ceiling=1)


def luck(values: Floats, noise: Floats) -> float:
    """How much of the highest value is chance, given draws of the values' noise.

    The best is chosen on the values plus a little noise, and scored on them less the opposite noise, which is
    independent of the choice (data fission: Leiner et al. 2023). A clear winner has none.
    """
    noise = np.concatenate([noise, -noise])
    chosen = np.argmax(values + _SHAKE * noise, axis=1)
    fair = np.mean(values[chosen] - noise[np.arange(len(noise)), chosen] / _SHAKE)
    return round(max(float(values.max() - fair), 0), 9)


class Contest:
    """Several ways of scoring the same people, over one or more splits."""

    def __init__(self, splits: Sequence[Sides], seed: int) -> None:
        self._splits, random = splits, generator(seed, "contest")
        self.aucs, noise = np.zeros(len(splits[0].inside)), np.zeros((DRAWS, len(splits[0].inside)))
        for inside, outside, *persons in splits:
            beats = np.array([share_further(own, others) for own, others in zip(inside, outside, strict=True)])
            beaten = np.array([1 - share_further(own, others) for own, others in zip(outside, inside, strict=True)])
            self.aucs += beats.mean(axis=1) / len(splits)
            # Another draw of people would move the ways' AUCs together, as this does (DeLong's covariance).
            for placements, numbers in zip((beats, beaten), persons, strict=True):
                influence = (placements - placements.mean(axis=1, keepdims=True)) / (len(numbers) * len(splits))
                noise += random.standard_normal((DRAWS, numbers.max() + 1))[:, numbers] @ influence.T
        self._noise = noise

    def winner(self, ways: Indices) -> int:
        return int(ways[np.argmax(self.aucs[ways].round(9))])

    def best(self, ways: Indices) -> Estimate:
        """The AUC of the best of these ways, less its luck. The interval's high end, which limits are judged by, is
        the winner's own, and its low end allows for every way that was tried."""
        way = self.winner(ways)
        own = pooled([_auc_of_way(sides, way) for sides in self._splits], ceiling=1)
        assert own.value is not None and own.low is not None
        lucky = luck(self.aucs[ways], self._noise[:, ways])
        low = own.value - max(lucky, (own.value - own.low) * widening(len(ways)))
        return replace(own, value=max(own.value - lucky, 0), low=max(low, 0))

    def curve(self, way: int, false_alarms: Floats = CURVE_POINTS) -> Floats:
        return np.asarray(np.mean([hits_at(false_alarms, s.inside[way], s.outside[way]) for s in self._splits], axis=0))

    @cached_property
    def _hit_rates(self) -> Floats:
        return np.array([self.curve(way, np.array([FALSE_ALARMS]))[0] for way in range(len(self.aucs))])

    def best_hits(self, ways: Indices) -> tuple[int, Estimate]:
        """The way that catches most members at 1% false alarms, and how many. The luck of the choice is left in the
        value, and allowed for in the low end (Bonferroni)."""
        way = int(ways[np.argmax(self._hit_rates[ways].round(9))])
        splits = [_hit_rate(sides.inside[way], sides.outside[way], len(ways)) for sides in self._splits]
        return way, pooled(splits, ceiling=1)


def _hit_rate(inside: Floats, outside: Floats, tries: int) -> Estimate:
    # The threshold is itself estimated from the outsiders, so its uncertainty widens the interval.
    members, alarms = len(inside), (FALSE_ALARMS * len(outside), len(outside))
    grid = np.array([binomial_interval(*alarms, tries)[0], FALSE_ALARMS, binomial_interval(*alarms)[1]])
    low, rate, high = hits_at(grid, inside, outside).tolist()
    # A holdout of a few hundred cannot show that even its strictest threshold accuses only 1%.
    low *= min(FALSE_ALARMS / binomial_interval(0, len(outside), tries)[1], 1)
    ends = binomial_interval(low * members, members, tries)[0], binomial_interval(high * members, members)[1]
    return Estimate(rate, *ends, max(FALSE_ALARMS, 1 / (len(outside) + 1)))
