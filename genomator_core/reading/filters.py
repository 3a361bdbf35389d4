"""Which people and sites to keep."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import NamedTuple, cast

import numpy as np

from genomator_core.cohort.cohort import Person
from genomator_core.cohort.counts import allele_counts, hardy_weinberg, minor_frequency, missing_calls
from genomator_core.cohort.genotypes import ABSENT, MISSING
from genomator_core.cohort.sites import Sites, parse_region
from genomator_core.cohort.variants import extent_for
from genomator_core.reading.formats.header import Header
from genomator_core.reading.formats.site_list import read_site_list
from genomator_core.reading.list_mismatch import near_misses
from genomator_core.reading.site_list import SiteList
from genomator_core.support.arrays import Calls, Flags, Floats, Indices
from genomator_core.support.errors import InputError, require_range
from genomator_core.support.output import StrPath

OUTSIDE_REGION = "outside the region"
FAILED = "failed the variant caller's FILTER"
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
    """Which people and sites to read. People are chosen first, and the site filters see only them.

    Args:
        min_maf: The least minor allele frequency. Rarer ALT alleles at other sites go too.
        max_missing: The largest share of missing calls at a site.
        hwe: Leave out sites whose Hardy-Weinberg p-value is below this.
        region: Such as "15" or "chr15:100-200", or several with commas.
        samples: The names of the people to keep.
        keep_duplicates: Whether to keep repeats of a site.
        haplotypes: Whether to count each haplotype as a person.
        sites: A VCF, BED, .bim or manifest from outside the cohort. The sites are then the listed ones, whatever their
            frequency or quality.
        keep_failed: Whether to keep records whose FILTER is not PASS.

    Raises:
        InputError: A value is out of range, or the region or the list cannot be read.

    Example:
        >>> import genomator_core as gt
        >>> gt.Filters(min_maf=0.05, region="chr15:100-200").max_missing
        0.5
    """

    min_maf: float = 0.01
    max_missing: float = 0.5
    hwe: float = 0.0
    region: str | None = None
    samples: tuple[str, ...] | None = None
    keep_duplicates: bool = False
    haplotypes: bool = False
    sites: SiteList | StrPath | None = None
    keep_failed: bool = False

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


KEEP_ALL = Filters(min_maf=0, max_missing=1, keep_duplicates=True, keep_failed=True)


@dataclass(eq=False)
class Block:
    """Consecutive sites, as a reader delivers them."""

    samples: tuple[str, ...]
    sites: Sites
    calls: Calls
    skipped: Counter[str] = field(default_factory=Counter)
    changes: Counter[str] = field(default_factory=Counter)  # by a sentence with a place for the count
    pedigree: Mapping[str, Person] = field(default_factory=dict)
    header: Header | None = None  # in at least one block of a file that has one

    def keep(self, wanted: Flags, reason: str) -> None:
        if not wanted.all():
            self.skipped[reason] += int(np.sum(~wanted))
            self.sites, self.calls = self.sites.take(wanted), self.calls[wanted]


class Deferred(NamedTuple):
    """What is known of a block's sites once the whole input has been seen."""

    missing: Floats  # each one's share of missing calls, among the people who can have a call there
    aliases: Mapping[str, str]


def select_sites(block: Block, filters: Filters, aliases: Mapping[str, str], *, by_spelling: bool = False) -> None:
    """The filters that do not look at the calls. Older readings match a list `by_spelling`."""
    if filters.region:
        block.keep(block.sites.within(filters.region, aliases), OUTSIDE_REGION)
    if not filters.keep_failed:
        block.keep(block.sites.passed, FAILED)
    if filters.site_list and by_spelling:
        _keep_spelled_alike(block, filters.site_list, aliases)
    elif filters.site_list:
        listed = filters.site_list.records_for(block.sites, aliases, bool(block.pedigree))
        kept = np.isin(np.arange(len(block.sites)), list(listed))
        block.changes.update(near_misses(block.sites.take(~kept), filters.site_list, aliases))
        block.keep(kept, NOT_LISTED)


def apply_thresholds(
    block: Block, filters: Filters, watch: Callable[[Sites, Calls, Indices], None], deferred: Deferred | None = None
) -> None:
    """`watch` is shown the sites, their calls and their allele counts, just before the frequency filter."""
    if filters.max_missing < 1:
        share = missing_calls(block.calls) / block.calls.shape[1] if deferred is None else deferred.missing
        block.keep(share <= filters.max_missing + _ROUNDING, TOO_MANY_MISSING)
    counts = allele_counts(block.calls, int(block.sites.allele_totals().max(initial=2)))
    watch(block.sites, block.calls, counts)
    if filters.min_maf > 0:
        _drop_rare_alleles(block, counts, filters.min_maf - _ROUNDING)
    if filters.hwe > 0:
        untested = block.sites.on("MT", deferred.aliases) if deferred else False  # one copy, however it is written
        block.keep((hardy_weinberg(block.calls) >= filters.hwe) | untested, NOT_IN_EQUILIBRIUM)


def _keep_alleles(block: Block, site: int, kept: Flags) -> None:
    renumber(block.calls[site], np.where(kept, np.cumsum(kept) - 1, MISSING))
    block.sites.alt[site] = ",".join(compress(block.sites.alleles(site)[1:], kept[1:]))
    block.sites.extent[site] = extent_for(block.sites.extent[site], kept[1:])


def _keep_spelled_alike(block: Block, site_list: SiteList, aliases: Mapping[str, str]) -> None:
    listed = np.zeros(len(block.sites), bool)
    for site, allowed in site_list.alleles_at(block.sites, aliases).items():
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
