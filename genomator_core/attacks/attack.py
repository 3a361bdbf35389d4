"""What an attack declares, and what it gives back."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field

from genomator_core.attacks.working.scene import Scene
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control


@dataclass(frozen=True, eq=False)
class Scores:
    """A number for each target, by each way of running the attack. Higher means likelier to have taken part."""

    ways: dict[str, Floats]
    clues: dict[str, Floats] = field(default_factory=dict)  # no attack alone, but of use to the combined one


@dataclass(frozen=True)
class Attack:
    key: str
    name: str
    idea: str  # one plain sentence
    _: KW_ONLY
    score: Callable[[Scene, Control], Scores] = field(repr=False)
    needs: str = "The release"  # beside the genotypes of the person in question
    place: int = 1000  # in tables, lowest first


WITH_REFERENCE = "The release, and a reference of other people"
