"""How far a cohort's list of sites depends on its people. The filters are watched as they run."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from genomator_core.cohort import allele_order
from genomator_core.cohort.allele_order import OrderWatcher
from genomator_core.cohort.borderline import Borderline
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import allele_counts
from genomator_core.cohort.site_list import SiteList
from genomator_core.cohort.sites import Sites
from genomator_core.support.arrays import Calls, Indices

_FEWEST_COPIES = 3  # an input whose rarest allele has this many seems to have been filtered before
_CLEAR_OF_EDGE = 2.5  # deviations of a half's count
_HARD_EDGE = 10  # alleles with exactly the rarest count


class ListWatcher:
    """Sees each block's sites before the frequency filter does."""

    def __init__(self, least: float, for_attacks: bool) -> None:
        self._least, self._for_attacks = least, for_attacks
        self._parts: list[Borderline] = []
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
            self._parts.append(Borderline.among(calls, counts, self._least))

    def _borderline(self) -> Borderline | None:
        return Borderline.join(self._parts) if self._parts else None

    def with_allele_order(self, cohort: Cohort, is_listed: bool) -> Cohort:
        """Even an order that `is_listed` can be these people's: their own .bim makes a list."""
        if found := self._order.ordered_by_frequency(bool(cohort.pedigree) and not is_listed):
            return replace(cohort, ordered_by_frequency=found, notes=(*cohort.notes, allele_order.NOTE))
        return cohort

    def filtered(self, cohort: Cohort) -> Cohort:
        """An input that was cut before lacks the alleles under its own threshold. The leak is then measured a little
        above that, where there are alleles on both sides."""
        rarest = min(self._minor_counts, default=0)
        least = (rarest + _CLEAR_OF_EDGE * math.sqrt(rarest)) / self._slots
        if not self._for_attacks or rarest < _FEWEST_COPIES or least <= self._least:
            return replace(cohort, borderline=self._borderline())
        near = Borderline.of(cohort.genotypes, cohort.sites, least)
        return replace(cohort, borderline=replace(near, cut_before=rarest / self._slots))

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
        near, share = self._borderline(), 1.0 if site_list.has_regions else lacking / (lacking + self._uncarried)
        return replace(cohort, notes=(*cohort.notes, *notes), borderline=near and replace(near, dropped_share=share))
