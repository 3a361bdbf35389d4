"""Each target's span score, calibrated against a release made without them.

The attacker runs the same generator on the reference. Its habits are then on both sides of the ratio, and cancel.
Half of the reference makes a release for the targets of the other half, so this costs one more generation in all.
"""

import numpy as np

from genomator_core.attacks.attack import Attack, AttackerView, Fold, NotTriedError, Scores, by_fold
from genomator_core.attacks.common import stretchwise
from genomator_core.attacks.common.dosages import dosages_of
from genomator_core.attacks.common.linear import RIDGES, is_large, left_by_release, multiply, unexplained
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes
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
    dosages, outsiders = dosages_of(targets, control), targets.size - targets.members + targets.further_size
    # As many genomes to a person as the release has.
    count = -(-view.release.people * (outsiders + targets.further_size) // (2 * outsiders))

    def left_by_stretches(genomes: Genotypes, scored: Genotypes) -> Floats:
        total = np.ones((len(stretchwise.RIDGES), scored.people))
        for part in dosages.blocks(control, stretchwise.STRETCH):
            own = dosages.values(scored, part)
            total += stretchwise.left_by(
                stretchwise.moments_of(dosages, genomes, part), own, stretchwise.penalties(own)
            )
        return total

    def score_fold(fold: Fold) -> dict[str, Floats]:
        people = targets.people.take_people(fold.reference)
        if targets.further:
            names = tuple(map(str, range(people.size + targets.further_size)))
            people = Cohort(targets.with_further(fold.reference), people.sites, names, owners=names)
        try:
            shadow = imitate(people, count, int(fold.scored[0]), control).genotypes
        except (InputError, InfeasibleError):
            raise NotTriedError("Half of the holdout is too few people for this setting.") from None
        scored = targets.people.genotypes.take_people(fold.scored)
        if is_large(view):
            gaps = np.log(left_by_stretches(shadow, scored) / left_by_stretches(view.release, scored))
            ratios = {f"stretches, ridge {ridge:g}": gap for ridge, gap in zip(stretchwise.RIDGES, gaps, strict=True)}
        else:
            left = left_by_release(view, False, control)
            theirs = unexplained(multiply(dosages, scored, shadow, False, control), _RIDGES, control)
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
