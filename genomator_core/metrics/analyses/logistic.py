"""Logistic regression of case status on each site's count of ALT alleles, with no covariates."""

from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.labels import CASE, CONTROL
from genomator_core.support.arrays import Floats, Members
from genomator_core.support.control import Control

_STEPS = 25
_LARGEST_EFFECT = 12  # beyond it, the genotypes part cases from controls and there is no estimate


class Scan(NamedTuple):
    """By site; NaN where there is no estimate."""

    effect: Floats  # the log odds ratio of one ALT allele
    z: Floats  # Wald's, as in `plink2 --glm no-firth`
    frequency: Floats

    @property
    def strength(self) -> Floats:
        """−log10 p, and 0 where there is none."""
        from scipy.special import log_ndtr

        return np.asarray(-(log_ndtr(-np.abs(np.nan_to_num(self.z))) + np.log(2)) / np.log(10))


def fit(cases: Floats, controls: Floats) -> Scan:
    """From sites × people with 0, 1 and 2 copies, by Newton's method on all sites at once."""
    people, copies = cases + controls, np.arange(3.0)
    base, effect = np.zeros((2, len(cases)))
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            chance = 1 / (1 + np.exp(-base[:, None] - effect[:, None] * copies))
            residual, weight = cases - people * chance, people * chance * (1 - chance)
            total, first, second = weight.sum(axis=1), weight @ copies, weight @ copies**2
            determinant = total * second - first**2
            base += (second * residual.sum(axis=1) - first * (residual @ copies)) / determinant
            effect += (total * (residual @ copies) - first * residual.sum(axis=1)) / determinant
        effect[~(np.abs(effect) < _LARGEST_EFFECT) | (np.count_nonzero(people, axis=1) < 2)] = np.nan
        return Scan(effect, effect / np.sqrt(total / determinant), people @ copies / people.sum(axis=1))


def scan(cohort: Cohort, statuses: Members, control: Control) -> Scan:
    """People of unknown status, and missing calls, are left out. Any ALT counts, and a haploid call counts once."""
    tables = []
    for _, calls in cohort.genotypes.chunks():
        control.check()
        copies = np.where(calls[:, :, 0] < 0, -1, np.sum(calls > 0, axis=2, dtype=np.int8))
        sides = (copies.compress(statuses == status, axis=1) for status in (CASE, CONTROL))
        tables.append([[np.sum(side == number, axis=1) for number in range(3)] for side in sides])
    cases, controls = np.concatenate(tables, axis=2).transpose(0, 2, 1).astype(float)
    found = fit(cases, controls)
    return found._replace(frequency=found.frequency / cohort.genotypes.ploidy)
