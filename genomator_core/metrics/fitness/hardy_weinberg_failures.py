"""Sites out of Hardy-Weinberg equilibrium within a label."""

import numpy as np

from genomator_core.cohort.counts import hardy_weinberg
from genomator_core.metrics.analyses.matched_samples import FEWEST, alike_of
from genomator_core.metrics.analyses.run import Run, averaged, beside_real
from genomator_core.metrics.metric import Metric
from genomator_core.support.arrays import Calls
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered

_THRESHOLD = 1e-3


def _share(by_label: list[Calls]) -> float:
    return float(np.mean([hardy_weinberg(calls) < _THRESHOLD for calls in by_label]))


@remembered
def measure(run: Run, control: Control) -> Estimate:
    if run.study.source.genotypes.ploidy == 1:
        return Estimate(note="Does not apply: it needs diploid calls.")
    synthetic, real, note = alike_of(run, control)
    if not real:
        return Estimate(note=f"Needs {FEWEST} genomes and as many people of one label.")
    return beside_real(_share(synthetic), _share(real), note)


METRIC = Metric(
    "hardy_weinberg_failures",
    "Out of Hardy-Weinberg",
    "accuracy",
    "The share of sites at which a label's genotypes fail the exact test of Hardy-Weinberg equilibrium at p < 0.001. "
    "Quality control would throw them out.",
    "share",
    like_real=True,
    measure=averaged(measure, ceiling=1),
    place=50,
)
