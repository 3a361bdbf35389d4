"""How far the genomes' heterozygosity is from the source's."""

from collections.abc import Sequence
from dataclasses import replace

from genomator_core.metrics.analyses.diversity import against_source
from genomator_core.metrics.analyses.run import Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    change = against_source(runs, control, "heterozygosity")
    if change.value is None:
        return Estimate(note="Nobody in the source is heterozygous.")
    low = high = None
    if change.low is not None and change.high is not None:
        low, high = max(change.low, -change.high, 0), max(change.high, -change.low)
    baseline = None if change.baseline is None else abs(change.baseline)
    direction = "Lower than" if change.value < 0 else "Higher than" if change.value else "The same as"
    return replace(
        change, value=abs(change.value), low=low, high=high, baseline=baseline, note=f"{direction} the source's."
    )


METRIC = Metric(
    "heterozygosity_error",
    "Heterozygosity error",
    "accuracy",
    "How far the share of sites at which a genome's two copies differ is from the real share. At 50%, half of that "
    "diversity is gone, or half again has been added.",
    "share",
    ceiling=None,
    measure=measure,
    place=42,
    gist="How far the variety between a genome's two inherited copies is from the real variety.",
    of_release=True,
    tallied=True,
    headline=True,
    example_limit=0.1,
)
