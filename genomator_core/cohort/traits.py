"""People's case status and measurements, where those are to be released."""

import hashlib
import json
from dataclasses import dataclass, replace

import numpy as np

from genomator_core.support.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Traits:
    """
    >>> traits = Traits(("T2D", "HDL"), (True, False), np.array([[1, 1.25], [0, np.nan]]))
    >>> traits["T2D"].tolist(), traits.as_text()
    ([1.0, 0.0], {'T2D': ['2', '1'], 'HDL': ['1.25', 'NA']})
    """

    names: tuple[str, ...]
    is_status: tuple[bool, ...]
    values: Floats  # people × traits. A case is 1, a control 0, and a missing value NaN.

    def __getitem__(self, name: str) -> Floats:
        return self.values[:, self.names.index(name)]

    @property
    def kinds(self) -> tuple[tuple[str, bool], ...]:
        return tuple(zip(self.names, self.is_status, strict=True))

    def take(self, people: Indices) -> "Traits":
        return replace(self, values=self.values[people])

    def as_text(self) -> dict[str, list[str]]:
        """As PLINK codes them: 1 for a control, 2 for a case."""
        return {
            name: ["NA" if np.isnan(value) else f"{value + status:.12g}" for value in self[name].tolist()]
            for name, status in self.kinds
        }

    @property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps([self.is_status, self.as_text()]).encode()).hexdigest()


def joined(parts: list[Traits | None]) -> Traits | None:
    """One after another, or None unless all have the same traits."""
    known = [part for part in parts if part]
    if len(known) < len(parts) or len({part.kinds for part in known}) > 1:
        return None
    return replace(known[0], values=np.concatenate([part.values for part in known]))
