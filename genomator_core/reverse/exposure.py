"""Exposure risk, on small draws of the cohort."""

from dataclasses import dataclass, replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes, Layout, gather, make_layout
from genomator_core.engine.attempts import NEARBY_ATTEMPTS, Rules, Source, make_genome
from genomator_core.engine.clusters import cluster_around
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.local.survey import survey_of
from genomator_core.reverse.evidence import gather_evidence, sole_supporters
from genomator_core.reverse.exact import SEARCH_STEPS, reverse_genome
from genomator_core.reverse.local import case_of, reverse_local_genome
from genomator_core.reverse.search import clear_suspects, empty_pool
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.compiled import kernel
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, require_range
from genomator_core.support.estimate import Estimate, binomial_interval
from genomator_core.support.seeds import below, derive, generator, mix, stream
from genomator_core.support.workers import Threads

# Exposure risk: how often one genome, made from a small draw of the cohort, gives someone away.

# The paper's draws: so many people, sites and repeats.
PEOPLE = 400
SITES = 400
ITERATIONS = 100
MAX_ITERATIONS = 5000
SOLVER_PEOPLE = 40  # on draws up to this size, the complete solvers are quick enough to follow the search
_BATCH = 10
_NO_GENOME, _CLEARED, _EXPOSED, _UNDECIDED = 0, 1, 2, 3


@dataclass(frozen=True)
class Exposure:
    z: float
    genomes: int  # iterations that gave a genome; 0 where the setting cannot be met
    exposed: int = 0
    undecided: int = 0

    @property
    def estimate(self) -> Estimate:
        """An undecided genome counts as exposing; only the interval's low end leaves it out."""
        if not self.genomes:
            return Estimate(note="Not measured: most test draws gave no genome.")
        at_risk = self.exposed + self.undecided
        low, high = binomial_interval(self.exposed, self.genomes)[0], binomial_interval(at_risk, self.genomes)[1]
        note = f"{self.exposed} of {self.genomes} genomes proven to expose someone"
        note += f"; {self.undecided} undecided and counted as exposing." if self.undecided else "."
        return Estimate(at_risk / self.genomes, low, high, None, note, self.undecided > 0)


def people_drawn(size: int) -> int:
    """400, or more for a cluster so large that it would be most of them."""
    return max(PEOPLE, 100 * -(-size * 4 // 300))


class ExposureDraws:
    """The people and sites of each iteration. They stay fixed while the dials move."""

    def __init__(self, genotypes: Genotypes, people: int, iterations: int, seed: int, contiguous: bool = False) -> None:
        require_range("The number of iterations", iterations, 1, MAX_ITERATIONS, whole=True)
        self.people, self.sites = min(people, genotypes.people), min(SITES, genotypes.sites)
        columns, planes = self.sites * genotypes.ploidy, genotypes.layout.planes
        self._layout = make_layout(columns, genotypes.ploidy, planes, np.arange(-(-columns // 64) if planes else 0))
        self._words = np.zeros((iterations, self.people, self._layout.width), np.int64)
        self._keys = stream(derive(seed, "exposure genomes"), 0, iterations)
        self._drawn: list[tuple[Indices, Indices]] = []  # people and sites
        random = generator(seed, "exposure draws")
        for words in self._words:
            chosen = random.choice(genotypes.people, self.people, replace=False)
            if contiguous:
                sites = random.integers(genotypes.sites - self.sites + 1) + np.arange(self.sites)
            else:
                sites = np.sort(random.choice(genotypes.sites, self.sites, replace=False))
            self._drawn.append((chosen, sites))
            gather(genotypes.words, genotypes.layout, chosen, sites, self._layout, words)

    def measure(self, settings: Genomator, control: Control) -> Exposure:
        require_range("The cluster size N", settings.n, 1, self.people, whole=True)
        # A distance set for whole genomes has no meaning on 400 sites; "no copies" does.
        rules, total = Rules(settings.z, min(settings.min_distance, 1), 0), len(self._words)
        outcomes = np.full(total, _NO_GENOME, np.int64)
        genomes, clusters = np.empty((total, self._layout.width), np.int64), np.empty((total, settings.n), np.int32)
        for start in range(0, total, _BATCH):
            part = slice(start, start + _BATCH)
            _iterate(
                self._words[part],
                self._layout,
                rules,
                self._keys[part],
                genomes[part],
                clusters[part],
                outcomes[part],
                control.flag,
            )
            done = min(part.stop, total)
            control.report("Measuring exposure", done, total)
            if 2 * np.sum(outcomes[:done] == _NO_GENOME) > done:
                return Exposure(settings.z, 0)
        if self.people <= SOLVER_PEOPLE or self.people == settings.n:
            for index in np.flatnonzero(outcomes == _UNDECIDED):
                people = Genotypes(self._words[index], self._layout)
                verdict = reverse_genome(people, genomes[index], settings.n, clusters[index], 1.0, control)
                outcomes[index] = _EXPOSED if verdict.exposed else _CLEARED if verdict.settled else _UNDECIDED
        counts = np.bincount(outcomes, minlength=4).tolist()
        return Exposure(settings.z, total - counts[_NO_GENOME], counts[_EXPOSED], counts[_UNDECIDED])


@kernel
def _iterate(
    draws: Words,
    layout: Layout,
    rules: Rules,
    keys: Words,
    genomes: Words,
    clusters: Members,
    outcomes: Indices,
    stop: Words,
) -> None:
    people, size = draws.shape[1], clusters.shape[1]
    for index in range(len(draws)):
        words, key, genome, cluster = draws[index], keys[index], genomes[index], clusters[index]
        home = cluster_around(words, below(key, -1, people), size, mix(key, -2))
        first, last = 0, NEARBY_ATTEMPTS
        if (
            make_genome(
                Source(words, layout, words), rules, home, key, first, last, genomes[:0], genome, cluster, stop
            )[0]
            < 0
        ):
            continue
        evidence = gather_evidence(words, layout, genome)
        outcomes[index] = _CLEARED
        for feature in sole_supporters(evidence, stop)[1][:, 0]:
            if feature >= 0:
                outcomes[index] = _EXPOSED
        if outcomes[index] == _CLEARED:
            suspects, steps, patience = np.ones(people, np.bool_), SEARCH_STEPS, 1
            clear_suspects(evidence, empty_pool(evidence), cluster, size, suspects, steps, patience, stop)
            for person in cluster:
                if suspects[person]:
                    outcomes[index] = _UNDECIDED


# Exposure risk for the local method. Its rule binds neighbouring sites, so each draw's are contiguous.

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
