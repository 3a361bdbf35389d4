"""What the reference leaves unexplained of a target, over what the genomes leave.

Some people are easy to rebuild from anyone. The reference takes that out of the span attack.
"""

import numpy as np

from genomator_core.attacks.attack import WITH_REFERENCE, Attack, AttackerView, Scores
from genomator_core.attacks.common.linear import RIDGES, left_by_reference, left_by_release, weightings
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control


def score(view: AttackerView, control: Control) -> Scores:
    ways: dict[str, Floats] = {}
    for name, weighted in weightings(view.targets).items():
        theirs, own = left_by_reference(view.targets, weighted, control), left_by_release(view, weighted, control)
        ways |= {f"ridge {ridge:g}{name}": np.log(theirs[ridge] / own[ridge]) for ridge in RIDGES}
    return Scores(ways)


ATTACK = Attack(
    "ratio",
    "Ratio",
    "Asks whether the synthetic genomes rebuild the person better than other real people do.",
    score=score,
    needs=WITH_REFERENCE,
    place=40,
    cubic=True,
)
