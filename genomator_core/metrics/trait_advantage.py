"""How much better a member's trait can be guessed from the release than an outsider's."""

from collections.abc import Sequence

import numpy as np

from genomator_core.attacks.attack import AttackerView, NotTriedError
from genomator_core.attacks.common.trait_inference import predictions_of
from genomator_core.metrics.analyses.advantage import largest_gap, rates_of
from genomator_core.metrics.analyses.attack_scores import challenge_set_of
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered

NO_TRAITS = Estimate(0.0, 0.0, 0.0, 0.0, "The genomes carry no traits to give away.")


@remembered
def _rates(run: Run, control: Control) -> Floats:
    """For each trait in turn, each way of guessing who is a case, or in the upper half."""
    genomes = run.genomes(control)
    view = AttackerView(challenge_set_of(run.study).targets, genomes.genotypes, traits=genomes.traits)
    found, member, rates = predictions_of(view, control), np.arange(view.targets.size) < view.targets.members, []
    for trait, actual in enumerate(found.actual.T):
        predicted = np.array([way[:, trait] for way in found.by_release.values()])
        right = (predicted > np.median(predicted, axis=1, keepdims=True)) == (actual > 0)
        rates.append(rates_of(right, [actual > 0, actual <= 0], member, ~member, 1))
    return np.concatenate(rates)


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    genomes = runs[0].genomes(control)
    if not genomes.traits:
        return NO_TRAITS
    if runs[0].study.holdout is None:
        return Estimate(note=NEEDS_HOLDOUT)
    try:
        rates = np.array([_rates(run, control) for run in runs])
    except NotTriedError as reason:
        return Estimate(note=str(reason))
    guessed = [name if status else f"Whether {name} is high or low" for name, status in genomes.traits.kinds]
    return largest_gap(rates, np.repeat(guessed, rates.shape[1] // len(guessed)).tolist())


METRIC = Metric(
    "trait_advantage",
    "Trait given away",
    "privacy",
    "How much more often an attacker guesses a participant's case status, or whether a measurement is high or low, "
    "than an outsider's, for the trait where that is most. What is guessed of outsiders is knowledge about genetics; "
    "the rest comes of having taken part.",
    "share",
    attacker="Holds one person's genotypes, and a release whose genomes carry traits.",
    measure=measure,
    place=117,
    gist="How much more often a participant's trait, such as a diagnosis, can be guessed than an outsider's.",
    grows_with_sites=True,
)
