"""Predicting each target's traits from their genotypes: as the release would have it, and as the reference would."""

from typing import NamedTuple

import numpy as np

from genomator_core.attacks.attack import AttackerView, NotTriedError
from genomator_core.attacks.common.linear import (
    Products,
    batches_of,
    centred,
    factor,
    penalty,
    with_reference,
    with_release,
)
from genomator_core.cohort.counts import about, alt_copies
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.memo import remembered
from genomator_core.traits.ancestry import axes_of
from genomator_core.traits.margin import normal_scores
from genomator_core.traits.selection import deviations_at, strong_sites

# The attacker does not know which sites the model has, and looks for them with more and with less doubt.
_THRESHOLDS = (4.0, 3.0)
_GENOMES_TO_A_SITE, _MOST_SITES = 10, 200
_RIDGES = (0.3, 3.0, 30.0)  # on all sites at once, for the polygenic term
SPARSE, DENSE = "sites at 4", "ridge 3"  # the ways that are most like the model's two terms
_FEWEST = 8  # values, to fit anything to


class Predictions(NamedTuple):
    """All in normal scores, on one scale."""

    actual: Floats  # targets × traits; NaN where it is not known
    released: Floats  # genomes × traits
    by_release: dict[str, Floats]  # by way, targets × traits
    by_reference: dict[str, Floats]


def _by_sites(design: Floats, outcome: Floats, others: Floats) -> Floats:
    known = ~np.isnan(outcome)
    if known.sum() < _FEWEST:
        return np.zeros(len(others))
    mean, level = design[known].mean(axis=0), outcome[known].mean()
    rows = design[known] - mean
    slopes = np.linalg.solve(rows.T @ rows + np.eye(rows.shape[1]), rows.T @ (outcome[known] - level))
    return np.asarray(level + (others - mean) @ slopes)


def _by_products(products: Products, outcomes: Floats, ridge: float) -> Floats:
    """A missing value counts as the mean."""
    from scipy.linalg import cho_solve

    (_, cross, gram), known = centred(products), ~np.isnan(outcomes)
    level = np.nansum(outcomes, axis=0) / np.maximum(known.sum(axis=0), 1)
    weights = cho_solve((factor(gram, penalty(gram, ridge)), True), np.nan_to_num(outcomes - level), check_finite=False)
    return np.asarray(level + cross @ weights)


def _on_one_scale(theirs: Floats, released: Floats) -> tuple[Floats, Floats]:
    scores = np.apply_along_axis(normal_scores, 0, np.concatenate([theirs, released]))
    spread = np.sqrt(np.nansum(scores**2, axis=0) / np.maximum(np.sum(~np.isnan(scores), axis=0), 1))
    scores /= np.maximum(spread, 1e-6)
    return scores[: len(theirs)], scores[len(theirs) :]


@remembered
def predictions_of(view: AttackerView, control: Control) -> Predictions:
    targets, release, theirs = view.targets, view.release, view.targets.people.traits
    if not (view.traits and theirs and view.traits.kinds == theirs.kinds):
        raise NotTriedError("The genomes carry no traits.")
    actual, released = _on_one_scale(theirs.values, view.traits.values)
    found, folds, axes = Predictions(actual, released, {}, {}), targets.folds(), axes_of(release)
    points, their_points = axes.points(release), axes.points(targets.people.genotypes)
    for way in (*(f"sites at {threshold:g}" for threshold in _THRESHOLDS), *(f"ridge {ridge:g}" for ridge in _RIDGES)):
        found.by_release[way], found.by_reference[way] = np.zeros((2, *actual.shape))
    for trait, outcome in enumerate(released.T):
        if len(known := np.flatnonzero(~np.isnan(outcome))) < _FEWEST:
            continue
        genomes, most = release.take_people(known), min(len(known) // _GENOMES_TO_A_SITE, _MOST_SITES)
        chosen = strong_sites(genomes, outcome[known], points[known], min(_THRESHOLDS), most, control)
        for threshold in _THRESHOLDS:
            way, sites = f"sites at {threshold:g}", chosen.sites[chosen.strengths >= threshold]
            usual, deviations = deviations_at(genomes, sites)
            own = np.column_stack([their_points, about(usual, alt_copies(targets.people.calls(sites))).T])
            found.by_release[way][:, trait] = _by_sites(
                np.column_stack([points[known], deviations]), outcome[known], own
            )
            for scored, reference in folds:
                found.by_reference[way][scored, trait] = _by_sites(
                    own[reference], actual[reference, trait], own[scored]
                )
    for rows, batch in batches_of(view):
        products = with_release(batch, False, control)
        for ridge in _RIDGES:
            found.by_release[f"ridge {ridge:g}"] += _by_products(products, released[rows], ridge) * (
                len(rows) / release.people
            )
    for ridge in _RIDGES:
        for fold in folds:
            guess = _by_products(with_reference(targets, fold, False, control), actual[fold.reference], ridge)
            found.by_reference[f"ridge {ridge:g}"][fold.scored] = guess
    return found
