"""The rule that forbids a pair of literals. The fast path asks it as it goes; PySAT needs it written out."""

import math
from typing import NamedTuple

import numpy as np

from genomator_core.engine.signatures import Problem
from genomator_core.support.arrays import Members
from genomator_core.support.compiled import kernel, popcount, step
from genomator_core.support.seeds import uniform


class Draws(NamedTuple):
    """One attempt's thresholds: each pair of literals has z = floor(U[0, Z + 1))."""

    z: float
    key: int


@step
def largest_draw(draws: Draws) -> int:
    return math.ceil(draws.z)


@step
def draw(draws: Draws, one: int, other: int) -> int:
    return int(uniform(draws.key, min(one, other) << 32 | max(one, other)) * (draws.z + 1))


@step
def support(problem: Problem, one: int, other: int) -> int:
    """How many members have both literals."""
    both = 0
    for part in range(problem.signatures.shape[1]):
        both += popcount(problem.signatures[one, part] & problem.signatures[other, part])
    return both


@step
def is_forbidden(problem: Problem, draws: Draws, one: int, other: int) -> bool:
    both = support(problem, one, other)
    return both == 0 or (both <= largest_draw(draws) and both <= draw(draws, one, other))


@kernel
def forbidden_pairs(problem: Problem, draws: Draws, most: int) -> Members:
    """Every forbidden pair but a literal with its negation. Stops on reaching `most`."""
    literals = len(problem.carriers)
    pairs, found = np.empty((min(most, literals * (literals + 1) // 2), 2), np.int32), 0
    for one in range(literals):
        for other in range(one, literals):
            if other != one ^ 1 and is_forbidden(problem, draws, one, other):
                pairs[found, 0], pairs[found, 1] = one, other
                found += 1
                if found == most:
                    return pairs
    return pairs[:found]
