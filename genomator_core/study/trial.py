"""One synthetic cohort, measured against a study. Page, command line and report all get their numbers here."""

from dataclasses import dataclass

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator, Synthetic
from genomator_core.metrics.catalogue import METRICS
from genomator_core.study.study import Study
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.support.estimate import Estimate
from genomator_core.support.libraries import import_libraries
from genomator_core.support.memo import Memo
from genomator_core.support.seeds import derive
from genomator_core.support.workers import Threads, Workers


@dataclass(frozen=True)
class Evaluation:
    """Every metric by its key, for `genomes` synthetic genomes."""

    metrics: dict[str, Estimate]
    genomes: int
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        lines = [f"{'':26}{'value':>10}  {'90% interval':22}{'real people':>12}"]
        for key, estimate in self.metrics.items():
            metric = METRICS[key]
            row = f"{metric.name:26}{metric.show_value(estimate):>10}  {metric.show_interval(estimate):22}"
            baseline = "" if estimate.baseline is None else metric.show(estimate.baseline)
            lines.append(f"{row}{baseline:>12}  {estimate.note}".rstrip())
        return "\n".join([*lines, f"With {self.genomes:,} synthetic genomes."])


class Trial:
    """Measures a generator's output, or a cohort that is given. Each result is worked out once."""

    def __init__(self, study: Study, subject: Generator | Cohort, workers: Workers | None = None) -> None:
        import_libraries()
        self.study, self.subject, self._workers, self.memo = study, subject, workers or Threads(1), Memo()

    def _generate(self, people: Cohort, half: str, control: Control) -> Synthetic:
        subject = self.subject
        if isinstance(subject, Cohort):
            return Synthetic(subject, self.study.seed)
        if isinstance(subject, Genomator) and subject.n > people.size:
            raise InputError(
                f"The cluster size N is {subject.n}, but measuring splits the cohort in two, and the {half} half has "
                f"only {people.size:,} {people.unit}. Use an N of at most {people.size:,}."
            )
        return subject.generate(people, self.study.count, derive(self.study.seed, half), self._workers, control)

    def synthetic(self, control: Control) -> Synthetic:
        return self.memo.get("synthetic", lambda: self._generate(self.study.source, "source", control))

    def genomes(self, control: Control) -> Cohort:
        control.check()
        return self.synthetic(control).cohort

    def mirror(self, control: Control) -> Cohort | None:
        """Genomes made from the holdout, where there is a generator and it can make them."""
        holdout, subject = self.study.holdout, self.subject
        if holdout is None or isinstance(subject, Cohort):
            return None
        if isinstance(subject, Genomator) and subject.n > holdout.size:
            return None
        return self._generate(holdout, "holdout", control).cohort

    def estimate(self, key: str, control: Control) -> Estimate:
        return METRICS[key].measure(self, control)

    def evaluation(self, control: Control) -> Evaluation:
        synthetic, metrics = self.synthetic(control), {}
        for done, key in enumerate(METRICS):
            control.report("Measuring", done, len(METRICS))
            metrics[key] = self.estimate(key, control.silent())
        return Evaluation(metrics, synthetic.cohort.size, synthetic.warnings)
