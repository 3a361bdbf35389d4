"""The paper's Markov chain: each call is drawn from the people who share the calls just before it."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort, synthetic_cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.engine.stratified import generate_stratified
from genomator_core.engine.synthetic import Synthetic, require_count
from genomator_core.support.control import Control
from genomator_core.support.errors import require_range
from genomator_core.support.seeds import generator
from genomator_core.support.workers import Workers

MAX_WINDOW = 500


@dataclass(frozen=True)
class Markov:
    """The paper's Markov chain, for comparison. It promises nothing about copies.

    Args:
        window: The number of sites that it looks back at.

    Raises:
        InputError: A value is out of range.

    Example:
        >>> import genomator_core as gt
        >>> gt.generate(gt.example_cohort(), gt.Markov(window=5), count=3).cohort.size
        3
    """

    window: int = 10

    def __post_init__(self) -> None:
        require_range("The window", self.window, 1, MAX_WINDOW, whole=True)

    @property
    def label(self) -> str:
        return f"window {self.window}"

    def generate(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Synthetic:
        require_count(count)
        if source.quotas:
            return generate_stratified(self, source, count, seed, workers, control)
        # A genome's recent calls are always those of its last donor, so it is enough to group the
        # people by a rolling hash of theirs.
        context = np.zeros(source.size, np.uint64)
        recent: deque[np.ndarray] = deque()
        donors, chunks = np.zeros(count, np.int64), []
        for part, calls in source.genotypes.chunks():
            made = np.empty((len(calls), count, calls.shape[2]), np.int8)
            for index, site in enumerate(range(part.start, part.stop)):
                control.report("Generating", site, len(source.sites))
                random = generator(seed, f"markov {site}")
                salts = random.integers(2**63, size=(2, 256), dtype=np.uint64)
                order = np.argsort(context, kind="stable")
                first, last = (np.searchsorted(context[order], context[donors], side) for side in ("left", "right"))
                donors = order[first + (random.random(count) * (last - first)).astype(np.int64)]
                made[index] = calls[index, donors]
                recent.append(salts[0, calls[index, :, 0]] + salts[1, calls[index, :, -1]])
                context += recent[-1]
                if len(recent) > self.window:
                    context -= recent.popleft()
            chunks.append(made)
        return Synthetic(synthetic_cohort(Genotypes.from_chunks(chunks), source), seed)
