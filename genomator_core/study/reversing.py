"""Reverse Genomator on a trial's own genomes, whose true clusters are known."""

from dataclasses import dataclass, replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.reverse.exact import Verdict
from genomator_core.reverse.local import case_of
from genomator_core.reverse.reversal import Reversal, reverse_cohort
from genomator_core.reverse.sampled import SampledSets, sample_local_sets, sample_sets
from genomator_core.study.trial import Trial
from genomator_core.support.arrays import Members
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.support.workers import Threads, Workers

_SECONDS = 6


@dataclass(frozen=True)
class GenomeAttack:
    verdict: Verdict
    proofs: dict[int, str]  # in words, by person
    cluster: list[int]


def _parts(trial: Trial, control: Control) -> tuple[Genomator, Cohort, Members]:
    synthetic = trial.synthetic(control)
    if not isinstance(trial.subject, Genomator) or synthetic.provenance is None:
        raise InputError("Reverse Genomator applies to Genomator's own genomes only.")
    return trial.subject, synthetic.cohort, synthetic.provenance.clusters


def whole_cohort(trial: Trial, workers: Workers, control: Control) -> Reversal:
    settings, genomes, clusters = _parts(trial, control)
    return reverse_cohort(
        trial.study.source, genomes, settings.n, workers, control, clusters=clusters, reach=settings.reach
    )


def one_genome(trial: Trial, genome: int, control: Control) -> GenomeAttack:
    settings, genomes, clusters = _parts(trial, control)
    alone = genomes.take_people(np.array([genome]))
    reversal = reverse_cohort(
        trial.study.source,
        alone,
        settings.n,
        Threads(1),
        control,
        clusters=clusters[genome : genome + 1],
        seconds=_SECONDS,
        reach=settings.reach,
    )
    verdict = reversal.verdicts[0]
    proofs = {proof.person: reversal.describe(alone, 0, proof) for proof in verdict.exposed}
    return GenomeAttack(verdict, proofs, sorted(clusters[genome].tolist()))


def sampled_sets(trial: Trial, genome: int, control: Control) -> tuple[SampledSets, list[int]]:
    """The sets, and the true cluster."""
    settings, genomes, clusters = _parts(trial, control)
    source, row, seed = trial.study.source, genomes.genotypes.words[genome], trial.study.seed
    rows = (
        source.rows_by_label()[genomes.populations[genome]]
        if genomes.quotas and genomes.populations
        else np.arange(source.size)
    )
    people, cluster = source.take_people(rows), np.searchsorted(rows, clusters[genome]).astype(np.int32)
    if settings.reach:
        sets = sample_local_sets(case_of(people, row, settings.reach), row, settings.n, seed, control, seconds=_SECONDS)
    else:
        sets = sample_sets(
            people.genotypes, row, settings.n, settings.z, seed, control, cluster=cluster, seconds=_SECONDS
        )
    shares = np.zeros(source.size)
    shares[rows] = sets.shares
    return replace(sets, shares=shares), clusters[genome].tolist()
