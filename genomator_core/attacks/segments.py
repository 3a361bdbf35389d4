"""Stretches of a target that the release holds and the reference lacks.

Haplotypes, and genotypes, are cut into half-overlapping windows. A target scores the share of their windows absent
from the reference that the release holds; or the same over all their windows, each weighted by its rarity there.
"""

from collections.abc import Sequence

import numpy as np

from genomator_core.attacks.attack import WITH_REFERENCE, Attack, AttackerView, Scores
from genomator_core.support.arrays import Calls, Floats, Indices, Members, Words
from genomator_core.support.compiled import inner_loop, kernel, natural, step
from genomator_core.support.control import Control
from genomator_core.support.seeds import mix

# Tuned on splits of the 1000 Genomes cohorts, other than those that docs/figures.md reports.
WIDTHS = (8, 16, 32, 64, 256)
_GENOTYPE_WIDTHS = (16, 64)  # beside haplotypes, for a release whose phase is not the source's
_UNIT = WIDTHS[0] // 2  # sites hashed together
_CALLS = 1 << 24  # unpacked at a time
_FEWEST_STEPS = 4  # of the widest window, at a time
_LACKED, _FOUND, _RARITY, _FOUND_RARITY, _LOG_RATIO = range(5)


@kernel
def _running_hashes(calls: Calls, first_site: int, haplotypes: bool) -> Words:
    """Before each unit of sites and after the last, a sum for each row. The difference of two hashes a window."""
    sites, people, ploidy = calls.shape
    flat = calls.reshape(sites, people * ploidy)
    sums = np.zeros((-(-sites // _UNIT) + 1, people * ploidy if haplotypes else people), np.int64)
    for site in range(sites):
        row, out, salt = flat[site], sums[site // _UNIT + 1], mix(0, first_site + site)
        if site % _UNIT == 0:
            out[:] = sums[site // _UNIT]
        if haplotypes or ploidy == 1:
            for slot in range(len(out)):
                out[slot] += salt * row[slot]
        else:
            for person in range(people):
                first, second = row[2 * person], row[2 * person + 1]
                second = first if second < 0 else second
                out[person] += salt * (128 * min(first, second) + max(first, second))
    return sums


@step
def _slot_of(table: Members, keys: Words, key: int) -> int:
    """That holds the key's kind, or else the empty one that would."""
    slot = natural((key * 0x2545F4914F6CDD1D >> 40) & (len(table) - 1))
    while table[slot] >= 0 and keys[natural(table[slot])] != key:
        slot = natural((slot + 1) & (len(table) - 1))
    return slot


@inner_loop
def _count_known(table: Members, keys: Words, before: Words, after: Words, counts: Members, column: int) -> None:
    for row in range(len(before)):
        kind = table[_slot_of(table, keys, after[row] - before[row])]
        counts[natural(max(kind, 0)), column] += kind >= 0


@kernel
def _tally(
    theirs: Words, released: Words, starts: int, units: int, members: int, folds: Indices, tallies: Floats
) -> None:
    """Add the windows of `units` units that begin in the first `starts` to each target row's tallies. `theirs` has the
    further outsiders after the targets."""
    rows, groups, further = len(folds), folds.max() + 1, theirs.shape[1] - len(folds)
    slots = 16
    while slots < (3 if rows > further else 16) * rows:
        slots *= 2
    table, keys, kind_of = np.empty(slots, np.int32), np.empty(rows, np.int64), np.empty(rows, np.int32)
    counts = np.empty((rows, groups + 2), np.int32)  # in each fold of outsiders, in all of them, in the release
    scale = ((rows - members) * (1 - 1 / groups) + further) / released.shape[1]
    log_own, log_theirs = (
        np.log(scale * np.arange(released.shape[1] + 1) + 0.5),
        np.log(np.arange(rows + further + 1) + 0.5),
    )
    for start in range(0, starts, units // 2):
        stop, kinds = min(start + units, len(theirs) - 1), 0
        table[:] = -1
        for row in range(rows):
            key = theirs[stop, row] - theirs[start, row]
            slot = _slot_of(table, keys, key)
            if table[slot] < 0:
                table[slot], keys[kinds] = kinds, key
                for place in range(groups + 2):
                    counts[kinds, place] = 0
                kinds += 1
            kind_of[row] = table[slot]
            if row >= members:
                counts[kind_of[row], folds[row]] += 1
                counts[kind_of[row], groups] += 1
        _count_known(table, keys, theirs[start, rows:], theirs[stop, rows:], counts, groups)
        _count_known(table, keys, released[start], released[stop], counts, groups + 1)
        for row in range(rows):
            known, held = (
                counts[kind_of[row], groups] - counts[kind_of[row], folds[row]],
                counts[kind_of[row], groups + 1],
            )
            tallies[row, _LACKED] += known == 0
            tallies[row, _FOUND] += (known == 0) & (held > 0)
            tallies[row, _RARITY] += 1 / (known + 1)
            tallies[row, _FOUND_RARITY] += (held > 0) / (known + 1)
            tallies[row, _LOG_RATIO] += log_own[held] - log_theirs[known]


def _tallies(view: AttackerView, haplotypes: bool, widths: Sequence[int], control: Control) -> Floats:
    """Widths × targets × tallies."""
    targets, sites, overlap = view.targets, view.release.sites, WIDTHS[-1] // 2
    real = targets.with_further(np.arange(targets.size))
    each = 2 if haplotypes else 1
    folds, tallies = np.repeat(targets.fold_numbers(), each), np.zeros((len(widths), targets.size * each, 5))
    size = max(_CALLS // (real.people + view.release.people) // overlap, _FEWEST_STEPS) * overlap
    for first in range(0, sites, size):
        block = np.arange(first, min(first + size + overlap, sites))
        theirs, released = (
            _running_hashes(genotypes.calls(block), first, haplotypes) for genotypes in (real, view.release)
        )
        for width, sums in zip(widths, tallies, strict=True):
            control.check()
            starts = -(-min(size, max(sites - width // 2, 1) - first) // _UNIT)
            _tally(theirs, released, starts, width // _UNIT, targets.members * each, folds, sums)
    return np.asarray(tallies.reshape(len(widths), targets.size, each, 5).sum(axis=2))


def score(view: AttackerView, control: Control) -> Scores:
    view.targets.folds()  # refuses a holdout that leaves no reference
    plans = {"haplotypes": WIDTHS, "genotypes": _GENOTYPE_WIDTHS} if view.phased else {"genotypes": WIDTHS}
    ways: dict[str, Floats] = {}
    clues: dict[str, Floats] = {}
    for kind, widths in plans.items():
        for width, tallies in zip(widths, _tallies(view, kind == "haplotypes", widths, control), strict=True):
            lacked, found, rarity, found_rarity, log_ratio = tallies.T
            name = f"{kind} of {width}"
            # Someone with no window that the reference lacks gets everyone's share.
            ways[name] = (found + found.sum() / max(lacked.sum(), 1) / 2) / (lacked + 0.5)
            ways[f"{name}, by rarity"] = found_rarity / rarity
            clues |= {f"{name}, likelihood": log_ratio, f"{name}, rarity": np.log(rarity)}
    return Scores(ways, clues)


ATTACK = Attack(
    "segments",
    "Segments",
    "Looks in the release for stretches of the person's DNA that other people do not have.",
    score=score,
    needs=WITH_REFERENCE,
    place=70,
)
