"""Makes the built-in cohort with msprime: `python scripts/simulate_cohort.py`."""

from pathlib import Path

import msprime
import numpy as np

from genomator_core import Cohort, write_cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sites import Sites

FOLDER = Path(__file__).parents[1] / "genomator_app" / "data"
PEOPLE = {"Highland": 300, "Coast": 280, "Island": 240, "Admixed": 180}
CHROMOSOMES = 8
LENGTH = 120_000
SITES_PER_CHROMOSOME = 150
MIN_MAF = 0.02
SEED = 20


def demography() -> msprime.Demography:
    model = msprime.Demography()
    for name, size in {
        "Highland": 14_000,
        "Coast": 7000,
        "Island": 5000,
        "Admixed": 10_000,
        "Lowland": 2500,
        "Root": 12_000,
    }.items():
        model.add_population(name=name, initial_size=size)
    model.add_admixture(time=12, derived="Admixed", ancestral=["Highland", "Coast"], proportions=[0.45, 0.55])
    model.add_population_split(time=1300, derived=["Coast", "Island"], ancestral="Lowland")
    model.add_population_split(time=2400, derived=["Highland", "Lowland"], ancestral="Root")
    return model


def main() -> None:
    random, calls, rows = np.random.default_rng(SEED), [], []
    for chromosome in range(1, CHROMOSOMES + 1):
        seed = SEED * 100 + chromosome
        trees = msprime.sim_ancestry(
            PEOPLE, demography=demography(), sequence_length=LENGTH, recombination_rate=1e-8, random_seed=seed
        )
        variants = [
            (int(variant.site.position) + 1, variant.alleles, variant.genotypes.copy())
            for variant in msprime.sim_mutations(trees, rate=1.3e-8, random_seed=seed).variants()
            if len(variant.alleles) == 2 and MIN_MAF <= variant.genotypes.mean() <= 1 - MIN_MAF
        ]
        for index in np.sort(random.choice(len(variants), SITES_PER_CHROMOSOME, replace=False)):
            position, alleles, genotypes = variants[index]
            rows.append((str(chromosome), position, ".", alleles[0], alleles[1]))
            calls.append(genotypes.reshape(-1, 2))
    labels = [name for name, count in PEOPLE.items() for _ in range(count)]
    names = tuple(f"SIM{number:04d}" for number in range(1, len(labels) + 1))
    cohort = Cohort(Genotypes.from_calls(np.array(calls, np.int8)), Sites.of(rows, True), names)
    write_cohort(cohort, FOLDER / "simulated.vcf.gz", force=True)
    table = "".join(f"{name},{label}\n" for name, label in zip(names, labels, strict=True))
    (FOLDER / "simulated-populations.csv").write_text(f"sample,population\n{table}")


if __name__ == "__main__":
    main()
