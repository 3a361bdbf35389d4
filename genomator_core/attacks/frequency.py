"""Allele frequencies alone: is the target likelier under the release's than under the reference's?

The first way is the log likelihood ratio of Homer et al. (2008) and Sankararaman et al. (2009). The second is its
linear term, which an allele that the release has lost cannot swamp. Linked sites repeat each other's noise, so the
rest first take out what the reference's covariance explains.
"""

import numpy as np

from genomator_core.attacks.attack import Attack, AttackerView, Fold, Scores, by_fold
from genomator_core.attacks.common.dosages import STEPS, dosages_of
from genomator_core.attacks.common.linear import (
    RIDGES,
    centred,
    factor,
    left_by_reference,
    penalty,
    with_reference,
)
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control

_PRIOR = 0.5  # copies added to each count (Jeffreys)
# That of an allele at 1%, the default filter's: rarer ones weigh no more.
_LEAST_VARIANCE = 0.01


def _frequencies(sums: Floats, people: Floats | int, mean: Floats) -> Floats:
    copies = np.clip((sums + people * np.round(STEPS * mean)) / STEPS, 0, 2 * people)
    return np.asarray((copies + _PRIOR) / (2 * people + 2 * _PRIOR))


def _sums(view: AttackerView, folds: list[Fold], control: Control) -> Floats:
    """Targets × (each fold's log likelihood ratio, each fold's linear term, the product with the release's mean)."""
    targets, dosages, genomes = view.targets, dosages_of(view.targets, control), view.release.people
    in_reference = np.array([np.isin(np.arange(targets.size), fold.reference) for fold in folds], np.float32).T
    totals = np.zeros((targets.size, 2 * len(folds) + 1))
    for part in dosages.blocks(control):
        values, mean = dosages.values(targets.people.genotypes, part), dosages.mean[part, None]
        released, known = dosages.sums(view.release, part), values @ in_reference + dosages.sums(targets.further, part)
        own = _frequencies(released, genomes, mean)
        theirs = _frequencies(known, in_reference.sum(axis=0, dtype=float) + targets.further_size, mean)
        odds = np.log(own * (1 - theirs) / (theirs * (1 - own)))
        linear = (own - theirs) / (theirs * (1 - theirs) + _LEAST_VARIANCE)
        totals += values.T.astype(float) @ np.hstack([odds, linear, released / genomes])
    return totals


def score(view: AttackerView, control: Control) -> Scores:
    from scipy.linalg import cho_solve

    targets = view.targets
    numbers, totals = targets.fold_numbers(), _sums(view, targets.folds(), control)
    along, left = totals[:, -1], left_by_reference(targets, False, control)

    def score_fold(fold: Fold) -> dict[str, Floats]:
        number = numbers[fold.scored[0]]
        sums = {"likelihood": totals[fold.scored, number], "linear": totals[fold.scored, numbers.max() + 1 + number]}
        # Each fold's sums lack a constant of their own.
        ways = {name: values - values.mean() for name, values in sums.items()}
        products = with_reference(targets, fold, False, control)
        _, cross, gram = centred(products)
        # Products with the step from the reference's mean to the release's.
        own = along[fold.reference] - products.gram.mean(axis=1)
        theirs = along[fold.scored] - products.cross.mean(axis=1) - own.mean()
        for ridge in RIDGES:
            weights = cho_solve((factor(gram, penalty(gram, ridge)), True), own - own.mean(), check_finite=False)
            ways[f"ridge {ridge:g}"] = (theirs - cross @ weights) / np.sqrt(left[ridge][fold.scored])
        return ways

    return Scores(by_fold(targets, score_fold))


ATTACK = Attack(
    "frequency",
    "Frequency",
    "Asks whether the release's allele frequencies lean towards the person's own alleles.",
    score=score,
    needs="The release's allele frequencies, and a reference of other people",
    place=60,
)
