"""A membership attack that sets ancestry aside.

Plain distance mostly tells where a person's ancestors came from. This attacker removes the synthetic
cohort's leading principal components, and asks how well what is left of a person lines up with what
is left of any genome. It needs nothing but the person's genotypes and the release.
"""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.analyses.features import AlleleFeatures
from genomator_core.metrics.analyses.halves import Halves
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control

COMPONENTS = 8
_FITTED_GENOMES = 400
_CELLS = 4_000_000  # people × genomes compared at a time


class ResidualAttack:
    def __init__(self, halves: Halves) -> None:
        sites = halves.some_sites(5000, 12_500_000, "attack sites")
        self.sampled_sites = len(sites) if len(sites) < len(halves.source.sites) else None
        self._features = AlleleFeatures(halves.source, sites)
        self._people = [self._dosages(half) for half in (halves.source, halves.yardstick)]

    def _dosages(self, cohort: Cohort) -> Floats:
        # In eighths, single-precision products are exact, and so the same on any number of threads.
        return np.asarray(np.round(8 * self._features.dosages(cohort)), np.float32)

    def measure(self, synthetic: Cohort, control: Control) -> tuple[Floats, Floats]:
        """For source and for holdout people: 1 less their highest cosine with any genome."""
        genomes = self._dosages(synthetic)
        axes = _leading_axes(genomes[:: -(-len(genomes) // _FITTED_GENOMES)])
        centre = genomes.mean(axis=0, dtype=float)
        centre -= axes @ (centre @ axes)
        basis = np.column_stack([axes, centre])

        def remainders(rows: Floats) -> tuple[Floats, Floats, Floats]:
            """Scores on the axes, products with the centre, and the lengths of what is left."""
            products = rows @ basis
            scores, along = products[:, :-1], products[:, -1] - centre @ centre / 2
            squares = np.einsum("ij,ij->i", rows, rows) - np.square(scores).sum(axis=1) - 2 * along
            return scores, along, np.sqrt(np.maximum(squares, 1e-3))

        scores, along, lengths = remainders(genomes)
        shared, size = np.column_stack([scores, along, np.ones(len(along))]).T, max(_CELLS // len(genomes), 1)

        def distances(rows: Floats) -> Floats:
            control.check()
            own_scores, own_along, own_lengths = remainders(rows)
            products = rows @ genomes.T - np.column_stack([own_scores, np.ones(len(rows)), own_along]) @ shared
            return np.asarray(np.round(1 - (products / lengths).max(axis=1) / own_lengths, 6))

        inside, outside = (
            np.concatenate([distances(people[start : start + size]) for start in range(0, len(people), size)])
            for people in self._people
        )
        return inside, outside


def _leading_axes(genomes: Floats) -> Floats:
    """Features × components, from the genomes' Gram matrix. A few genomes give fewer, or little would be left."""
    from scipy.linalg import eigh

    count = len(genomes)
    wanted = min(COMPONENTS, count // 4, genomes.shape[1] // 4)
    if not wanted:
        return np.empty((genomes.shape[1], 0))
    gram = (genomes @ genomes.T).astype(float)
    gram += gram.mean() - gram.mean(axis=0) - gram.mean(axis=1, keepdims=True)
    values, vectors = eigh(gram, subset_by_index=(count - wanted, count - 1))
    real = values > 1e-3
    return np.asarray(genomes.T @ (vectors[:, real] / np.sqrt(values[real])))
