"""Ridge regression of each target on a set of rows, from their products."""

from collections.abc import Sequence

import numpy as np

from genomator_core.attacks.working.products import Products, centred, with_reference, with_release
from genomator_core.attacks.working.scene import Scene, Targets
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.memo import remembered

RIDGES = (0.01, 0.1, 1.0)  # as shares of the rows' mean eigenvalue
_LEAST = 1.0  # the smallest squared length that rounded dosages can have, but for 0


def penalty(gram: Floats, ridge: float) -> float:
    return ridge * max(float(np.diagonal(gram).mean()), _LEAST)


def factor(gram: Floats, added: float) -> Floats:
    """The lower Cholesky factor, once `added` is on the diagonal."""
    from scipy.linalg import cholesky

    shifted = gram.copy()
    shifted[np.diag_indices(len(gram))] += added
    return np.asarray(cholesky(shifted.T, lower=True, overwrite_a=True, check_finite=False))


def whitened(lower: Floats, cross: Floats) -> Floats:
    """Others × rows: coordinates whose products are the part of the others' products that the rows explain."""
    from scipy.linalg import solve_triangular

    return np.asarray(solve_triangular(lower, cross.T, lower=True, check_finite=False).T)


def remainder(lengths: Floats, coordinates: Floats) -> Floats:
    return np.asarray(np.maximum(lengths - np.einsum("ij,ij->i", coordinates, coordinates), 0) + _LEAST)


def unexplained(products: Products, ridges: Sequence[float], control: Control) -> dict[float, Floats]:
    """By ridge, what is left of each target's squared distance from the rows' mean. Under `inf`, all of it."""
    lengths, cross, gram = centred(products)
    left: dict[float, Floats] = {np.inf: np.maximum(lengths, 0) + _LEAST}
    for ridge in ridges:
        control.check()
        left[ridge] = remainder(lengths, whitened(factor(gram, penalty(gram, ridge)), cross))
    return left


@remembered
def left_by_release(scene: Scene, weighted: bool, control: Control) -> dict[float, Floats]:
    return unexplained(with_release(scene, weighted, control), RIDGES, control)


@remembered
def left_by_reference(targets: Targets, weighted: bool, control: Control) -> dict[float, Floats]:
    left: dict[float, Floats] = {ridge: np.empty(targets.size) for ridge in (np.inf, *RIDGES)}
    for fold in targets.folds():
        for ridge, values in unexplained(with_reference(targets, fold, weighted, control), RIDGES, control).items():
            left[ridge][fold.scored] = values
    return left
