"""The ratio, frequency and likeness attacks again, by a regression within each stretch of sites.

It takes any number of genomes, and every outsider for its reference, so it is the one that a biobank must withstand.
"""

from functools import reduce

import numpy as np

from genomator_core.attacks.attack import WITH_REFERENCE, Attack, AttackerView, Fold, Scores, Targets, by_fold
from genomator_core.attacks.common.dosages import dosages_of
from genomator_core.attacks.common.linear import is_large
from genomator_core.attacks.common.stretchwise import (
    RIDGES,
    STRETCH,
    Moments,
    left_by,
    moments_of,
    penalties,
    squared_lengths,
)
from genomator_core.attacks.likeness import summaries
from genomator_core.engine.local.survey import linked_reach
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control

_DENSE = 16  # sites that linkage extends over
_STEPS = 4  # that what is left of a target is rounded to, so that its products are exact


def _likeness(targets: Targets, products: Floats, offsets: Floats, lengths: Floats) -> Scores:
    """From targets × genomes. Some genomes are like everyone, so each is put on one scale. That is done within each
    fold: the other folds' products depend on who its outsiders are."""

    def score_fold(fold: Fold) -> dict[str, Floats]:
        own = (products[fold.scored] - offsets[fold.scored, None]) / lengths[fold.scored, None]
        return summaries("likeness", (own - own.mean(axis=0)) / (own.std(axis=0) + 1e-9))

    clues = by_fold(targets, score_fold)
    return Scores({name: clues.pop(name) for name in ("likeness, best", "likeness, top")}, clues)


def score(view: AttackerView, control: Control) -> Scores:
    targets, dosages, folds = view.targets, dosages_of(view.targets, control), view.targets.folds()
    by_release, by_reference, leaning = np.zeros((3, len(RIDGES), targets.size))
    best, offsets = np.full(targets.size, -np.inf), np.zeros(targets.size)
    # Likeness to single genomes was found to help only on sparse sites, and is slow on a large release.
    alike = None if is_large(view) and linked_reach(targets.people, 0) >= _DENSE else view.release
    products = np.zeros((targets.size, alike.people if alike else 0), np.float32)
    for part in dosages.blocks(control, STRETCH):
        own, released = dosages.values(targets.people.genotypes, part), moments_of(dosages, view.release, part)
        outsiders = [Moments.of([own[:, scored[scored >= targets.members]]], len(own)) for scored, _ in folds]
        everyone, added = reduce(Moments.plus, outsiders, moments_of(dosages, targets.further, part)), penalties(own)
        left, rest = left_by(released, own, added), np.empty_like(own.T, order="C")
        by_release += left
        for (scored, _), left_out in zip(folds, outsiders, strict=True):
            reference = everyone.plus(left_out, -1)
            steps = own[:, scored] - reference.mean[:, None]
            for number, whitening in enumerate(map(reference.whitening, added)):
                whitened = whitening @ steps
                by_reference[number, scored] += (theirs := squared_lengths(whitened))
                leaning[number, scored] += whitening @ (released.mean - reference.mean) @ whitened
            best[scored] = np.maximum(best[scored], np.log((theirs + 1) / (left[-1, scored] + 1)))
            if alike:
                rest[scored] = np.round(_STEPS * (whitened.T @ whitening))
                offsets[scored] += rest[scored] @ reference.mean
        for genomes, values in dosages.in_batches(alike, part):
            products[:, genomes] += rest @ values
    scores = _likeness(targets, products, offsets, np.sqrt(by_reference[-1] + 1)) if alike else Scores({})
    scores.ways["best stretch"] = best
    for ridge, theirs, remaining, lean in zip(RIDGES, by_reference + 1, by_release + 1, leaning, strict=True):
        scores.ways[f"ratio, ridge {ridge:g}"] = np.log(theirs / remaining)
        scores.ways[f"frequency, ridge {ridge:g}"] = lean / np.sqrt(theirs)
        scores.clues[f"left, ridge {ridge:g}"] = np.log(theirs)
    return scores


ATTACK = Attack(
    "linkage",
    "Linkage",
    "Asks, stretch by stretch, whether the person fits the release's links between sites better than other people's.",
    score=score,
    needs=WITH_REFERENCE,
    place=55,
)
