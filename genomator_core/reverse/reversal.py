"""Reverse Genomator on every genome of a synthetic cohort."""

from dataclasses import dataclass, replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes, aligned
from genomator_core.cohort.sites import require_reach
from genomator_core.engine.settings import MAX_N
from genomator_core.engine.stratified import people_by_label
from genomator_core.reverse.exact import Proof, Verdict, reverse_genome
from genomator_core.reverse.local import cases_of, reverse_local_genome
from genomator_core.reverse.local_evidence import Case
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.control import Control
from genomator_core.support.errors import require_range
from genomator_core.support.seeds import sample
from genomator_core.support.workers import Workers

MAX_SITES = 25_000  # the work grows with the square of this
MAX_SECONDS = 86_400
_SECONDS_PER_GENOME = 20


@dataclass(frozen=True, eq=False)
class Reversal:
    verdicts: tuple[Verdict, ...]
    sites: Indices  # the sites examined; a proof's columns count within these
    all_sites: bool

    @property
    def exposed_people(self) -> set[int]:
        return {proof.person for verdict in self.verdicts for proof in verdict.exposed}

    @property
    def exposing_genomes(self) -> int:
        return sum(bool(verdict.exposed) for verdict in self.verdicts)

    @property
    def undecided_genomes(self) -> int:
        """Genomes that are neither proven to expose someone nor proven to expose nobody."""
        return sum(not verdict.exposed and not verdict.settled for verdict in self.verdicts)

    @property
    def incompatible_genomes(self) -> int:
        return sum(verdict.compatible is False for verdict in self.verdicts)

    def describe(self, synthetic: Cohort, genome: int, proof: Proof) -> str:
        if proof.columns is None:
            return "No cluster of this size without them supports every pair of alleles."
        alleles = [self._allele(synthetic, genome, column) for column in sorted(set(proof.columns))]
        if proof.others:
            others = "one other person" if proof.others == 1 else f"{proof.others} others"
            return f"Only they and {others} have {' together with '.join(alleles)}, and the cluster needs all of them."
        return f"Nobody else has {' together with '.join(alleles)}."

    def _allele(self, synthetic: Cohort, genome: int, column: int) -> str:
        index, slot = divmod(column, synthetic.genotypes.ploidy)
        site = self.sites[index : index + 1]
        value = int(synthetic.calls(site)[0, genome, slot])
        allele = synthetic.sites.alleles(site[0])[value] if value >= 0 else ("no call", "no second copy")[-1 - value]
        copy = f" (copy {slot + 1})" if synthetic.genotypes.ploidy == 2 else ""
        return f"{allele} at {synthetic.sites.label(site[0])}{copy}"


def reverse_cohort(
    source: Cohort,
    synthetic: Cohort,
    size: int,
    workers: Workers,
    control: Control,
    *,
    clusters: Members | None = None,
    seconds: float = 0,
    most_sites: int = MAX_SITES,
    seed: int = 0,
    reach: int | None = None,
) -> Reversal:
    """Both cohorts are at the same sites. `seconds` of solver time are shared among the genomes. With a `reach` the
    work is linear, and every site is examined. A genome that carries a label is sought among that label's people."""
    if synthetic.quotas:
        rows, by_genome = source.rows_by_label(), dict[int, Verdict]()
        for label, places in synthetic.rows_by_label().items():
            found = reverse_cohort(
                people_by_label(source)[label],
                replace(synthetic.take_people(places), quotas=None),
                size,
                workers,
                control,
                clusters=None if clusters is None else np.searchsorted(rows[label], clusters[places]).astype(np.int32),
                seconds=seconds * len(places) / synthetic.size,
                most_sites=most_sites,
                seed=seed,
                reach=reach,
            )
            by_genome |= {place: _among(rows[label], each) for place, each in zip(places, found.verdicts, strict=True)}
        return replace(found, verdicts=tuple(by_genome[place] for place in range(synthetic.size)))
    require_range("The cluster size N", size, 1, min(MAX_N, source.size), whole=True)
    require_range("The solver's time", seconds, 0, MAX_SECONDS)
    if reach is not None:
        require_reach(reach)
    sites = sample(len(source.sites), len(source.sites) if reach else most_sites, seed, "reverse sites")
    people, genomes = aligned(source.take_sites(sites).genotypes, synthetic.take_sites(sites).genotypes)
    cases, sexes = cases_of(source, people, genomes, int(reach)) if reach else ([], np.zeros(genomes.people, np.int64))
    shared = (people, cases, size, min(seconds / synthetic.size, _SECONDS_PER_GENOME))
    tasks = (
        (row, sexes[index], None if clusters is None else clusters[index]) for index, row in enumerate(genomes.words)
    )
    all_sites, verdicts = len(sites) == len(source.sites), []
    for verdict in workers.map(_reverse_one, shared, tasks, control):
        if not all_sites and verdict.compatible is not False:
            # A proof on some sites holds on all of them; a clearance does not.
            verdict = replace(verdict, compatible=None if clusters is None else True, undecided=None)
        verdicts.append(verdict)
        control.report("Reversing genomes", len(verdicts), synthetic.size)
    return Reversal(tuple(verdicts), sites, all_sites)


def _among(rows: Indices, verdict: Verdict) -> Verdict:
    """With its people numbered as in the whole source."""
    exposed = tuple(replace(proof, person=int(rows[proof.person])) for proof in verdict.exposed)
    undecided = verdict.undecided and tuple(rows[list(verdict.undecided)].tolist())
    return replace(verdict, exposed=exposed, undecided=undecided)


def _reverse_one(
    shared: tuple[Genotypes, list[Case], int, float], task: tuple[Words, int, Members | None], control: Control
) -> Verdict:
    (people, cases, size, seconds), (genome, sex, cluster) = shared, task
    if cases:
        return reverse_local_genome(cases[sex], genome, size, cluster, seconds, control)
    return reverse_genome(people, genome, size, cluster, seconds, control)
