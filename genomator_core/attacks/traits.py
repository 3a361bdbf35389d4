"""Genotypes and traits together: does the release's model fit this person better than the reference's does?

A model is made of three things, and the source's chance has a say in each: what the genotypes predict, each trait's
distribution, and the traits' correlations. Each gives a log likelihood ratio, or its linear term, and they add up.
"""

import numpy as np

from genomator_core.attacks.attack import Attack, AttackerView, Fold, Scores, by_fold
from genomator_core.attacks.common.trait_inference import DENSE, SPARSE, predictions_of
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control

_BINS = (8, 32)  # of a distribution
_SHRINK = 0.05  # of a covariance, towards none


def _by_distribution(theirs: Floats, reference: Floats, released: Floats, bins: int) -> Floats:
    from scipy.special import ndtr

    def binned(scores: Floats) -> np.ndarray:
        """A missing value has a bin of its own."""
        return np.where(np.isnan(scores), bins, np.minimum(ndtr(np.nan_to_num(scores)) * bins, bins - 1)).astype(int)

    total = np.zeros(len(theirs))
    for own, *sides in zip(binned(theirs).T, binned(released).T, binned(reference).T, strict=True):
        made, real = ((np.bincount(side, minlength=bins + 1) + 1) / (len(side) + bins) for side in sides)
        total += np.log(made / real)[own]
    return total


def _by_correlation(theirs: Floats, reference: Floats, released: Floats) -> Floats:
    made, real = (np.nan_to_num(side).T @ np.nan_to_num(side) / len(side) for side in (released, reference))
    gap, whitened = made - real, np.linalg.solve(real + _SHRINK * np.eye(len(real)), np.nan_to_num(theirs).T)
    np.fill_diagonal(gap, 0)
    return np.asarray(np.einsum("ij,ij->j", whitened, gap @ whitened) / 2)


def score(view: AttackerView, control: Control) -> Scores:
    actual, released, by_release, by_reference = predictions_of(view, control)

    def score_fold(fold: Fold) -> dict[str, Floats]:
        theirs, reference, ways = actual[fold.scored], actual[fold.reference], {}
        for way, predicted in by_release.items():
            expected = by_reference[way][fold.scored]
            ways[way] = np.nansum((predicted[fold.scored] - expected) * (theirs - expected), axis=1)
        shapes = {f"{bins} bins": _by_distribution(theirs, reference, released, bins) for bins in _BINS}
        rest = shapes[f"{_BINS[0]} bins"] + _by_correlation(theirs, reference, released)
        ways |= shapes | {"distribution and correlations": rest, "all": rest + ways[SPARSE] + ways[DENSE]}
        # Each fold's scores lack a constant of their own.
        return {name: values - values.mean() for name, values in ways.items()}

    return Scores(by_fold(view.targets, score_fold))


ATTACK = Attack(
    "traits",
    "Traits",
    "Asks whether the release predicts the person's traits from their genotypes better than other real people do.",
    score=score,
    needs="The person's traits too, a release with traits, and a reference of other people",
    place=85,
)
