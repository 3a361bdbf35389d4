"""All that a look-alike knows of its cohort: noisy values, and what follows from them and the public people."""

import math
from dataclasses import dataclass, field
from uuid import uuid4

import numpy as np

from genomator_core.support.arrays import Floats

EVERYONE = ""  # the one label of a cohort that releases none
STEPS = 16  # that a person's trait, and their copies, are each rounded to, from -1 to 1
OCTAVES = np.concatenate([-(2.0 ** np.arange(50, -31, -1)), 2.0 ** np.arange(-30, 51)])  # edges, with 0 in the middle
BINS = 8


def without_negatives(counts: list[int]) -> Floats:
    """The nearest counts with the same total and none below 0. Each loses the same amount, which empties most of those
    that only the noise filled. In trials that was closer than dropping those under twice its deviation."""
    falling = np.sort(counts)[::-1]
    excess = (np.cumsum(falling) - max(sum(counts), len(counts))) / np.arange(1, len(counts) + 1)
    return np.asarray(np.maximum(counts - excess.max(), 0))


@dataclass(frozen=True)
class NoisyTrait:
    name: str
    is_status: bool
    span: list[float]  # of a measurement, from earlier noisy counts
    counts: list[int]  # of controls and cases; or in even bins of that span
    sites: list[int] = field(default_factory=list)  # among the public people's
    sums: list[int] = field(default_factory=list)  # for each, of trait × copies, in steps
    deviation: float = 0.0  # of the noise in those

    @property
    def shares(self) -> Floats:
        kept = without_negatives(self.counts) + 0.5
        return np.asarray(kept / kept.sum())

    @property
    def knots(self) -> tuple[Floats, Floats]:
        """A measurement's normal scores, and its values at them."""
        from scipy.special import ndtri

        return ndtri(np.clip(np.append(0, np.cumsum(self.shares)), 1e-4, 1 - 1e-4)), np.linspace(*self.span, BINS + 1)  # type: ignore[call-overload]

    def steps(self, values: Floats) -> Floats:
        """Each person's trait about its mean, from their own value alone. A missing one is 0."""
        if self.is_status:
            scaled = (values - self.shares[1]) / self.shares.max()
        else:
            scores, knots = self.knots
            scaled = np.interp(values, knots, scores)
        return np.asarray(np.rint(STEPS * np.clip(np.nan_to_num(scaled), -1, 1)))


@dataclass(frozen=True)
class Steering:
    votes: dict[str, list[int]]  # by label, for each group
    deviation: float  # of the noise in those
    traits: list[NoisyTrait] = field(default_factory=list)
    # Each draw of the noise costs its budget once, even where two come out alike.
    draw: str = field(default_factory=lambda: uuid4().hex, compare=False)

    def kept_votes(self, label: str) -> Floats:
        return np.rint(without_negatives(self.votes[label]))


def least_votes(deviation: float, groups: int, chance: float) -> tuple[float, float]:
    """What a label needs to be named: in one group, or in all together. One person's label gets either with at most
    this `chance`, since a discrete Gaussian's tail is under exp(−t² / 2σ²) (Canonne et al. 2020)."""
    in_one, in_all = (deviation * math.sqrt(2 * math.log(2 * tries / chance)) for tries in (groups, 1))
    return 1 + in_one, 1 + in_all * math.sqrt(groups)


def residual_steps(copies: Floats, expected: Floats) -> Floats:
    """Copies less those of the person's public group."""
    return np.rint(STEPS * np.clip(copies - expected, -1, 1))
