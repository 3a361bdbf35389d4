"""Genomes with the source's true allele frequencies, and nothing else of it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort, synthetic_cohort
from genomator_core.cohort.genotypes import Genotypes, chunk_sites
from genomator_core.engine.stratified import generate_stratified
from genomator_core.engine.synthetic import Synthetic, require_count
from genomator_core.support.arrays import Calls
from genomator_core.support.control import Control
from genomator_core.support.seeds import generator
from genomator_core.support.workers import Workers


@dataclass(frozen=True)
class FrequenciesOnly:
    """Each call is that of a person drawn afresh at each site."""

    @property
    def label(self) -> str:
        return "true frequencies alone"

    def generate(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Synthetic:
        require_count(count)
        if source.quotas:
            return generate_stratified(self, source, count, seed, workers, control)
        random, size = generator(seed, "frequencies only"), chunk_sites(max(source.size, count))

        def chunks() -> Iterator[Calls]:
            for start in range(0, len(source.sites), size):
                control.report("Generating", start, len(source.sites))
                calls = source.calls(np.arange(start, min(start + size, len(source.sites))))
                donors = random.integers(source.size, size=(len(calls), count))
                yield calls.reshape(-1, calls.shape[2]).take(
                    donors + source.size * np.arange(len(calls))[:, None], axis=0
                )

        return Synthetic(synthetic_cohort(Genotypes.from_chunks(chunks()), source), seed)
