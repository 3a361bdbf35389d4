"""Copies of real people."""

from genomator_core.metrics.analyses.proximity import copies_of
from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    return copies_of(run, control).rate


METRIC = Metric(
    "copy_rate",
    "Copies",
    "privacy",
    "The share of synthetic genomes that are identical to a source person, setting aside phase and missing calls.",
    "share",
    measure=averaged(measure, ceiling=1),
    place=120,
    gist="Synthetic genomes that are identical to a real person's.",
    of_release=True,
    per_genome=True,
    attacker="Needs nothing: a copy is a real person's data.",
    headline=True,
    example_limit=0,
)
