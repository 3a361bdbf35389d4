"""One generator's trials on several splits. Page, command line and report all get their numbers here."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import FAILURE_PRONE, Generator, Training
from genomator_core.metrics.analyses.attack_scores import ChallengeSet, ScoreTable, challenge_set_of, score_table_of
from genomator_core.metrics.analyses.ld import Ld, ld_of
from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.pca import Pca, pca_of
from genomator_core.metrics.catalogue import METRICS
from genomator_core.metrics.fitness.catalogue import ANALYSES
from genomator_core.metrics.metric import Metric
from genomator_core.study.study import SPLITS, Study
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.libraries import few_blas_threads
from genomator_core.support.memo import is_remembered, remember
from genomator_core.support.workers import Workers, cores, on_this_machine

_GENERATING = 0.8  # of the time, where it is long enough for anyone to watch


@dataclass(frozen=True)
class Evaluation:
    """What `evaluate` or `audit` measured. It prints as a table.

    Attributes:
        metrics: An `Estimate` for each key of `METRICS`.
        genomes: On each split.
        warnings: About the run.
        splits: How many were pooled.
        attacks: Each membership attack's AUC.
        analyses: Researchers' analyses, where they were asked for.
        training: A network's `epochs`, `paper_epochs`, `seconds` and `device`, on the split where it got least far.

    Example:
        >>> import genomator_core as gt
        >>> found = gt.evaluate(gt.example_cohort(), gt.Markov(), count=20, splits=1)
        >>> found.metrics.keys() == gt.METRICS.keys(), found.genomes
        (True, 20)
    """

    metrics: dict[str, Estimate]
    genomes: int
    warnings: tuple[str, ...] = ()
    splits: int = 1
    attacks: dict[str, Estimate] = field(default_factory=dict)
    analyses: dict[str, Estimate] = field(default_factory=dict)
    training: Training | None = None

    def __str__(self) -> str:
        lines = [f"{'':26}{'value':>10}  {'90% interval':22}{'real people':>12}"]
        for key, estimate in (self.metrics | self.analyses).items():
            metric = (METRICS | ANALYSES)[key]
            row = f"{metric.name:26}{metric.show_value(estimate):>10}  {metric.show_interval(estimate):22}"
            baseline = "" if estimate.baseline is None else metric.show(estimate.baseline)
            lines.append(f"{row}{baseline:>12}  {estimate.note}".rstrip())
        if tried := [f"{key} {auc.value:.3f}" for key, auc in self.attacks.items() if auc.value is not None]:
            lines.append(f"AUC by attack: {', '.join(tried)}.")
        lines += [str(self.training)] if self.training else []
        pooling = f", on each of {self.splits} splits of the people" if self.splits > 1 else ""
        return "\n".join([*lines, f"With {self.genomes:,} synthetic genomes{pooling}."])


def _prepare(_: None, task: tuple[Trial, Metric], control: Control) -> None:
    """Do one split's share of a metric's work, which the trial keeps."""
    trial, metric = task
    if metric.by_attacks and trial.study.holdout:
        score_table_of(trial, control)
    else:
        metric.measure([trial], control)


def _attack(trials: Sequence[Trial], number: int, control: Control) -> ScoreTable:
    """Without its people, whom the caller has."""
    return replace(score_table_of(trials[number], control), challenge=cast(ChallengeSet, None))


def _attack_elsewhere(trials: Sequence[Trial], workers: Workers, control: Control) -> None:
    """The attacks are most of the work, so each split's go to a cluster's workers. The trials keep the scores."""
    waiting = [trial for trial in trials if not trial.joint and not is_remembered(score_table_of, trial)]
    copies = [Trial(trial.study, trial.subject, made=trial.synthetic(control)) for trial in waiting]
    for trial, found in zip(
        waiting, workers.map(_attack, copies, range(len(copies)), control) if copies else (), strict=True
    ):
        remember(score_table_of, trial, replace(found, challenge=challenge_set_of(trial.study)))


class Pool:
    def __init__(self, trials: Sequence[Trial]) -> None:
        self.trials = tuple(trials)
        self.first = self.trials[0]  # charts are drawn from this one

    @staticmethod
    def of(studies: Sequence[Study], subject: Generator | Cohort, workers: Workers | None = None) -> "Pool":
        return Pool([Trial(study, subject, workers) for study in studies])

    @property
    def preview(self) -> bool:
        return bool(self.first.study.note)

    @property
    def understates(self) -> bool:
        """Whether the attacks' figures are lower bounds. On a part of the people they are not: each leaks more."""
        return self.first.study.only_sites_are_cut

    @property
    def provisional(self) -> bool:
        """A cohort that is given comes with its one split."""
        return self.preview or (len(self.trials) < SPLITS and not isinstance(self.first.subject, Cohort))

    def estimate(self, key: str, control: Control) -> Estimate:
        return self.estimate_of(METRICS[key], control)

    def estimate_of(self, metric: Metric, control: Control) -> Estimate:
        estimate = metric.measure(self.trials, control)
        partial = self.understates and metric.grows_with_sites and estimate.value is not None
        return replace(
            estimate,
            lower_bound=estimate.lower_bound or partial,
            provisional=estimate.provisional or self.provisional,
        )

    def analyses(self, control: Control) -> dict[str, Estimate]:
        found = self._estimates(list(ANALYSES.values()), control.part("Running the analyses", 0, 1))
        return dict(zip(ANALYSES, found, strict=True))

    def _estimates(self, metrics: Sequence[Metric], control: Control) -> list[Estimate]:
        workers = on_this_machine(self.first.workers)
        if workers is not self.first.workers and self.first.study.holdout and any(each.by_attacks for each in metrics):
            _attack_elsewhere(self.trials, self.first.workers, control)
        # Splits take turns at each metric, so that two threads are seldom after the same thing.
        tasks = [(trial, metric) for metric in metrics for trial in self.trials[: 1 if metric.scope else None]]
        with few_blas_threads(max(cores() // SPLITS, 1)):
            for done, _ in enumerate(workers.map(_prepare, None, tasks, control), 1):
                control.report("", done, len(tasks))
            return [self.estimate_of(metric, control.silent()) for metric in metrics]

    def evaluation(self, control: Control, keys: Sequence[str] = tuple(METRICS)) -> Evaluation:
        total, made = len(self.trials), []
        for number, trial in enumerate(self.trials):
            making = control.part("Measuring", _GENERATING * number / total, _GENERATING * (number + 1) / total)
            made.append(trial.synthetic(making))
        measuring = control.part("Measuring", _GENERATING, 1)
        metrics = dict(zip(keys, self._estimates([METRICS[key] for key in keys], measuring), strict=True))
        found = membership_of(self.trials, control) if any(METRICS[key].by_attacks for key in keys) else None
        attacks = {finding.key: finding.auc for finding in found.findings} if found else {}
        warnings = max((each.warnings for each in made), key=len)
        training = min((each.training for each in made if each.training), key=lambda each: each.epochs, default=None)
        return Evaluation(metrics, made[0].cohort.size, warnings, total, attacks, training=training)


@dataclass(frozen=True)
class Point:
    """A setting with its figures, as `sweep` gives them.

    Attributes:
        settings: Its `Genomator`.
        metrics: An `Estimate` by key. It is empty where the setting is not `feasible`, and the `warnings` say why.
        failure_prone: Whether half of its first attempts fail, so that easy clusters count for more.
        provisional: Whether any figure is.

    Example:
        >>> import genomator_core as gt
        >>> (point,) = gt.sweep(gt.example_cohort(), [500], [0], splits=1)
        >>> point.feasible, point.warnings
        (False, ('N is larger than the 167 that a cluster can be drawn from.',))
    """

    settings: Genomator
    metrics: dict[str, Estimate] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        return bool(self.metrics)

    @property
    def failure_prone(self) -> bool:
        return (self.value("failure_rate") or 0) >= FAILURE_PRONE

    @property
    def provisional(self) -> bool:
        return any(estimate.provisional for estimate in self.metrics.values())

    @property
    def reliability(self) -> str:
        """How far its figures can be relied on."""
        if any(estimate.lower_bound for estimate in self.metrics.values()):
            return "in part: attack figures are lower bounds"
        return "provisionally" if self.provisional else "in full" if self.feasible else ""

    def estimate(self, key: str) -> Estimate:
        return self.metrics.get(key, Estimate())

    def value(self, key: str) -> float | None:
        return self.estimate(key).value


@dataclass(frozen=True, eq=False)
class Entry:
    """It holds no genomes and no network, so it is cheap to keep."""

    setting: str
    evaluation: Evaluation
    pca: Pca
    ld: Ld

    @staticmethod
    def of(setting: str, pool: Pool, control: Control) -> "Entry":
        pool.first.synthetic(control)  # so that training reports its own progress
        evaluation = pool.evaluation(control)
        return Entry(setting, evaluation, pca_of(pool.first, control), ld_of(pool.first, control))
