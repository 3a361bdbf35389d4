"""Exposure risk for the local method. Its rule binds neighbouring sites, so each draw's are contiguous."""

from dataclasses import replace

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.local.survey import survey_of
from genomator_core.reverse.exposure import SOLVER_PEOPLE, Exposure, ExposureDraws
from genomator_core.reverse.local import case_of, reverse_local_genome
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, require_range
from genomator_core.support.workers import Threads

_FIRST_LOOK = 4  # iterations before a setting is given up


class LocalDraws(ExposureDraws):
    def __init__(self, cohort: Cohort, people: int, iterations: int, seed: int) -> None:
        super().__init__(cohort.genotypes, people, iterations, seed, contiguous=True)
        names = tuple(map(str, range(self.people)))
        self._cohorts = [
            Cohort(Genotypes(words, self._layout), cohort.sites.take(sites), names, owners=cohort.owners and names)
            for words, (_, sites) in zip(self._words, self._drawn, strict=True)
        ]

    def measure(self, settings: Genomator, control: Control) -> Exposure:
        require_range("The cluster size N", settings.n, 1, self.people, whole=True)
        settings = replace(settings, min_distance=min(settings.min_distance, 1), min_separation=0)
        seconds, genomes, exposed, undecided = float(self.people <= SOLVER_PEOPLE), 0, 0, 0
        for done, (draw, key) in enumerate(zip(self._cohorts, self._keys.tolist(), strict=True), 1):
            control.report("Measuring exposure", done, len(self._cohorts))
            try:
                made = settings.generate(draw, 1, key, Threads(1), control.silent())
            except InfeasibleError:
                if 2 * genomes < done and done >= min(_FIRST_LOOK, len(self._cohorts)):
                    return Exposure(settings.z, 0)
                continue
            genome, cluster = made.cohort.genotypes.words[0], made.provenance.clusters[0] if made.provenance else None
            case = case_of(draw, genome, settings.reach or self.sites, survey_of(draw).source.chromosomes)
            verdict = reverse_local_genome(case, genome, settings.n, cluster, seconds, control)
            genomes += 1
            exposed += bool(verdict.exposed)
            undecided += not verdict.exposed and not verdict.settled
        return Exposure(settings.z, genomes, exposed, undecided)
