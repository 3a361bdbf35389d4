"""A small restricted Boltzmann machine, from scikit-learn. It needs no extra, and is far weaker than `PaperRbm`."""

from dataclasses import dataclass

import numpy as np

from genomator_core.baselines.encoding import Units
from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.stratified import generate_stratified
from genomator_core.engine.synthetic import Synthetic, require_count
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, require_range
from genomator_core.support.seeds import derive, generator
from genomator_core.support.workers import Workers

_BATCH = 64
_LEARNING_RATE = 0.02
_GIBBS_STEPS = 100
_MAX_CALLS = 50_000_000


@dataclass(frozen=True)
class Rbm:
    """A small restricted Boltzmann machine, for comparison. It needs no extra, and is far weaker than `PaperRbm`.

    Args:
        hidden: Hidden units.
        epochs: Passes through the people.

    Raises:
        InputError: A value is out of range.

    Example:
        >>> import genomator_core as gt
        >>> gt.generate(gt.example_cohort(), gt.Rbm(hidden=10, epochs=1), count=3).cohort.size
        3
    """

    hidden: int = 100
    epochs: int = 60

    def __post_init__(self) -> None:
        require_range("The number of hidden units", self.hidden, 1, 2000, whole=True)
        require_range("The number of epochs", self.epochs, 1, 10_000, whole=True)

    @property
    def label(self) -> str:
        return f"{self.hidden} hidden units"

    def generate(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Synthetic:
        from sklearn.neural_network import BernoulliRBM

        require_count(count)
        if source.quotas:
            return generate_stratified(self, source, count, seed, workers, control)
        if max(source.size, count) * len(source.sites) > _MAX_CALLS:
            raise InputError(
                f"That is over the RBM's limit of {_MAX_CALLS:,} genotypes. Use a region, or fewer genomes."
            )
        units = Units.of(source)
        visible = units.states().astype(np.float32)

        random = generator(seed, "rbm")
        frequency = np.clip(visible.mean(axis=0), 1e-3, 1 - 1e-3)
        size = min(_BATCH, source.size)
        machine = BernoulliRBM(
            int(self.hidden),
            learning_rate=_LEARNING_RATE,
            batch_size=size,
            random_state=derive(seed, "rbm fit") % 2**32,
        )
        machine.partial_fit(visible[:size])
        machine.intercept_visible_ = np.log(frequency / (1 - frequency))
        machine.intercept_hidden_ = machine.intercept_hidden_.astype(np.float32)
        machine.components_ = np.ascontiguousarray(machine.components_, np.float32)
        machine.h_samples_ = machine.h_samples_.astype(np.float32)
        for epoch in range(int(self.epochs)):
            control.report("Training", epoch, int(self.epochs))
            machine.learning_rate = _LEARNING_RATE * (1 - epoch / self.epochs)
            for batch in random.permutation(source.size)[: source.size // size * size].reshape(-1, size):
                machine.partial_fit(visible[batch])

        # Chains start from noise: started at real people, they would leak them.
        state = random.random((count, len(frequency))) < frequency
        for done in range(_GIBBS_STEPS):
            control.report("Sampling", done, _GIBBS_STEPS)
            state = machine.gibbs(state.astype(np.float32))
        return Synthetic(units.cohort(state), seed)
