"""A look-alike's release. Its `share/` turns on the cohort through the noisy values alone: it has no measured figure,
and no verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import ENGINE_VERSION
from genomator_core.engine.synthetic import Synthetic
from genomator_core.look_alike.budget import Budget
from genomator_core.look_alike.generator import LookAlike, what_was_lost
from genomator_core.look_alike.making import Recipe, make
from genomator_core.look_alike.steering import Steering
from genomator_core.reading.read import Origin
from genomator_core.release.bundle import now, versions, write_folders
from genomator_core.release.decision import Decision
from genomator_core.release.earlier import History
from genomator_core.release.release import without
from genomator_core.release.share import Promise
from genomator_core.saved.look_alike import SavedLookAlike
from genomator_core.saved.record import Record
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.output import StrPath
from genomator_core.support.seeds import fresh_seed
from genomator_core.verdict.judge import require_passed
from genomator_core.verdict.limits import Check, Limit
from genomator_core.verdict.look_alike import LookAlikeJudge, LookAlikeJudgement


@dataclass(frozen=True, eq=False)
class LookAlikeRelease:
    """It answers to the same names as a `Release`."""

    judge: LookAlikeJudge
    verdict: LookAlikeJudgement
    steering: Steering
    recipe: Recipe
    synthetic: Synthetic
    history: History
    remarks: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join(
            [
                str(self.budget) if self.verdict.proven else "There is no proof for the sum.",
                *(each.line for each in self.checks),
            ]
        )

    @property
    def source(self) -> Cohort:
        return self.judge.cohort

    @property
    def settings(self) -> LookAlike:
        return self.verdict.look_alike

    @property
    def budget(self) -> Budget:
        """With that of the earlier look-alikes."""
        return self.judge.total(self.settings)

    @property
    def limits(self) -> tuple[Limit, ...]:
        return self.verdict.limits

    @property
    def checks(self) -> tuple[Check, ...]:
        return self.verdict.checks

    @property
    def broken(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if not check.passed)

    @property
    def figures(self) -> dict[str, Estimate]:
        return self.verdict.point.metrics

    @property
    def warnings(self) -> tuple[str, ...]:
        return (
            *self.remarks,
            *self.verdict.warnings,
            *what_was_lost(self.steering, self.source),
            *self.history.warnings,
        )


def make_look_alike(
    judge: LookAlikeJudge,
    verdict: LookAlikeJudgement,
    seed: int | None,
    history: History,
    control: Control,
    steering: Steering | None = None,
) -> LookAlikeRelease:
    """Under fresh noise, unless an earlier `steering` of the same cohort at the same bound is given."""
    method, seed = verdict.look_alike, fresh_seed() if seed is None else seed
    steering = steering or method.steer(judge.cohort, control)
    recipe = method.recipe(steering, judge.cohort)
    genomes = make(recipe, method.panel.people, judge.genomes, seed, judge.workers, control)
    return LookAlikeRelease(judge, verdict, steering, recipe, Synthetic(genomes, seed), history)


def promise_of(release: LookAlikeRelease, decision: Decision) -> Promise:
    """The owner's words keep any sample names: taking those out would show which words are names."""
    method, terms, seed = release.settings, decision.terms, [str(release.synthetic.seed)]
    return Promise(
        str(method.budget),
        str(release.budget) if release.judge.spent else "",
        not release.verdict.proven,
        method.public.size,
        {name: without(seed, text) for name, text in terms.named.items()},
        without(seed, terms.build.strip()) or method.public.build,
        decision.plink,
    )


def _record_of(release: LookAlikeRelease, origin: Origin, override: str | None, sha256: str) -> Record:
    method, recipe, genomes, public = (
        release.settings,
        release.recipe,
        release.synthetic.cohort,
        Origin.of(release.settings.public),
    )
    saved = SavedLookAlike(
        method.auc_bound,
        public.inputs,
        public.filters,
        method.public.digest,
        release.steering,
        recipe.groups,
        recipe.weights,
        recipe.quotas,
    )
    return Record(
        now(),
        origin.inputs,
        origin.filters,
        release.source.digest,
        recipe.settings,
        release.synthetic.seed,
        ENGINE_VERSION,
        versions(),
        release.limits,
        override,
        sha256,
        genomes.digest,
        release.source.samples,
        [[] for _ in genomes.samples],
        sites=len(genomes.sites),
        earlier=release.history.listed,
        trait_model=recipe.traits,
        traits_digest=genomes.traits.digest if genomes.traits else None,
        rho=method.budget.rho,
        draw=release.steering.draw,
        look_alike=saved,
    )


def write_look_alike(
    folder: StrPath,
    release: LookAlikeRelease,
    origin: Origin,
    decision: Decision,
    render_review: Callable[[LookAlikeRelease, Decision, str], str],
    control: Control,
    *,
    force: bool = False,
    inputs: Iterable[StrPath] = (),
) -> None:
    def private(sha256: str) -> tuple[Record, str]:
        record = _record_of(release, origin, decision.override if release.broken else None, sha256)
        return record, render_review(release, decision, sha256)

    require_passed(release.checks, decision.override)
    write_folders(folder, release.synthetic.cohort, promise_of(release, decision), private, control, force, inputs)
