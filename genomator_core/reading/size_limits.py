"""How much input is accepted, and what a reader is asked for."""

import os
from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt

# How much input is accepted.

_NAMES = {
    "bytes": "bytes after decompression",
    "line_bytes": "bytes in one line or header",
    "people": "people",
    "sites": "sites",
    "genotypes": "genotypes (people × sites)",
}


@dataclass(frozen=True)
class Bounds:
    bytes: int = 10**12
    line_bytes: int = 64 * 2**20
    people: int = 1_000_000
    sites: int = 50_000_000
    genotypes: int = 40 * 10**9
    way_round: str = "Keep less of it, with --region, --samples or --min-maf, or with bcftools view"

    def with_environment(self) -> "Bounds":
        """These bounds, with any that GENOMATOR_MAX_* variables set."""
        bounds = self
        for field in fields(self):
            text = os.environ.get(_variable(field.name)) if field.name in _NAMES else None
            if text:
                try:
                    bounds = replace(bounds, **{field.name: int(float(text))})  # type: ignore[arg-type]
                except (ValueError, OverflowError):
                    raise InputError(f"{_variable(field.name)} is '{excerpt(text)}'. Set it to a number.") from None
        return bounds

    def enforce(self, bound: str, amount: int) -> None:
        limit = getattr(self, bound)
        if amount > limit:
            raise InputError(
                f"The input is over the limit of {limit:,} {_NAMES[bound]}. {self.way_round}; "
                f"or raise the limit with the environment variable {_variable(bound)}."
            )


def _variable(bound: str) -> str:
    return f"GENOMATOR_MAX_{bound.upper()}"


# What a reader is asked for.


class Request(NamedTuple):
    bounds: Bounds
    control: Control
    people: Collection[str] | None = None  # a reader never looks at anyone else's calls
    phase_sets: bool = True  # whether a change of PS counts as a break in the phase
    as_before: bool = False  # for old records: FT and PSL are not read, and any word in FILTER but PASS is a failure
