"""Genomator: its settings, and the run from a source cohort to synthetic genomes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from genomator_core.cohort.cohort import Cohort, synthetic_cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.engine import attempts, clusters
from genomator_core.engine.attempts import MAX_ATTEMPTS, NEARBY_ATTEMPTS, Rules, Source
from genomator_core.engine.complete import solve_completely
from genomator_core.engine.signatures import build_problem
from genomator_core.engine.solver import SOLVED
from genomator_core.engine.synthetic import Provenance, Synthetic, require_count
from genomator_core.support.arrays import Members, Words
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, InputError, require_range
from genomator_core.support.seeds import derive, mix, stream
from genomator_core.support.workers import Workers

# Saved records rely on this: it changes whenever a seed would give other genomes.
ENGINE_VERSION = 1
MAX_N = 1000
MAX_Z = 1000
MAX_DISTANCE = 1_000_000
_BATCH_COLUMNS = 1 << 17


class Batch(NamedTuple):
    """Consecutive genomes: the clusters that they start from, and what came of them."""

    homes: Members
    genomes: Words
    clusters: Members
    attempts: Members


@dataclass(frozen=True)
class Genomator:
    """Cluster size `n`, privacy strength `z`, and the fewest alleles by which a genome must differ
    from every real person (`min_distance`) and from every earlier genome (`min_separation`)."""

    n: int = 10
    z: float = 0.0
    min_distance: int = 1
    min_separation: int = 0

    def __post_init__(self) -> None:
        require_range("The cluster size N", self.n, 1, MAX_N, whole=True)
        require_range("The privacy strength Z", self.z, 0, MAX_Z)
        require_range("The minimum distance", self.min_distance, 0, MAX_DISTANCE, whole=True)
        require_range("The minimum separation", self.min_separation, 0, MAX_DISTANCE, whole=True)
        # Equal settings must compile, hash and save alike, whether given as 1 or 1.0.
        for name, kind in (("n", int), ("z", float), ("min_distance", int), ("min_separation", int)):
            object.__setattr__(self, name, kind(getattr(self, name)))

    @property
    def label(self) -> str:
        return f"N = {self.n}, Z = {self.z:g}"

    @property
    def rules(self) -> Rules:
        return Rules(self.z, self.min_distance, self.min_separation)

    def generate(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Synthetic:
        require_count(count)
        words = np.empty((count, source.genotypes.layout.width), np.int64)
        provenance = self.generate_into(words, source, count, seed, workers, control)
        cohort = synthetic_cohort(Genotypes(words, source.genotypes.layout), source)
        return Synthetic(cohort, seed, provenance, provenance.warnings(source))

    def generate_into(
        self, store: "Store", source: Cohort, count: int, seed: int, workers: Workers, control: Control
    ) -> Provenance:
        """Put the genomes' rows into an array, or into anything else that takes slices of them."""
        require_count(count)
        if self.n > source.size:
            raise InputError(
                f"The cluster size N is {self.n}, but there are only {source.size:,} {source.unit} to generate "
                f"from. Use an N of at most {source.size:,}."
            )
        if not len(source.sites):
            raise InputError("No site is left to generate from. Loosen the filters.")
        genotypes = source.genotypes
        shared = (self, Source(genotypes.words, genotypes.layout, clusters.sketch(genotypes.words)))
        # Separation makes each genome depend on those before it, so they go as one batch.
        size = count if self.min_separation else min(max(_BATCH_COLUMNS // genotypes.layout.columns, 1), 64)
        provenance = Provenance(
            np.empty((count, self.n), np.int32), np.empty(count, np.int32), np.zeros(source.size, np.int64)
        )
        done = 0
        control.report("Generating", done, count)
        for batch in workers.map(_make_batch, shared, _plan(shared[1], self.n, count, size, seed), control):
            part = slice(done, done + len(batch.genomes))
            store[part], provenance.clusters[part], provenance.attempts[part] = batch[1:]
            np.add.at(provenance.planned, batch.homes.ravel(), 1)
            done = part.stop
            control.report("Generating", done, count)
        return provenance


class Store(Protocol):
    def __setitem__(self, rows: slice, words: Words, /) -> None: ...


def _plan(source: Source, n: int, count: int, size: int, seed: int) -> Iterator[tuple[Members, Words]]:
    """Batches of home clusters and keys. Genome i's depend on the seed and on i alone."""
    cluster_key, genome_key = derive(seed, "clusters"), derive(seed, "genomes")
    waiting, number = np.empty((0, n), np.int32), 0
    for start in range(0, count, size):
        wanted = min(size, count - start)
        while len(waiting) < wanted:
            waiting = np.concatenate([waiting, clusters.partition(source.sketch, n, cluster_key, number)])
            number += 1
        yield waiting[:wanted].copy(), stream(genome_key, start, wanted)
        waiting = waiting[wanted:]


def _make_batch(shared: tuple[Genomator, Source], task: tuple[Members, Words], control: Control) -> Batch:
    (settings, source), (homes, keys) = shared, task
    genomes = np.empty((len(homes), source.words.shape[1]), np.int64)
    batch = Batch(homes, genomes, np.empty_like(homes), np.empty(len(homes), np.int32))
    index = 0
    while index < len(homes):
        index, unsettled = attempts.make_genomes(
            source, settings.rules, homes, keys, index, genomes, batch.clusters, batch.attempts, control.flag
        )
        control.check()
        if index < len(homes):
            batch.attempts[index] = _persist(settings, source, batch, index, int(keys[index]), unsettled, control)
            index += 1
    return batch


def _persist(
    settings: Genomator, source: Source, batch: Batch, index: int, key: int, unsettled: int, control: Control
) -> int:
    """Finish a genome that its nearby attempts did not give, and return the attempts that it took."""
    home, genome, earlier = batch.homes[index], batch.genomes[index], batch.genomes[:index]

    def settle(attempt: int) -> bool:
        members = attempts.attempt_cluster(source, home, key, attempt)
        batch.clusters[index] = members
        problem = build_problem(source.words, source.layout, members)
        draws = attempts.attempt_draws(settings.rules, key, attempt)
        keep_from = [(source.words, settings.min_distance), (earlier, settings.min_separation)]
        return solve_completely(problem, draws, source.layout, mix(key, -1), keep_from, genome, control) == SOLVED

    solvable = unsettled >= 0
    if solvable and settle(unsettled):
        return unsettled + 1
    for first in range(NEARBY_ATTEMPTS, MAX_ATTEMPTS, NEARBY_ATTEMPTS):
        last = min(first + NEARBY_ATTEMPTS, MAX_ATTEMPTS)
        attempt, unsettled = attempts.make_genome(
            source, settings.rules, home, key, first, last, earlier, genome, batch.clusters[index], control.flag
        )
        control.check()
        if attempt >= 0:
            return attempt + 1
        solvable = solvable or unsettled >= 0
        if unsettled >= 0 and settle(unsettled):
            return last
    raise InfeasibleError(_why_infeasible(settings, solvable))


def _why_infeasible(settings: Genomator, solvable: bool) -> str:
    opening = f"No genome came of {MAX_ATTEMPTS} attempts at {settings.label}"
    if settings.min_separation and solvable:
        return (
            f"{opening}: none was far enough from the real people and from the genomes already made. "
            "Lower the minimum separation, ask for fewer genomes, or raise N."
        )
    if settings.z == 0 or (solvable and settings.min_distance > 1):
        return (
            f"{opening}: none that the clusters allow was found at a distance of {settings.min_distance:,} or more "
            "from every real person. Raise N, or lower the minimum distance."
        )
    return (
        f"{opening}: Z forbids so many pairs of alleles that clusters of {settings.n} leave no genome possible. "
        "Raise N or lower Z."
    )
