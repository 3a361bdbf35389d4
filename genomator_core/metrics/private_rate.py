"""Combinations of alleles that one person has."""

from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.analyses.tuples import tuples_of
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    return tuples_of(run, control).private


METRIC = Metric(
    "private_rate",
    "Private combinations",
    "privacy",
    "Of the four-allele combinations that just one source person has, the share that shows up in some synthetic "
    "genome. It grows with the number of genomes.",
    "share",
    measure=averaged(measure, ceiling=1),
    place=70,
    gist="Combinations of genetic variants that only one participant has, and that show up in the release.",
    of_release=True,
    attacker="Searches the synthetic cohort for combinations of alleles that single one person out.",
)
