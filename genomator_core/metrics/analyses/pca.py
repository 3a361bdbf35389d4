"""Population structure: principal components fitted on the source."""

from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.split import halves as split_rows
from genomator_core.metrics.analyses.features import AlleleFeatures
from genomator_core.metrics.analyses.halves import Halves
from genomator_core.metrics.analyses.run import Run
from genomator_core.metrics.analyses.wasserstein import Sliced
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import derive, generator, sample

COMPONENTS = 6
_SITES = (5000, 25_000_000, "pca sites")
_BASELINE_SPLITS = 40
_BASELINE_ROWS = 3000
_POWER_STEPS = 8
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

        sites = halves.some_sites(*_SITES)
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
        stand_ins = halves.stand_ins_for_yardstick
        baseline = None if stand_ins is None else self.project(stand_ins)[:, :2]
        self.sliced = Sliced(self._real[:, :2], baseline, _DIRECTIONS, halves.sampling_note(sites))

    def project(self, cohort: Cohort) -> Floats:
        return np.asarray(self._features.dosages(cohort) @ self._axes - self._mean @ self._axes)

    def measure(self, synthetic: Cohort) -> Pca:
        points = self.project(synthetic)
        return Pca(self.sliced.measure(points[:, :2]), points, self._real, self._populations, self._explained)


@remembered
def pca_of(run: Run, control: Control) -> Pca:
    return run.study.shared(PcaEvaluator).measure(run.genomes(control))


@remembered
def typical_distance(halves: Halves, control: Control) -> float | None:
    """The real people's distance, averaged over many splits: on one, it moves several times over. Each split has
    its own components, found from the people's products with each other. None where those would be too many."""
    cohort = halves.cohort
    if halves.everyone is None or cohort.size > 2 * _BASELINE_ROWS:
        return None
    dosages = AlleleFeatures(halves.source, halves.some_sites(*_SITES)).dosages(cohort)
    dosages = np.round(dosages * 8).astype(np.float32)  # whole numbers, so that the products are exact
    gram, distances = dosages @ dosages.T / 64, []
    for number in range(_BASELINE_SPLITS):
        control.check()
        seed = derive(halves.seed, f"ancestry baseline {number}")
        source, holdout = split_rows(cohort, seed)
        cross = gram[:, source].astype(float)
        cross -= cross[source].mean(axis=0)
        cross -= cross.mean(axis=1, keepdims=True)
        own, axes = cross[source], generator(seed, "axes").standard_normal((len(source), COMPONENTS))
        for _ in range(_POWER_STEPS):
            axes = np.linalg.qr(own @ axes)[0]
        values, vectors = np.linalg.eigh(axes.T @ own @ axes)
        points = cross @ (axes @ vectors[:, -2:] / np.sqrt(np.maximum(values[-2:], 1e-6)))
        stand_ins = source[sample(len(source), halves.count, seed, "stand-ins")]
        distances.append(Sliced(points[holdout], points[stand_ins], _DIRECTIONS).baseline or 0.0)
    return round(float(np.mean(distances)), 4)
