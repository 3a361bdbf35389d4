"""The share of genomes that would pass for a near relative of a source person, on every site."""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.relatives import SECOND_DEGREE, genotype_bits, kinship
from genomator_core.metrics.analyses.run import Halves, Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.arrays import Words
from genomator_core.support.compiled import loop
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, binomial_interval
from genomator_core.support.memo import remembered

_WORDS_PER_CALL = 1 << 27


def _bits(cohort: Cohort) -> Words:
    return np.concatenate([genotype_bits(calls) for _, calls in cohort.genotypes.chunks()], axis=2)


@loop
def _count_kin(genomes: Words, people: Words) -> int:
    found = 0
    for genome in range(len(genomes)):
        for person in range(len(people)):
            if kinship(genomes[genome], people[person]) >= SECOND_DEGREE:
                found += 1
                break
    return found


def _kin(genomes: Cohort, source: Cohort, control: Control) -> int:
    own, people, found = _bits(genomes), _bits(source), 0
    size = max(_WORDS_PER_CALL // people.size, 1)
    for start in range(0, len(own), size):
        control.check()
        found += _count_kin(own[start : start + size], people)
    return found


@remembered
def _strangers(halves: Halves, control: Control) -> float | None:
    others = halves.stand_ins_for_source
    return None if others is None else _kin(others, halves.source, control) / others.size


@remembered
def measure(run: Run, control: Control) -> Estimate:
    if run.study.source.genotypes.ploidy == 1:
        return Estimate(note="Does not apply: kinship needs diploid calls.")
    genomes = run.genomes(control)
    found = _kin(genomes, run.study.source, control)
    return Estimate(found / genomes.size, *binomial_interval(found, genomes.size), _strangers(run.study, control))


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
