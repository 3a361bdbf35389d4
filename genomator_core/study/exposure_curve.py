"""The exposure curve: risk against Z at one N, with the accuracy that it costs (the paper's Figure 5)."""

from dataclasses import dataclass, replace

from genomator_core.cohort.split import some_people
from genomator_core.engine.genomator import Genomator, Hasty
from genomator_core.metrics.analyses.ld import contiguous_sites
from genomator_core.metrics.analyses.wasserstein import wasserstein_of
from genomator_core.metrics.exposure_risk import drawn_from, exposure_of
from genomator_core.reverse.exposure import ITERATIONS, SITES, Exposure, people_drawn
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import Memo
from genomator_core.support.seeds import sample
from genomator_core.support.workers import Threads, Workers

Z_VALUES = (0.0, 1.0, 2.0, 3.0, 4.0, 6.0, 10.0, 20.0)
_FINE_Z_VALUES = (0.25, 0.5)  # added where even Z = 1 cannot be met
_GENOMES = 100


@dataclass(frozen=True)
class CurvePoint:
    exposure: Exposure
    wasserstein: Estimate  # of 100 genomes from one draw of the exposure test's size


class Curve:
    def __init__(self, study: Study, iterations: int = ITERATIONS) -> None:
        self._study, self._iterations, self._memo = study, iterations, Memo()

    def _small_study(self, people: int, local: bool) -> Study:
        cohort, seed, total = drawn_from(self._study.cohort), self._study.seed, len(self._study.cohort.sites)
        some = some_people(cohort, 2 * people, seed, "curve people")
        sites = contiguous_sites(total, SITES, seed) if local else sample(total, SITES, seed, "curve sites")
        return Study.of(some.take_sites(sites), _GENOMES, seed)

    def point(self, settings: Genomator, control: Control) -> CurvePoint:
        settings = replace(settings, min_distance=min(settings.min_distance, 1), min_separation=0)
        return self._memo.get(settings, lambda: self._measure(settings, control))

    def _measure(self, settings: Genomator, control: Control) -> CurvePoint:
        exposure, people = exposure_of(self._study, settings, control, self._iterations), people_drawn(settings.n)
        kind = people, bool(settings.reach)
        small, distance = self._memo.get(kind, lambda: self._small_study(*kind)), Estimate()
        if exposure.genomes and settings.n <= small.source.size:
            try:
                distance = wasserstein_of(Trial(small, Hasty.of(settings)), control)
            except InfeasibleError as error:
                distance = Estimate(note=str(error))
        return CurvePoint(exposure, distance)

    def around(self, settings: Genomator, control: Control, workers: Workers | None = None) -> list[CurvePoint]:
        """The usual values of Z and the settings' own, up to the first that cannot be met."""
        points, wanted = [], [replace(settings, z=z) for z in sorted({*Z_VALUES, settings.z})]
        for point in (workers or Threads(1)).map(curve_point, self, wanted, control):
            points.append(point)
            if not point.exposure.genomes and point.exposure.z >= settings.z:
                break
        if not self.point(replace(settings, z=Z_VALUES[1]), control).exposure.genomes:
            points += [self.point(replace(settings, z=z), control) for z in _FINE_Z_VALUES if z != settings.z]
        return sorted(points, key=lambda point: point.exposure.z)


def curve_point(curve: Curve, settings: Genomator, control: Control) -> CurvePoint:
    return curve.point(settings, control)
