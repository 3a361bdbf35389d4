"""The few sites that tell of a trait: forward selection, among those that a pass over all sites finds likeliest."""

from typing import NamedTuple

import numpy as np

from genomator_core.cohort.counts import about, alt_copies, usual_copies
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control

_CANDIDATES = 1000
_PASSES = 3
# A site with fewer would be chosen for what a handful of carriers have, and would tell it of them.
_FEWEST_COPIES = 20
_FEWEST_EXPECTED = 5  # copies among the cases, or the controls, by chance
_UNEXPLAINED = 0.05  # of a site's variance: one with less is a near repeat of the sites before it


class Choice(NamedTuple):
    sites: Indices  # in the order of their entry
    strengths: Floats  # |z| of each, given those before it


def deviations_at(genotypes: Genotypes, sites: Indices) -> tuple[Floats, Floats]:
    """The usual copies at each site, and people × sites about them."""
    copies = alt_copies(genotypes.calls(sites)).astype(float)
    usual = usual_copies(copies)
    return usual, about(usual, copies).T


def basis_of(columns: Floats) -> Floats:
    """Orthonormal, for the columns and a constant."""
    from scipy.linalg import orth

    return np.asarray(orth(np.column_stack([np.ones(len(columns)), columns]), 1e-7))


def _z(products: Floats, left: Floats, whole: Floats, residual: Floats, freedom: int) -> Floats:
    """The score test of each site, from its product with the residual and its squared length beside the covariates."""
    usable = left > _UNEXPLAINED * whole
    variance = max(residual @ residual / max(freedom, 1), 1e-12)
    return np.asarray(usable * np.abs(products) / np.sqrt(variance * np.where(usable, left, 1)))


def _likeliest(
    genotypes: Genotypes, basis: Floats, residual: Floats, fewest: float, control: Control
) -> tuple[Indices, float]:
    """The candidates, and the strongest one's |z|."""
    against, strengths = np.column_stack([residual, basis]).astype(np.float32), []
    for _, calls in genotypes.chunks():
        control.check()
        copies = alt_copies(calls)
        usual = usual_copies(copies)
        deviations = about(usual, copies)
        products, whole = deviations @ against, np.einsum("ij,ij->i", deviations, deviations)
        left = whole - np.sum(products[:, 1:] ** 2, axis=1)
        enough = np.minimum(usual, genotypes.ploidy - usual) * genotypes.people >= fewest
        strengths.append(enough * _z(products[:, 0], left, whole, residual, len(basis) - basis.shape[1]))
    every = np.concatenate(strengths)
    best = np.sort(np.argsort(-every, kind="stable")[:_CANDIDATES])
    return best[every[best] > 0], float(every.max())


def strong_sites(
    genotypes: Genotypes, outcome: Floats, covariates: Floats, threshold: float, most: int, control: Control
) -> Choice:
    """One at a time, while the next has a |z| of `threshold` beside the covariates and the sites before it."""
    basis, sites, strengths = basis_of(covariates), list[int](), list[float]()
    residual = outcome - basis @ (basis.T @ outcome)
    unusual = 1 - np.unique(outcome, return_counts=True)[1].max() / len(outcome)
    fewest = max(_FEWEST_COPIES, _FEWEST_EXPECTED / max(unusual, 1e-9))
    for _ in range(_PASSES):
        candidates, strongest = _likeliest(genotypes, basis, residual, fewest, control)
        if strongest < threshold or len(sites) == most:
            break
        rest = deviations_at(genotypes, candidates)[1]
        whole = np.einsum("ij,ij->j", rest, rest)
        rest -= basis @ (basis.T @ rest)
        while len(sites) < most:
            control.check()
            left = np.einsum("ij,ij->j", rest, rest)
            # Rounded, so that of sites with the same calls the first is taken on any machine.
            z = _z(residual @ rest, left, whole, residual, len(basis) - basis.shape[1]).round(8)
            if z[best := int(z.argmax())] < threshold:
                break
            sites.append(int(candidates[best]))
            strengths.append(float(z[best]))
            step = rest[:, best] / np.sqrt(left[best])
            basis, residual = np.column_stack([basis, step]), residual - step * (step @ residual)
            rest -= np.outer(step, step @ rest)
    return Choice(np.array(sites, np.int64), np.array(strengths))
