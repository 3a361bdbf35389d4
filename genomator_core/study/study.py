"""A study: everything about the real people that stays fixed while the dials move."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.distance import nearest
from genomator_core.cohort.split import halves, some_people
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import require_count
from genomator_core.metrics.analyses.frequencies import FrequencyEvaluator
from genomator_core.metrics.analyses.halves import Halves
from genomator_core.metrics.analyses.ld import LdEvaluator, contiguous_sites
from genomator_core.metrics.analyses.pca import PcaEvaluator
from genomator_core.metrics.analyses.proximity import Proximity, proximity
from genomator_core.metrics.analyses.residual import ResidualAttack
from genomator_core.metrics.analyses.tuples import TupleEvaluator
from genomator_core.metrics.analyses.wasserstein import WassersteinEvaluator
from genomator_core.reverse.exposure import ITERATIONS, Exposure, ExposureDraws, people_drawn
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.support.memo import Memo
from genomator_core.support.seeds import sample

PREVIEW_SITES = 3000
PREVIEW_ALLELES = 6000  # people × ploidy
_DEFAULT_COUNT = 5000


class Study:
    """Each part is worked out on first use, and then shared by every setting and thread."""

    def __init__(self, halves: Halves, cohort: Cohort, ld_sites: Indices | None = None, note: str = "") -> None:
        if not len(cohort.sites):
            raise InputError("No site is left to measure. Loosen the filters.")
        require_count(halves.count)
        self.halves, self.cohort, self.note = halves, cohort, note
        self.source, self.holdout, self.count, self.seed = halves.source, halves.holdout, halves.count, halves.seed
        self._ld_sites, self._memo = ld_sites, Memo()

    @staticmethod
    def of(cohort: Cohort, count: int | None, seed: int, ld_sites: Indices | None = None, note: str = "") -> "Study":
        """Split a cohort in half. By default there are as many genomes as source people, up to 5,000."""
        source, holdout = (cohort.take_people(rows) for rows in halves(cohort, seed))
        count = min(source.size, _DEFAULT_COUNT) if count is None else count
        return Study(Halves(source, holdout, count, seed), cohort, ld_sites, note)

    @staticmethod
    def preview(cohort: Cohort, count: int, seed: int, keep_sites: Iterable[int] = ()) -> "Study":
        """A study small enough for live work: on all of the cohort, or on a seeded part that its note states."""
        some = some_people(cohort, PREVIEW_ALLELES // cohort.genotypes.ploidy, seed, "preview people")
        total, ld_sites, parts = len(cohort.sites), None, []
        if some.size < cohort.size:
            parts.append(f"{some.size:,} of {cohort.size:,} {cohort.unit}")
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
            note = (
                f"Preview on {' and '.join(parts)}, drawn with seed {seed}. The whole cohort can leak more and be "
                "harder to generate; a release measures it again in full."
            )
        return Study.of(some, count, seed, ld_sites, note)

    def pca(self) -> PcaEvaluator:
        return self._memo.get("pca", lambda: PcaEvaluator(self.halves))

    def ld(self) -> LdEvaluator:
        return self._memo.get("ld", lambda: LdEvaluator(self.halves, self._ld_sites))

    def tuples(self, order: int) -> TupleEvaluator:
        return self._memo.get(("tuples", order), lambda: TupleEvaluator(self.halves, order))

    def frequencies(self) -> FrequencyEvaluator:
        return self._memo.get("frequencies", lambda: FrequencyEvaluator(self.halves))

    def wasserstein(self) -> WassersteinEvaluator:
        return self._memo.get("wasserstein", lambda: WassersteinEvaluator(self.halves))

    def residual(self) -> ResidualAttack:
        return self._memo.get("residual", lambda: ResidualAttack(self.halves))

    def persons(self) -> tuple[Indices, Indices]:
        return self._memo.get("persons", lambda: (self.source.person_numbers(), self.halves.yardstick.person_numbers()))

    def strangers(self, control: Control) -> Proximity | None:
        """The source's proximity to holdout people put in the synthetic cohort's place."""
        others = self._memo.get("stand-ins", lambda: self.halves.stand_ins_for_source)
        if others is None:
            return None
        return self._memo.get("strangers", lambda: proximity(self.source, others, control))

    def real_distances(self, control: Control) -> Floats:
        """How near real people come to a source person other than themselves."""
        if strangers := self.strangers(control):
            return strangers.to_real
        return self._memo.get("neighbours", lambda: neighbour_distances(self.source, self.seed, control))

    def exposure(self, settings: Genomator, control: Control, iterations: int = ITERATIONS) -> Exposure:
        people = people_drawn(settings.n)
        draws = self._memo.get(
            ("draws", people, iterations), lambda: ExposureDraws(self.cohort.genotypes, people, iterations, self.seed)
        )
        settings = replace(settings, min_distance=min(settings.min_distance, 1), min_separation=0)
        return self._memo.get(("exposure", settings, iterations), lambda: draws.measure(settings, control))


def neighbour_distances(cohort: Cohort, seed: int, control: Control) -> Floats:
    """Each person's distance to their nearest neighbour, among at most 5,000 people."""
    some = some_people(cohort, _DEFAULT_COUNT, seed, "neighbours")
    distances = nearest(some.genotypes, None, phase_free=True, control=control)[0]
    return np.minimum(distances, cohort.genotypes.layout.columns)
