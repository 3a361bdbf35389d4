"""Nearest-neighbour adversarial accuracy (Yale et al. 2019)."""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.distance import nearest
from genomator_core.metrics.analyses.run import Run, averaged, beside_real
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import generator

_MOST = 2500


def adversarial_accuracy(one: Cohort, other: Cohort, control: Control) -> float:
    """How often the nearest neighbour of a real or a synthetic genome is of its own kind (Yale et al. 2020). It is
    0.5 where the two cannot be told apart. A tie counts half.
    """
    across = nearest(one.genotypes, other.genotypes, phase_free=True, control=control)
    within = (nearest(each.genotypes, None, phase_free=True, control=control)[0] for each in (one, other))
    return float(np.mean([np.mean(1 + np.sign(far - near)) / 2 for far, near in zip(across, within, strict=True)]))


@remembered
def measure(run: Run, control: Control) -> Estimate:
    study, cohorts = run.study, (run.study.source, run.genomes(control), run.study.yardstick)
    if (size := min(_MOST, *(cohort.size for cohort in cohorts))) < 2:
        return Estimate(note="Needs two genomes.")
    random = generator(study.seed, "aats")
    source, genomes, holdout = (cohort.take_people(random.permutation(cohort.size)[:size]) for cohort in cohorts)
    real = adversarial_accuracy(source, holdout, control) if study.holdout else None
    return beside_real(adversarial_accuracy(source, genomes, control), real)


METRIC = Metric(
    "aats",
    "AATS",
    "accuracy",
    "How often a genome's or a source person's nearest neighbour is of their own kind. At 0.5 they mix as real people "
    "do; above it the genomes stand apart, and below it they cling to the source. It is no evidence of privacy.",
    "number",
    like_real=True,
    measure=averaged(measure, ceiling=1),
    place=80,
)
