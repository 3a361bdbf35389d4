"""No genomes at all: which of the target's rare alleles are on the list of sites, against how likely each was to be.

A member's own copy can lift an allele over the frequency filter. The reference tells how common the allele is; the
copies among the rest of the source are then negative binomial, under a prior of 1 / frequency. The alleles of one
rare haplotype all pass or fail together, so a second way counts them once.

Where REF is the commoner allele, a member's own copies also help to decide which that is. The two clues are log
likelihood ratios from different sites, so they are also added up.
"""

import numpy as np

from genomator_core.attacks.attack import (
    FOLDS,
    Attack,
    AttackerView,
    Fold,
    Listing,
    NotTriedError,
    Ordering,
    Scores,
    Targets,
    by_fold,
)
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control

SITE_FOLDS = 3 * FOLDS  # cheap here, and each person more in the reference counts for rare alleles
_NEIGHBOURS = 256  # rare alleles in a row, among which those of one count are taken to share a haplotype
_DOUBT = 1e-3  # keeps one allele from deciding alone, where the list did not come quite as assumed


def _chance_listed(needed: Indices, seen: Indices, source_share: float) -> Floats:
    """That the source has at least `needed` copies of an allele that was `seen` this often elsewhere."""
    from scipy.special import betainc

    pairs, places = np.unique(needed << 32 | seen, return_inverse=True)
    chance = np.where(pairs >> 32 > 0, betainc(np.maximum(pairs >> 32, 1), pairs & 0xFFFFFFFF, source_share), 1)
    return np.asarray(np.clip(chance, _DOUBT, 1 - _DOUBT)[places])


def _by_order(targets: Targets, ordering: Ordering, control: Control) -> Floats:
    """The linear term of the log likelihood ratio, with the source's count normal about the reference's frequency."""
    from scipy.special import log_ndtr

    scores, folds = np.zeros(targets.size), targets.folds(SITE_FOLDS)
    for part, calls in targets.with_further(np.arange(targets.size)).chunks(ordering.sites):
        control.check()
        copies, called = (np.asarray(each.sum(axis=2), np.float32) for each in (calls > 0, calls >= 0))
        more_copies, more_called = (each[:, targets.size :].sum(axis=1, dtype=float) for each in (copies, called))
        slots, side = ordering.source_slots[part], np.where(ordering.alt_first[part], 1, -1)
        for fold in folds:
            seen = called[:, fold.reference].sum(axis=1, dtype=float) + more_called + 1
            frequency = (copies[:, fold.reference].sum(axis=1, dtype=float) + more_copies + 0.5) / seen
            spread = np.sqrt((1 / slots + 1 / seen) / 4)
            margin = side * (frequency - 0.5) / spread
            surprise = np.exp(-(margin**2) / 2 - log_ndtr(margin)) / np.sqrt(2 * np.pi)  # the inverse Mills ratio
            excess = copies[:, fold.scored] - frequency[:, None] * called[:, fold.scored]
            scores[fold.scored] += (side * surprise / (slots * spread)) @ excess
    for fold in folds:
        # The reference's noise is in both the weights and the excess, which gives each fold a constant of its own.
        scores[fold.scored] -= scores[fold.scored].mean()
    return scores


def _by_listing(targets: Targets, listing: Listing, control: Control) -> Scores:
    copies, listed, needed, source_size, further, further_size = listing

    def score_fold(fold: Fold) -> dict[str, Floats]:
        control.check()
        seen = copies[fold.reference].sum(axis=0).astype(np.int64) + further + 1  # with the target's own copy
        share = source_size / (source_size + len(fold.reference) + further_size)
        member, outsider = (_chance_listed(needed - own, seen, share) for own in (1, 0))
        weights = np.where(listed, np.log(member / outsider), np.log((1 - member) / (1 - outsider)))
        carried = copies[fold.scored].tocoo()
        kinds = (carried.col // _NEIGHBOURS * (seen.max(initial=0) + 1) + seen[carried.col]) * 2 + listed[carried.col]
        _, kind_of, repeats = np.unique(kinds * len(fold.scored) + carried.row, return_inverse=True, return_counts=True)
        each = carried.data * weights[carried.col]
        once = each / repeats[kind_of]
        terms = {"every allele": each, "once to a haplotype": once, "listed": once * listed[carried.col]}
        return {
            name: np.bincount(carried.row, values, len(fold.scored)).astype(float) for name, values in terms.items()
        }

    ways = by_fold(targets, score_fold, SITE_FOLDS)
    clues = {"listed": ways.pop("listed")}
    return Scores(ways, clues)


def score(view: AttackerView, control: Control) -> Scores:
    targets = view.targets
    if targets.listing is None and targets.ordering is None:
        raise NotTriedError("The list of sites is not known to depend on the source.")
    found = _by_listing(targets, targets.listing, control) if targets.listing else Scores({})
    if targets.ordering is None:
        return found
    order = _by_order(targets, targets.ordering, control)
    summed = {f"{name}, and their order": scores + order for name, scores in found.ways.items()}
    return Scores(found.ways | summed | {"order of alleles": order}, found.clues)


ATTACK = Attack(
    "site_list",
    "Site list",
    "Needs no genome: a participant's own alleles are likelier to have passed the frequency filter, or to come first.",
    score=score,
    needs="The release's list of sites, and a reference of other people",
    place=75,
)
