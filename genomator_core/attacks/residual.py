"""The best likeness to any genome, once ancestry is set aside.

Plain distance mostly tells where a person's ancestors came from. This attacker removes the release's leading
principal components, and takes the highest cosine between what is left of the target and of any genome.
"""

import numpy as np

from genomator_core.attacks.attack import Attack, AttackerView, Scores
from genomator_core.attacks.common.linear import centred, components, remainder, with_release
from genomator_core.support.control import Control


def score(view: AttackerView, control: Control) -> Scores:
    lengths, cross, gram = centred(with_release(view, False, control))
    targets, genomes = components(view, control)
    cross -= targets @ genomes.T
    cross /= np.sqrt(remainder(np.diagonal(gram), genomes))
    return Scores({"": cross.max(axis=1) / np.sqrt(remainder(lengths, targets))})


ATTACK = Attack(
    "residual",
    "Residual",
    "Sets ancestry aside, then looks for a genome that is still like the person.",
    score=score,
    place=20,
    cubic=True,
)
