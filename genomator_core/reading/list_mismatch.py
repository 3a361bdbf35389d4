"""Why a list of sites and an input do not match: another strand, another order of alleles or another build."""

from collections import Counter
from collections.abc import Mapping

from genomator_core.cohort.sites import Sites
from genomator_core.cohort.variants import other_strand
from genomator_core.reading.site_list import SiteList
from genomator_core.support.errors import InputError

_OTHER_STRAND = (
    "{:,} sites match the list only on the other strand, and are left out. Put both files on the forward strand "
    "(bcftools +fixref, or plink --flip): at A/T and C/G sites the wrong strand cannot be seen, and swaps the alleles."
)
_OTHER_ORDER = (
    "{:,} indels have the list's alleles in the other order, which makes an insertion of a deletion, and are left "
    "out. If they are the same sites, set REF from the reference genome (bcftools norm --check-ref s)."
)
# By judgement. A list on another build matches about one site in a hundred, by chance.
_SMALL_SHARE, _FEWEST_TO_TELL, _NEXT_TO_NOTHING = 0.1, 20, 10


class NoListedSiteError(InputError):
    """The list of sites and the input have next to none in common."""


def near_misses(unlisted: Sites, site_list: SiteList, aliases: Mapping[str, str]) -> Counter[str]:
    """By a sentence with a place for the count."""
    found: Counter[str] = Counter()
    for site, allowed in site_list.alleles_at(unlisted, aliases).items():
        alleles = {allele.upper() for allele in unlisted.alleles(site)}
        if len(alleles) > 1 and alleles <= allowed:
            found[_OTHER_ORDER] += 1
        elif len(alleles) > 1 and set(map(other_strand, alleles)) <= allowed:
            found[_OTHER_STRAND] += 1
    return found


def require_one_build(own: str, site_list: SiteList) -> None:
    if own and site_list.build and own != site_list.build:
        raise NoListedSiteError(
            f"The input is on {own} and the list of sites on {site_list.build}, so any match between them is by "
            f"chance. Use a list on {own}, or lift one of the two over."
        )


def require_overlap(matched: int, seen: int, within: int, site_list: SiteList, changes: Counter[str]) -> None:
    """Of the input's `seen` sites, and the list's that lie `within` their span. A short list, or a small input, is no
    fault: only a match that is small for both."""
    possible, fewer = min(seen, within), min(seen, len(site_list))
    small = possible >= _FEWEST_TO_TELL and matched < _SMALL_SHARE * possible
    if matched and (site_list.has_regions or not (small or matched < min(_NEXT_TO_NOTHING, _SMALL_SHARE / 2 * fewer))):
        return
    cause = "Check that the two are on the same genome build, and that a BED file counts from 0."
    if changes[_OTHER_STRAND] > matched:
        cause = f"Another {changes[_OTHER_STRAND]:,} match on the other strand: put both files on the forward one."
    share = f"Only {matched:,} of the input's {seen:,} sites are" if matched else "No site of the input is"
    raise NoListedSiteError(f"{share} on the list of {len(site_list):,} sites. {cause}")
