"""Reverse Genomator on every genome of a synthetic cohort."""

from dataclasses import dataclass, replace

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes, aligned
from genomator_core.engine.settings import MAX_N
from genomator_core.reverse.exact import Proof, Verdict, reverse_genome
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
) -> Reversal:
    """Both cohorts are at the same sites. `seconds` of solver time are shared among the genomes."""
    require_range("The cluster size N", size, 1, min(MAX_N, source.size), whole=True)
    require_range("The solver's time", seconds, 0, MAX_SECONDS)
    sites = sample(len(source.sites), most_sites, seed, "reverse sites")
    people, genomes = aligned(source.take_sites(sites).genotypes, synthetic.take_sites(sites).genotypes)
    shared = (people, size, min(seconds / synthetic.size, _SECONDS_PER_GENOME))
    tasks = ((row, None if clusters is None else clusters[index]) for index, row in enumerate(genomes.words))
    all_sites, verdicts = len(sites) == len(source.sites), []
    for verdict in workers.map(_reverse_one, shared, tasks, control):
        if not all_sites and verdict.compatible is not False:
            # A proof on some sites holds on all of them; a clearance does not.
            verdict = replace(verdict, compatible=None if clusters is None else True, undecided=None)
        verdicts.append(verdict)
        control.report("Reversing genomes", len(verdicts), synthetic.size)
    return Reversal(tuple(verdicts), sites, all_sites)


def _reverse_one(shared: tuple[Genotypes, int, float], task: tuple[Words, Members | None], control: Control) -> Verdict:
    (people, size, seconds), (genome, cluster) = shared, task
    return reverse_genome(people, genome, size, cluster, seconds, control)
