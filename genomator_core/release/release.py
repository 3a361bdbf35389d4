"""A release: the whole cohort at one setting, with the evidence about it."""

import re
from dataclasses import dataclass, field, replace

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.distance import nearest
from genomator_core.cohort.summary import Summary, summarise
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Synthetic
from genomator_core.metrics.analyses.proximity import Copies, copies, neighbour_distances
from genomator_core.metrics.analyses.verification import Verification, verify_matched
from genomator_core.metrics.catalogue import METRICS
from genomator_core.release.earlier import History
from genomator_core.reverse.reversal import Reversal
from genomator_core.study.exposure_curve import Curve, CurvePoint
from genomator_core.study.pool import Evaluation, Pool
from genomator_core.study.study import SPLITS
from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError, InfeasibleError, InputError
from genomator_core.support.estimate import Estimate
from genomator_core.support.seeds import derive, fresh_seed
from genomator_core.support.workers import Workers
from genomator_core.verdict.dry_runs import EXPOSURE, OWN_KEYS, own_figures
from genomator_core.verdict.judge import Judge
from genomator_core.verdict.limits import DRY_RUN, REHEARSAL, RELEASED, Check, Limit, check_limits
from genomator_core.verdict.screening import REVERSE_SITES, Screened, screen


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """The same setting on half of the people, measured against the other half, over several splits."""

    pool: Pool
    evaluation: Evaluation
    curve: list[CurvePoint]


@dataclass(frozen=True, eq=False)
class Release:
    source: Cohort
    summary: Summary
    settings: Genomator
    # The released genomes, and what was measured on them.
    screened: Screened
    copies: Copies
    verification: Verification
    own: dict[str, Estimate]
    replacing: bool
    # The setting's own evidence, which is the same under every seed. The limits decide how far it is measured, so a
    # release answers for no others until it is `judged` again.
    limits: tuple[Limit, ...] = ()
    rehearsal: Rehearsal | None = None
    failed_forecasts: dict[str, Estimate] = field(default_factory=dict)  # the dry runs' figures that broke their limits
    history: History = field(default_factory=History)
    together: dict[str, Estimate] = field(default_factory=dict)  # the figures that add up, with the earlier releases
    unmeasured: tuple[str, ...] = ()  # why any of it is missing

    @property
    def warnings(self) -> tuple[str, ...]:
        rehearsed = self.rehearsal.evaluation.warnings if self.rehearsal else ()
        return (
            *self.unmeasured,
            *self.history.warnings,
            *self.synthetic.warnings,
            *self.summary.warnings,
            *(f"In the rehearsal: {warning}" for warning in rehearsed),
        )

    @property
    def synthetic(self) -> Synthetic:
        return self.screened.synthetic

    @property
    def reversal(self) -> Reversal:
        return self.screened.reversal

    @property
    def figures(self) -> dict[str, Estimate]:
        """Those that the verdict is on."""
        return self.figures_alone | self.together

    @property
    def figures_alone(self) -> dict[str, Estimate]:
        """Each from the released genomes, where it can be."""
        rehearsed = self.rehearsal.evaluation.metrics if self.rehearsal else {}
        return rehearsed | self.own | {"copy_rate": self.copies.rate, EXPOSURE: self.screened.exposure}

    @property
    def checks(self) -> tuple[Check, ...]:
        """The released genomes must pass, and so must the dry runs: a setting that fails is not saved by a lucky
        seed."""

        def placed(check: Check) -> Check:
            limit = check.limit
            if check.passed and limit.key in self.failed_forecasts:
                return Check(limit, self.failed_forecasts[limit.key], DRY_RUN)
            return replace(check, where=RELEASED if limit.metric.of_release else REHEARSAL)

        return tuple(map(placed, check_limits(self.figures, self.limits)))

    @property
    def broken(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if not check.passed)

    @property
    def caveats(self) -> tuple[str, ...]:
        """What the verdict on exposure does not establish."""
        if self.reversal.all_sites or all(limit.key != EXPOSURE for limit in self.limits):
            return ()
        return (
            f"The exposure limit was tested on parts of the genome only: no genome of more than {REVERSE_SITES:,} "
            "sites can be cleared under the published method, so each counts as exposing. Release fewer sites, or "
            "decide without this limit.",
        )

    def without_names(self, text: str) -> str:
        """Free text with the cohort's sample names and the seed taken out. Short numbers are left alone."""
        secrets = {*self.source.samples, *(self.source.owners or ()), str(self.synthetic.seed)}
        folded = text.casefold()
        found = [each for each in secrets if each.casefold() in folded and not (each.isdigit() and len(each) < 5)]
        for secret in sorted(found, key=len, reverse=True):
            text = re.sub(rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])", "[removed]", text, flags=re.IGNORECASE)
        return text


def make_release(
    source: Cohort,
    settings: Genomator,
    count: int,
    seed: int | None,
    workers: Workers,
    control: Control,
    *,
    limits: tuple[Limit, ...] = (),
    replacing: bool = False,
    history: History | None = None,
    judge: Judge | None = None,
) -> Release:
    """Generate from all people and all sites, under a fresh secret seed unless one is given. The `limits` decide how
    far the setting is measured. A `judge` of the same cohort, count and history saves measuring it again."""
    seed, history = fresh_seed() if seed is None else seed, history or History()
    judge = judge or Judge(source, count, workers, earlier=history.counted)
    screened = screen(source, settings, count, seed, workers, control, replacing=replacing)
    genomes, checking_seed = screened.synthetic.cohort, derive(seed, "evidence")
    verification = verify_matched(source, genomes, checking_seed, control, reach=settings.reach)
    if verification.unseen_pairs or (verification.copies and settings.min_distance):
        raise GenomatorError(
            "The genomes failed the independent check, so nothing was released. Please report this fault."
        )
    distances = nearest(genomes.genotypes, source.genotypes, phase_free=True, control=control)[0]
    near = copies(distances, neighbour_distances(source, checking_seed, control), exact=True)
    own = own_figures(replace(judge.everyone, count=count), settings, screened.synthetic, OWN_KEYS, control)
    made = Release(source, summarise(source, control), settings, screened, near, verification, own, replacing)
    return judged(replace(made, history=history), limits, judge, control)


def judged(release: Release, limits: tuple[Limit, ...], judge: Judge, control: Control) -> Release:
    """The same genomes, with the evidence that these limits call for: just as if they had been set from the start."""
    settings, rehearsal, forecast, unmeasured = release.settings, None, {}, []
    if limits:
        verdict = judge.judge(settings, limits, release.replacing, control)
        forecast = {check.limit.key: check.estimate for check in verdict.broken if check.where == DRY_RUN}
        if not verdict.point.feasible:
            forecast = {limit.key: Estimate() for limit in limits}
            unmeasured.append(f"The setting could not be judged. {verdict.reason}")
    try:
        splits = judge.decisive(settings, limits, control)[0]
        pool = judge.rehearsal(settings, splits)
        evaluation = replace(pool.evaluation(control), analyses=judge.rehearsal(settings, SPLITS).analyses(control))
        rehearsal = Rehearsal(pool, evaluation, Curve(pool.first.study).around(settings, control))
    except (InputError, InfeasibleError) as error:
        unmeasured.insert(0, f"The figures that need a source and a holdout could not be measured. {error}")
    together = {}
    if judge.earlier:
        adding = [key for key, metric in METRICS.items() if metric.adds_up]
        own, everyone = (
            [key for key in adding if key in OWN_KEYS],
            replace(judge.everyone, count=release.synthetic.cohort.size),
        )
        together = own_figures(everyone, settings, release.synthetic, own, control, judge.earlier)
        if rehearsal:
            together |= judge.rehearsed(settings, [key for key in adding if key not in own], splits, control)
    return replace(
        release,
        limits=limits,
        rehearsal=rehearsal,
        failed_forecasts=forecast,
        together=together,
        unmeasured=tuple(unmeasured),
    )
