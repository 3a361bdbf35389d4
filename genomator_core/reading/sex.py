"""Men have one X and one Y, and women no Y. Many files do not say so in their calls."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from genomator_core.cohort.cohort import FEMALE, MALE, UNKNOWN, Person
from genomator_core.cohort.counts import allele_counts, heterozygous, missing_calls
from genomator_core.cohort.genotypes import ABSENT, MISSING, Genotypes
from genomator_core.cohort.sites import Sites
from genomator_core.reading.filters import Block
from genomator_core.support.arrays import Calls, Flags, Floats, Indices

# Where X's pseudo-autosomal regions start or end, in GRCh37 or GRCh38. The calls decide each stretch between them.
_EDGES = (2_699_521, 2_781_480, 154_931_044, 155_260_561, 155_701_383)
_Y_STRETCH = len(_EDGES) + 1
_DIPLOID = 0.25  # men who are this heterozygous, against what two copies would give, have two
_FEWEST_HETEROZYGOUS = (3, 0.1)  # men, and a share of them, for one site to be diploid by itself
_HAPLOID_SHARE, _MOSTLY = 0.02, 0.5  # of someone's calls on X
_ONLY_X = (2,)  # the stretch that is pseudo-autosomal in neither build
# Of the heterozygous calls that two copies would give. The first is PLINK's usual threshold for a man, F > 0.8.
_ONE_X, _TWO_XS = 0.2, 0.5
# By judgement: the heterozygous calls that must be expected, and the share of people who may lie between the two.
_FEWEST_EXPECTED, _BETWEEN = 5, 0.1
_LINKED, _BEYOND_CHANCE = 0.25, 0.15  # likewise: shares of homozygous people
_AUTOSOMAL, _FEWEST_IN_ALL = 0.75, 20  # likewise, for a whole chromosome

_MADE_HAPLOID = "Men are read as haploid at {:,} sites of X and Y."
_IMPOSSIBLE = (
    "{:,} calls that the person's sex rules out (heterozygous in a man, or on Y in a woman) are read as missing."
)
_FROM_Y = "The sex of {:,} people is unknown, and was taken from whether they have calls on Y."
_FROM_CALLS = "The sex of {:,} people is unknown, and was taken from each one's own calls on Y or heterozygosity on X."
_AT_ODDS = (
    "For {:,} people the evidence on sex disagrees: the sex that is given, the ploidy or heterozygosity of X, and the "
    "calls on Y. A sex that is given stands. Check for swapped samples (plink --check-sex), or leave them out."
)
_NO_SEX = (
    "The sex of {:,} people is unknown, so a genome's X may be neither a man's nor a woman's. Give the sexes in a .fam "
    "or .psam, write men's calls as haploid, or leave out X (23)."
)


def _chance_of_differing(calls: Calls) -> Floats:
    """At each site, that two alleles drawn from these calls do."""
    counts = allele_counts(calls, max(int(calls.max(initial=0)) + 1, 1))
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    return np.asarray(np.sum(shares * (1 - shares), axis=1))


def numbers_look_autosomal(blocks: Iterable[tuple[Sites, Genotypes]]) -> bool:
    """Whether 24 or 26 is as heterozygous as an autosome, which a human Y or MT never is. Sheep have 26 autosomes."""
    totals = np.zeros((2, 2))
    for sites, genotypes in blocks:
        for total, key in zip(totals, ("24", "26"), strict=True):
            if genotypes.ploidy == 2 and (here := sites.on(key, {})).any():
                calls = genotypes.calls(np.flatnonzero(here))
                total += heterozygous(calls).sum(), _chance_of_differing(calls) @ np.sum(calls[:, :, 0] >= 0, axis=1)
    return bool(np.any((totals[:, 1] >= _FEWEST_IN_ALL) & (totals[:, 0] >= _AUTOSOMAL * totals[:, 1])))


class Sexes:
    """Shown every block of X and Y by `count`, it then says who is which, and mends each block."""

    def __init__(self, samples: Sequence[str], pedigree: Mapping[str, Person], aliases: Mapping[str, str]) -> None:
        self._aliases = aliases
        self.sexes = np.array([pedigree[name].sex if name in pedigree else UNKNOWN for name in samples])
        self._called, self._haploid = np.zeros((2, 2, len(samples)), np.int64)  # X and Y × people
        self._heterozygous, self._expected = np.zeros((2, _Y_STRETCH + 1))
        self._differing, self._if_diploid = np.zeros((2, len(samples)))  # each person's heterozygous calls on X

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
        pairs = calls[np.isin(stretches, _ONLY_X)]
        self._differing += heterozygous(pairs).sum(axis=0)
        self._if_diploid += _chance_of_differing(pairs) @ (pairs[:, :, -1] >= 0) * (calls.shape[2] == 2)

    def _on_x(self) -> tuple[Flags, Flags, Flags, float]:
        """Who is written haploid, who is homozygous and who heterozygous; and the share of women whom linkage would
        leave homozygous by chance, from how far the others exceed what unlinked sites would give."""
        share = self._haploid[0] / np.maximum(self._called[0], 1)
        haploid = (share > _HAPLOID_SHARE) & (2 * share > min(share.max(), _MOSTLY))
        telling, ratio = (
            ~haploid & (self._if_diploid >= _FEWEST_EXPECTED),
            self._differing / np.maximum(self._if_diploid, 1),
        )
        one, two = telling & (ratio <= _ONE_X), telling & (ratio >= _TWO_XS)
        by_chance = max(1 - 1 / ratio[two].mean(), 0) if two.any() else 1.0  # inbred lines tell nothing
        if by_chance > _LINKED or np.sum(telling & ~(one | two)) > _BETWEEN * telling.sum():
            one[:] = False
        return haploid, one, two, by_chance

    def _on_y(self, haploid: Flags, two: Flags) -> tuple[Flags, Flags]:
        """Who has one, and who lacks one. Some callers give women calls on Y too, and those then tell nothing."""
        has_y = 2 * self._called[1] > self._called[1].max()
        tells = has_y.any() and (not has_y.all() or (self._haploid[1].any() and not two.any()))
        tells = tells and not (haploid.any() and 2 * np.sum(has_y & two) > two.sum())
        return has_y & tells, ~has_y & tells

    def infer(self) -> list[str]:
        """Fill in the sexes that were not given, each from that person's own calls. Returns notes."""
        (haploid, one, two, by_chance), given = self._on_x(), self.sexes
        has_y, no_y = self._on_y(haploid, two)
        # With nobody's sex to compare with, heterozygosity alone decides nothing.
        by_x = ~(haploid | has_y | no_y) & (haploid.any() or given.any())
        many = one.sum() > (by_chance + _BEYOND_CHANCE) * np.sum(one | two)
        men_are_haploid = haploid.sum() > np.sum((one | has_y) & ~haploid)
        man = haploid | (has_y & ~two) | (by_x & one & many)
        woman = ~haploid & (no_y | (by_x & ~one & (two | (men_are_haploid & (self._called[0] > 0)))))
        self.sexes = np.where(given != UNKNOWN, given, np.select([man, woman], [MALE, FEMALE], UNKNOWN))
        at_odds = (haploid & no_y) | (has_y & two) | (one & (no_y | (by_x & (self.sexes == UNKNOWN))))
        at_odds |= ((given == MALE) & two) | ((given == FEMALE) & (haploid | (one & (has_y | many))))
        unmarked = man & ~self._haploid.any(axis=0) & (given == UNKNOWN)
        counts = {
            _FROM_CALLS: (given == UNKNOWN) & (self.sexes != UNKNOWN) & unmarked.any(),
            _NO_SEX: (self.sexes == UNKNOWN) & (self._called[0] > 0) & ~at_odds,
            _AT_ODDS: at_odds,
        }
        return [note.format(int(people.sum())) for note, people in counts.items() if people.any()]

    def _written_diploid(self, stretches: Indices) -> Flags:
        """Sites × people: the men with no haploid call on that chromosome. The others have their ploidy in hand."""
        return np.asarray((self.sexes == MALE) & (self._haploid[(stretches == _Y_STRETCH).astype(int)] == 0))

    def weigh(self, sites: Sites, calls: Calls) -> None:
        """After `infer`, on every block again: how heterozygous the men are."""
        stretches, men = self._stretches(sites), calls.compress(self.sexes == MALE, axis=1)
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
            self.sexes == MALE,
            self.sexes == FEMALE,
        )
        on_y = stretches == _Y_STRETCH
        if calls.shape[2] == 2 and (diploid := self._written_diploid(stretches)).any():
            differing = heterozygous(calls) & men
            single = np.append(self._heterozygous <= _DIPLOID * self._expected, False)[stretches]
            single &= differing.sum(axis=1) < max(_FEWEST_HETEROZYGOUS[0], _FEWEST_HETEROZYGOUS[1] * men.sum())
            # Where most men's ploidy is written, the few others follow it.
            written = men & ~diploid & (calls[:, :, 0] >= 0)
            led = (stretches >= 0) & (written.sum(axis=1) > diploid.sum(axis=1))
            single[led] = (2 * np.sum(written & (calls[:, :, 1] == ABSENT), axis=1) > written.sum(axis=1))[led]
            diploid &= single[:, None]
            calls[differing & diploid, 0] = MISSING
            calls[diploid, 1] = ABSENT
            block.changes.update(
                {_MADE_HAPLOID: int(diploid.any(axis=1).sum()), _IMPOSSIBLE: int(np.sum(differing & diploid))}
            )
        if women.any() and men.any() and 2 * self._called[1, women].mean() < self._called[1, men].mean():
            block.changes[_IMPOSSIBLE] += int(np.sum(calls[on_y][:, women, 0] >= 0))
            calls[on_y[:, None] & women] = (MISSING, ABSENT)[: calls.shape[2]]
        share: Floats = missing_calls(calls) / calls.shape[1]
        if men.any():
            share[on_y] = missing_calls(calls[on_y][:, men]) / men.sum()
        return share


class SexesAsBefore(Sexes):
    """For old records. One haploid call decides how the whole file is read."""

    def infer(self) -> list[str]:
        unknown, share = self.sexes == UNKNOWN, self._haploid[0] / np.maximum(self._called[0], 1)
        has_y, note = 2 * self._called[1] > self._called[1].max(), ""
        if share.max() > _HAPLOID_SHARE:
            self.sexes[unknown] = np.where(2 * share > share.max(), MALE, FEMALE)[unknown]
        elif has_y.any() and (self._haploid.any() or not has_y.all()):
            self.sexes[unknown], note = np.where(has_y, MALE, FEMALE)[unknown], "" if self._haploid.any() else _FROM_Y
        elif self._called[0].any():
            note = _NO_SEX
        return [note.format(int(unknown.sum()))] if note and unknown.any() else []

    def _written_diploid(self, stretches: Indices) -> Flags:
        return np.tile((self.sexes == MALE) & (not self._haploid.any()), (len(stretches), 1))
