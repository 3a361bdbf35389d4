"""Ascertainment: how far a cohort's list of sites, and the order of their alleles, depend on its people."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import allele_counts
from genomator_core.cohort.near_threshold import NearThreshold
from genomator_core.cohort.sites import Sites
from genomator_core.reading.site_list import SiteList
from genomator_core.support.arrays import Calls, Indices

# Whether REF is simply the commoner allele among these people, as PLINK 1 leaves it.
#
# Where the two alleles are about as common, one person's copies can decide which comes first. The REF column then tells
# who took part. An order that these people had no say in leaves ALT frequencies on both sides of one half; one that
# they decided cuts them off there.

NOTE = (
    "REF seems to be the allele that is commoner among these people, as PLINK 1 leaves it, so the REF column alone can "
    "tell who took part. That is measured in the site list AUC. To remove it, give a list of sites from outside "
    "(--sites), or set REF from the reference genome (plink2 --ref-from-fa)."
)

# Of the sites within one standard error of a half, the share that lie above it. Sampling alone puts 0.316 there, even
# if no allele is truly commoner than REF; an order taken from twice as many people leaves 0.27.
_BY_SAMPLING, _CUT_OFF = 0.316, 0.27
# By judgement: of the real cohorts in docs/figures.md, these flag only 1kg-eur, whose REF is nearly always commoner.
_CHANCE = 1e-3
_FEWEST_NEAR = 5
_CLEAR = 4  # standard errors
# Of the sites near a half or clearly above it, the share that may be the latter. Against a reference genome, most are.
_MOST_CLEARLY_ABOVE = 0.1


class OrderWatcher:
    """Tallies ALT frequencies near one half, for a one-sided binomial test of whether they stop there."""

    def __init__(self) -> None:
        self._tallies: dict[str, Indices] = defaultdict(lambda: np.zeros(3, np.int64))  # just below, just above, clear

    def see(self, sites: Sites, counts: Indices) -> None:
        errors = (counts[:, 1] - counts[:, 0]) / np.sqrt(np.maximum(counts[:, :2].sum(axis=1), 1))
        kinds = np.array([(errors >= -1) & (errors < 0), (errors > 0) & (errors <= 1), errors > _CLEAR])
        kinds &= sites.allele_totals() == 2
        for name, run in sites.runs():
            self._tallies[name] += kinds[:, run].sum(axis=1)

    def ordered_by_frequency(self, suspected: bool) -> tuple[str, ...]:
        """The chromosomes where it is. Unless it is `suspected`, as in a PLINK fileset, chance must be ruled out."""

        def cut_off(tally: Indices, suspected: bool) -> bool:
            from scipy.special import bdtr

            below, above, clear = tally.tolist()
            near = below + above
            if near < _FEWEST_NEAR or above >= _CUT_OFF * near or clear > _MOST_CLEARLY_ABOVE * (near + clear):
                return False
            return suspected or bool(bdtr(above, near, _BY_SAMPLING) < _CHANCE)

        if self._tallies and cut_off(np.sum(list(self._tallies.values()), axis=0), suspected):
            return tuple(sorted(self._tallies))
        # Files may have been prepared apart. A chromosome by itself is one of many tries, so chance must be ruled out.
        return tuple(sorted(name for name, tally in self._tallies.items() if cut_off(tally, False)))


# How far a cohort's list of sites depends on its people. The filters are watched as they run.

_FEWEST_COPIES = 3  # an input whose rarest allele has this many seems to have been filtered before
_CLEAR_OF_EDGE = 2.5  # deviations of a half's count
_HARD_EDGE = 10  # alleles with exactly the rarest count


class ListWatcher:
    """Sees each block's sites before the frequency filter does."""

    def __init__(self, least: float, for_attacks: bool) -> None:
        self._least, self._for_attacks = least, for_attacks
        self._parts: list[NearThreshold] = []
        self._minor_counts: Counter[int] = Counter()  # each block's lowest, with how many sites have it
        self._uncarried = 0  # sites that name an ALT which nobody has
        self._slots, self._order = 1, OrderWatcher()

    def see(self, sites: Sites, calls: Calls, counts: Indices) -> None:
        self._order.see(sites, counts)
        minor = np.sort(counts, axis=1)[:, -2]
        if minor.any():
            lowest = minor[minor > 0].min()
            self._minor_counts[int(lowest)] += int(np.sum(minor == lowest))
        self._uncarried += int(np.sum((sites.alt != ".") & ~counts[:, 1:].any(axis=1)))
        self._slots = max(self._slots, int(counts.sum(axis=1).max(initial=0)))
        if self._for_attacks:
            self._parts.append(NearThreshold.among(calls, counts, self._least))

    def _near_threshold(self) -> NearThreshold | None:
        return NearThreshold.join(self._parts) if self._parts else None

    def with_allele_order(self, cohort: Cohort, is_listed: bool) -> Cohort:
        """Even an order that `is_listed` can be these people's: their own .bim makes a list."""
        if found := self._order.ordered_by_frequency(bool(cohort.pedigree) and not is_listed):
            return replace(cohort, ordered_by_frequency=found, notes=(*cohort.notes, NOTE))
        return cohort

    def filtered(self, cohort: Cohort) -> Cohort:
        """An input that was cut before lacks the alleles under its own threshold. The leak is then measured a little
        above that, where there are alleles on both sides."""
        rarest = min(self._minor_counts, default=0)
        least = (rarest + _CLEAR_OF_EDGE * math.sqrt(rarest)) / self._slots
        if not self._for_attacks or rarest < _FEWEST_COPIES or least <= self._least:
            return replace(cohort, near_threshold=self._near_threshold())
        near = NearThreshold.of(cohort.genotypes, cohort.sites, least)
        return replace(cohort, near_threshold=replace(near, cut_before=rarest / self._slots))

    def on_list(self, cohort: Cohort, site_list: SiteList, lacking: int) -> Cohort:
        """A list hides nothing where the input decides which of its alleles appear: many inputs name an allele only
        if someone carries it. That is assumed for the share of uncarried alleles that this input leaves out."""
        notes, totals = [], cohort.sites.allele_totals()
        for part, calls in cohort.genotypes.chunks():
            self.see(cohort.sites.take(part), calls, allele_counts(calls, int(totals[part].max(initial=2))))
        if lacking:
            notes.append(f"{lacking:,} listed sites or alleles are not in the input, and are left out.")
        if not site_list.names_alleles:
            lacking += int(np.sum(totals != 2))  # the ALT column is then the input's own
        if not (lacking or site_list.has_regions):
            if not self._uncarried and self._minor_counts[min(self._minor_counts, default=0)] >= _HARD_EDGE:
                notes.append(
                    "The listed alleles stop sharply at one frequency among these people, as if the list had been made "
                    "from them. If it was, it tells who took part, and the site list AUC does not show that."
                )
            return replace(cohort, notes=(*cohort.notes, *notes), sites_from_outside=True)
        notes.append("The input decides which sites appear. What that gives away is measured as the site list AUC.")
        near, share = self._near_threshold(), 1.0 if site_list.has_regions else lacking / (lacking + self._uncarried)
        return replace(
            cohort, notes=(*cohort.notes, *notes), near_threshold=near and replace(near, dropped_share=share)
        )
