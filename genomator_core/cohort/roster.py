"""The people of an input, with what its .fam or .psam says of them."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from genomator_core.support.arrays import Indices
from genomator_core.support.errors import InputError, excerpt

UNKNOWN, MALE, FEMALE = 0, 1, 2


class Person(NamedTuple):
    family: str
    individual: str
    sex: int = UNKNOWN
    traits: tuple[tuple[str, str], ...] = ()  # the phenotype and any further columns, by heading


class Roster(NamedTuple):
    names: tuple[str, ...]
    pedigree: Mapping[str, Person]  # by name; empty where the format has none


def places_of(names: Sequence[str], wanted: Collection[str] | None) -> Indices:
    """Of the people who are kept, in the input's order."""
    if wanted is None:
        return np.arange(len(names))
    kept = set(wanted)
    if unknown := sorted(kept - set(names)):
        raise InputError(
            f"The input lacks {len(unknown):,} of the samples asked for: {excerpt(', '.join(unknown), 120)}. "
            "Correct the list, or take them off it."
        )
    return np.flatnonzero([name in kept for name in names])
