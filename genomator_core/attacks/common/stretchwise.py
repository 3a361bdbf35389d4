"""Ridge regression on any number of people: stretch by stretch, from the covariance of the stretch's sites.

Its time is linear in people and in sites. On one stretch it is `linear.py`'s regression. Between stretches it leaves
the covariance out, and so the noise that most of that is.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from genomator_core.attacks.common.dosages import Dosages
from genomator_core.attacks.common.linear import factor
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.support.arrays import Floats

STRETCH = 256  # features
RIDGES = (0.1, 1.0)  # as shares of a feature's mean variance among the targets


class Moments(NamedTuple):
    """Of some people's dosages. They are whole numbers, so they add and subtract exactly."""

    people: int
    sums: Floats
    products: Floats

    @staticmethod
    def of(batches: Iterable[Floats], features: int) -> "Moments":
        people, sums, products = 0, np.zeros(features), np.zeros((features, features))
        for values in batches:
            people += values.shape[1]
            sums += values.sum(axis=1)
            products += values @ values.T
        return Moments(people, sums, products)

    def plus(self, other: "Moments", sign: int = 1) -> "Moments":
        return Moments(
            self.people + sign * other.people, self.sums + sign * other.sums, self.products + sign * other.products
        )

    @property
    def mean(self) -> Floats:
        return self.sums / self.people

    def whitening(self, added: float) -> Floats:
        """The squared length of this times a step from the mean is what the regression leaves of that step."""
        from scipy.linalg.lapack import dtrtri

        lower = factor(self.products / self.people - np.outer(self.mean, self.mean), added)
        return np.asarray(np.sqrt(added) * dtrtri(lower, lower=True, overwrite_c=True)[0])


def moments_of(dosages: Dosages, people: Genotypes | None, part: slice) -> Moments:
    return Moments.of((values for _, values in dosages.in_batches(people, part)), part.stop - part.start)


def penalties(targets: Floats) -> list[float]:
    """From features × targets: for each ridge, what it adds to the covariance's diagonal."""
    return [ridge * max(float(targets.var(axis=1, dtype=float).mean()), 0.1) for ridge in RIDGES]


def squared_lengths(steps: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", steps, steps))


def left_by(moments: Moments, targets: Floats, added: Iterable[float]) -> Floats:
    """Ridges × targets."""
    steps = targets - moments.mean[:, None]
    return np.array([squared_lengths(moments.whitening(each) @ steps) for each in added])
