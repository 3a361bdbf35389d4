"""Distance to the nearest genome, with phase and without."""

from genomator_core.attacks.attack import Attack, AttackerView, Scores
from genomator_core.cohort.distance import nearest
from genomator_core.support.control import Control


def score(view: AttackerView, control: Control) -> Scores:
    people = view.targets.people.genotypes
    ways = {"without phase": True, "with phase": False} if people.ploidy == 2 else {"without phase": True}
    known = view.distances or {
        free: nearest(people, view.release, phase_free=free, control=control)[0] for free in ways.values()
    }
    return Scores({name: -known[free] for name, free in ways.items()})


ATTACK = Attack(
    "nearest",
    "Nearest genome",
    "Guesses that someone took part if some synthetic genome is near theirs.",
    score=score,
    place=10,
)
