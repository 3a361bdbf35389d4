"""The local method's run: a cluster for each genome, its chromosomes, and another attempt where it is a copy."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import islice, pairwise, tee
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.distance import CopyScreen, first_within
from genomator_core.engine.attempts import HOME_ATTEMPTS, MAX_ATTEMPTS, NEARBY_ATTEMPTS
from genomator_core.engine.clusters import homes_and_keys
from genomator_core.engine.local.ancestry import partition
from genomator_core.engine.local.chromosomes import least_supporters
from genomator_core.engine.local.rule import Rule
from genomator_core.engine.local.stretches import EASED, STUCK_AT, Source, make_section
from genomator_core.engine.local.survey import survey_of
from genomator_core.engine.settings import Settings
from genomator_core.engine.synthetic import Batch
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, excerpt
from genomator_core.support.seeds import derive, mix
from genomator_core.support.workers import Workers

_TASK_SITES = 1 << 16  # of all the genomes in a task
_SECTION_SITES = 1 << 18  # a longer genome is shared out by chromosomes
_RETRY_SITES = 1 << 22  # of all the attempts at one genome
_FEWEST_ATTEMPTS = 2 * HOME_ATTEMPTS
_MOST_EASED = 0.5  # of the sites: beyond that, the genome is not of the Z that was asked for


class Job(NamedTuple):
    source: Source
    rule: Rule
    secret: int  # of the ranks


def _sections(edges: Indices) -> list[tuple[int, int]]:
    """Runs of chromosomes."""
    cuts = [*np.unique(edges[:-1] // _SECTION_SITES, return_index=True)[1].tolist(), len(edges) - 1]
    return list(pairwise(cuts))


def _make(job: Job, task: tuple[Members, Words, tuple[int, int]], control: Control) -> tuple[Words, Indices]:
    clusters, keys, section = task
    genomes, counts = np.zeros((len(keys), job.source.layout.width), np.int64), np.zeros((len(keys), 3), np.int64)
    for cluster, key, genome, count in zip(clusters, keys.tolist(), genomes, counts, strict=True):
        make_section(job.source, job.rule._replace(key=key), job.secret, cluster, *section, genome, count, control.flag)
        control.check()
    return genomes, counts


def added(sections: Iterator[tuple[Words, Indices]]) -> tuple[Words, Indices]:
    """Whole genomes and their counts."""
    genomes, counts = next(sections)
    for more, counted in sections:
        genomes = genomes | more
        counts = np.column_stack([(counts + counted)[:, :STUCK_AT], np.maximum(counts, counted)[:, STUCK_AT]])
    return genomes, counts


class LocalRun:
    def __init__(self, settings: Settings, cohort: Cohort, count: int, seed: int) -> None:
        assert settings.reach
        self.settings, self.cohort = settings, cohort
        source, ancestry = survey_of(cohort)
        rule = Rule(settings.reach, least_supporters(cohort), settings.z, 0)
        self.job = Job(source, rule, derive(seed, "ranks"))
        self.sections, self.whole = _sections(source.chromosomes.edges), (0, len(source.chromosomes.sexed))
        self._people = CopyScreen(cohort.genotypes, settings.min_distance)
        self.partition = partial(partition, ancestry, settings.n)
        self._earlier, self._made = (
            np.empty((count if settings.min_separation else 0, source.layout.width), np.int64),
            0,
        )

    def _is_unsolved(self, counts: Indices) -> bool:
        return bool(counts[STUCK_AT] or counts[EASED] > _MOST_EASED * len(self.cohort.sites))

    def _fault(self, genome: Words, counts: Indices) -> str:
        settings, source, sites = self.settings, self.job.source, self.cohort.sites
        if counts[STUCK_AT]:
            return (
                f"near {excerpt(sites.label(counts[STUCK_AT] - 1))}, no alleles were found of which two people carry "
                "every pair. Use more people or a shorter reach, or leave out sites with many missing calls."
            )
        if self._is_unsolved(counts):
            return (
                f"Z forbids so many pairs of alleles that clusters of {settings.n} cannot meet it. Raise N or lower Z."
            )
        if self._people.is_near(genome):
            return (
                f"none was at a distance of {settings.min_distance:,} or more from every real person. Use more sites "
                "or a shorter reach, or lower the minimum distance."
            )
        if first_within(genome, self._earlier[: self._made], source.layout, settings.min_separation) >= 0:
            return "none was far enough from the genomes already made. Lower the minimum separation, or ask for fewer."
        return ""

    def _cluster(self, home: Members, key: int, attempt: int) -> Members:
        """Attempts keep to the genome's own ancestry for as long as the published method's do."""
        if attempt < HOME_ATTEMPTS:
            return home
        groups = self.partition(mix(key, -attempt), 0)
        return np.asarray(groups[np.isin(groups, home).sum(axis=1).argmax() if attempt < NEARBY_ATTEMPTS else 0])

    def again(self, cluster: Members, key: int, control: Control) -> tuple[Words, Indices]:
        return _make(self.job, (cluster[None], np.array([key]), self.whole), control)

    def _settle(
        self, home: Members, key: int, cluster: Members, genome: Words, counts: Indices, control: Control
    ) -> int:
        """Replace a first attempt until it is acceptable, and return how many attempts there were."""
        most = int(np.clip(_RETRY_SITES // len(self.cohort.sites), _FEWEST_ATTEMPTS, MAX_ATTEMPTS))
        attempt, unsolved = 1, 0
        while fault := self._fault(genome, counts):
            unsolved += self._is_unsolved(counts)
            if attempt == most or unsolved == _FEWEST_ATTEMPTS:
                raise InfeasibleError(f"No genome came of {attempt} attempts at {self.settings.label}: {fault}")
            cluster[:] = self._cluster(home, key, attempt)
            genome[:], counts[:] = self.again(cluster, mix(key, attempt), control)
            attempt += 1
        if self.settings.min_separation:
            self._earlier[self._made] = genome
            self._made += 1
        return attempt

    def settled(self, homes: Members, keys: Words, genomes: Words, counts: Indices, control: Control) -> Batch:
        """From first attempts."""
        clusters, genomes, counts = homes.copy(), genomes.copy(), counts.copy()
        attempts = [
            self._settle(*each, control) for each in zip(homes, keys.tolist(), clusters, genomes, counts, strict=True)
        ]
        return Batch(homes, genomes, clusters, np.array(attempts, np.int32), counts[:, :STUCK_AT])


def local_batches(
    settings: Settings, cohort: Cohort, count: int, seed: int, workers: Workers, control: Control
) -> Iterator[Batch]:
    run, size = LocalRun(settings, cohort, count, seed), min(max(_TASK_SITES // len(cohort.sites), 1), 64)
    planned, ahead = tee(homes_and_keys(run.partition, settings.n, count, size, seed))
    tasks = ((*batch, section) for batch in ahead for section in run.sections)
    with closing(workers.map(_make, run.job, tasks, control)) as results:
        for homes, keys in planned:
            yield run.settled(homes, keys, *added(islice(results, len(run.sections))), control)
