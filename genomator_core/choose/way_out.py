"""Smaller releases, for a cohort on which no setting passes as it stands."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from genomator_core.choose.verdict import Judge, Judgement
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.sites import Sites
from genomator_core.support.errors import InputError

Narrow = Callable[[str], Cohort]  # the cohort as it is read with this region for its filter

_GENOMES = (30, 100, 300, 1000, 3000)
_SITES = (100, 300, 1000, 3000, 10_000)
_MOST_KEPT = 0.6  # of the genomes or sites, for a release to count as smaller
_GENOME_STEPS = 2


@dataclass(frozen=True)
class WayOut:
    """What passes in place of what was asked for."""

    judgement: Judgement
    genomes: int
    sites: int
    region: str | None = None

    def __str__(self) -> str:
        where = f" in {self.region}" if self.region else ""
        return f"{self.genomes:,} genomes at {self.sites:,} sites{where}, at {self.judgement.settings.label}"


def stretch(sites: Sites, wanted: int) -> str | None:
    """The region of so many sites, from the middle of the chromosome that has most. Unlike a scattered choice, it
    keeps the links between sites."""
    name, run = max(sites.runs(), key=lambda named: named[1].stop - named[1].start)
    spare = run.stop - run.start - wanted
    positions = sites.position[run][spare // 2 :][:wanted]
    return f"{name}:{positions.min()}-{positions.max()}" if spare >= 0 else None


def smaller_releases(judge: Judge, narrow: Narrow) -> Iterator[tuple[Judge, str | None]]:
    """Fewer genomes, then fewer sites, then fewer of both; each with its region."""
    cohort, genomes = judge.cohort, 2 * judge.count
    fewer = [count for count in reversed(_GENOMES) if count <= _MOST_KEPT * genomes][:_GENOME_STEPS]
    for count in fewer:
        yield judge.resized(cohort, count), None
    region = None
    for wanted in reversed(_SITES):
        if wanted <= _MOST_KEPT * len(judge.cohort.sites) and (cut := stretch(judge.cohort.sites, wanted)):
            with suppress(InputError):  # the region is fixed, or these sites have no places to name
                cohort, region = narrow(cut), cut
            if region == cut:
                yield judge.resized(cohort, genomes), region
    if region and fewer:
        yield judge.resized(cohort, fewer[-1]), region
