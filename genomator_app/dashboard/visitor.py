"""Everything that belongs to one browser session. No cache is shared between visitors."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from cachetools import LRUCache

from genomator_app.dashboard.dataset import Dataset
from genomator_app.dashboard.demo_map import start_from_shipped
from genomator_app.dashboard.dials import DIALS, USUAL_PUBLISHED_N, Dials, dials_of
from genomator_app.dashboard.explorer import Explorer, Question
from genomator_app.dashboard.jobs import Job, Jobs, Result
from genomator_app.dashboard.look_alikes import LookAlikes
from genomator_app.dashboard.survey import Standings, Survey
from genomator_app.dashboard.workspace import Depth, Workspace
from genomator_core.cohort.split import halves
from genomator_core.cohort.summary import Summary, summarise
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import ACCURACY
from genomator_core.release.decision import Attempt, Terms
from genomator_core.saved.exploration import Exploration, Pin
from genomator_core.search.boundary import map_axes
from genomator_core.search.fallbacks import Fallback
from genomator_core.search.grid import grid
from genomator_core.search.ladders import Brief
from genomator_core.search.presets import local_preset, usual_reach
from genomator_core.study.pool import Point, Pool
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.support.workers import Workers
from genomator_core.verdict.assessment import as_hints
from genomator_core.verdict.judge import SEED, Judge, Judgement
from genomator_core.verdict.limits import EXAMPLE_LIMITS, LABEL_LIMITS, TRAIT_LIMITS, Limit
from genomator_core.verdict.measurements import SAVED, Measurement

MAX_PINS = 8
_FEWEST_FOR_LOCAL = 30  # source people: among fewer, most stretches have no pairs that two people carry


class Visitor:
    def __init__(self, dataset: Dataset, dials: Dials, workers: Workers, *, unset: bool = False) -> None:
        """While N, Z and the method are `unset`, they are those that suit each cohort."""
        self.dials, self.workers, self._unset = dials, workers, unset
        self._own_reach = dials.local  # or else it follows each cohort's linkage
        self.accuracy = ACCURACY  # ranks the settings that pass
        self.limits: tuple[Limit, ...] = EXAMPLE_LIMITS
        self.replacing = True  # whether a release replaces the genomes that are not cleared of exposing someone
        self.notes, self.terms, self.show_names = "", Terms(), False
        self.attempts: list[Attempt] = []  # every release of the visit, whatever its cohort
        self.messages: list[str] = []  # shown once, at the top of the next page
        self.edition = 0  # part of widgets' keys: raised to make them start afresh from this state
        self.errands: dict[str, tuple[Any, Job[Any]]] = {}
        self._workspaces: LRUCache[Hashable, Workspace] = LRUCache(2)
        self.pins: tuple[Pin, ...] = ()
        self.look_alikes = LookAlikes(dataset, workers)
        self.shared_draws: set[str] = set()  # of the noise, for each look-alike of the visit that was packed
        self._carried: dict[str, bool] = {}
        self.use(dataset)

    def use(self, dataset: Dataset) -> None:
        self.cancel_all_but(())
        for name in list(self.errands):
            self.drop_errand(name)
        self._workspaces.clear()
        self._suit_limits(dataset)
        self.terms = replace(self.terms, build="")  # another cohort may be on another
        self.dataset, self.cohort_jobs = dataset, Jobs(2)
        self.look_alikes = LookAlikes(dataset, self.workers)
        self.cohort_gone = False  # whether this one stands in for a cohort of the visitor's own, which was lost
        self.edition += 1
        source_size = dataset.cohort.take_people(halves(dataset.cohort, self.dials.seed)[0]).largest_cluster
        self._source_size = source_size
        self.largest_n = int(min(DIALS["n"].high, source_size))
        if not self._own_reach:
            self.dials = replace(self.dials, reach=usual_reach(dataset.cohort))
        if self._unset:
            enough = source_size >= _FEWEST_FOR_LOCAL
            opening = self.usual_local if enough else Genomator(min(Genomator().n, source_size))
            opening = next(iter(self.standings().passing(self.brief)), opening)
            self.dials = replace(self.dials, n=opening.n, z=opening.z, local=bool(opening.reach))
        self.set_dials({})

    def _suit_limits(self, dataset: Dataset) -> None:
        """Releasing labels or traits brings more limits. Those that mean nothing without them go again with them."""
        now = {"Labels": bool(dataset.cohort.quotas), "Traits": bool(dataset.cohort.traits)}
        for name, limits in (("Labels", LABEL_LIMITS), ("Traits", TRAIT_LIMITS)):
            if now[name] and not self._carried.get(name):
                added = tuple(limit for limit in limits if all(limit.key != each.key for each in self.limits))
                self.limits += added
                self.messages += [f"{name} are released, so this limit was added: {limit}." for limit in added]
            elif self._carried.get(name) and not now[name]:
                self.limits = tuple(limit for limit in self.limits if limit.key != limits[-1].key)
        self._carried = now

    @property
    def usual_local(self) -> Genomator:
        return local_preset(self._source_size, self.dials.reach, self.brief.narrow)

    @property
    def slider_n(self) -> int:
        """Where the slider for N ends."""
        return max(self.largest_n if self.dials.local else min(self.largest_n, USUAL_PUBLISHED_N), self.dials.n, 3)

    @property
    def untouched(self) -> bool:
        return self._unset

    def set_dials(self, values: Mapping[str, object]) -> None:
        self._unset &= not {"n", "z", "reach", "narrow"} & values.keys()
        before, (self.dials, refusals) = self.dials.reach, self.dials.updated(values)
        self._own_reach |= self.dials.reach != before
        self.messages += refusals
        if self.dials.n > self.largest_n:
            self.dials = replace(self.dials, n=self.largest_n)
            self.messages.append(
                f"N is lowered to {self.largest_n}: the source half of this cohort, or of its smallest label, has no "
                "more people than that."
            )

    def choose(self, settings: Genomator) -> None:
        self.set_dials(dials_of(settings))

    def grid(self, local: bool) -> list[Genomator]:
        reach, narrow = (self.dials.reach, self.brief.narrow) if local else (None, None)
        return grid(*map_axes(self._source_size, local, narrow), self.dials.min_distance, reach, narrow)

    @property
    def brief(self) -> Brief:
        dials = self.dials
        return Brief(self.limits, self.replacing, self.accuracy, dials.min_distance, dials.reach, dials.narrow or None)

    def question(self) -> Question:
        return Question(self.settings, tuple(self.grid(self.dials.local)), self.brief)

    def explore(self) -> Job[None]:
        survey, dataset, question = self.survey, self.dataset, self.question()
        return self.workspace.jobs.start(question, lambda control: Explorer(survey, dataset, question, control).run())

    @property
    def settings(self) -> Genomator:
        return self.dials.settings

    @property
    def workspace(self) -> Workspace:
        key = (self.dials.count, self.dials.seed)
        if key not in self._workspaces:
            self.cancel_all_but(())
            alike = (each.survey for each in self._workspaces.values() if each.count == self.dials.count)
            self._workspaces[key] = Workspace(next(alike, None) or self._new_survey(), self.dials.seed)
        workspace: Workspace = self._workspaces[key]
        return workspace

    def _new_survey(self) -> Survey:
        survey = Survey(Judge(self.dataset.cohort, 2 * self.dials.count, self.workers, self.dataset.history.counted))
        if self.dataset.simulated:
            start_from_shipped(survey)
        return survey

    @property
    def survey(self) -> Survey:
        return self.workspace.survey

    def standings(self, only: Iterable[Genomator] | None = None) -> Standings:
        return self.survey.standings(self.limits, self.replacing, only)

    def figures(self) -> Point:
        """Of the current dials, as far as they are measured."""
        return self.standings([self.settings]).point(self.settings)

    def verdict(self) -> Judgement | None:
        return self.survey.judge.known(self.settings, self.limits, self.replacing)

    def best(self) -> tuple[Depth, Pool]:
        return self.workspace.best(self.settings, self.limits)

    def measure(self, key: Hashable, work: Callable[[Trial, Control], Result], *, live: bool = False) -> Job[Result]:
        """A job on one synthetic cohort of the current dials: of the whole cohort once that is ready, unless the
        work is too slow for anything but the `live` preview."""
        workspace, settings, (depth, pool) = self.workspace, self.settings, self.best()
        if live or workspace.seed != SEED:
            pool = workspace.pool(settings, Depth.QUICK if live else depth)
        return workspace.jobs.start((key, settings, pool.preview), partial(work, pool.first))

    def pooled(self, key: Hashable, work: Callable[[Pool, Control], Result]) -> Job[Result]:
        """A job on the most thorough measurement of the current dials that is ready. By its end, `figures` has each."""
        survey, settings, pool = self.survey, self.settings, self.best()[1]

        def with_figures(control: Control) -> Result:
            pool.first.synthetic(control)
            survey.glance(settings, control, thorough=True)
            return work(pool, control)

        return self.workspace.jobs.start((key, settings, pool.preview, len(pool.trials)), with_figures)

    def verdicts(self, settings: Sequence[Genomator], after: Sequence[Job[Any]] = ()) -> Job[list[Judgement]]:
        survey, limits, replacing = self.survey, self.limits, self.replacing

        def work(control: Control) -> list[Judgement]:
            shares = ((done / len(settings), (done + 1) / len(settings)) for done in range(len(settings)))
            parts = (control.part("Judging", *share) for share in shares)
            return [survey.settle(one, limits, replacing, part) for one, part in zip(settings, parts, strict=True)]

        return self.workspace.jobs.start(("verdicts", tuple(settings), limits, replacing), work, after)

    def take(self, way: Fallback, dataset: Dataset) -> None:
        """Switch to a smaller release, of this dataset. The verdict comes along, since it would be the same again."""
        if dataset is not self.dataset:
            self.use(dataset)
        self.set_dials({"genomes": way.genomes})
        self.choose(way.judgement.settings)
        judge = self.survey.judge
        judge.measured.add([Measurement(SAVED, way.judgement.point)])
        judge.recall([way.judgement.point], self.limits, self.replacing)
        self.messages.append(f"The release is now {way}." + " The Data page undoes the region." * bool(way.region))

    def summary(self) -> Job[Summary]:
        cohort = self.dataset.cohort
        return self.cohort_jobs.start("summary", lambda control: summarise(cohort, control))

    def cancel_all_but(self, wanted: tuple[Job[Any], ...]) -> None:
        self.look_alikes.jobs.cancel_all_but(wanted)
        for workspace in list(self._workspaces.values()):
            workspace.cancel_all_but(wanted)

    def errand(
        self, name: str, key: Hashable, work: Callable[[Control], Result], after: Sequence[Job[Any]] = ()
    ) -> Job[Result]:
        """A job that the visitor asked for, which outlasts a change of page. There is one to a name."""
        if name not in self.errands or self.errands[name][0] != key:
            self.drop_errand(name)
            self.errands[name] = key, Job(work, after)
        return self.errands[name][1]

    def drop_errand(self, name: str) -> None:
        if errand := self.errands.pop(name, None):
            errand[1].cancel()

    def name_of(self, sample: str, number: int) -> str:
        """Pages are shown in meetings, so real names appear only when asked for."""
        return sample if self.show_names else f"Person {number + 1}"

    def pin(self, note: str) -> None:
        """With no note, a setting that is pinned already keeps the one that it has."""
        note = note or next((pin.note for pin in self.pins if pin.settings == self.settings), "")
        others = tuple(pin for pin in self.pins if pin.settings != self.settings)
        if len(others) >= MAX_PINS:
            self.messages.append(f"There is room for {MAX_PINS} pins. Remove one first.")
        else:
            self.pins = (*others, Pin(self.settings, note))

    def exploration(self) -> Exploration:
        workspace, standings = self.workspace, self.standings()
        saved = Exploration(
            self.dataset.cohort.digest,
            self.dataset.filters,
            workspace.count,
            workspace.seed,
            workspace.previewed,
            self.limits,
            self.pins,
            tuple(standings.points.values()),
            context_digest=self.dataset.cohort.context_digest,
            replacing=self.replacing,
        )
        if workspace.judge.earlier:  # it does not name those releases, so nothing in it may pass for final
            return replace(
                saved, points=tuple(replace(each, metrics=as_hints(each.metrics, False)) for each in saved.points)
            )
        verdicts = tuple(verdict.point for verdict in standings.verdicts.values())
        return replace(saved, confirmations=verdicts, measurements=workspace.judge.measured.all())

    def restore(self, saved: Exploration) -> None:
        """Limits and pins always come back; results only where they would be measured the same again."""
        self.limits, self.pins = saved.limits, saved.pins
        self.replacing = saved.replacing if saved.confirmations or saved.measurements else self.replacing
        self.edition += 1
        dataset = self.dataset
        try:
            dataset = dataset if saved.filters == dataset.filters else dataset.filtered(saved.filters, Control())
            same_cohort = dataset.cohort.digest == saved.cohort_digest
        except InputError:
            same_cohort = False
        if not same_cohort:
            self.messages.append(
                "This exploration was made on a different cohort. Its limits and pins are restored, but not its "
                "results. To see those, load its cohort on the Data page and open it again."
            )
            return
        if dataset is not self.dataset:
            self.use(dataset)
        self.set_dials({"count": saved.count, "seed": saved.seed})
        if saved.points:
            last = saved.points[-1].settings
            self.set_dials({"min_distance": last.min_distance})
            local = [(each.settings.reach, each.settings.narrow or 0) for each in saved.points if each.settings.reach]
            reach, narrow = max(local, key=local.count, default=(self.dials.reach, self.dials.narrow))
            self.dials = replace(self.dials, reach=int(min(reach, DIALS["reach"].high)), narrow=narrow)
        workspace = self.workspace
        if saved.still_holds(workspace.cohort, workspace.count, workspace.seed):
            workspace.survey.recall(saved)
        else:
            self.messages.append(
                "The saved results were measured in another way than this page measures, so they are measured again."
            )
