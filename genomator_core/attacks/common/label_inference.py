"""Guessing each target's label from a release whose genomes carry them."""

from collections.abc import Iterator

import numpy as np

from genomator_core.attacks.attack import AttackerView
from genomator_core.attacks.common.linear import (
    Products,
    batches_of,
    centred,
    factor,
    penalty,
    unexplained,
    whitened,
    with_release,
)
from genomator_core.support.arrays import Flags, Floats
from genomator_core.support.control import Control

_RIDGES = (0.1, 1.0)
_CLASSIFIER_RIDGES = (0.1, 1.0, 30.0)  # the largest comes near to comparing allele frequencies


def _scores(products: Products, carried: Flags, control: Control) -> Iterator[Floats]:
    """For each way, targets × labels. `carried` is labels × genomes."""
    lengths, cross, gram = products
    closeness = 2 * cross - np.diagonal(gram)
    yield np.array([closeness[:, own].max(axis=1) for own in carried]).T
    left = [unexplained(Products(lengths, cross[:, own], gram[np.ix_(own, own)]), _RIDGES, control) for own in carried]
    for ridge in left[0]:
        yield -np.log([each[ridge] for each in left]).T
    _, cross, gram = centred(products)
    wanted = carried / carried.sum(axis=1, keepdims=True)
    for ridge in _CLASSIFIER_RIDGES:
        control.check()
        lower = factor(gram, penalty(gram, ridge))
        yield whitened(lower, cross) @ whitened(lower, wanted - wanted.mean(axis=0)).T


def guess_labels(view: AttackerView, labels: np.ndarray, control: Control) -> np.ndarray:
    """Ways × targets: by the nearest genome, by which label's genomes rebuild the target best, and by a classifier
    trained on the release. Each label's scores are centred, since one with more genomes is nearer to everyone."""
    names, batches = np.unique(labels), []
    for rows, batch in batches_of(view, np.argsort(labels, kind="stable")):
        carried = labels[rows] == names[:, None]
        present = carried.any(axis=1)
        found = np.array(list(_scores(with_release(batch, False, control), carried[present], control)))
        batches.append(np.full((*found.shape[:2], len(names)), np.nan))
        batches[-1][:, :, present] = found
    scores = np.nanmean(batches, axis=0)
    scores[0] = np.nanmax(batches, axis=0)[0]
    return np.asarray(names[(scores - scores.mean(axis=1, keepdims=True)).argmax(axis=2)])
