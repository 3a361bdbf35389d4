"""Sliced Wasserstein distance, along directions that stay fixed while the dials move."""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.analyses.features import AlleleFeatures
from genomator_core.metrics.analyses.run import Halves, Run
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import GROUPS, Estimate, around, jackknife_margin
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import generator

_DIRECTIONS = 64
_QUANTILES = (np.arange(400) + 0.5) / 400


class Sliced:
    """The sliced Wasserstein distance from a fixed cloud of points: how far points must move to match it, averaged
    over random directions (Bonneel et al. 2015).
    """

    def __init__(self, reference: Floats, stand_ins: Floats | None, directions: Floats, note: str = "") -> None:
        self.directions, self._note = directions, note
        self._projected = self._project(reference)
        self._reference = np.sort(self._projected, axis=0)
        self.baseline = None if stand_ins is None else self._distance(np.sort(self._project(stand_ins), axis=0))

    def _project(self, points: Floats) -> Floats:
        # Rounded, because the last bits of a product depend on how many threads BLAS has.
        return np.asarray(np.round(points @ self.directions, 5))

    def _distance(self, ordered: Floats) -> float:
        from ot import wasserstein_1d

        return float(np.sqrt(np.mean(wasserstein_1d(ordered, self._reference, p=2, require_sort=False))))

    def by_chance(self, size: int, resamples: int, random: np.random.Generator) -> float:
        """The mean distance between two resamples of the reference: one of `size` points, one of its own size."""

        def resample(count: int) -> Floats:
            return _at_quantiles(np.sort(self._projected[random.integers(len(self._projected), size=count)], axis=0))

        gaps = (resample(size) - resample(len(self._projected)) for _ in range(resamples))
        return float(np.mean([np.sqrt(np.mean(np.square(gap))) for gap in gaps]))

    def measure(self, points: Floats) -> Estimate:
        projected = self._project(points)
        half_width: Floats | float = np.nan
        if len(points) >= 2 * GROUPS:
            # The replicates only give a spread, so a grid of quantiles is exact enough for them.
            groups, wanted = np.arange(len(points)) % GROUPS, _at_quantiles(self._reference)
            gaps = [_at_quantiles(np.sort(projected[groups != group], axis=0)) - wanted for group in range(GROUPS)]
            half_width = jackknife_margin(np.sqrt(np.mean(np.square(gaps), axis=(1, 2))))
        return around(self._distance(np.sort(projected, axis=0)), half_width, self.baseline, note=self._note)


def _at_quantiles(ordered: Floats) -> Floats:
    return np.asarray(ordered[(_QUANTILES * len(ordered)).astype(int)])


class WassersteinEvaluator:
    """The distance over all columns."""

    def __init__(self, halves: Halves) -> None:
        sites = halves.some_sites(5000, 12_500_000, "wasserstein sites")
        self._features = AlleleFeatures(halves.source, sites)
        reference, stand_ins = self._features.by_column(halves.yardstick), halves.stand_ins_for_yardstick
        directions = generator(halves.seed, "directions").normal(size=(reference.shape[1], _DIRECTIONS))
        directions /= np.linalg.norm(directions, axis=0)
        baseline = None if stand_ins is None else self._features.by_column(stand_ins)
        self.sliced = Sliced(reference, baseline, directions, halves.sampling_note(sites))

    def measure(self, synthetic: Cohort) -> Estimate:
        return self.sliced.measure(self._features.by_column(synthetic))


@remembered
def wasserstein_of(run: Run, control: Control) -> Estimate:
    return run.study.shared(WassersteinEvaluator).measure(run.genomes(control))
