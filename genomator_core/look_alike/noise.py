"""The two mechanisms, on whole numbers. Each takes a query's sensitivity and its share of ρ, and keeps the account."""

import math
from abc import ABC, abstractmethod
from functools import cache
from typing import Any

import numpy as np

from genomator_core.support.arrays import Indices
from genomator_core.support.errors import GenomatorError

_SLACK = 1 + 1e-6  # OpenDP rounds each cost up


def deviation(sensitivity: float, rho: float) -> float:
    """Of Gaussian noise: ρ = Δ² / 2σ²."""
    return _SLACK * sensitivity / math.sqrt(2 * rho)


def choice_scale(sensitivity: float, rho: float) -> float:
    """Of Gumbel noise. That is the exponential mechanism at ε = 2Δ / scale, and ρ = ε² / 8 (Cesar and Rogers 2021)."""
    return _SLACK * 2 * sensitivity / math.sqrt(8 * rho)


class Noise(ABC):
    @abstractmethod
    def added(self, values: Indices, sensitivity: int, rho: float) -> list[int]:
        """One person moves the values by at most `sensitivity`, in Euclidean length."""

    @abstractmethod
    def largest(self, scores: Indices, sensitivity: int, rho: float) -> int:
        """Its place. One person moves each score by at most `sensitivity`, either way."""


@cache
def _opendp() -> Any:
    import opendp.prelude as dp

    dp.enable_features("contrib")
    return dp


def _gaussian(scale: float) -> Any:
    dp = _opendp()
    return dp.m.make_gaussian(dp.vector_domain(dp.atom_domain(T="i64")), dp.l2_distance(T=float), scale)


def epsilon_of(rho: float, delta: float) -> float:
    return float(_opendp().c.make_zCDP_to_approxDP(_gaussian(deviation(1, rho) / _SLACK)).map(1.0).epsilon(delta))


class SecretNoise(Noise):
    """OpenDP's, which has no seed. Each cost is OpenDP's own figure, and no answer is given past the budget."""

    def __init__(self, rho: float) -> None:
        self._rho, self.spent = rho, 0.0

    def _answer(self, measurement: Any, sensitivity: float, values: Indices) -> Any:
        self.spent += measurement.map(sensitivity)
        if self.spent > self._rho:
            raise GenomatorError(
                "The queries came to more than the budget, so nothing was made. Please report this fault."
            )
        return measurement(values.tolist())

    def added(self, values: Indices, sensitivity: int, rho: float) -> list[int]:
        return list(self._answer(_gaussian(deviation(sensitivity, rho)), float(sensitivity), values))

    def largest(self, scores: Indices, sensitivity: int, rho: float) -> int:
        dp = _opendp()
        space = dp.vector_domain(dp.atom_domain(T="i64")), dp.linf_distance(T="i64")
        measurement = dp.m.make_noisy_max(*space, dp.zero_concentrated_divergence(), choice_scale(sensitivity, rho))
        return int(self._answer(measurement, sensitivity, scores))


class SeededNoise(Noise):
    """As much noise, for rehearsals. Whoever has the seed can take it out again, so it is never released."""

    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)

    def added(self, values: Indices, sensitivity: int, rho: float) -> list[int]:
        noise = self._random.normal(0, deviation(sensitivity, rho), len(values))
        return [int(each) for each in values + np.rint(noise)]

    def largest(self, scores: Indices, sensitivity: int, rho: float) -> int:
        return int(np.argmax(scores + self._random.gumbel(0, choice_scale(sensitivity, rho), len(scores))))
