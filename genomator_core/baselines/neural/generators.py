"""The three networks as generators. Their defaults are the paper's parameters."""

import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

from genomator_core.baselines.encoding import Units
from genomator_core.baselines.neural import training
from genomator_core.baselines.neural.sizes import Window, adversarial_bytes, boltzmann_bytes, windows_over
from genomator_core.baselines.neural.training import Model, taking_turns, train
from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.stratified import generate_stratified
from genomator_core.engine.synthetic import Synthetic, Training, require_count
from genomator_core.support.arrays import Flags
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, require_range
from genomator_core.support.workers import Workers

_SHORTEST, _LONGEST = 0.001, 10_000_000  # seconds
_BYTES_PER_UNIT = 5  # of each person and genome, while they are being recoded
_COMPILER_BYTES = 300_000_000


@dataclass(frozen=True, kw_only=True)
class Neural(ABC):
    """Training ends after `epochs`, or at the last whole epoch within `seconds`."""

    name: ClassVar[str]
    paper_epochs: ClassVar[int]
    epochs: int
    seconds: float | None = None

    def __post_init__(self) -> None:
        require_range("The number of epochs", self.epochs, 1, 1_000_000, whole=True)
        if self.seconds is not None:
            require_range("The time budget, in seconds,", self.seconds, _SHORTEST, _LONGEST)

    @property
    @abstractmethod
    def label(self) -> str: ...

    @abstractmethod
    def _bytes(self, units: int, people: int) -> int: ...

    @abstractmethod
    def _model(self, people: Flags, seed: int) -> Model: ...

    def bytes_needed(self, units: Units, count: int) -> int:
        people = units.source.size
        return _COMPILER_BYTES + self._bytes(len(units), people) + _BYTES_PER_UNIT * (people + count) * len(units)

    def _require_memory(self, units: Units, count: int) -> None:
        needed, free = self.bytes_needed(units, count), training.free_bytes()
        if needed > free:
            source = units.source
            raise InputError(
                f"The {self.name} would need about {needed / 1e9:,.1f} GB for {source.size:,} {source.unit} at "
                f"{len(source.sites):,} sites, and {free / 1e9:,.1f} GB is free. Keep fewer sites, such as one region."
            )

    def generate(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Synthetic:
        require_count(count)
        training.require_framework()
        if not len(source.sites):
            raise InputError("No site is left to learn from. Loosen the filters.")
        units = Units.of(source)
        if source.quotas:
            self._require_memory(units, count)  # not after the first label's training
            each = replace(self, seconds=self.seconds and max(self.seconds / len(source.quotas), _SHORTEST))
            made = generate_stratified(each, source, count, seed, workers, control)
        else:
            with taking_turns(control):
                self._require_memory(units, count)
                made = self._train_and_sample(units, count, seed, control)
        return replace(made, warnings=made.training.warnings if made.training else ())

    def _train_and_sample(self, units: Units, count: int, seed: int, control: Control) -> Synthetic:
        model, began = self._model(units.states(), seed), time.monotonic()
        done = train(model, int(self.epochs), self.seconds, control)
        extent = Training(done, self.paper_epochs, time.monotonic() - began, training.device_kind())
        return Synthetic(units.cohort(model.sample(count, control)), seed, training=extent)


@dataclass(frozen=True, kw_only=True)
class PaperRbm(Neural):
    """The paper's restricted Boltzmann machine over all the sites, for comparison. The defaults are its own.

    Args:
        epochs: Passes through the people.
        seconds: A time budget. Training stops at the last whole epoch within it.
        hidden: Hidden units.
        learning_rate: The size of a training step.

    Raises:
        InputError: A value is out of range; or, on generating, the extra `neural` or the memory is lacking.

    Example:
        >>> import genomator_core as gt
        >>> gt.PaperRbm(seconds=600).epochs
        1200
    """

    name: ClassVar[str] = "RBM"
    paper_epochs: ClassVar[int] = 1200
    hidden: int = 500
    epochs: int = paper_epochs
    learning_rate: float = 0.01

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("The number of hidden units", self.hidden, 1, 10_000, whole=True)
        require_range("The learning rate", self.learning_rate, 0.00001, 1)

    @property
    def label(self) -> str:
        return f"{self.hidden} hidden units"

    def _windows(self, units: int) -> list[Window]:
        return [Window(0, 0, units)]

    def _bytes(self, units: int, people: int) -> int:
        return boltzmann_bytes(self._windows(units), int(self.hidden), people)

    def _model(self, people: Flags, seed: int) -> Model:
        from genomator_core.baselines.neural.boltzmann import Chain

        return Chain(people, self._windows(people.shape[1]), int(self.hidden), float(self.learning_rate), seed)


@dataclass(frozen=True, kw_only=True)
class Crbm(PaperRbm):
    """The paper's conditional RBM, for comparison: machines along the genome.

    Args:
        epochs: Passes through the people.
        seconds: A time budget. Training stops at the last whole epoch within it.
        hidden: Hidden units.
        learning_rate: The size of a training step.
        overlap: Each machine but the first is given the last so many units, and makes as many more.

    Raises:
        InputError: A value is out of range; or, on generating, the extra `neural` or the memory is lacking.

    Example:
        >>> import genomator_core as gt
        >>> gt.Crbm(hidden=100).label
        '100 hidden units, overlap 300'
    """

    name: ClassVar[str] = "conditional RBM"
    learning_rate: float = 0.005
    overlap: int = 300

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("The overlap", self.overlap, 1, 100_000, whole=True)

    @property
    def label(self) -> str:
        return f"{super().label}, overlap {self.overlap}"

    def _windows(self, units: int) -> list[Window]:
        return windows_over(units, int(self.overlap))


@dataclass(frozen=True, kw_only=True)
class Gan(Neural):
    """The paper's generative adversarial network, for comparison.

    Args:
        epochs: Passes through the people.
        seconds: A time budget. Training stops at the last whole epoch within it.
        scale: Multiplies the sizes of its hidden layers.

    Raises:
        InputError: A value is out of range; or, on generating, the extra `neural` or the memory is lacking.

    Example:
        >>> import genomator_core as gt
        >>> gt.Gan(epochs=300, scale=0.5).label
        "0.5 times the paper's layers"
    """

    name: ClassVar[str] = "GAN"
    paper_epochs: ClassVar[int] = 20_000
    epochs: int = paper_epochs
    scale: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("The scale of the layers", self.scale, 0.01, 10)

    @property
    def label(self) -> str:
        return "the paper's layers" if self.scale == 1 else f"{self.scale:g} times the paper's layers"

    def _bytes(self, units: int, people: int) -> int:
        return adversarial_bytes(units, self.scale)

    def _model(self, people: Flags, seed: int) -> Model:
        from genomator_core.baselines.neural.adversarial import Adversaries

        return Adversaries(people, self.scale, seed)
