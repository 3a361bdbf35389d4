"""How much better a member's label can be guessed from the release than an outsider's."""

from collections.abc import Sequence

import numpy as np

from genomator_core.attacks.attack import AttackerView
from genomator_core.attacks.common.label_inference import guess_labels
from genomator_core.metrics.analyses.advantage import largest_gap, rates_of
from genomator_core.metrics.analyses.attack_scores import challenge_set_of
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered


@remembered
def _rates(run: Run, control: Control) -> Floats:
    challenge, made = challenge_set_of(run.study), run.synthetic(control)
    targets, labels = challenge.targets, np.array(made.cohort.populations or (), object)
    right = guess_labels(AttackerView(targets, made.cohort.genotypes), labels, control) == challenge.labels.astype(
        object
    )
    member = np.arange(targets.size) < targets.members
    used = member.copy()
    if made.provenance:
        used[member] = made.provenance.used[challenge.rows] > 0
    classes = [challenge.labels == label for label in sorted(set(labels.tolist()))]
    return rates_of(right, classes, used, ~member, 1 + bool(run.study.source.owners))


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    genomes = runs[0].genomes(control)
    if not genomes.quotas:
        return Estimate(0.0, 0.0, 0.0, 0.0, "The genomes carry no labels to give away.")
    if len(set(genomes.populations or ())) < 2:
        return Estimate(
            note="The genomes all carry one label, which is told of anyone who is found to have taken part."
        )
    if runs[0].study.holdout is None:
        return Estimate(note=NEEDS_HOLDOUT)
    rates = np.array([_rates(run, control) for run in runs])
    return largest_gap(rates, ["The label"] * rates.shape[1])


METRIC = Metric(
    "label_advantage",
    "Label given away",
    "privacy",
    "How much more often an attacker guesses a participant's label, such as a diagnosis, than an outsider's. What is "
    "guessed of outsiders is knowledge about populations; the rest comes of having taken part.",
    "share",
    attacker="Holds one person's genotypes, and a release whose genomes carry labels.",
    measure=measure,
    place=116,
    gist="How much more often a participant's label, such as a diagnosis, can be guessed than an outsider's.",
    grows_with_sites=True,
)
