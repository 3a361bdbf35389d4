"""All the other attacks' scores and clues, weighed together.

A linear discriminant learns the weights from people whose membership is known, as an attacker could from releases
of their own. Nobody is scored with weights that were learnt from their own membership.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genomator_core.support.arrays import Flags, Floats, Indices

KEY, NAME = "combined", "Combined"
IDEA = "Learns from practice runs how much weight to give each of the other attacks, and adds them up."
NEEDS = "All that the others need"
# Tuned on splits of the 1000 Genomes cohorts, other than those that docs/figures.md reports.
_FOLDS = 10
_RIDGES = (3.0, 100.0)  # in people: the larger suits small cohorts
_MOST_DEVIATIONS = 4
_COMPONENTS = 4


def _standardised(scores: Floats) -> Floats:
    spread = scores.std(axis=0)
    deviations = (scores - scores.mean(axis=0)) / np.where(spread > 1e-9, spread, np.inf)
    return np.asarray(np.clip(deviations, -_MOST_DEVIATIONS, _MOST_DEVIATIONS))


def _within_ancestry(scores: Floats, components: Floats, folds: Indices) -> Floats:
    """Less what a quadratic in the leading components explains. Each fold is fitted alone: the other folds' scores
    depend on who its outsiders are, and would give them away."""
    axes = np.column_stack([np.ones(len(scores)), _standardised(components[:, -_COMPONENTS:])])
    first, second = np.triu_indices(axes.shape[1])
    terms, rest = axes[:, first] * axes[:, second], scores.copy()
    for fold in np.unique(folds):
        own = terms[folds == fold]
        rest[folds == fold] -= own @ np.linalg.solve(own.T @ own + np.eye(len(first)), own.T @ scores[folds == fold])
    return _standardised(rest)


class Practice(NamedTuple):
    """Some targets of one release."""

    scores: Floats  # targets × scores
    components: Floats  # targets × components of ancestry
    member: Flags
    known: Flags  # those to learn from
    persons: Indices
    folds: Indices  # those of the cross-fitting

    def views(self) -> Floats:
        """The scores as they are, and with ancestry set aside."""
        plain = _standardised(self.scores)
        return np.array([plain, _within_ancestry(plain, self.components, self.folds)])


def _apply(learnt: Floats, member: Flags, scored: Floats) -> Floats:
    """From views × targets × scores, ways × the scored targets."""
    ways = []
    for known, unknown in zip(learnt, scored, strict=True):
        about_mean = known - known.sum(axis=0) / max(len(known), 1)
        gram, direction = about_mean.T @ about_mean, about_mean.T @ member
        ways += [unknown @ np.linalg.solve(gram + ridge * np.eye(len(gram)), direction) for ridge in _RIDGES]
    return np.array(ways).round(8)


def learnt_elsewhere(scored: Practice, others: Sequence[Practice]) -> Floats:
    """Ways × targets, with weights from other splits or other people."""
    learnt = np.concatenate([other.views()[:, other.known] for other in others], axis=1)
    return _apply(learnt, np.concatenate([other.member[other.known] for other in others]), scored.views())


def cross_validated(split: Practice) -> Floats:
    """Ways × targets, a tenth at a time with weights from the rest. The outsiders are each other's reference, so
    this overstates: by about one standard error on real strangers."""
    views, folds = split.views(), split.persons % _FOLDS
    ways = np.zeros((len(views) * len(_RIDGES), len(folds)))
    for fold in np.unique(folds):
        learnt = split.known & (folds != fold)
        ways[:, folds == fold] = _apply(views[:, learnt], split.member[learnt], views[:, folds == fold])
    return ways
