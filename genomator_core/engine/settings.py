"""What Genomator can be asked for."""

from dataclasses import dataclass
from typing import ClassVar

from genomator_core.cohort.sites import require_reach
from genomator_core.support.errors import InputError, require_range

MAX_N = 1000
MAX_Z = 1000
MAX_DISTANCE = 1_000_000
MAX_WIDE_REACH = 1000  # every forbidden pair within it is listed


@dataclass(frozen=True)
class Settings:
    n: int = 10
    z: float = 0.0
    min_distance: int = 1
    min_separation: int = 0
    reach: int | None = None
    narrow: int | None = None
    thorough: ClassVar[bool] = True  # whether PySAT settles what the fast solver leaves open

    def __post_init__(self) -> None:
        require_range("The cluster size N", self.n, 1, MAX_N, whole=True)
        require_range("The privacy strength Z", self.z, 0, MAX_Z)
        require_range("The minimum distance", self.min_distance, 0, MAX_DISTANCE, whole=True)
        require_range("The minimum separation", self.min_separation, 0, MAX_DISTANCE, whole=True)
        if self.reach is not None:
            require_reach(self.reach)
            object.__setattr__(self, "reach", int(self.reach))
        if self.narrow is not None:
            if self.reach is None:
                raise InputError("Only the local method has a narrow group. Give a reach too, or leave it out.")
            require_range("The narrow group's size", self.narrow, 1, MAX_N, whole=True)
            require_range("With a narrow group, the reach", self.reach, 1, MAX_WIDE_REACH)
            object.__setattr__(self, "narrow", int(self.narrow))
        # Equal settings must compile, hash and save alike, whether given as 1 or 1.0.
        for name, kind in (("n", int), ("z", float), ("min_distance", int), ("min_separation", int)):
            object.__setattr__(self, name, kind(getattr(self, name)))

    @property
    def method(self) -> str:
        return "local" if self.reach else "published"

    @property
    def label(self) -> str:
        local = {"reach": self.reach, "narrow": self.narrow}
        return ", ".join(
            [f"N = {self.n}, Z = {self.z:g}", *(f"{name} {each:,}" for name, each in local.items() if each)]
        )
