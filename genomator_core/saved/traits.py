"""Traits and their model, as a record holds them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from genomator_core.cohort.traits import Traits
from genomator_core.saved.schema import ByName, Maybe, damaged
from genomator_core.support.arrays import Indices
from genomator_core.traits.model import Equation, TraitModel

TRAITS = [{"name": str, "is_status": bool, "values": [Maybe(float)]}]
MODEL = {
    "sites": [int],
    "usual": [float],
    "mixing": [[float]],
    "equations": [
        {"name": str, "levels": ByName(float), "chosen": [int], "decimals": int}
        | dict.fromkeys(("missing", "noise"), float)
        | {key: [float] for key in ("weights", "liabilities", "values")}
    ],
}
_MOST_DECIMALS = 30


@dataclass(frozen=True)
class SavedTrait:
    """The real people's, so that a later release can rehearse this one."""

    name: str
    is_status: bool
    values: list[float | None]


def saved_traits(traits: Traits) -> list[SavedTrait]:
    return [
        SavedTrait(name, status, [None if np.isnan(value) else value for value in traits[name].tolist()])
        for name, status in traits.kinds
    ]


def traits_of(saved: list[SavedTrait], rows: Indices) -> Traits:
    values = np.array([each.values for each in saved], float).T
    return Traits(tuple(each.name for each in saved), tuple(each.is_status for each in saved), values[rows])


def read_traits(fields: Any, people: int) -> list[SavedTrait] | None:
    traits = [SavedTrait(**each) for each in fields or ()]
    for each in traits:
        known = [value for value in each.values if value is not None]
        if len(each.values) != people or not np.isfinite(known).all() or (each.is_status and set(known) - {0, 1}):
            raise damaged("traits should hold a value, or null, for each sample")
    return traits or None


def read_model(fields: Any, sites: int) -> TraitModel | None:
    if not fields:
        return None
    model = TraitModel(**fields | {"equations": [Equation(**each) for each in fields["equations"]]})
    count = len(model.equations)
    if not (
        count
        and model.sites == sorted(set(model.sites))
        and all(0 <= site < sites for site in model.sites)
        and [len(row) for row in model.mixing] == [count] * count
        and all(
            len(each.weights) == len(model.usual) == len(model.sites)
            and len(each.liabilities) == len(each.values)
            and abs(each.decimals) <= _MOST_DECIMALS
            for each in model.equations
        )
    ):
        raise damaged("the parts of trait_model should fit each other")
    return model
