"""Products between people's dosages, which are all that the linear attacks need. They add up over blocks of sites."""

from typing import NamedTuple

import numpy as np

from genomator_core.attacks.working.dosages import Dosages, dosages_of
from genomator_core.attacks.working.scene import Fold, Scene, Targets
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.memo import remembered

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


@remembered
def with_release(scene: Scene, weighted: bool, control: Control) -> Products:
    """Past `MAX_GENOMES`, with the first of them. Generators give their genomes in no order."""
    release = Genotypes(scene.release.words[:MAX_GENOMES], scene.release.layout)
    return multiply(dosages_of(scene.targets, control), scene.targets.people.genotypes, release, weighted, control)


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
