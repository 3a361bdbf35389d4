"""One generator's trials on several splits. Page, command line and report all get their numbers here."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.synthetic import Generator
from genomator_core.metrics.analyses.lineup import sheet_of
from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.catalogue import METRICS
from genomator_core.study.study import SPLITS, Study
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.workers import Workers

_GENERATING = 0.85  # of a split's time, where it is long enough for anyone to watch


@dataclass(frozen=True)
class Evaluation:
    """Every metric by its key, for `genomes` synthetic genomes."""

    metrics: dict[str, Estimate]
    genomes: int
    warnings: tuple[str, ...] = ()
    splits: int = 1
    attacks: dict[str, Estimate] = field(default_factory=dict)  # each membership attack's AUC

    def __str__(self) -> str:
        lines = [f"{'':26}{'value':>10}  {'90% interval':22}{'real people':>12}"]
        for key, estimate in self.metrics.items():
            metric = METRICS[key]
            row = f"{metric.name:26}{metric.show_value(estimate):>10}  {metric.show_interval(estimate):22}"
            baseline = "" if estimate.baseline is None else metric.show(estimate.baseline)
            lines.append(f"{row}{baseline:>12}  {estimate.note}".rstrip())
        if tried := [f"{key} {auc.value:.3f}" for key, auc in self.attacks.items() if auc.value is not None]:
            lines.append(f"AUC by attack: {', '.join(tried)}.")
        pooling = f", on each of {self.splits} splits of the people" if self.splits > 1 else ""
        return "\n".join([*lines, f"With {self.genomes:,} synthetic genomes{pooling}."])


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
    def provisional(self) -> bool:
        """A cohort that is given comes with its one split."""
        return self.preview or (len(self.trials) < SPLITS and not isinstance(self.first.subject, Cohort))

    def estimate(self, key: str, control: Control) -> Estimate:
        metric = METRICS[key]
        estimate = metric.measure(self.trials, control)
        partial = self.preview and metric.grows_with_sites and estimate.value is not None
        return replace(
            estimate,
            lower_bound=estimate.lower_bound or partial,
            provisional=estimate.provisional or self.provisional,
        )

    def evaluation(self, control: Control, keys: Sequence[str] = tuple(METRICS)) -> Evaluation:
        total, warnings = len(self.trials), []
        for number, trial in enumerate(self.trials):
            split = control.part("Measuring", number / total, (number + 1) / total)
            warnings.append(trial.synthetic(split.part("", 0, _GENERATING)).warnings)
            measuring = split.part("", _GENERATING, 1)
            for done, key in enumerate(keys):
                measuring.report("", done, len(keys))
                if METRICS[key].by_attacks and trial.study.holdout:
                    sheet_of(trial, control)
                elif number == 0 or not METRICS[key].scope:
                    METRICS[key].measure([trial], control.silent())
        metrics = {key: self.estimate(key, control.silent()) for key in keys}
        found = membership_of(self.trials, control) if any(METRICS[key].by_attacks for key in keys) else None
        attacks = {finding.key: finding.auc for finding in found.findings} if found else {}
        return Evaluation(metrics, self.first.genomes(control).size, max(warnings, key=len), total, attacks)
