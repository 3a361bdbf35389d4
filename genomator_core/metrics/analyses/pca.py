"""Population structure: principal components fitted on the source."""

from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.analyses.features import AlleleFeatures
from genomator_core.metrics.analyses.run import Halves, Run
from genomator_core.metrics.analyses.wasserstein import Sliced
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import derive, generator

COMPONENTS = 6
_RESAMPLES = 24
_ANGLES = np.arange(32) * np.pi / 32  # in a plane, even steps beat random directions
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


@dataclass(frozen=True, eq=False)
class Pca:
    distance: Estimate
    synthetic: Floats  # genomes × components
    real: Floats  # the holdout, or the source where there is none
    real_populations: tuple[str, ...] | None
    explained: Floats  # each component's share of the variance


class PcaEvaluator:
    def __init__(self, halves: Halves) -> None:
        from sklearn.decomposition import PCA

        sites = halves.some_sites(5000, 25_000_000, "pca sites")
        self._features = AlleleFeatures(halves.source, sites)
        dosages = self._features.dosages(halves.source)
        fitted = min(COMPONENTS, *dosages.shape)
        self._mean = dosages.mean(axis=0)
        self._axes, self._explained = np.zeros((dosages.shape[1], COMPONENTS)), np.zeros(COMPONENTS)
        if np.ptp(dosages, axis=0).any():
            model = PCA(fitted, svd_solver="randomized", random_state=derive(halves.seed, "pca") % 2**32).fit(dosages)
            self._axes[:, :fitted], self._explained[:fitted] = model.components_.T, model.explained_variance_ratio_
        self.source_points = (dosages - self._mean) @ self._axes
        self._real, self._populations = self.project(halves.yardstick), halves.yardstick.populations
        self.sliced = Sliced(self._real[:, :2], None, _DIRECTIONS, halves.sampling_note(sites))
        if halves.holdout:
            # One split's source against its holdout moves several times over with the split. And the components fit
            # the source's noise, which would set it apart from strangers. So the holdout is resampled against itself.
            random = generator(halves.seed, "ancestry baseline")
            self.sliced.baseline = self.sliced.by_chance(min(halves.count, halves.holdout.size), _RESAMPLES, random)

    def project(self, cohort: Cohort) -> Floats:
        return np.asarray(self._features.dosages(cohort) @ self._axes - self._mean @ self._axes)

    def measure(self, synthetic: Cohort) -> Pca:
        points = self.project(synthetic)
        return Pca(self.sliced.measure(points[:, :2]), points, self._real, self._populations, self._explained)


@remembered
def pca_of(run: Run, control: Control) -> Pca:
    """The genomes and the holdout on the source's principal components (Patterson et al. 2006), with the distance
    between the two clouds.
    """
    return run.study.shared(PcaEvaluator).measure(run.genomes(control))
