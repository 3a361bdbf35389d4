"""The run: each partition's clusters give a brood each, and the broods take turns in the order of the genomes."""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice, tee

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.local.ancestry import Ancestry, partition
from genomator_core.engine.local.method import Job, LocalRun, added
from genomator_core.engine.local.survey import survey_of
from genomator_core.engine.settings import Settings
from genomator_core.engine.synthetic import Batch
from genomator_core.engine.wide.brood import Brood, make_brood
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.control import Control
from genomator_core.support.seeds import derive, mix, stream
from genomator_core.support.workers import Workers

# The genomes of a narrow group are alike, so where groups are few, each gives few. A change here changes what a seed
# gives.
_GENOMES, _MANY_GROUPS, _MOST_TIMES = 64, 48, 3


def _make(job: Job, task: tuple[Brood, tuple[int, int]], control: Control) -> tuple[Words, Indices]:
    return make_brood(job.source, job.rule, job.secret, task[0], *task[1], control)


class _Run(LocalRun):
    def __init__(self, settings: Settings, cohort: Cohort, count: int, seed: int) -> None:
        super().__init__(settings, cohort, count, seed)
        self._ancestry, self._count, self._seed = survey_of(cohort).ancestry, count, seed
        self._groups = max(round(settings.n / (settings.narrow or settings.n)), 1)  # in a cluster

    def _brood(self, cluster: Members, key: int, keys: Words) -> Brood:
        own = Ancestry(self._ancestry.points[cluster], self._ancestry.scatter)
        return Brood(cluster, partition(own, len(cluster) // self._groups, key, 0), key, keys)

    def rounds(self) -> Iterator[list[Brood]]:
        """Genome i's cluster, group and key depend on the seed and on i alone."""
        cluster_key, brood_key, genome_key = (derive(self._seed, name) for name in ("clusters", "broods", "genomes"))
        groups = self.cohort.size // self.settings.n * self._groups
        size = groups * _GENOMES * int(np.clip(groups // _MANY_GROUPS, 1, _MOST_TIMES))
        for number, start in enumerate(range(0, self._count, size)):
            clusters, keys = (
                self.partition(cluster_key, number),
                stream(genome_key, start, min(size, self._count - start)),
            )
            yield [
                self._brood(cluster, mix(brood_key, start + place), keys[place :: len(clusters)].copy())
                for place, cluster in enumerate(clusters[: len(keys)])
            ]

    def again(self, cluster: Members, key: int, control: Control) -> tuple[Words, Indices]:
        return _make(self.job, (self._brood(cluster, key, np.array([key])), self.whole), control)


def wide_batches(
    settings: Settings, cohort: Cohort, count: int, seed: int, workers: Workers, control: Control
) -> Iterator[Batch]:
    run = _Run(settings, cohort, count, seed)
    planned, ahead = tee(run.rounds())
    tasks = ((brood, section) for broods in ahead for brood in broods for section in run.sections)
    with closing(workers.map(_make, run.job, tasks, control)) as results:
        for broods in planned:
            total = sum(len(brood.keys) for brood in broods)
            genomes, counts = np.empty((total, run.job.source.layout.width), np.int64), np.empty((total, 3), np.int64)
            homes, keys = np.empty((total, settings.n), np.int32), np.empty(total, np.int64)
            for place, brood in enumerate(broods):
                own = slice(place, None, len(broods))
                genomes[own], counts[own] = added(islice(results, len(run.sections)))
                homes[own], keys[own] = brood.cluster, brood.keys
            yield run.settled(homes, keys, genomes, counts, control)
