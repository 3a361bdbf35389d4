"""Groups of N Hamming neighbours. No people × people matrix is ever built."""

from collections.abc import Callable, Iterator

import numpy as np

from genomator_core.support.arrays import Members, Words
from genomator_core.support.compiled import kernel, loop, popcount, step
from genomator_core.support.seeds import below, derive, mix, shuffle, stream

_SKETCH_WORDS = 256  # neighbours are judged on at most 16,384 columns
_POOL = 4096  # neighbours are looked for among at most this many people


def sketch(words: Words) -> Words:
    """The words that clustering compares: all of them, or some at even steps along the genome."""
    if words.shape[1] <= _SKETCH_WORDS:
        return words
    return np.ascontiguousarray(words[:, np.arange(_SKETCH_WORDS) * words.shape[1] // _SKETCH_WORDS])


@step
def _hamming(one: Words, other: Words) -> int:
    total = 0
    for place in range(len(one)):
        total += popcount(one[place] ^ other[place])
    return total


@loop
def smallest_first(pool: Members, scores: Members, count: int) -> None:
    """Move the `count` people with the lowest scores to the front, by bisecting on the score."""
    low, high = scores[0], scores[0]
    for index in range(len(pool)):
        low, high = min(low, scores[index]), max(high, scores[index])
    while low < high:
        middle, within = np.int32((low + high) >> 1), 0
        for index in range(len(pool)):
            within += scores[index] <= middle
        low, high = (low, middle) if within >= count else (np.int32(middle + 1), high)
    taken = 0
    for bound in (low - 1, low + 0):
        for index in range(taken, len(pool)):
            if scores[index] <= bound and taken < count:
                pool[taken], pool[index] = pool[index], pool[taken]
                scores[taken], scores[index] = scores[index], scores[taken]
                taken += 1


@step
def _neighbourhood(size: int) -> int:
    """How many of a person's nearest people a cluster is drawn from: 14 at N = 10, and 2 N from N = 25.

    The nearest N would all lean towards that one person, and the genome with them: a leak that a
    membership attack finds. Small clusters are the accurate end of the dial, and stay tighter.
    """
    return size + min(size, size * size // 25)


@loop
def _neighbours_first(rows: Words, pool: Members, anchor: int, size: int, key: int, scores: Members) -> None:
    for index in range(len(pool)):
        scores[index] = _hamming(rows[pool[index]], rows[anchor])
    nearby = min(_neighbourhood(size), len(pool))
    smallest_first(pool, scores, nearby)
    shuffle(pool[:nearby], size, key)


@kernel
def seated(people: int, size: int, key: int, number: int) -> Members:
    """The people of partition number `number`, shuffled.

    Reverse Genomator's proofs need clusters of exactly N, so a remainder sits the round out. People
    take turns at that.
    """
    rota = np.arange(people, dtype=np.int32)
    shuffle(rota, people, mix(key, 0))
    pool = np.empty(people // size * size, np.int32)
    for index in range(len(pool)):
        pool[index] = rota[(index + number * (people % size)) % people]
    shuffle(pool, len(pool), mix(mix(key, 1 + number), 0))
    return pool


@kernel
def in_random_order(pool: Members, size: int, key: int) -> Members:
    """Consecutive people as groups × `size`. Shuffled, any run of the groups is a fair sample."""
    groups = len(pool) // size
    order, clusters = np.arange(groups, dtype=np.int32), np.empty((groups, size), np.int32)
    shuffle(order, groups, key)
    for group in range(groups):
        for member in range(size):
            clusters[group, member] = pool[order[group] * size + member]
    return clusters


@kernel
def partition(rows: Words, size: int, key: int, number: int) -> Members:
    """Partition number `number`, as groups × `size`, in random order."""
    groups, scores = len(rows) // size, np.empty(len(rows), np.int32)
    pool, key = seated(len(rows), size, key, number), mix(key, 1 + number)
    spans = [(0, groups)]
    while spans:
        first, last = spans.pop()
        part = pool[first * size : last * size]
        if len(part) > _POOL and last - first > 1:
            # Halve a large pool along the line between two of its people.
            one = part[below(mix(key, 1), first + last * groups, len(part))]
            other = part[below(mix(key, 2), first + last * groups, len(part))]
            for index in range(len(part)):
                scores[index] = _hamming(rows[part[index]], rows[one]) - _hamming(rows[part[index]], rows[other])
            middle = (first + last) // 2
            smallest_first(part, scores, (middle - first) * size)
            spans.append((first, middle))
            spans.append((middle, last))
        else:
            for group in range(first, last - 1):
                left = pool[group * size : last * size]
                anchor = left[below(mix(key, 3), group, len(left))]
                _neighbours_first(rows, left, anchor, size, mix(key, 5 + group), scores)
    return in_random_order(pool, size, mix(key, 4))


@kernel
def cluster_around(rows: Words, anchor: int, size: int, key: int) -> Members:
    """Neighbours of a person among a random share of the people: as tight or as
    loose as the groups of a partition, where that share is whoever is left."""
    people = len(rows)
    pool = np.arange(people, dtype=np.int32)
    pool[0], pool[anchor] = anchor, 0
    count = size * (1 + below(key, 0, max(min(people, _POOL) // size, 1)))
    shuffle(pool[1:], count - 1, mix(key, 1))
    _neighbours_first(rows, pool[:count], anchor, size, mix(key, 2), np.empty(count, np.int32))
    return pool[:size].copy()


def homes_and_keys(
    partition_of: Callable[[int, int], Members], n: int, count: int, size: int, seed: int
) -> Iterator[tuple[Members, Words]]:
    """Batches of clusters and keys, from `partition_of(key, number)`. Genome i's depend on the seed and on i alone."""
    cluster_key, genome_key = derive(seed, "clusters"), derive(seed, "genomes")
    waiting, number = np.empty((0, n), np.int32), 0
    for start in range(0, count, size):
        wanted = min(size, count - start)
        while len(waiting) < wanted:
            waiting = np.concatenate([waiting, partition_of(cluster_key, number)])
            number += 1
        yield waiting[:wanted].copy(), stream(genome_key, start, wanted)
        waiting = waiting[wanted:]
