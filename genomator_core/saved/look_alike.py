"""What a record holds of a look-alike: the noisy values, and all else that it takes to make more of it."""

from dataclasses import dataclass
from typing import Any

from genomator_core.look_alike.steering import NoisyTrait, Steering
from genomator_core.reading.filters import Filters
from genomator_core.saved.schema import FILTERS, ByName, damaged, read_filters

_TRAIT = {"name": str, "is_status": bool, "span": [float], "deviation": float} | {
    key: [int] for key in ("counts", "sites", "sums")
}
LOOK_ALIKE = {
    "auc_bound": float,
    "public_inputs": [{"name": str, "sha256": str}],
    "public_filters": FILTERS,
    "public_digest": str,
    "steering": {"votes": ByName([int]), "deviation": float, "traits": [_TRAIT], "draw": str},
    "groups": [int],
    "weights": ByName([int]),
    "quotas": ByName(int),
}


@dataclass(frozen=True)
class SavedLookAlike:
    auc_bound: float
    public_inputs: tuple[dict[str, str], ...]
    public_filters: Filters
    public_digest: str
    steering: Steering
    # Of its recipe. Another machine's floating point might group the public people otherwise.
    groups: list[int]
    weights: dict[str, list[int]]
    quotas: dict[str, int]


def read_look_alike(fields: Any) -> SavedLookAlike | None:
    if not fields:
        return None
    weights, quotas, groups, steering = (fields[key] for key in ("weights", "quotas", "groups", "steering"))
    if not (
        quotas
        and quotas.keys() == weights.keys()
        and min(quotas.values()) > 0
        and all(
            set(groups) == set(range(len(each))) and min(each) >= 0 < sum(each) for each in weights.values() if each
        )
        and all(weights.values())
    ):
        raise damaged("look_alike should hold a weight for each label and group")
    return SavedLookAlike(
        **fields
        | {
            "public_inputs": tuple(fields["public_inputs"]),
            "public_filters": read_filters(fields["public_filters"]),
            "steering": Steering(**steering | {"traits": [NoisyTrait(**each) for each in steering["traits"]]}),
        }
    )
