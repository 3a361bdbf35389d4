"""Each target's span score, calibrated against a release made without them.

The attacker runs the same generator on the reference. Its habits are then on both sides of the ratio, and cancel.
Half of the reference makes a release for the targets of the other half, so this costs one more generation in all.
"""

import numpy as np

from genomator_core.attacks.attack import Attack, AttackerView, Fold, NotTriedError, Scores, by_fold
from genomator_core.attacks.common.dosages import dosages_of
from genomator_core.attacks.common.linear import MAX_GENOMES, RIDGES, left_by_release, multiply, unexplained
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, InputError

MAX_SITES = 10_000  # past this it added under 0.005 to the combined attack, and generation is slow
_RIDGES = RIDGES[1:]


def score(view: AttackerView, control: Control) -> Scores:
    targets, imitate = view.targets, view.imitate
    if imitate is None:
        raise NotTriedError("It needs the generator that made the release.")
    if view.release.sites > MAX_SITES:
        raise NotTriedError(f"Past {MAX_SITES:,} sites it adds little, and doubles the time.")
    left, count = left_by_release(view, False, control), -(-min(view.release.people, MAX_GENOMES) // 2)

    def score_fold(fold: Fold) -> dict[str, Floats]:
        try:
            shadow = imitate(targets.people.take_people(fold.reference), count, int(fold.scored[0]), control)
        except (InputError, InfeasibleError):
            raise NotTriedError("Half of the holdout is too few people for this setting.") from None
        scored = targets.people.genotypes.take_people(fold.scored)
        products = multiply(dosages_of(targets, control), scored, shadow.genotypes, False, control)
        theirs = unexplained(products, _RIDGES, control)
        ratios = {f"ridge {ridge:g}": np.log(theirs[ridge] / left[ridge][fold.scored]) for ridge in _RIDGES}
        return {name: values - values.mean() for name, values in ratios.items()}

    return Scores(by_fold(targets, score_fold, 2))


ATTACK = Attack(
    "shadow",
    "Shadow",
    "Makes a release of their own without the person, and asks whether ours rebuilds the person better.",
    score=score,
    needs="The release, a reference of other people, and the generator's settings",
    place=80,
)
