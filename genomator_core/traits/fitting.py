"""Fits the model: for each trait, ancestry, labels, strong sites and a polygenic term; then their correlations."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.synthetic import Synthetic
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.memo import Memo
from genomator_core.traits.ancestry import axes_of
from genomator_core.traits.margin import margin_of, normal_scores
from genomator_core.traits.model import Equation, TraitModel, uniforms
from genomator_core.traits.polygenic import is_heritable, many_axes, shrunken_slopes
from genomator_core.traits.selection import basis_of, deviations_at, strong_sites

# Tuned on simulated traits in the 1000 Genomes cohorts, under other seeds than docs/figures.md reports.
CHANCE_SITES = 3.0  # that may enter by chance, were all sites independent
_SIGNIFICANCE = 0.05
PEOPLE_TO_A_SITE = 50
_MOST_SITES, _FEWEST_SITES = 200, 2000
_PRIOR = 1.0  # the variance of a coefficient, which keeps a small label's finite
_LEAST_NOISE = 0.05  # of the variance
_FEWEST_TOGETHER = 20  # people behind a label's level, or a correlation
_SIMULATED, _ROUNDS = 20_000, 8


class _Fit(NamedTuple):
    equation: Equation  # with no weights yet
    sites: Indices
    usual: Floats
    weights: Floats


def _regress(design: Floats, outcome: Floats, is_status: bool) -> tuple[float, Floats]:
    from scipy.special import logit
    from sklearn.linear_model import LogisticRegression, Ridge

    if not (design.shape[1] and np.ptp(outcome)):
        return float(logit(np.clip(outcome.mean(), 1e-6, 1 - 1e-6))) if is_status else 0.0, np.zeros(design.shape[1])
    if is_status:
        found = LogisticRegression(C=4 * _PRIOR, solver="newton-cholesky", tol=1e-8).fit(design, outcome)
        return float(found.intercept_[0]), found.coef_[0]
    # Ties shrink the scores' variance, and their slopes with it.
    found = Ridge(1 / _PRIOR).fit(design, outcome / outcome.var())
    return float(found.intercept_), found.coef_


def _with_margin(equation: Equation, measured: Floats, liabilities: Floats) -> Equation:
    """With the knots where the source's own liabilities, with noise, give each value its share."""
    from scipy.special import ndtr

    margin, noise = margin_of(measured), float(np.sqrt(max(1 - liabilities.var(), _LEAST_NOISE)))
    grid = np.linspace(liabilities.min() - 6 * noise, liabilities.max() + 6 * noise, 400)
    below = ndtr((grid[:, None] - liabilities) / noise).mean(axis=1)
    knots = np.interp(margin.shares, below, grid)
    return replace(
        equation, noise=noise, liabilities=knots.tolist(), values=margin.values.tolist(), decimals=margin.decimals
    )


def _at_prevalence(liabilities: Floats, statuses: Floats) -> Floats:
    """Shifted until they give the source's share of cases."""
    from scipy.optimize import brentq
    from scipy.special import expit

    if not np.ptp(statuses):
        return liabilities
    return np.asarray(
        liabilities + brentq(lambda shift: expit(liabilities + shift).mean() - statuses.mean(), -100, 100)
    )


class _Genetics:
    """What all of a cohort's traits share."""

    def __init__(self, source: Cohort) -> None:
        self.ancestry, self.many = axes_of(source.genotypes), many_axes(source.genotypes)
        self.points, self.many_points = (each.points(source.genotypes) for each in (self.ancestry, self.many))


def _z_at(chance: float) -> float:
    from scipy.special import ndtri

    return float(-ndtri(chance / 2))


def _fit_one(source: Cohort, name: str, is_status: bool, genetics: _Genetics, control: Control) -> _Fit:
    from scipy.special import expit

    assert source.traits
    known, ancestry, many = np.flatnonzero(~np.isnan(source.traits[name])), genetics.ancestry, genetics.many
    blank = Equation(name, {}, [], [], round(1 - len(known) / source.size, 2), 1.0, [], [], 0)
    if not len(known):
        blank = blank if is_status else replace(blank, liabilities=[0.0], values=[0.0])
        return _Fit(blank, ancestry.sites[:0], np.empty(0), np.empty(0))
    values, genotypes = source.traits[name][known], source.genotypes.take_people(known)
    outcome, labels = values if is_status else normal_scores(values), list(source.quotas or ())
    carried = np.array(source.populations or [""] * source.size, object)[known, None] == np.array(labels, object)
    covariates = np.column_stack([genetics.points[known], carried])
    basis = basis_of(covariates)
    points, residual = (each - basis @ (basis.T @ each) for each in (genetics.many_points[known], outcome))

    # A few cases bear all of a rare status's risk.
    people = 4 * len(known) * outcome.var() if is_status else len(known)
    most = min(int(np.ceil(people / PEOPLE_TO_A_SITE)), _MOST_SITES)
    chosen, strengths = strong_sites(
        genotypes, outcome, covariates, _z_at(CHANCE_SITES / max(genotypes.sites, _FEWEST_SITES)), most, control
    )
    # Without a sign of any genetic signal, these terms would only repeat the source's chance findings.
    genetic = np.any(strengths > _z_at(_SIGNIFICANCE / genotypes.sites)) or is_heritable(
        points, many.variances, residual
    )
    chosen = chosen if genetic else chosen[:0]
    usual, deviations = deviations_at(genotypes, chosen)
    design = np.column_stack([covariates, deviations])
    intercept, slopes = _regress(design, outcome, is_status)
    liabilities = intercept + design @ slopes
    by_ancestry, _, effects = np.split(slopes, [genetics.points.shape[1], covariates.shape[1]])
    terms = [(ancestry.sites, ancestry.usual, ancestry.loadings @ by_ancestry), (chosen, usual, effects)]
    if genetic:
        chance = expit(liabilities)
        left = (
            (outcome - chance) / np.mean(chance * (1 - chance)) if is_status else outcome / outcome.var() - liabilities
        )
        polygenic = shrunken_slopes(points, many.variances, left, people / len(source.traits.names))
        added = genetics.many_points[known] @ polygenic
        liabilities += added - added.mean()
        terms.append((many.sites, many.usual, many.loadings @ polygenic))

    liabilities = _at_prevalence(liabilities, values) if is_status else liabilities
    groups = zip(labels, carried.T, strict=True) if labels else [("", np.ones(len(known), bool))]
    levels = {
        label: float(liabilities[own].mean() if own.sum() >= _FEWEST_TOGETHER else liabilities.mean())
        for label, own in groups
    }
    equation = replace(blank, levels=levels, chosen=chosen.tolist())
    equation = equation if is_status else _with_margin(equation, values, liabilities)
    return _Fit(equation, *map(np.concatenate, zip(*terms, strict=True)))


def _assembled(fits: list[_Fit]) -> TraitModel:
    """With one list of sites, and one usual number of copies at each."""
    sites, first = np.unique(np.concatenate([fit.sites for fit in fits]), return_index=True)
    usual, equations = np.concatenate([fit.usual for fit in fits])[first], []
    for fit in fits:
        weights = np.bincount(np.searchsorted(sites, fit.sites), fit.weights, len(sites)).astype(float)
        equations.append(replace(fit.equation, weights=weights.tolist()))
    return TraitModel(sites.tolist(), usual.tolist(), equations, np.eye(len(fits)).tolist())


def correlations(values: Floats) -> Floats:
    """Between the traits' normal scores, each pair among those who have both. NaN where too few do."""
    from pandas import DataFrame

    scores = np.apply_along_axis(normal_scores, 0, values)
    return np.asarray(DataFrame(scores).corr(min_periods=_FEWEST_TOGETHER).to_numpy())


def _mixing(wanted: Floats) -> Floats:
    """For a correlation matrix near to the one that is wanted, which may not be one."""
    lengths, vectors = np.linalg.eigh(wanted)
    root = vectors * np.sqrt(np.maximum(lengths, 1e-6)) @ vectors.T
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True))


def _correlated(model: TraitModel, source: Cohort, control: Control) -> TraitModel:
    """The noises' correlations are moved until traits drawn for the source's own genomes have the source's."""
    from scipy.special import ndtri

    assert source.traits
    wanted, labels = correlations(source.traits.values), source.populations if source.quotas else None
    own = model.liabilities(source.genotypes.chunks(), labels, source.size)
    liabilities = own[np.arange(max(_SIMULATED, len(own))) % len(own)]
    normals, among_noises = ndtri(uniforms(0, *liabilities.shape)), np.eye(len(wanted))
    for _ in range(_ROUNDS):
        control.check()
        gap = np.nan_to_num(wanted - correlations(model.values(liabilities, normals)))
        among_noises = np.clip(among_noises + gap, -1, 1)
        model = replace(model, mixing=_mixing(among_noises).tolist())
    return model


def fit_traits(source: Cohort, control: Control) -> TraitModel:
    assert source.traits
    genetics, fits = _Genetics(source), []
    for done, (name, is_status) in enumerate(source.traits.kinds):
        control.report("Fitting the traits", done, len(source.traits.names))
        fits.append(_fit_one(source, name, is_status, genetics, control))
    return _correlated(_assembled(fits), source, control) if len(fits) > 1 else _assembled(fits)


_models: WeakKeyDictionary[Cohort, Memo] = WeakKeyDictionary()


def model_of(source: Cohort, control: Control) -> TraitModel:
    """Kept for as long as the cohort is: it turns on no setting and no seed."""
    return _models.setdefault(source, Memo()).get(TraitModel, lambda: fit_traits(source, control))


def with_drawn_traits(made: Synthetic, source: Cohort, control: Control) -> Synthetic:
    """Where the source has traits, and the genomes came with none: a look-alike's are within its budget."""
    if not source.traits or made.cohort.traits:
        return made
    return replace(made, cohort=model_of(source, control).given_to(made.cohort, made.seed))
