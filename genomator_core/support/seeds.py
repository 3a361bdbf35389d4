"""Random draws as pure functions of a key, so that no result depends on the order of the work."""

import hashlib
import secrets

import numpy as np
from numpy.typing import NDArray

from genomator_core.support.compiled import kernel, loop, step
from genomator_core.support.errors import require_range

MAX_SEED = 2**63 - 1


def fresh_seed() -> int:
    return secrets.randbits(63)


def derive(seed: int, purpose: str) -> int:
    """An independent seed for one purpose. The original cannot be worked out from it."""
    require_range("The seed", seed, 0, MAX_SEED, whole=True)
    digest = hashlib.sha256(f"{int(seed)}/{purpose}".encode()).digest()
    return int.from_bytes(digest[:8], "big") >> 1


def generator(seed: int, purpose: str) -> np.random.Generator:
    return np.random.default_rng(derive(seed, purpose))


def sample(total: int, most: int, seed: int, purpose: str) -> NDArray[np.int64]:
    """Sorted indices: all of `range(total)`, or a seeded `most` of them."""
    if total <= most:
        return np.arange(total)
    return np.sort(generator(seed, purpose).choice(total, most, replace=False))


@step
def mix(key: int, index: int) -> int:
    """Output number `index` of the SplitMix64 stream that starts at `key`, less its top bit."""
    state = np.uint64(key) + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((state ^ (state >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@kernel
def stream(key: int, start: int, count: int) -> NDArray[np.int64]:
    keys = np.empty(count, np.int64)
    for index in range(count):
        keys[index] = mix(key, start + index)
    return keys


@step
def uniform(key: int, index: int) -> float:
    return (mix(key, index) >> 10) * 2.0**-53


@step
def below(key: int, index: int, bound: int) -> int:
    return int(uniform(key, index) * bound)


@loop
def shuffle(items: NDArray[np.int32], count: int, key: int) -> None:
    """Move a random `count` of the items to the front, in random order."""
    for place in range(count):
        other = place + below(key, place, len(items) - place)
        items[place], items[other] = items[other], items[place]
