"""Which people and sites to keep."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import cast

import numpy as np

from genomator_core.cohort.counts import allele_counts, hardy_weinberg, minor_frequency, missing_calls
from genomator_core.cohort.formats.site_list import read_site_list
from genomator_core.cohort.packing import ABSENT, MISSING
from genomator_core.cohort.site_list import SiteList
from genomator_core.cohort.sites import Sites, parse_region
from genomator_core.support.arrays import Calls, Flags, Indices
from genomator_core.support.errors import InputError, require_range
from genomator_core.support.output import StrPath

OUTSIDE_REGION = "outside the region"
TOO_MANY_MISSING = "too many missing calls"
TOO_RARE = "minor allele too rare"
NOT_IN_EQUILIBRIUM = "fails Hardy-Weinberg"
NOT_LISTED = "not on the list of sites"
DUPLICATE = "duplicate of an earlier site"

HALF_CALLS = "{:,} calls with only one allele known (such as 0/.) are read as wholly missing."
RARE_ALTS = "{:,} rare ALT alleles at common sites are left out; their carriers' calls there are read as missing."
UNLISTED_ALTS = "{:,} ALT alleles that are not on the list are left out; their carriers' calls are read as missing."
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Filters:
    """Site filters see only the people who are kept."""

    min_maf: float = 0.01
    max_missing: float = 0.5
    hwe: float = 0.0  # leave out sites whose Hardy-Weinberg p-value is below this
    region: str | None = None
    samples: tuple[str, ...] | None = None
    keep_duplicates: bool = False
    haplotypes: bool = False  # count each haplotype as a person
    # A VCF, BED or .bim file. The sites are then the listed ones, whatever their frequency or quality.
    sites: SiteList | StrPath | None = None

    def __post_init__(self) -> None:
        require_range("The minimum minor allele frequency", self.min_maf, 0, 0.5)
        require_range("The largest share of missing calls", self.max_missing, 0, 1)
        require_range("The Hardy-Weinberg threshold", self.hwe, 0, 1)
        if self.region is not None:
            parse_region(self.region)
        if self.samples is not None:
            if isinstance(self.samples, str) or not len(self.samples):
                raise InputError("The list of samples to keep names nobody. List sample names, or leave it out.")
            object.__setattr__(self, "samples", tuple(self.samples))
        if self.sites is not None and not isinstance(self.sites, SiteList):
            object.__setattr__(self, "sites", read_site_list(self.sites))

    @property
    def site_list(self) -> SiteList | None:
        return cast(SiteList | None, self.sites)

    @property
    def thresholds(self) -> tuple[float, float, float]:
        return self.min_maf, self.max_missing, self.hwe

    def selection(self) -> "Filters":
        """The same people and region, with no site left out for its quality."""
        return replace(KEEP_ALL, region=self.region, samples=self.samples)


KEEP_ALL = Filters(min_maf=0, max_missing=1, keep_duplicates=True)


@dataclass(eq=False)
class Block:
    """Consecutive sites, as a reader delivers them."""

    samples: tuple[str, ...]
    sites: Sites
    calls: Calls
    skipped: Counter[str] = field(default_factory=Counter)
    changes: Counter[str] = field(default_factory=Counter)  # by a sentence with a place for the count

    def keep(self, wanted: Flags, reason: str) -> None:
        if not wanted.all():
            self.skipped[reason] += int(np.sum(~wanted))
            self.sites, self.calls = self.sites.take(wanted), self.calls[wanted]


def filter_sites(block: Block, filters: Filters, watch: Callable[[Sites, Calls, Indices], None]) -> None:
    """`watch` is shown the sites, their calls and their allele counts, just before the frequency filter."""
    if filters.region:
        block.keep(block.sites.within(filters.region), OUTSIDE_REGION)
    if filters.site_list:
        _keep_listed(block, filters.site_list)
        filters = KEEP_ALL  # any other filter would make the list turn on these people again
    if filters.max_missing < 1:
        share = missing_calls(block.calls) / block.calls.shape[1]
        block.keep(share <= filters.max_missing + _ROUNDING, TOO_MANY_MISSING)
    counts = allele_counts(block.calls, int(block.sites.allele_totals().max(initial=2)))
    watch(block.sites, block.calls, counts)
    if filters.min_maf > 0:
        _drop_rare_alleles(block, counts, filters.min_maf - _ROUNDING)
    if filters.hwe > 0:
        block.keep(hardy_weinberg(block.calls) >= filters.hwe, NOT_IN_EQUILIBRIUM)


def _keep_alleles(block: Block, site: int, kept: Flags) -> None:
    renumber(block.calls[site], np.where(kept, np.cumsum(kept) - 1, MISSING))
    block.sites.alt[site] = ",".join(compress(block.sites.alleles(site)[1:], kept[1:]))


def _keep_listed(block: Block, site_list: SiteList) -> None:
    listed = np.zeros(len(block.sites), bool)
    for site, allowed in site_list.alleles_at(block.sites).items():
        kept = [not allowed or allele.upper() in allowed for allele in block.sites.alleles(site)]
        listed[site] = kept[0] and (len(kept) == 1 or any(kept[1:]))
        if listed[site] and len(kept) == 1 and len(allowed) == 2:
            # An ALT of "." would tell that nobody carries the listed allele.
            block.sites.alt[site] = min(allowed - {block.sites.ref[site].upper()})
        elif listed[site] and not all(kept):
            _keep_alleles(block, site, np.array(kept))
            block.changes[UNLISTED_ALTS] += kept.count(False)
    block.keep(listed, NOT_LISTED)


def _drop_rare_alleles(block: Block, counts: Indices, least: float) -> None:
    """Listing an allele tells that someone carries it, so a rare ALT goes even where its site stays."""
    totals = block.sites.allele_totals()
    common = (minor_frequency(counts) >= least) & (minor_frequency(counts) > 0)
    for site in np.flatnonzero(common & (totals > 2)).tolist():
        kept = counts[site, : totals[site]] >= max(least * counts[site].sum(), 1)
        kept[0] = True
        if not kept.all():
            _keep_alleles(block, site, kept)
            common[site] = minor_frequency(allele_counts(block.calls[site : site + 1], int(kept.sum())))[0] >= least
            block.changes[RARE_ALTS] += int(np.sum(~kept)) * int(common[site])
    block.keep(common, TOO_RARE)


def renumber(calls: Calls, new_numbers: np.ndarray) -> None:
    """Renumber one site's alleles in place. A call with an allele that becomes MISSING is wholly missing."""
    calls[:] = np.append(new_numbers, [ABSENT, MISSING]).astype(np.int8)[calls]
    calls[(calls == MISSING).any(axis=1, keepdims=True) & (calls != ABSENT)] = MISSING


def repeated_sites(sites: Sites) -> Flags:
    """Which of some sorted sites have the position and alleles of an earlier one."""
    coordinates = sites.coordinates()
    repeated, seen = np.zeros(len(sites), bool), set()
    shared = np.flatnonzero(coordinates[1:] == coordinates[:-1])
    for site in np.union1d(shared, shared + 1).tolist():
        identity = (coordinates[site], sites.ref[site], sites.alt[site])
        # Position 0 stands for "unknown", where different sites look alike.
        repeated[site] = identity in seen and sites.position[site] > 0
        seen.add(identity)
    return repeated
