"""A trait against each site's copies of ALT, with covariates: what `plink2 --glm no-firth` gives, many sites at once.

A person with no call at a site is left out of that site's test.
"""

from typing import NamedTuple

import numpy as np

from genomator_core.cohort.counts import about, alt_copies, usual_copies
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control
from genomator_core.traits.selection import basis_of

_STEPS = 25
_CONVERGED = 0.02  # standard errors: the step that is still taken leaves about its square
_LARGEST_EFFECT = 12  # beyond it, the genotypes part cases from controls and there is no estimate
_MOST_INFLATION = 50  # of a site's variance by the covariates, as in PLINK
_BLOCK_CALLS = 1 << 17  # what stays in a core's cache


class Scan(NamedTuple):
    """By site; NaN where there is no estimate."""

    effect: Floats  # of one ALT allele: the log odds ratio, or the slope
    z: Floats  # Wald's, or the normal deviate with the p-value of Student's t

    @property
    def strength(self) -> Floats:
        """−log10 p, and 0 where there is none."""
        from scipy.special import log_ndtr

        return np.asarray(-(log_ndtr(-np.abs(np.nan_to_num(self.z))) + np.log(2)) / np.log(10))


class _Design:
    """The covariates, which all sites share."""

    def __init__(self, covariates: Floats) -> None:
        self.basis = (basis_of(covariates) * np.sqrt(len(covariates))).astype(np.float32)
        self.size = self.basis.shape[1]
        self._pairs = (self.basis[:, :, None] * self.basis[:, None, :]).reshape(len(covariates), -1)

    def inverse_information(self, copies: Floats, weights: Floats) -> Floats:
        """Sites × terms × terms, the site's own term being last."""
        weighted, size = weights * copies, self.size
        matrix = np.empty((len(copies), size + 1, size + 1))
        matrix[:, :size, :size] = (weights @ self._pairs).reshape(-1, size, size)
        matrix[:, size, :size] = matrix[:, :size, size] = weighted @ self.basis
        matrix[:, size, size] = np.einsum("ij,ij->i", weighted, copies)
        return np.asarray(np.linalg.inv(matrix + 1e-9 * np.eye(size + 1)))

    def gradient(self, copies: Floats, residuals: Floats) -> Floats:
        return np.column_stack([residuals @ self.basis, np.einsum("ij,ij->i", residuals, copies)]).astype(float)

    def predicted(self, copies: Floats, coefficients: Floats) -> Floats:
        single = coefficients.astype(np.float32)
        return np.asarray(single[:, :-1] @ self.basis.T + single[:, -1:] * copies)


def _linear(design: _Design, copies: Floats, called: Floats, outcome: Floats, inverse: Floats) -> Floats:
    from scipy.special import ndtri_exp
    from scipy.stats import t

    gradient, freedom = design.gradient(copies, called * outcome), called.sum(axis=1) - design.size - 1
    coefficients = np.einsum("ijk,ik->ij", inverse, gradient)
    residuals = called * (outcome - design.predicted(copies, coefficients))
    effect = coefficients[:, -1]
    statistic = effect / np.sqrt(np.einsum("ij,ij->i", residuals, residuals) / freedom * inverse[:, -1, -1])
    z = -ndtri_exp(t.logsf(np.abs(statistic), freedom))
    # Far out, Student's tail underflows. There z² is nearly the likelihood ratio's statistic.
    z = np.where(np.isinf(z), np.sqrt(freedom * np.log1p(statistic**2 / freedom)), z)
    return np.array([effect, np.sign(effect) * z])


def _logistic(design: _Design, copies: Floats, called: Floats, outcome: Floats, start: Floats) -> Floats:
    """Newton's method, from the coefficients at `start`."""
    coefficients, found = np.tile(start, (len(copies), 1)), np.full((2, len(copies)), np.nan)
    waiting = np.arange(len(copies))
    for _ in range(_STEPS):
        chance = 1 / (1 + np.exp(-design.predicted(copies, coefficients)))
        inverse = design.inverse_information(copies, called * chance * (1 - chance))
        gradient = design.gradient(copies, called * (outcome - chance))
        step = np.einsum("ijk,ik->ij", inverse, gradient)
        coefficients += step
        effect = coefficients[:, -1]
        done = (np.einsum("ij,ij->i", step, gradient) < _CONVERGED**2) & (np.abs(step[:, -1]) < _CONVERGED)
        found[:, waiting[done]] = effect[done], (effect / np.sqrt(inverse[:, -1, -1]))[done]
        going = ~done & (np.abs(effect) < _LARGEST_EFFECT)
        if not going.any():
            break
        waiting, copies, called, coefficients = waiting[going], copies[going], called[going], coefficients[going]
    return found


def scan(
    genotypes: Genotypes, sites: Indices, trait: Floats, is_status: bool, covariates: Floats, control: Control
) -> Scan:
    """People with no value are left out. Any ALT counts."""
    from sklearn.linear_model import LogisticRegression

    known, found = np.flatnonzero(~np.isnan(trait)), np.full((2, len(sites)), np.nan)
    if len(known) < covariates.shape[1] + 3 or not np.ptp(trait[known]):
        return Scan(*found)
    design, scale = _Design(covariates[known]), 1 if is_status else trait[known].std()
    outcome = (trait[known] if is_status else (trait[known] - trait[known].mean()) / scale).astype(np.float32)
    if is_status:
        null = LogisticRegression(fit_intercept=False, solver="newton-cholesky").fit(
            design.basis.astype(float), outcome
        )
    size = max(_BLOCK_CALLS // len(known), 16)
    for part, calls in genotypes.take_people(known).chunks(sites):
        for start in range(0, len(calls), size):
            control.check()
            raw = alt_copies(calls[start : start + size])
            copies, called = about(usual_copies(raw), raw), (~np.isnan(raw)).astype(np.float32)
            inverse, variation = design.inverse_information(copies, called), np.einsum("ij,ij->i", copies, copies)
            fit = np.flatnonzero((variation > 0.1) & (variation * inverse[:, -1, -1] <= _MOST_INFLATION))
            with np.errstate(all="ignore"):
                found[:, part.start + start + fit] = (
                    _logistic(design, copies[fit], called[fit], outcome, np.append(null.coef_[0], 0))
                    if is_status
                    else _linear(design, copies[fit], called[fit], outcome, inverse[fit])
                )
    return Scan(found[0] * scale, found[1])
