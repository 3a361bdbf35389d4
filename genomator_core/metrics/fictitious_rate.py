"""Combinations of alleles that nobody has."""

from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.analyses.tuples import tuples_of
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    return tuples_of(run, control).fictitious


METRIC = Metric(
    "fictitious_rate",
    "Fictitious combinations",
    "accuracy",
    "Of the four-allele combinations that no source person has, the share that some synthetic genome invents. It "
    "grows with the number of genomes.",
    "share",
    measure=averaged(measure, ceiling=1),
    place=50,
    gist="Combinations of genetic variants that are invented: no real participant has them.",
    of_release=True,
)
