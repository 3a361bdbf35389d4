"""Likeness to single genomes, in what the reference cannot explain.

Ridge regression on the reference takes out ancestry and common haplotypes alike. What is left of a member is their
own, and lines up with what is left of the genomes that they went into. That is read in three ways: as a product, as
a cosine, and as a partial correlation, which also sets the other genomes aside.
"""

from functools import partial

import numpy as np

from genomator_core.attacks.attack import WITH_REFERENCE, Attack, AttackerView, Fold, Scores, by_fold
from genomator_core.attacks.common.linear import (
    centred,
    factor,
    penalty,
    remainder,
    weightings,
    whitened,
    with_reference,
    with_release,
)
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control

_RIDGE = 1.0  # of 0.01 to 10, the best on the 1000 Genomes cohorts
_TOP_SHARE = 50  # a member is in several clusters, so the best fiftieth of the genomes is averaged too
_ALONE = ("product, best", "cosine, best", "partial, top")  # the rest serve only in combination


def summaries(name: str, likeness: Floats) -> dict[str, Floats]:
    ordered = np.sort(likeness, axis=1)
    return {
        f"{name}, best": ordered[:, -1],
        f"{name}, top": ordered[:, -max(ordered.shape[1] // _TOP_SHARE, 3) :].mean(axis=1),
        f"{name}, median": ordered[:, ordered.shape[1] // 2],
        f"{name}, mean": ordered.mean(axis=1),
        f"{name}, spread": ordered.std(axis=1),
    }


def _score_fold(view: AttackerView, weighted: bool, control: Control, fold: Fold) -> dict[str, Floats]:
    from scipy.linalg.lapack import dtrtri

    reference, release = with_reference(view.targets, fold, weighted, control), with_release(view, weighted, control)
    lengths, cross, gram = centred(reference)
    # Products with the genomes, about the reference's mean.
    with_genomes, own = release.cross[fold.reference], reference.gram.mean(axis=0)
    to_mean = with_genomes.mean(axis=0)
    offsets = to_mean - own.mean()
    added = penalty(gram, _RIDGE)
    lower = factor(gram, added)
    targets, genomes = whitened(lower, cross), whitened(lower, (with_genomes - own[:, None] - offsets).T)
    control.check()
    products = release.cross[fold.scored] - reference.cross.mean(axis=1)[:, None] - offsets - targets @ genomes.T
    products /= np.sqrt(remainder(lengths, targets))[:, None]
    among = release.gram - to_mean[:, None] - offsets - genomes @ genomes.T
    control.check()
    inverse = dtrtri(factor(among, added), lower=True, overwrite_c=True)[0]
    apart = products @ inverse.T
    return (
        summaries("product", products)
        | summaries("cosine", products / np.sqrt(np.maximum(np.diagonal(among), 1)))
        | summaries("partial", apart @ inverse / np.linalg.norm(inverse, axis=0))
        | {"explained": np.einsum("ij,ij->i", apart, apart)}
    )


def score(view: AttackerView, control: Control) -> Scores:
    scores = Scores({})
    for suffix, weighted in weightings(view.targets).items():
        for name, values in by_fold(view.targets, partial(_score_fold, view, weighted, control)).items():
            (scores.ways if name in _ALONE else scores.clues)[name + suffix] = values
    return scores


ATTACK = Attack(
    "likeness",
    "Likeness",
    "Strips away all that other real people explain, then looks for genomes that share what is left of the person.",
    score=score,
    needs=WITH_REFERENCE,
    place=50,
    cubic=True,
)
