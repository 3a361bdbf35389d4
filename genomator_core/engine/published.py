"""The published method's run: clusters for each genome, and attempts until each is made."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import MISSING, Genotypes
from genomator_core.cohort.sex_chromosomes import evenly
from genomator_core.engine import attempts, clusters
from genomator_core.engine.attempts import MAX_ATTEMPTS, NEARBY_ATTEMPTS, Source
from genomator_core.engine.complete import solve_completely
from genomator_core.engine.settings import Settings
from genomator_core.engine.signatures import build_problem
from genomator_core.engine.solver import SOLVED
from genomator_core.engine.synthetic import Batch
from genomator_core.support.arrays import Members, Words
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError
from genomator_core.support.seeds import mix
from genomator_core.support.workers import Workers

_BATCH_COLUMNS = 1 << 17
_GAP_SAMPLE = 2000  # people, and sites
_MANY_GAPS = 0.02


def published_batches(
    settings: Settings, cohort: Cohort, count: int, seed: int, workers: Workers, control: Control
) -> Iterator[Batch]:
    genotypes = cohort.genotypes
    source = Source(genotypes.words, genotypes.layout, clusters.sketch(genotypes.words))
    # Separation makes each genome depend on those before it, so they go as one batch.
    size = count if settings.min_separation else min(max(_BATCH_COLUMNS // genotypes.layout.columns, 1), 64)
    tasks = clusters.homes_and_keys(
        partial(clusters.partition, source.sketch, settings.n), settings.n, count, size, seed
    )
    return workers.map(_make_batch, (settings, source), tasks, control)


def _rules(settings: Settings) -> attempts.Rules:
    return attempts.Rules(settings.z, settings.min_distance, settings.min_separation)


def _make_batch(shared: tuple[Settings, Source], task: tuple[Members, Words], control: Control) -> Batch:
    (settings, source), (homes, keys) = shared, task
    genomes = np.empty((len(homes), source.words.shape[1]), np.int64)
    batch = Batch(homes, genomes, np.empty_like(homes), np.empty(len(homes), np.int32))
    index = 0
    while index < len(homes):
        index, unsettled = attempts.make_genomes(
            source, _rules(settings), homes, keys, index, genomes, batch.clusters, batch.attempts, control.flag
        )
        control.check()
        if index < len(homes):
            batch.attempts[index] = _persist(settings, source, batch, index, int(keys[index]), unsettled, control)
            index += 1
    return batch


def _persist(
    settings: Settings, source: Source, batch: Batch, index: int, key: int, unsettled: int, control: Control
) -> int:
    """Finish a genome that its nearby attempts did not give, and return the attempts that it took."""
    home, genome, earlier = batch.homes[index], batch.genomes[index], batch.genomes[:index]

    def settle(attempt: int) -> bool:
        if not settings.thorough:
            return False
        members = attempts.attempt_cluster(source, home, key, attempt)
        batch.clusters[index] = members
        problem = build_problem(source.words, source.layout, members)
        draws = attempts.attempt_draws(_rules(settings), key, attempt)
        keep_from = [(source.words, settings.min_distance), (earlier, settings.min_separation)]
        return solve_completely(problem, draws, source.layout, mix(key, -1), keep_from, genome, control) == SOLVED

    solvable = unsettled >= 0
    if solvable and settle(unsettled):
        return unsettled + 1
    for first in range(NEARBY_ATTEMPTS, MAX_ATTEMPTS, NEARBY_ATTEMPTS):
        last = min(first + NEARBY_ATTEMPTS, MAX_ATTEMPTS)
        attempt, unsettled = attempts.make_genome(
            source, _rules(settings), home, key, first, last, earlier, genome, batch.clusters[index], control.flag
        )
        control.check()
        if attempt >= 0:
            return attempt + 1
        solvable = solvable or unsettled >= 0
        if unsettled >= 0 and settle(unsettled):
            return last
    raise InfeasibleError(_why_infeasible(settings, solvable) + _gaps(source))


def _why_infeasible(settings: Settings, solvable: bool) -> str:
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


def _gaps(source: Source) -> str:
    genotypes = Genotypes(source.words[:_GAP_SAMPLE], source.layout)
    share = np.mean(genotypes.calls(evenly(slice(0, genotypes.sites), _GAP_SAMPLE))[:, :, 0] == MISSING)
    if share < _MANY_GAPS:
        return ""
    return (
        f" Missing calls are the likely cause: about {share:.0%} of the calls are missing, and each gap counts as an "
        "allele that must be paired too. The local method (--reach) fills them in."
    )
