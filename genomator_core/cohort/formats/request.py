"""What a reader is asked for."""

from collections.abc import Collection
from typing import NamedTuple

from genomator_core.cohort.bounds import Bounds
from genomator_core.support.control import Control


class Request(NamedTuple):
    bounds: Bounds
    control: Control
    people: Collection[str] | None = None  # a reader never looks at anyone else's calls
    phase_sets: bool = True  # whether a change of PS counts as a break in the phase
