"""Correlation of allele frequencies."""

from genomator_core.metrics.analyses.frequencies import frequencies_of
from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    return frequencies_of(run, control).correlation


METRIC = Metric(
    "allele_frequency_r",
    "Allele frequency match",
    "accuracy",
    "The correlation between real and synthetic allele frequencies. 1 is a perfect match.",
    "number",
    measure=averaged(measure, floor=-1, ceiling=1),
    place=40,
    gist="How closely the shares of people with each genetic variant follow the real shares. 1 is perfect.",
    higher_is_better=True,
)
