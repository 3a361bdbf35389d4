"""The linear algebra that the attacks share: products of dosages, ridge regression and principal components."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from genomator_core.attacks.attack import AttackerView, Fold, Targets
from genomator_core.attacks.common.dosages import Dosages, dosages_of
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.memo import remembered

# Products between people's dosages, which are all that the linear attacks need. They add up over blocks of sites.

MAX_GENOMES = 5000  # their products with each other take 200 MB
_SITES_PER_TARGET = 4


class Products(NamedTuple):
    """Of the targets with a set of rows."""

    lengths: Floats  # of each target with itself
    cross: Floats  # targets × rows
    gram: Floats  # rows × rows


def weightings(targets: Targets) -> dict[str, bool]:
    """Weighting alleles by rarity doubles the work, and was found to help only where sites far outnumber people."""
    helps = len(targets.people.sites) >= _SITES_PER_TARGET * targets.size
    return {"": False, ", by rarity": True} if helps else {"": False}


def multiply(dosages: Dosages, people: Genotypes, rows: Genotypes, weighted: bool, control: Control) -> Products:
    lengths, cross, gram = np.zeros(people.people), np.zeros((people.people, rows.people)), np.zeros((rows.people,) * 2)
    for part in dosages.blocks(control):
        theirs, own = dosages.values(people, part, weighted), dosages.values(rows, part, weighted)
        lengths += np.einsum("ij,ij->j", theirs, theirs)
        cross += theirs.T @ own
        gram += own.T @ own
    return Products(lengths, cross, gram)


def is_large(view: AttackerView) -> bool:
    """Whether there are too many genomes for one regression on them all, whose time is cubic."""
    return view.release.people > MAX_GENOMES


def batches_of(view: AttackerView, order: Indices | None = None) -> Iterator[tuple[Indices, AttackerView]]:
    """Every genome, dealt out among as many views as it takes. Regressions on them are to be averaged."""
    if not is_large(view):
        yield np.arange(view.release.people), view
        return
    order, count = np.arange(view.release.people) if order is None else order, -(-view.release.people // MAX_GENOMES)
    for rows in (order[first::count] for first in range(count)):
        yield rows, AttackerView(view.targets, view.release.take_people(rows))


@remembered
def with_release(view: AttackerView, weighted: bool, control: Control) -> Products:
    return multiply(dosages_of(view.targets, control), view.targets.people.genotypes, view.release, weighted, control)


@remembered
def _with_outsiders(targets: Targets, weighted: bool, control: Control) -> tuple[Floats, Floats]:
    dosages = dosages_of(targets, control)
    lengths, cross = np.zeros(targets.size), np.zeros((targets.size, targets.size - targets.members))
    for part in dosages.blocks(control):
        values = dosages.values(targets.people.genotypes, part, weighted)
        members, outsiders = values[:, : targets.members], values[:, targets.members :]
        lengths += np.einsum("ij,ij->j", values, values)
        cross[: targets.members] += members.T @ outsiders
        cross[targets.members :] += outsiders.T @ outsiders
    return lengths, cross


def with_reference(targets: Targets, fold: Fold, weighted: bool, control: Control) -> Products:
    """Of a fold's targets with its reference."""
    control.check()
    lengths, cross = _with_outsiders(targets, weighted, control)
    columns = fold.reference - targets.members
    return Products(lengths[fold.scored], *(cross[rows].take(columns, axis=1) for rows in fold))


def centred(products: Products) -> Products:
    """As if the rows' mean had been taken from everyone."""
    lengths, cross, gram = products
    own, theirs = gram.mean(axis=0), cross.mean(axis=1)
    offsets = own - own.mean()
    return Products(lengths - 2 * theirs + own.mean(), cross - theirs[:, None] - offsets, gram - own[:, None] - offsets)


# Ridge regression of each target on a set of rows, from their products.

# A decade apart, and all tried: the best of them is chosen, and its luck taken out.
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
def left_by_release(view: AttackerView, weighted: bool, control: Control) -> dict[float, Floats]:
    return unexplained(with_release(view, weighted, control), RIDGES, control)


@remembered
def left_by_reference(targets: Targets, weighted: bool, control: Control) -> dict[float, Floats]:
    left: dict[float, Floats] = {ridge: np.empty(targets.size) for ridge in (np.inf, *RIDGES)}
    for fold in targets.folds():
        for ridge, values in unexplained(with_reference(targets, fold, weighted, control), RIDGES, control).items():
            left[ridge][fold.scored] = values
    return left


# The release's leading principal components, which mostly tell ancestry.

# Tuned on splits of the 1000 Genomes cohorts, other than those that docs/figures.md reports.
COMPONENTS = 8
_FITTED_GENOMES = 400


def _leading_axes(gram: Floats, sites: int) -> Floats:
    """Genomes × components: the weights that make each axis. A few genomes give fewer, or little would be left."""
    from scipy.linalg import eigh

    count = len(gram)
    wanted = min(COMPONENTS, count // 4, sites // 4)
    if not wanted:
        return np.empty((count, 0))
    about_mean = gram + gram.mean() - gram.mean(axis=0) - gram.mean(axis=1, keepdims=True)
    values, vectors = eigh(about_mean, subset_by_index=(count - wanted, count - 1))
    real = values > 1e-3
    return np.asarray(vectors[:, real] / np.sqrt(values[real]))


@remembered
def components(view: AttackerView, control: Control) -> tuple[Floats, Floats]:
    """Of the targets and of the genomes, about the release's mean: rows × components, the largest last. A large
    release's are of its first genomes."""
    if is_large(view):
        return components(
            AttackerView(view.targets, view.release.take_people(np.arange(min(_FITTED_GENOMES, MAX_GENOMES)))), control
        )
    _, cross, gram = centred(with_release(view, False, control))
    fitted = slice(None, None, -(-len(gram) // _FITTED_GENOMES))
    axes = _leading_axes(gram[fitted, fitted], view.release.sites)
    return cross[:, fitted] @ axes, gram[:, fitted] @ axes
