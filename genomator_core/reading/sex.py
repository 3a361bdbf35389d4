"""Men have one X and one Y, and women no Y. Many files do not say so in their calls."""

from collections.abc import Mapping, Sequence

import numpy as np

from genomator_core.cohort.cohort import FEMALE, MALE, UNKNOWN, Person
from genomator_core.cohort.counts import allele_counts, heterozygous, missing_calls
from genomator_core.cohort.genotypes import ABSENT, MISSING
from genomator_core.cohort.sites import Sites
from genomator_core.reading.filters import Block
from genomator_core.support.arrays import Calls, Floats, Indices

# Where X's pseudo-autosomal regions start or end, in GRCh37 or GRCh38. The calls decide each stretch between them.
_EDGES = (2_699_521, 2_781_480, 154_931_044, 155_260_561, 155_701_383)
_Y_STRETCH = len(_EDGES) + 1
_DIPLOID = 0.25  # men who are this heterozygous, against what two copies would give, have two
_FEWEST_HETEROZYGOUS = (3, 0.1)  # men, and a share of them, for one site to be diploid by itself
_HAPLOID_SHARE = 0.02

_MADE_HAPLOID = "Men are read as haploid at {:,} sites of X and Y."
_IMPOSSIBLE = (
    "{:,} calls that the person's sex rules out (heterozygous in a man, or on Y in a woman) are read as missing."
)
_FROM_Y = "The sex of {:,} people is unknown, and was taken from whether they have calls on Y."
_NO_SEX = (
    "The sex of {:,} people is unknown, so a genome's X may be neither a man's nor a woman's. Give the sexes in a .fam "
    "or .psam, write men's calls as haploid, or leave out X (23)."
)


class Sexes:
    """Shown every block of X and Y by `count`, it then says who is which, and mends each block."""

    def __init__(self, samples: Sequence[str], pedigree: Mapping[str, Person], aliases: Mapping[str, str]) -> None:
        self._aliases = aliases
        self._sexes = np.array([pedigree[name].sex if name in pedigree else UNKNOWN for name in samples])
        self._called, self._haploid = np.zeros((2, 2, len(samples)), np.int64)  # X and Y × people
        self._heterozygous, self._expected = np.zeros((2, _Y_STRETCH + 1))

    def _stretches(self, sites: Sites) -> Indices:
        """-1 for a site on neither."""
        x, y = (sites.on(key, self._aliases) for key in "XY")
        return np.where(x, np.searchsorted(_EDGES, sites.position, "right"), np.where(y, _Y_STRETCH, -1))

    def count(self, sites: Sites, calls: Calls) -> None:
        stretches = self._stretches(sites)
        for number, chosen in enumerate(((stretches >= 0) & (stretches < _Y_STRETCH), stretches == _Y_STRETCH)):
            called = calls[chosen, :, 0] >= 0
            self._called[number] += called.sum(axis=0)
            self._haploid[number] += np.sum(called & (calls[chosen, :, -1] == ABSENT), axis=0)

    def infer(self) -> list[str]:
        """Fill in the sexes that were not given. Returns notes."""
        unknown, share = self._sexes == UNKNOWN, self._haploid[0] / np.maximum(self._called[0], 1)
        has_y, note = 2 * self._called[1] > self._called[1].max(), ""
        if share.max() > _HAPLOID_SHARE:
            self._sexes[unknown] = np.where(2 * share > share.max(), MALE, FEMALE)[unknown]
        elif has_y.any() and (self._haploid.any() or not has_y.all()):
            self._sexes[unknown], note = np.where(has_y, MALE, FEMALE)[unknown], "" if self._haploid.any() else _FROM_Y
        elif self._called[0].any():
            note = _NO_SEX
        return [note.format(int(unknown.sum()))] if note and unknown.any() else []

    def weigh(self, sites: Sites, calls: Calls) -> None:
        """After `infer`, on every block again: how heterozygous the men are."""
        stretches, men = self._stretches(sites), calls.compress(self._sexes == MALE, axis=1)
        counts = allele_counts(men, max(int(men.max(initial=0)) + 1, 1))
        called = counts.sum(axis=1)
        expected = (called**2 - np.sum(counts**2, axis=1)) / 2 / np.maximum(called - 1, 1)
        for totals, values in ((self._heterozygous, heterozygous(men).sum(axis=1)), (self._expected, expected)):
            totals += np.bincount(stretches + 1, values, _Y_STRETCH + 2)[1:]

    def mend(self, block: Block) -> Floats:
        """Returns each site's share of missing calls, which on Y is among men."""
        calls, stretches, men, women = (
            block.calls,
            self._stretches(block.sites),
            self._sexes == MALE,
            self._sexes == FEMALE,
        )
        on_y = stretches == _Y_STRETCH
        # A file with haploid calls has its ploidy in hand.
        if calls.shape[2] == 2 and not self._haploid.any() and men.any():
            differing = heterozygous(calls) & men
            single = np.append(self._heterozygous <= _DIPLOID * self._expected, False)[stretches]
            single &= differing.sum(axis=1) < max(_FEWEST_HETEROZYGOUS[0], _FEWEST_HETEROZYGOUS[1] * men.sum())
            calls[differing & single[:, None], 0] = MISSING
            calls[single[:, None] & men, 1] = ABSENT
            block.changes.update({_MADE_HAPLOID: int(single.sum()), _IMPOSSIBLE: int(differing[single].sum())})
        if women.any() and men.any() and 2 * self._called[1, women].mean() < self._called[1, men].mean():
            block.changes[_IMPOSSIBLE] += int(np.sum(calls[on_y][:, women, 0] >= 0))
            calls[on_y[:, None] & women] = (MISSING, ABSENT)[: calls.shape[2]]
        share: Floats = missing_calls(calls) / calls.shape[1]
        if men.any():
            share[on_y] = missing_calls(calls[on_y][:, men]) / men.sum()
        return share
