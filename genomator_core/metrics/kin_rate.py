"""The share of genomes that would pass for a near relative of a source person, on every site."""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.relatives import SECOND_DEGREE, genotype_bits, kinship
from genomator_core.metrics.analyses.run import Halves, Run, averaged
from genomator_core.metrics.analyses.samples import some_genomes
from genomator_core.metrics.metric import Metric
from genomator_core.support.arrays import Flags, Words
from genomator_core.support.compiled import loop
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, binomial_interval
from genomator_core.support.memo import remembered

_WORDS_AT_A_TIME = 1 << 15  # of people, so that they stay in the processor's cache


@loop
def _mark_kin(genomes: Words, people: Words, found: Flags) -> None:
    for genome in range(len(genomes)):
        for person in range(len(people)):
            if found[genome]:
                break
            found[genome] = kinship(genomes[genome], people[person]) >= SECOND_DEGREE


def _are_kin(genomes: Cohort, halves: Halves, control: Control) -> Flags:
    own, people = genotype_bits(some_genomes(genomes, halves.source, halves.seed).genotypes), halves.source.genotypes
    found, size = np.zeros(len(own), bool), max(_WORDS_AT_A_TIME // own[0].size, 1)
    for start in range(0, people.people, size):
        control.check()
        _mark_kin(own, genotype_bits(Genotypes(people.words[start : start + size], people.layout)), found)
    return found


@remembered
def _strangers(halves: Halves, control: Control) -> float | None:
    others = halves.stand_ins_for_source
    return None if others is None else float(_are_kin(others, halves, control).mean())


@remembered
def measure(run: Run, control: Control) -> Estimate:
    if run.study.source.genotypes.ploidy == 1:
        return Estimate(note="Does not apply: kinship needs diploid calls.")
    genomes = run.genomes(control)
    kin = _are_kin(genomes, run.study, control)
    note = f"On a sample of {len(kin):,} genomes, against every person." * (len(kin) < genomes.size)
    return Estimate(
        float(kin.mean()), *binomial_interval(int(kin.sum()), len(kin)), _strangers(run.study, control), note
    )


METRIC = Metric(
    "kin_rate",
    "As close as kin",
    "privacy",
    "The share of synthetic genomes that are as close to some source person as a half sibling or nearer (KING "
    "kinship). Read it against real people: on a few sites, strangers look like kin too.",
    "share",
    attacker="Holds one person's genotypes, and searches the release for their relatives with a standard tool.",
    measure=averaged(measure, ceiling=1),
    place=122,
    gist="Synthetic genomes that would pass for a participant's near relative.",
    of_release=True,
    per_genome=True,
)
