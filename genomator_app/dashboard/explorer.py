"""Fills in Tune's map while the visitor works: always what they would want to know next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from genomator_app.dashboard.dataset import Dataset
from genomator_app.dashboard.dials import DIALS
from genomator_app.dashboard.survey import Advice, Standings, Survey
from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.search.boundary import Cell, Certainty, Outcome, cells_of, next_to_measure
from genomator_core.search.fallbacks import attack_limit, feasible_alternative_for_study, find_obstacle
from genomator_core.search.ladders import Brief
from genomator_core.search.recommendation import search_for_setting
from genomator_core.support.control import Control
from genomator_core.support.workers import cores
from genomator_core.verdict.limits import promising

# Before any verdict. Risk turns mostly on Z, so few cells are attacked; error turns on both, and is cheap to measure.
_ATTACKED_ON_THE_PATH, _DRAWN_FIRST, _ATTACKED_FIRST = 3, 14, 5
_NEAR = 1.1  # of a limit: one split can overstate a figure by as much, so such a cell is judged too


@dataclass(frozen=True)
class Question:
    settings: Genomator
    grid: tuple[Genomator, ...]
    brief: Brief


class Explorer:
    """Whatever the survey has already costs nothing, so a moved slider simply starts a new explorer."""

    def __init__(self, survey: Survey, dataset: Dataset, question: Question, control: Control) -> None:
        self._survey, self._dataset, self._control = survey, dataset, control
        self._settings, self._grid, self._brief = question.settings, question.grid, question.brief

    def run(self) -> None:
        survey, settings, limits = self._survey, self._settings, self._brief.limits
        feasible = survey.glance(settings, self._stage(f"Measuring {settings.label}"), thorough=True, attacks=False)
        if feasible:
            self._glance("Trying the attacks", [settings], also=[self._look_for_obstacle])
        else:
            self._together("Looking for a setting that works", [self._find_alternative, self._look_for_obstacle])
        path = sorted({replace(settings, z=one.z) for one in self._grid}, key=lambda one: abs(one.z - settings.z))
        self._glance("Following it as Z varies", path, attacks=False)
        if limits:
            self._fill(_ATTACKED_ON_THE_PATH, among=path)
            self._fill(_DRAWN_FIRST, attacks=False)
            self._fill(_ATTACKED_FIRST)
            if promising(self._standings().point(settings).metrics, limits):
                self._settle(settings)
            self._recommend()
        if feasible:
            self._settle(settings)
        self._fill(len(self._grid))
        # The search, or a saved exploration, can leave a cell with figures and no picture.
        self._glance("Filling in the map", [one for one in self._grid if one not in survey.pictures])
        while limits and (doubtful := self._doubtful()):
            self._settle(doubtful)

    def _stage(self, name: str) -> Control:
        self._control.report(name, 0, 1)
        return self._control.part(name, 0, 1)

    def _together(self, stage: str, tasks: Sequence[Callable[[Control], object]]) -> None:
        """Most of one setting's attacks keep only one core busy."""
        control = self._stage(stage)
        for done, _ in enumerate(
            self._survey.judge.workers.map(lambda _, task, own: task(own), None, tasks, control), 1
        ):
            control.report("", done, len(tasks))

    def _glance(
        self,
        stage: str,
        settings: Sequence[Genomator],
        *,
        attacks: bool = True,
        also: Sequence[Callable[[Control], object]] = (),
    ) -> None:
        def task(one: Genomator) -> Callable[[Control], object]:
            return lambda control: self._survey.glance(one, control, thorough=one == self._settings, attacks=attacks)

        self._together(stage, [*map(task, settings), *also])

    def _standings(self) -> Standings:
        return self._survey.standings(self._brief.limits, self._brief.replacing)

    def _cells(self) -> dict[Genomator, Cell]:
        standings = self._standings()
        return cells_of(self._grid, standings.points, standings.verdicts, self._brief.limits)

    def _find_alternative(self, control: Control) -> None:
        survey, settings = self._survey, self._settings
        if settings not in survey.alternatives:
            found = feasible_alternative_for_study(survey.judge.preview, settings, int(DIALS["n"].high), control)
            survey.alternatives = survey.alternatives | {settings: found}

    def _look_for_obstacle(self, control: Control) -> None:
        survey, limit = self._survey, attack_limit(self._brief.limits)
        if limit and limit not in survey.obstacles and not self._standings().passing(self._brief):
            survey.obstacles = survey.obstacles | {limit: find_obstacle(survey.scaling, limit, control)}

    def _fill(self, wanted: int, *, attacks: bool = True, among: Sequence[Genomator] = ()) -> None:
        """Until so many of the grid are measured, or none is left."""
        survey, tried = self._survey, set[Genomator]()
        while True:
            known = tried if attacks else tried | survey.pictures.keys()
            done = [one for one in self._grid if one in known or survey.has_glanced(one)]
            if len(done) >= wanted:
                return
            cells = {one: cell for one, cell in self._cells().items() if one in (among or self._grid)}
            if not (batch := next_to_measure(cells, done, cores())):
                return
            self._glance("Filling in the map", batch, attacks=attacks)
            tried.update(batch)

    def _settle(self, settings: Genomator) -> None:
        self._survey.settle(
            settings, self._brief.limits, self._brief.replacing, self._stage(f"Judging {settings.label}")
        )

    def _recommend(self) -> None:
        survey, brief, dataset = self._survey, self._brief, self._dataset
        latest = dataset

        def narrow(region: str) -> Cohort:
            nonlocal latest
            latest = dataset.filtered(replace(dataset.filters, region=region), self._control.silent())
            return latest.cohort

        if brief not in survey.advice:
            also = self._standings().passing(brief)[:1]
            found = search_for_setting(survey.judge, brief, narrow, self._control, also=also)
            survey.advise(brief, Advice(found, latest if found.fallback and found.fallback.region else dataset))
        for best in self._standings().passing(brief)[:1]:
            self._glance("Drawing the recommended setting", [best])
            self._settle(best)

    def _doubtful(self) -> Genomator | None:
        """The cell with no verdict that is nearest to the boundary, of those that may pass."""
        cells = {
            one: abs(cell.used - 1)
            for one, cell in self._cells().items()
            if cell.certainty != Certainty.JUDGED and (cell.outcome == Outcome.OPEN or cell.used <= _NEAR)
        }
        return min(cells, key=cells.__getitem__, default=None)
