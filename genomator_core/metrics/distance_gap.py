"""The paper's gap between out-distance and in-distance."""

from genomator_core.metrics.analyses.proximity import attribute_of
from genomator_core.metrics.analyses.run import Run, averaged
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate


def measure(run: Run, control: Control) -> Estimate:
    return attribute_of(run, control).gap


METRIC = Metric(
    "distance_gap",
    "Inference advantage",
    "privacy",
    "How much nearer the nearest synthetic genome is to people who were in the source than to people who were "
    "not, as a share of alleles. 0 means that taking part revealed nothing extra.",
    "number",
    measure=averaged(measure, floor=-1, ceiling=1),
    place=80,
    gist="How much better the release matches a participant's genome than an outsider's.",
    attacker="Knows part of a person's genome, and guesses the rest from the nearest synthetic genome.",
)
