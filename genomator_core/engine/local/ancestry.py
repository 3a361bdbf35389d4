"""Clusters of N people of like ancestry.

The components are found here, and not by scikit-learn, because a seed must give the same genomes on any machine:
BLAS only ever multiplies whole numbers, which it does exactly in any order.
"""

import math
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.sex_chromosomes import evenly
from genomator_core.engine.clusters import in_random_order, seated, smallest_first
from genomator_core.support.arrays import Floats, Members
from genomator_core.support.compiled import inner_loop, kernel
from genomator_core.support.seeds import mix, stream, uniform

# Tuned with the rest of the local method on the 1000 Genomes cohorts. A change here changes what a seed gives.
_COMPONENTS = 6
_ROUNDS = 5  # of subspace iteration
_CALLS = 3_000_000
_SITES = (256, 8192)
_STEPS = 2048  # that a vector is rounded to
# Sorting people along what is only one region's haplotypes would give both of a genome's haplotypes the same few
# parents. Scattering them in full (1) mends that, but costs the long links within the region.
_SCATTER = 0.3


class Ancestry(NamedTuple):
    points: Floats  # people × components
    scatter: Floats  # by component: the standard deviation that each partition adds to the points


def _dot(one: Floats, other: Floats) -> float:
    return math.fsum((one * other).tolist())


def _rounded(vector: Floats) -> Floats:
    return np.asarray(np.round(vector * (_STEPS / (np.abs(vector).max() or 1))))


def _centred(scores: Floats) -> Floats:
    return np.asarray(scores - scores.sum(axis=1, keepdims=True) / scores.shape[1])


def _orthogonal(vectors: Floats) -> Floats:
    found: list[Floats] = []
    for vector in vectors:
        for earlier in found:
            vector = vector - earlier * (_dot(vector, earlier) / (_dot(earlier, earlier) or 1))
        found.append(_rounded(vector))
    return np.array(found)


def _halves(cohort: Cohort, by_haplotype: bool) -> tuple[Floats, Floats]:
    """Sites × people, twice, adding up to the dosages: the two haplotypes, or the two halves of the sites."""
    calls = cohort.calls(evenly(slice(0, len(cohort.sites)), int(np.clip(_CALLS // cohort.size, *_SITES))))
    first, second = calls[:, :, 0], np.where(calls[:, :, -1] < 0, calls[:, :, 0], calls[:, :, -1])
    usual = (2 * np.sum(first > 0, axis=1) > np.sum(first >= 0, axis=1))[:, None]
    one, other = ((half > 0) | ((half < 0) & usual) for half in (first, second))
    if by_haplotype:
        return one.astype(float), other.astype(float)
    dosages, early = one.astype(float) + other, (np.arange(len(calls)) < len(calls) // 2)[:, None]
    return dosages * early, dosages * ~early


def ancestry_of(cohort: Cohort, by_haplotype: bool) -> Ancestry:
    """A component is ancestry as far as a person's two halves agree on it."""
    halves = _halves(cohort, by_haplotype)
    dosages = halves[0] + halves[1]
    axes = (stream(0, 0, _COMPONENTS * len(dosages)) % 3 - 1.0).reshape(_COMPONENTS, -1)
    for _ in range(_ROUNDS):
        axes = _orthogonal(_orthogonal(_centred(axes @ dosages)) @ dosages.T)
    points, scatter = [], []
    for axis, one, other in zip(axes, *(_centred(axes @ half) for half in halves), strict=True):
        whole, length = one + other, math.sqrt(_dot(axis, axis)) or 1
        variance = _dot(whole, whole) / cohort.size
        shared = min(max(4 * _dot(one, other) / cohort.size, variance / 1000), variance)
        added = _SCATTER * variance * (variance - shared) / shared if shared else 0.0
        weight = variance / (variance + added) / length if variance else 0.0
        points.append(whole * weight)
        scatter.append(math.sqrt(added) * weight)
    return Ancestry(np.ascontiguousarray(np.transpose(points)), np.array(scatter))


@inner_loop
def _score(points: Floats, part: Members, key: int, room: Floats, along: Floats, scores: Members) -> None:
    """Place some people along a random direction, drawn towards the one in which they vary most."""
    centre, direction = room[0], room[1]
    for index in range(len(part)):
        along[index] = uniform(key, index) - 0.5
    for component in range(len(centre)):
        centre[component] = 0.0
        for person in part:
            centre[component] += points[person, component] / len(part)
    largest = 0.0
    for _ in range(2):
        for component in range(len(centre)):
            direction[component] = 0.0
            for index in range(len(part)):
                direction[component] += along[index] * (points[part[index], component] - centre[component])
        largest = 1e-300
        for index in range(len(part)):
            along[index] = 0.0
            for component in range(len(centre)):
                along[index] += direction[component] * (points[part[index], component] - centre[component])
            largest = max(largest, abs(along[index]))
    for index in range(len(part)):
        scores[index] = np.int32(along[index] / largest * 2**14)


@kernel
def partition(ancestry: Ancestry, size: int, key: int, number: int) -> Members:
    """Partition number `number`, as groups × `size`, in random order: the people halved again and again."""
    people, components = ancestry.points.shape
    pool, key = seated(people, size, key, number), mix(key, 1 + number)
    points, groups = ancestry.points.copy(), people // size
    for person in range(people):
        for component in range(components):
            draws = mix(mix(key, 1), person * components + component)
            normal = 2 * (uniform(draws, 0) + uniform(draws, 1) + uniform(draws, 2)) - 3  # near enough
            points[person, component] += normal * ancestry.scatter[component]
    room, along, scores = np.empty((2, components)), np.empty(people), np.empty(people, np.int32)
    spans = [(0, groups)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            part, middle = pool[first * size : last * size], (first + last) // 2
            _score(points, part, mix(mix(key, 2), first + last * groups), room, along, scores)
            smallest_first(part, scores, (middle - first) * size)
            spans.append((first, middle))
            spans.append((middle, last))
    return in_random_order(pool, size, mix(key, 4))
