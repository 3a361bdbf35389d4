"""Stretch by stretch, the genomes that are nearer to a target than to anyone in the reference.

A generator that follows real people leaves their mark on a stretch even if it changes their rarer alleles, which
defeats an exact match. Someone who was followed often gets many votes in a few stretches, so the largest counts are
read as well as the sum.
"""

from collections.abc import Iterator

import numpy as np

from genomator_core.attacks.attack import WITH_REFERENCE, Attack, AttackerView, Scores
from genomator_core.attacks.common.linear import MAX_GENOMES
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.support.arrays import Floats, Indices, Members, Words
from genomator_core.support.compiled import kernel, popcount
from genomator_core.support.control import Control

WIDTHS = (128, 512)  # sites
_FAR = 1 << 20


def _strands(genotypes: Genotypes, phased: bool, control: Control) -> Words:
    """Words × haplotypes or people. Any ALT counts as one allele. An unphased diploid site takes two bits, so that
    distance is the difference in copies."""
    parts = []
    for _, calls in genotypes.chunks():
        control.check()
        carried = (np.where(calls < 0, calls[:, :, :1], calls) if genotypes.layout.planes else calls) > 0
        if genotypes.ploidy == 2 and not phased:
            carried = np.stack([carried[:, :, 0] & carried[:, :, 1], carried[:, :, 0] | carried[:, :, 1]], axis=1)
        bits = carried.reshape(-1, genotypes.people * (1 + phased)).view(np.uint8)
        padded = np.pad(bits, ((0, -len(bits) % 64), (0, 0))).reshape(-1, 8, 8, bits.shape[1])
        octets = sum(padded[:, :, bit] << bit for bit in range(8))
        parts.append(np.ascontiguousarray(np.swapaxes(octets, 1, 2)).view(np.int64)[:, :, 0])
    return np.concatenate(parts)


@kernel
def _count_votes(theirs: Words, released: Words, edges: Indices) -> Members:
    """For each target's row, its votes. Rows go fold by fold, and within each fold the
    members come first: `edges` has where each of those runs starts, and where the last ends."""
    rows, folds = theirs.shape[1], len(edges) // 2
    votes = np.zeros(rows, np.int32)
    distances, nearest = np.empty(rows, np.int32), np.empty(folds, np.int32)
    for genome in range(released.shape[1]):
        distances[:] = 0
        for word in range(len(theirs)):
            own, others = released[word, genome], theirs[word]
            for row in range(rows):
                distances[row] += popcount(own ^ others[row])
        for fold in range(folds):
            least, outsiders = np.int32(_FAR), distances[edges[2 * fold + 1] : edges[2 * fold + 2]]
            for row in range(len(outsiders)):
                least = min(least, outsiders[row])
            nearest[fold] = least
        for fold in range(folds):
            bar, part = np.int32(_FAR), slice(edges[2 * fold], edges[2 * fold + 2])
            for other in range(folds):
                bar = bar if other == fold else min(bar, nearest[other])
            own_distances, own_votes = distances[part], votes[part]
            for row in range(len(own_distances)):
                own_votes[row] += np.int32(own_distances[row] < bar)
    return votes


def count_votes(view: AttackerView, control: Control) -> Iterator[Floats]:
    """For each width, targets × each of their strands in each stretch."""
    targets, phased = view.targets, view.phased
    each = 1 + phased
    runs = np.repeat(2 * targets.fold_numbers() + (np.arange(targets.size) >= targets.members), each)
    order = np.argsort(runs, kind="stable")
    edges = np.searchsorted(runs[order], np.arange(2 * (runs.max() // 2 + 1) + 1))
    release = Genotypes(view.release.words[:MAX_GENOMES], view.release.layout)
    theirs, released = (
        _strands(targets.people.genotypes, phased, control).take(order, axis=1),
        _strands(release, phased, control),
    )
    for width in WIDTHS:
        words, found = width * release.ploidy // each // 64, []
        for start in range(0, len(theirs), words):
            control.check()
            found.append(_count_votes(theirs[start : start + words], released[start : start + words], edges))
        yield np.array(found).T[np.argsort(order)].reshape(targets.size, -1).astype(float)


def score(view: AttackerView, control: Control) -> Scores:
    view.targets.folds()  # refuses a holdout that leaves no reference
    scores = Scores({})
    for width, votes in zip(WIDTHS, count_votes(view, control), strict=True):
        scores.ways[f"stretches of {width}"] = np.log1p(votes.sum(axis=1))
        scores.ways[f"best stretch of {width}"] = np.log1p(votes.max(axis=1))
        scores.clues[f"stretches of {width} with a vote"] = np.mean(votes > 0, axis=1)
    return scores


ATTACK = Attack(
    "votes",
    "Votes",
    "Counts, stretch by stretch, the synthetic genomes that are nearer to the person than to anyone else.",
    score=score,
    needs=WITH_REFERENCE,
    place=75,
)
