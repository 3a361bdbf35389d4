"""How much better a member's label can be guessed from the release than an outsider's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from genomator_core.attacks.attack import AttackerView
from genomator_core.attacks.common.label_inference import guess_labels
from genomator_core.attacks.common.linear import MAX_GENOMES
from genomator_core.metrics.analyses.attack_scores import challenge_set_of
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, around, margin, pooled, widening
from genomator_core.support.memo import remembered


@remembered
def _rates(run: Run, control: Control) -> Floats:
    """Ways × (members, outsiders) × (the share guessed right, its variance). Each label counts alike."""
    challenge, made = challenge_set_of(run.study), run.synthetic(control)
    targets, labels = challenge.targets, np.array(made.cohort.populations or (), object)
    right = guess_labels(AttackerView(targets, made.cohort.genotypes), labels, control) == challenge.labels.astype(
        object
    )
    member = np.arange(targets.size) < targets.members
    used = member.copy()
    if made.provenance:
        used[member] = made.provenance.used[challenge.rows] > 0
    groups = [[side & (challenge.labels == label) for side in (used, ~member)] for label in set(labels.tolist())]
    groups = [sides for sides in groups if all(map(np.any, sides))]
    shares = np.array([[right[:, side].mean(axis=1) for side in sides] for sides in groups]).reshape(-1, 2, len(right))
    sizes = np.array([[side.sum() for side in sides] for sides in groups]).reshape(-1, 2, 1) / (
        1 + bool(run.study.source.owners)
    )
    variances = np.maximum(shares * (1 - shares), 1 / (sizes + 2)) / sizes
    count = max(len(groups), 1)
    return np.asarray(np.array([shares.sum(axis=0) / count, variances.sum(axis=0) / count**2]).T)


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
    gaps, errors = rates[:, :, 0, 0] - rates[:, :, 1, 0], np.sqrt(rates[:, :, :, 1].sum(axis=2))
    way = int(gaps.mean(axis=0).round(9).argmax())
    found = pooled(
        [around(gap, margin(error, 100), 0.0, -1, 1) for gap, error in zip(gaps[:, way], errors[:, way], strict=True)],
        -1,
        1,
    )
    assert found.value is not None and found.low is not None and found.high is not None
    members, outsiders = rates[:, way, :, 0].mean(axis=0)
    return replace(
        found,
        value=max(found.value, 0),
        low=max(found.value - (found.value - found.low) * widening(gaps.shape[1]), 0),
        high=max(found.high, 0),
        note=f"The label is guessed right for {members:.1%} of participants and {outsiders:.1%} of outsiders.",
        lower_bound=genomes.size > MAX_GENOMES,
    )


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
