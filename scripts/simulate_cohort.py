"""Makes a built-in cohort with msprime: `python scripts/simulate_cohort.py demo`, `demo-public` or `simulated`."""

import sys
from dataclasses import dataclass
from pathlib import Path

import msprime
import numpy as np

from genomator_core import Cohort, Filters, read_cohort, write_cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sites import Sites

FOLDER = Path(__file__).parents[1] / "genomator_app" / "data"
LENGTH = 120_000
PUBLIC, SWITCH = {"Highland": 130, "Coast": 480, "Island": 110, "Admixed": 120}, 0.002


@dataclass(frozen=True)
class Recipe:
    people: dict[str, int]
    chromosomes: int
    sites: int  # on each
    min_maf: float
    seed: int


RECIPES = {
    "simulated": Recipe({"Highland": 300, "Coast": 280, "Island": 240, "Admixed": 180}, 8, 150, 0.02, 20),
    # Enough people for its sites that a region of the map passes the example limits.
    "demo": Recipe({"Highland": 660, "Coast": 620, "Island": 520, "Admixed": 400}, 8, 180, 0.02, 21),
}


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


def public_panel() -> None:
    """Other people of the demo's populations, in other proportions: a later generation, of mosaics."""
    demo = read_cohort(FOLDER / "demo.vcf.gz", Filters(min_maf=0), populations=FOLDER / "demo-populations.csv")
    random, sites, parts = np.random.default_rng(22), np.arange(len(demo.sites))[:, None], []
    for label, rows in demo.rows_by_label().items():
        haplotypes, shape = demo.calls()[:, rows].reshape(len(sites), -1), (len(sites), 2 * PUBLIC[label])
        switches = (random.random(shape) < SWITCH) | (sites % RECIPES["demo"].sites == 0)
        parents = np.take_along_axis(
            random.integers(haplotypes.shape[1], size=shape), switches.cumsum(axis=0) - 1, axis=0
        )
        parts.append(haplotypes[sites, parents].reshape(len(sites), -1, 2))
    names = tuple(f"PUB{number:04d}" for number in range(1, sum(PUBLIC.values()) + 1))
    write_cohort(
        Cohort(Genotypes.from_calls(np.concatenate(parts, axis=1)), demo.sites, names),
        FOLDER / "demo-public.vcf.gz",
        force=True,
    )


def main(name: str) -> None:
    recipe = RECIPES[name]
    random, calls, rows = np.random.default_rng(recipe.seed), [], []
    for chromosome in range(1, recipe.chromosomes + 1):
        seed = recipe.seed * 100 + chromosome
        trees = msprime.sim_ancestry(
            recipe.people, demography=demography(), sequence_length=LENGTH, recombination_rate=1e-8, random_seed=seed
        )
        variants = [
            (int(variant.site.position) + 1, variant.alleles, variant.genotypes.copy())
            for variant in msprime.sim_mutations(trees, rate=1.3e-8, random_seed=seed).variants()
            if len(variant.alleles) == 2 and recipe.min_maf <= variant.genotypes.mean() <= 1 - recipe.min_maf
        ]
        for index in np.sort(random.choice(len(variants), recipe.sites, replace=False)):
            position, alleles, genotypes = variants[index]
            rows.append((str(chromosome), position, ".", alleles[0], alleles[1]))
            calls.append(genotypes.reshape(-1, 2))
    labels = [label for label, count in recipe.people.items() for _ in range(count)]
    names = tuple(f"SIM{number:04d}" for number in range(1, len(labels) + 1))
    cohort = Cohort(Genotypes.from_calls(np.array(calls, np.int8)), Sites.of(rows, True), names)
    write_cohort(cohort, FOLDER / f"{name}.vcf.gz", force=True)
    table = "".join(f"{person},{label}\n" for person, label in zip(names, labels, strict=True))
    (FOLDER / f"{name}-populations.csv").write_text(f"sample,population\n{table}")


if __name__ == "__main__":
    public_panel() if sys.argv[1] == "demo-public" else main(sys.argv[1])
