"""What the strong sites leave: a ridge regression on many components, shrunk until it gives little away.

A member's own value pulls each coefficient their way, by the share s that survives the shrinking. Over all of them,
that sets members about √(Σ s² / n) standard deviations from outsiders. So Σ s² is held to a small part of n.
"""

import numpy as np

from genomator_core.cohort.genotypes import Genotypes
from genomator_core.support.arrays import Floats
from genomator_core.traits.ancestry import Axes, axes_of

PEOPLE_TO_A_COEFFICIENT = 30  # tuned as the sites' threshold is
_COMPONENTS_TO_A_COEFFICIENT = 8  # with fewer, the source's chance findings come back as hits
_COMPONENTS, _PEOPLE_TO_A_COMPONENT, _SITES = 300, 4, 8000
_SIGNIFICANCE = 0.001


def many_axes(genotypes: Genotypes) -> Axes:
    return axes_of(genotypes, min(_COMPONENTS, genotypes.people // _PEOPLE_TO_A_COMPONENT), _SITES)


def is_heritable(points: Floats, variances: Floats, residual: Floats) -> bool:
    """By the score test of a variance component, with a χ² of the same mean and variance (Satterthwaite 1946)."""
    from scipy.special import chdtrc

    lengths = np.sum(points**2, axis=0)
    if not (len(variances) and residual.any()):
        return False
    mean, half_variance = variances @ lengths, np.sum((variances * lengths) ** 2)
    statistic = variances @ (residual @ points) ** 2 / residual.var()
    return bool(chdtrc(mean**2 / half_variance, statistic * mean / half_variance) < _SIGNIFICANCE)


def shrunken_slopes(points: Floats, variances: Floats, residual: Floats, people: float) -> Floats:
    """On each component. `people` are those whose risk this trait may use up."""
    from scipy.optimize import brentq

    def kept(log_penalty: float) -> Floats:
        return np.asarray(variances / (variances + np.exp(log_penalty)))

    allowed = min(people / PEOPLE_TO_A_COEFFICIENT, len(variances) / _COMPONENTS_TO_A_COEFFICIENT)
    if not allowed:
        return np.zeros(len(variances))
    shares = kept(brentq(lambda log_penalty: np.sum(kept(log_penalty) ** 2) - allowed, -50, 50))
    return np.asarray(shares * (residual @ points) / np.maximum(np.sum(points**2, axis=0), len(points)))
