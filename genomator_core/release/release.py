"""A release: the whole cohort at one setting, with the evidence about it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.summary import Summary, summarise
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Synthetic
from genomator_core.metrics.analyses.proximity import Copies, copies_of
from genomator_core.metrics.analyses.verification import Verification, verify_matched
from genomator_core.release.earlier import History
from genomator_core.reverse.reversal import Reversal
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.libraries import few_blas_threads
from genomator_core.support.seeds import derive, fresh_seed
from genomator_core.support.workers import Workers, on_this_machine
from genomator_core.traits.fitting import with_drawn_traits
from genomator_core.verdict.dry_runs import EXPOSURE, OWN_KEYS, own_figures
from genomator_core.verdict.judge import Evidence, Judge, Rehearsal, require_guarantee
from genomator_core.verdict.limits import Check, Limit
from genomator_core.verdict.screening import REVERSE_SITES, Screened, screen


@dataclass(frozen=True, eq=False)
class Release:
    """A release with its evidence, as `release` gives it. It holds the real cohort, so it is private.

    Attributes:
        synthetic: The genomes and their seed.
        checks: One for each limit.
        broken: Those that were overridden.
        figures: An `Estimate` by key, with any earlier releases counted. `figures_alone` are without them.
        warnings: About the data and the run.

    Example:
        >>> import genomator_core as gt
        >>> import pathlib, tempfile
        >>> scratch = tempfile.TemporaryDirectory()
        >>> folder = pathlib.Path(scratch.name)
        >>> made = gt.release(gt.example_cohort(), gt.Genomator(n=30), folder / "out", count=20, limits={})
        >>> print(made)
        This release has no limits.
        >>> scratch.cleanup()
    """

    source: Cohort
    summary: Summary
    settings: Genomator
    # The released genomes, and what was measured on them.
    screened: Screened
    copies: Copies
    verification: Verification
    own: dict[str, Estimate]
    replacing: bool
    history: History
    evidence: Evidence = field(default_factory=Evidence)
    remarks: tuple[str, ...] = ()  # on how it was asked for

    def __str__(self) -> str:
        lead = "This release BREAKS its limits." if self.broken else "This release meets its limits."
        return "\n".join([lead if self.limits else "This release has no limits.", *(each.line for each in self.checks)])

    @property
    def limits(self) -> tuple[Limit, ...]:
        return self.evidence.limits

    @property
    def rehearsal(self) -> Rehearsal | None:
        return self.evidence.rehearsal

    @property
    def together(self) -> dict[str, Estimate]:
        return self.evidence.together

    @property
    def warnings(self) -> tuple[str, ...]:
        rehearsed = self.rehearsal.evaluation.warnings if self.rehearsal else ()
        return (
            *self.remarks,
            *self.caveats,
            *self.evidence.unmeasured,
            *self.history.warnings_for(self.source),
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
    def _of_genomes(self) -> dict[str, Estimate]:
        return self.own | {"copy_rate": self.copies.rate, EXPOSURE: self.screened.exposure}

    @property
    def figures_alone(self) -> dict[str, Estimate]:
        return self.evidence.figures_alone(self._of_genomes)

    @property
    def checks(self) -> tuple[Check, ...]:
        return self.evidence.checks(self._of_genomes)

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
        """Free text with the cohort's sample names and the seed taken out."""
        return without({*self.source.samples, *(self.source.owners or ()), str(self.synthetic.seed)}, text)


def without(secrets: Iterable[str], text: str) -> str:
    """Short numbers are left alone."""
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
    screened = replace(screened, synthetic=with_drawn_traits(screened.synthetic, source, control))
    synthetic, everyone = screened.synthetic, replace(judge.everyone, count=count)
    everyone = judge.everyone if judge.everyone.count == count else everyone  # which keeps what it knows of the people
    checks: list[Callable[[Control], Any]] = [
        lambda own: verify_matched(source, synthetic.cohort, derive(seed, "evidence"), own, reach=settings.reach),
        partial(own_figures, everyone, settings, synthetic, [key for key in OWN_KEYS if key != "copy_rate"]),
        partial(summarise, source),
        partial(copies_of, Trial(everyone, synthetic.cohort)),
    ]
    found = []
    with few_blas_threads(1):
        for each in on_this_machine(workers).map(lambda _, check, own: check(own), None, checks, control):
            found.append(each)
            control.report("Checking the genomes", len(found), len(checks))
    verification, own, summary, near = found
    require_guarantee(verification, settings)
    made = Release(source, summary, settings, screened, near, verification, own, replacing, history)
    return judged(made, limits, judge, control)


def judged(release: Release, limits: tuple[Limit, ...], judge: Judge, control: Control) -> Release:
    """The same genomes, with the evidence that these limits call for: just as if they had been set from the start."""
    evidence = judge.evidence(release.settings, release.synthetic, limits, release.replacing, control)
    return replace(release, evidence=evidence)
