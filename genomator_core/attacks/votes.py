"""Stretch by stretch, the genomes that are nearer to a target than to anyone in the reference.

A generator that follows real people leaves their mark on a stretch even if it changes their rarer alleles, which
defeats an exact match. Someone who was followed often gets many votes in a few stretches, so the largest counts are
read as well as the sum.

In a large cohort, each stretch's strands are first sorted into cells by the release's commonest alleles, and only those
of one cell are compared.
"""

from collections.abc import Iterator

import numpy as np

from genomator_core.attacks.attack import WITH_REFERENCE, Attack, AttackerView, Scores
from genomator_core.attacks.common.linear import is_large
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.support.arrays import Floats, Members, Words
from genomator_core.support.compiled import inner_kernel, inner_loop, kernel, popcount
from genomator_core.support.control import Control

WIDTHS = (128, 512)  # sites
_FAR = 1 << 20
_CELL = 192  # of the release's distinct strands
_LOOKED_AT = 48  # of a cell's strands, to choose the allele that splits it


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


@inner_kernel
def _add_votes(
    theirs: Words, rows: Members, runs: Members, released: Words, genomes: Members, weights: Members, votes: Members
) -> None:
    """Among some rows, in order, and some genomes. A row's run is twice its fold, and 1 more for an outsider. The
    further outsiders are a last fold."""
    folds, words = runs[len(runs) - 1] // 2 + 1, np.empty((len(theirs), len(rows)), np.int64)
    edges, distances = np.zeros(2 * folds + 1, np.int32), np.empty(len(rows), np.int32)
    nearest, found = np.empty(folds, np.int32), np.zeros(len(rows), np.int32)
    for place in range(len(rows)):
        edges[runs[rows[place]] + 1] += 1
        for word in range(len(theirs)):
            words[word, place] = theirs[word, rows[place]]
    for run in range(2 * folds):
        edges[run + 1] += edges[run]
    for genome in genomes:
        distances[:] = 0
        for word in range(len(words)):
            own, others = released[word, genome], words[word]
            for row in range(len(others)):
                distances[row] += popcount(own ^ others[row])
        for fold in range(folds):
            least, outsiders = np.int32(_FAR), distances[edges[2 * fold + 1] : edges[2 * fold + 2]]
            for row in range(len(outsiders)):
                least = min(least, outsiders[row])
            nearest[fold] = least
        for fold in range(folds):
            bar, part, weight = np.int32(_FAR), slice(edges[2 * fold], edges[2 * fold + 2]), weights[genome]
            for other in range(folds):
                bar = bar if other == fold else min(bar, nearest[other])
            own_distances, own_votes = distances[part], found[part]
            for row in range(len(own_distances)):
                own_votes[row] += weight * np.int32(own_distances[row] < bar)
    for place in range(len(rows)):
        votes[rows[place]] = found[place]


@inner_loop
def _evenest(released: Words, genomes: Members, counts: Members) -> int:
    """The bit that comes nearest to halving some of these strands."""
    seen = min(len(genomes), _LOOKED_AT)
    for bit in range(len(counts)):
        counts[bit] = 0
    for index in range(seen):
        for word in range(len(released)):
            bits, own = released[word, genomes[index * len(genomes) // seen]], counts[64 * word :]
            for bit in range(64):
                own[bit] += (bits >> bit) & 1
    best = 0
    for bit in range(len(counts)):
        best = bit if abs(2 * counts[bit] - seen) < abs(2 * counts[best] - seen) else best
    return best


@inner_loop
def _part(words: Words, bit: int, rows: Members, spare: Members) -> int:
    """Move the rows that lack the bit to the front, keeping each side's order. Returns how many they are."""
    lacking, having, source = 0, 0, words[bit >> 6]
    for place in range(len(rows)):
        row = rows[lacking] = spare[having] = rows[place]
        has = (source[row] >> (bit & 63)) & 1
        lacking, having = lacking + 1 - has, having + has
    for place in range(having):
        rows[lacking + place] = spare[place]
    return lacking


@kernel
def _count_votes(
    theirs: Words, runs: Members, released: Words, genomes: Members, weights: Members, cell: int
) -> Members:
    """For each row, its votes from some distinct strands of the release."""
    rows, votes = np.arange(len(runs), dtype=np.int32), np.zeros(len(runs), np.int32)
    spare, counts = np.empty(max(len(rows), len(genomes)), np.int32), np.empty(64 * len(theirs), np.int32)
    cells = [(0, len(rows), 0, len(genomes))]
    while cells:
        low, high, first, last = cells.pop()
        if last - first > cell:
            bit = _evenest(released, genomes[first:last], counts)
            split, middle = (
                low + _part(theirs, bit, rows[low:high], spare),
                first + _part(released, bit, genomes[first:last], spare),
            )
            cells.append((low, split, first, middle))
            cells.append((split, high, middle, last))
        else:
            _add_votes(theirs, rows[low:high], runs, released, genomes[first:last], weights, votes)
    return votes


def _distinct(released: Words) -> tuple[Members, Members]:
    """One strand of each kind, and by strand, how many it stands for."""
    hashes = np.zeros(released.shape[1], np.uint64)
    for word in released.view(np.uint64):
        hashes = (hashes ^ word) * np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> np.uint64(29)
    _, firsts, repeats = np.unique(hashes, return_index=True, return_counts=True)
    weights = np.zeros(len(hashes), np.int32)
    weights[firsts] = repeats
    return firsts.astype(np.int32), weights


def count_votes(view: AttackerView, control: Control) -> Iterator[Floats]:
    """For each width, targets × each of their strands in each stretch."""
    targets, phased, numbers = view.targets, view.phased, view.targets.fold_numbers()
    each, outside = 1 + phased, np.arange(targets.size) >= targets.members
    runs = np.repeat(np.append(2 * numbers + outside, np.full(targets.further_size, 2 * numbers.max() + 3)), each)
    order = np.argsort(runs, kind="stable")
    theirs = _strands(targets.with_further(np.arange(targets.size)), phased, control).take(order, axis=1)
    released, runs, places = _strands(view.release, phased, control), runs[order].astype(np.int32), np.argsort(order)
    cell = _CELL if is_large(view) or targets.further else released.shape[1]
    for width in WIDTHS:
        words, found = width * view.release.ploidy // each // 64, []
        for part in (slice(start, start + words) for start in range(0, len(theirs), words)):
            control.check()
            votes = _count_votes(theirs[part], runs, released[part], *_distinct(released[part]), cell)
            found.append(votes[places[: targets.size * each]])
        yield np.array(found).T.reshape(targets.size, -1).astype(float)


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
