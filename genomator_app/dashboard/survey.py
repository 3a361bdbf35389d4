"""All that one visitor has measured of a cohort, for one number of genomes. Every page reads its figures here."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from genomator_app.dashboard.dataset import Dataset
from genomator_app.dashboard.pictures import Backdrop, Picture, backdrop_of, picture_of
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import METRICS
from genomator_core.saved.exploration import Exploration
from genomator_core.search.fallbacks import Obstacle
from genomator_core.search.ladders import Brief
from genomator_core.search.recommendation import Recommendation, ranked
from genomator_core.study.pool import Point
from genomator_core.study.scaling import Scaling
from genomator_core.study.study import SPLITS
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError
from genomator_core.support.memo import Memo
from genomator_core.verdict.assessment import Assessment, assess, best_figures
from genomator_core.verdict.judge import Judge, Judgement
from genomator_core.verdict.limits import Limit
from genomator_core.verdict.measurements import GLANCE, SAVED, Measurement
from genomator_core.verdict.screening import AS_MADE

# Exposure on the paper's small draws is no figure of a release.
FIGURES = tuple(key for key, metric in METRICS.items() if not metric.scope)
PANEL_FIGURES = ("pca_wasserstein", "ld_error_percent", "private_rate", "fictitious_rate")
_QUICK = (*PANEL_FIGURES, AS_MADE.key, "heterozygosity_error", "uncommon_allele_loss")
_MOST_PICTURES = 200
_MOST_ADVICE = 4  # each can hold a cohort


@dataclass(frozen=True)
class Advice:
    found: Recommendation
    dataset: Dataset  # that any smaller release is of


@dataclass(frozen=True)
class Standings:
    """The measured settings by one set of limits."""

    points: dict[Genomator, Point]
    verdicts: dict[Genomator, Judgement]
    limits: Sequence[Limit]
    replacing: bool

    def point(self, settings: Genomator) -> Point:
        return self.points.get(settings) or Point(settings)

    def assessment(self, settings: Genomator) -> Assessment:
        verdict = self.verdicts.get(settings)
        return assess(self.point(settings), verdict.point if verdict else None, self.limits, self.replacing)

    def passing(self, brief: Brief) -> list[Genomator]:
        """The most accurate first."""
        found = (one for one, verdict in self.verdicts.items() if verdict.passed and brief.limits)
        points = (self.points[one] for one in found if one.min_distance == brief.min_distance)
        return [point.settings for point in ranked(points, brief.accuracy)]


class Survey:
    """Its dictionaries are replaced, never changed in place: a page may be reading them."""

    def __init__(self, judge: Judge) -> None:
        self.judge, self._memo = judge, Memo()
        self.backdrop: Backdrop | None = None
        self.pictures: dict[Genomator, Picture] = {}
        self.alternatives: dict[Genomator, Genomator | None] = {}  # to settings that cannot be met
        self.obstacles: dict[Limit, Obstacle | None] = {}
        self.advice: dict[Brief, Advice] = {}

    @property
    def scaling(self) -> Scaling:
        return self._memo.get("scaling", lambda: Scaling([self.judge.split(number) for number in range(SPLITS)]))

    def standings(self, limits: Sequence[Limit], replacing: bool, only: Iterable[Genomator] | None = None) -> Standings:
        judge = self.judge
        wanted = judge.measured.settings if only is None else list(only)
        # Verdicts first: one that came in between would otherwise stand beside older figures.
        verdicts = {one: verdict for one in wanted if (verdict := judge.known(one, limits, replacing))}
        return Standings(
            {one: best_figures(judge, one, limits, replacing) for one in wanted}, verdicts, limits, replacing
        )

    def has_glanced(self, settings: Genomator) -> bool:
        point = self.judge.measured.of(settings).get(GLANCE)
        return point is not None and (not point.feasible or point.metrics.keys() >= {*FIGURES, AS_MADE.key})

    def glance(self, settings: Genomator, control: Control, *, thorough: bool = False, attacks: bool = True) -> bool:
        """Returns whether it can be generated. The panels go first: the `attacks` take three times as long."""
        judge = self.judge
        try:
            judge.glance(settings, _QUICK, control, thorough=thorough)
            if settings not in self.pictures:
                trial = judge.glanced(settings, thorough=thorough)
                self.backdrop = self.backdrop or backdrop_of(trial, control)
                self.pictures = dict([*self.pictures.items(), (settings, picture_of(trial, control))][-_MOST_PICTURES:])
            if attacks:
                judge.glance(settings, FIGURES, control, thorough=thorough)
        except InfeasibleError:
            return False
        return True

    def rehearse(self, settings: Genomator, limits: Sequence[Limit], control: Control) -> int:
        """Every figure, on as many splits as the limits call for, which it returns."""
        splits = self.judge.decisive(settings, limits, control)[0]
        for each in sorted({SPLITS, splits}):  # other limits may call for fewer
            self.judge.rehearsed(settings, FIGURES, each, control)
        return splits

    def settle(self, settings: Genomator, limits: Sequence[Limit], replacing: bool, control: Control) -> Judgement:
        """The verdict, and the figures that it had no need of."""
        verdict = self.judge.judge(settings, limits, replacing, control)
        if verdict.point.feasible:
            with suppress(InfeasibleError):
                self.rehearse(settings, limits, control)
        return verdict

    def advise(self, brief: Brief, advice: Advice) -> None:
        self.advice = dict([*self.advice.items(), (brief, advice)][-_MOST_ADVICE:])

    def recall(self, saved: Exploration) -> None:
        """Take in results that still hold. An exploration does not name earlier releases, so with those its figures
        are only hints."""
        if saved.measurements and not self.judge.earlier:
            self.judge.measured.add(saved.measurements)
        else:
            self.judge.measured.add(Measurement(SAVED, point) for point in (*saved.points, *saved.confirmations))
        if not self.judge.earlier:
            self.judge.recall(saved.confirmations, saved.limits, saved.replacing)
