"""A budget in zero-concentrated differential privacy (Bun and Steinke 2016), and what it means for any attack.

ρ-zCDP bounds the Rényi divergence of every order t by tρ, between a release's distributions with and without one
person. An attack's yes or no is computed from the release, so the bound holds between its hit rate and its false alarms
too (Balle et al. 2020). The highest hit rate that allows, at each rate of false alarms, is a ROC curve above every
attack's.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from genomator_core.look_alike.noise import epsilon_of
from genomator_core.support.arrays import Floats
from genomator_core.support.errors import require_range

DEFAULT_BOUND, LOWEST_BOUND, HIGHEST_BOUND = 0.55, 0.505, 0.95
DELTA = 5e-7  # once for turning ρ into ε; and once a release, for naming a label that only one person has
_ORDERS = 1 + np.geomspace(1e-3, 500, 40)[:, None]  # leaving an order out can only raise the curve
_STEPS, _HALVINGS = 250, 30


def _divergence(one: Floats, other: Floats) -> Floats:
    """Orders × pairs: Rényi's, between two coins."""
    heads = _ORDERS * np.log(one) + (1 - _ORDERS) * np.log(other)
    tails = _ORDERS * np.log1p(-one) + (1 - _ORDERS) * np.log1p(-other)
    return np.asarray(np.logaddexp(heads, tails) / (_ORDERS - 1))


def most_hits(rho: float, false_alarms: Floats) -> Floats:
    """The share of participants that any attack can identify, at each share of outsiders that it accuses."""
    alarms = np.clip(false_alarms, 1e-12, 1 - 1e-6)
    low, high = alarms.copy(), np.full(len(alarms), 1 - 1e-12)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        allowed = (np.maximum(_divergence(middle, alarms), _divergence(alarms, middle)) <= _ORDERS * rho).all(axis=0)
        low, high = np.where(allowed, middle, low), np.where(allowed, high, middle)
    return high


@lru_cache(256)
def _auc(rho: float) -> float:
    """The curve is concave, so it lies under its tangents, and the midpoint rule errs upwards."""
    return float(most_hits(rho, (np.arange(_STEPS) + 0.5) / _STEPS).mean())


@dataclass(frozen=True)
class Budget:
    """
    >>> budget = Budget.within(0.55)
    >>> budget.rho, budget.auc_bound, (budget + budget).auc_bound
    (0.0102, 0.55, 0.571)
    """

    rho: float
    releases: int = 1

    @staticmethod
    @lru_cache(64)
    def within(auc_bound: float) -> "Budget":
        """The largest, to three digits."""
        from scipy.optimize import brentq

        require_range("The bound on any attack's AUC", auc_bound, LOWEST_BOUND, HIGHEST_BOUND)
        rho = math.exp(brentq(lambda log: _auc(math.exp(log)) + 2 * DELTA - auc_bound, -12, 2, xtol=1e-5) - 1e-4)
        digits = 2 - math.floor(math.log10(rho))
        return Budget(math.floor(rho * 10**digits) / 10**digits)

    def __add__(self, other: "Budget") -> "Budget":
        return Budget(round(self.rho + other.rho, 12), self.releases + other.releases)

    @property
    def auc_bound(self) -> float:
        """Rounded up."""
        return min(math.ceil(1000 * (_auc(self.rho) + 2 * DELTA * self.releases)) / 1000, 1.0)

    def most_hits(self, false_alarms: float) -> float:
        slack = DELTA * self.releases
        return min(float(most_hits(self.rho, np.array([false_alarms + slack]))[0]) + slack, 1.0)

    @property
    def advantage(self) -> float:
        """The most by which anything is likelier with a person than without them."""
        alarms = np.linspace(0, 1, _STEPS + 1)
        # The curve is concave, so between two points it is under the higher end.
        return float(np.max(most_hits(self.rho, alarms)[1:] - alarms[:-1])) + DELTA * self.releases

    @property
    def delta(self) -> float:
        return float(f"{DELTA * (1 + self.releases):.6g}")

    @property
    def epsilon(self) -> float:
        """At that δ, by OpenDP's conversion; rounded up."""
        return math.ceil(1000 * epsilon_of(self.rho, DELTA)) / 1000

    @property
    def promise(self) -> str:
        times = f"{100 * self.auc_bound:.1f}".removesuffix(".0")
        return f"No attack, however clever, picks the participant out of two more than {times} times in 100."

    def __str__(self) -> str:
        return f"{self.promise} (ρ = {self.rho:.4g}; ε = {self.epsilon:.3g} at δ = {self.delta:g}.)"
