"""What every generator is, and what it gives back."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from genomator_core.cohort.cohort import Cohort, synthetic_names
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.control import Control
from genomator_core.support.errors import require_range
from genomator_core.support.workers import Workers

MAX_COUNT = 1_000_000
FAILURE_PRONE = 0.5  # of first attempts
_LOW_POPULATION_SHARE = 0.8
_FEWEST_IN_POPULATION = 5  # for a warning to name it
_MUCH_REPAIR = 0.01


def require_count(count: int) -> None:
    require_range("The number of genomes", count, 1, MAX_COUNT, whole=True)


class Batch(NamedTuple):
    """Consecutive genomes: the clusters that they start from, and what came of them."""

    homes: Members
    genomes: Words
    clusters: Members
    attempts: Members
    repairs: Indices | int = 0


@dataclass(frozen=True, eq=False)
class Provenance:
    """How Genomator came by each genome. It names real people, so it is never released."""

    clusters: Members  # genomes × N, as rows of the source
    attempts: Members
    planned: Indices  # for each source row, the clusters that it would be in had none failed
    repairs: Indices  # for each genome, the sites that the local method solved at a lower Z, and with more people
    notes: tuple[str, ...] = ()

    @property
    def failure_rate(self) -> float:
        """The share of genomes whose first attempt failed."""
        return float(np.mean(self.attempts > 1))

    @property
    def used(self) -> Indices:
        return np.bincount(self.clusters.ravel(), minlength=len(self.planned))

    @property
    def under_represented(self) -> Indices:
        """Source rows that failures left in fewer than half of their planned clusters."""
        return np.flatnonzero(2 * self.used < self.planned)

    def warnings(self, source: Cohort) -> tuple[str, ...]:
        found = list(self.notes)
        if self.failure_rate >= FAILURE_PRONE:
            found.append(f"{self.failure_rate:.0%} of first attempts failed, so easy clusters count for more.")
        if len(self.under_represented) >= 0.02 * source.size:
            found.append(
                f"Failed attempts left {len(self.under_represented):,} of {source.size:,} {source.unit} with less "
                "than half of their share of the clusters."
            )
        eased, widened = self.repairs.mean(axis=0) / len(source.sites)
        if eased >= _MUCH_REPAIR:
            found.append(
                f"{eased:.0%} of the calls lie in stretches that had no solution until Z was lowered. Raise N."
            )
        if widened >= _MUCH_REPAIR:
            found.append(f"{widened:.0%} of the calls lie in stretches that needed more people than N. Raise N.")
        labels, used = np.array(source.populations or ()), self.used
        for label in np.unique(labels):
            planned, got = self.planned[labels == label].sum(), used[labels == label].sum()
            if np.sum(labels == label) >= _FEWEST_IN_POPULATION and got < _LOW_POPULATION_SHARE * planned:
                found.append(f"The population {label} has {got / planned:.0%} of its share of the clusters.")
        return tuple(found)


@dataclass(frozen=True)
class Training:
    """How far a network was trained."""

    epochs: int
    paper_epochs: int
    seconds: float
    device: str

    @property
    def is_short(self) -> bool:
        return self.epochs < self.paper_epochs

    @property
    def extent(self) -> str:
        if self.epochs > self.paper_epochs:
            return f"{self.epochs:,} epochs, past the paper's {self.paper_epochs:,}"
        return f"{self.epochs:,} of the paper's {self.paper_epochs:,} epochs"

    @property
    def warnings(self) -> tuple[str, ...]:
        short = "Training stopped short of the paper's. Longer training can be more accurate, and can leak more."
        untested = f"Training ran on a {self.device.upper()}, which is untested."
        return (short,) * self.is_short + (untested,) * (self.device != "cpu")

    def __str__(self) -> str:
        return f"Trained for {self.extent}, in {self.seconds:,.0f} s on the {self.device.upper()}."


@dataclass(frozen=True, eq=False)
class Synthetic:
    """What `generate` made. Only its cohort is fit to leave its owner.

    Attributes:
        cohort: The genomes.
        seed: With the real cohort, it replays the run.
        warnings: About the run.
        training: A network's `epochs`, `paper_epochs`, `seconds` and `device`.

    Example:
        >>> import genomator_core as gt
        >>> made = gt.generate(gt.example_cohort(), count=3)
        >>> gt.generate(gt.example_cohort(), count=3, seed=made.seed).cohort.digest == made.cohort.digest
        True
    """

    cohort: Cohort
    seed: int
    provenance: Provenance | None = None
    warnings: tuple[str, ...] = ()
    training: Training | None = None

    def take(self, genomes: Indices, source: Cohort | None = None) -> "Synthetic":
        """Some of the genomes, named afresh. Given the `source`, with the warnings that they call for."""
        whole = self.provenance
        provenance = whole and replace(
            whole,
            clusters=whole.clusters[genomes],
            attempts=whole.attempts[genomes],
            repairs=whole.repairs[genomes],
            planned=whole.planned * len(genomes) // self.cohort.size,
        )
        cohort = replace(self.cohort.take_people(genomes), samples=synthetic_names(len(genomes)))
        return Synthetic(cohort, self.seed, provenance, provenance.warnings(source) if provenance and source else ())

    def first(self, count: int) -> "Synthetic":
        """As a shorter run would have given."""
        return self.take(np.arange(count))


class Generator(Protocol):
    """A way of making synthetic genomes: a frozen dataclass of its own settings."""

    def __hash__(self) -> int: ...

    @property
    def label(self) -> str: ...

    def generate(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Synthetic: ...
