"""How much of a target the genomes explain together.

A genome is close to a mixture of its cluster, so members lie close to the genomes' span. The score is the share of
the target's squared distance from the release's mean that ridge regression on the genomes explains.
"""

import numpy as np

from genomator_core.attacks.attack import Attack, AttackerView, Scores
from genomator_core.attacks.common.linear import RIDGES, left_by_release, weightings
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control


def score(view: AttackerView, control: Control) -> Scores:
    ways: dict[str, Floats] = {}
    clues: dict[str, Floats] = {}
    for name, weighted in weightings(view.targets).items():
        left = left_by_release(view, weighted, control)
        ways |= {f"ridge {ridge:g}{name}": np.log(left[np.inf] / left[ridge]) for ridge in RIDGES}
        clues[f"length{name}"] = np.log(left[np.inf])
    return Scores(ways, clues)


ATTACK = Attack(
    "span",
    "Span",
    "Tries to rebuild the person as a blend of all the synthetic genomes, which works better for participants.",
    score=score,
    place=30,
    cubic=True,
)
