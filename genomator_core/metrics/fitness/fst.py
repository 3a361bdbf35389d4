"""How far the labels differ."""

from itertools import combinations

import numpy as np

from genomator_core.cohort.counts import allele_counts
from genomator_core.metrics.analyses.matched_samples import FEWEST, alike_of
from genomator_core.metrics.analyses.run import Run, averaged, beside_real
from genomator_core.metrics.metric import Metric
from genomator_core.support.arrays import Calls
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered


def hudson(by_label: list[Calls]) -> float | None:
    """Hudson's F_ST, the share of variation that lies between two labels: a ratio of sums over sites (Bhatia et al.
    2013), averaged over pairs of labels.
    """
    import allel

    alleles = max(2, *(int(calls.max()) + 1 for calls in by_label))
    pairs = [allel.hudson_fst(*two) for two in combinations([allele_counts(calls, alleles) for calls in by_label], 2)]
    ratios = [np.nansum(above) / np.nansum(below) for above, below in pairs if np.nansum(below)]
    return float(np.mean(ratios)) if ratios else None


@remembered
def measure(run: Run, control: Control) -> Estimate:
    synthetic, real, note = alike_of(run, control)
    if len(real) < 2:
        return Estimate(note=f"Needs two labels of {FEWEST} or more.")
    return beside_real(hudson(synthetic), hudson(real), note)


METRIC = Metric(
    "fst",
    "F_ST between labels",
    "accuracy",
    "How far the labels' allele frequencies differ (Hudson's F_ST, averaged over pairs of labels). Too high a figure "
    "makes groups look more distinct than they are.",
    "share",
    like_real=True,
    measure=averaged(measure, floor=-1, ceiling=1),
    place=60,
)
