"""A study: everything about the real people that stays fixed while the dials move."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.split import halves, some_people
from genomator_core.engine.synthetic import require_count
from genomator_core.metrics.analyses.ld import contiguous_sites
from genomator_core.metrics.analyses.run import Halves
from genomator_core.support.errors import InputError, require_range
from genomator_core.support.seeds import derive, sample

PREVIEW_SITES = 3000
PREVIEW_ALLELES = 6000  # people × ploidy
_DEFAULT_COUNT = 5000
SPLITS = 4  # pooled before a verdict: the fewest at which Student's interval is of use
MAX_SPLITS = 100


@dataclass(frozen=True, eq=False)
class Study(Halves):
    """One split of a cohort."""

    note: str = ""  # says what a preview holds; empty for the whole cohort

    def __post_init__(self) -> None:
        if not len(self.source.sites):
            raise InputError("No site is left to measure. Loosen the filters.")
        require_count(self.count)

    @property
    def only_sites_are_cut(self) -> bool:
        return bool(self.note) and self.source.size + self.yardstick.size == self.cohort.size

    @staticmethod
    def of(cohort: Cohort, count: int | None, seed: int) -> "Study":
        """Split a cohort in half. By default there are as many genomes as source people, up to 5,000."""
        source, holdout = (cohort.take_people(rows) for rows in halves(cohort, seed))
        count = min(source.size, _DEFAULT_COUNT) if count is None else count
        return Study(source, holdout, count, seed, cohort)

    @staticmethod
    def preview(cohort: Cohort, count: int, seed: int, keep_sites: Iterable[int] = ()) -> "Study":
        """A study small enough for live work: on all of the cohort, or on a seeded part that its note states."""
        some = some_people(cohort, PREVIEW_ALLELES // cohort.genotypes.ploidy, seed, "preview people")
        total, ld_sites, parts = len(cohort.sites), None, []
        if some.size < cohort.size:
            parts.append(f"{some.size:,} of {cohort.size:,} {cohort.unit}")
            count = min(count, some.size // 2)
        if total > PREVIEW_SITES:
            run = contiguous_sites(total, PREVIEW_SITES // 2, seed)
            spread = sample(total - len(run), PREVIEW_SITES - len(run), seed, "preview sites")
            sites = np.union1d(
                np.concatenate([run, spread + len(run) * (spread >= run[0])]), np.fromiter(keep_sites, np.int64)
            )
            some, ld_sites = some.take_sites(sites), np.searchsorted(sites, run)
            parts.append(f"{len(sites):,} of {total:,} sites ({len(run):,} of them contiguous, for LD)")
        note = ""
        if parts:
            caution = (
                "fewer sites leak less and fewer people leak more, so its figures can move either way"
                if some.size < cohort.size
                else "its attack figures are lower bounds, and the others can move either way"
            )
            note = f"Preview on {' and '.join(parts)}, drawn with seed {seed}. A preview decides nothing: {caution}."
        return replace(Study.of(some, count, seed), everyone=cohort, ld_sites=ld_sites, note=note)


def previews_everyone(cohort: Cohort) -> bool:
    return cohort.size * cohort.genotypes.ploidy <= PREVIEW_ALLELES


def splits_of(cohort: Cohort, count: int | None, seed: int, splits: int = SPLITS) -> tuple[Study, ...]:
    """Independent splits of one cohort. The first is the seed's own."""
    require_range("The number of splits", splits, 1, MAX_SPLITS, whole=True)
    first = Study.of(cohort, count, seed)
    return first, *(split_number(number, cohort, first.count, seed) for number in range(1, int(splits)))


def split_number(number: int, cohort: Cohort, count: int, seed: int) -> Study:
    return Study.of(cohort, count, derive(seed, f"split {number}") if number else seed)
