"""One synthetic cohort, measured against a study. Page, command line and report all get their numbers here."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator, Synthetic
from genomator_core.metrics.analyses.attribute import Attribute, attribute
from genomator_core.metrics.analyses.copies import Copies, copies
from genomator_core.metrics.analyses.frequencies import Frequencies
from genomator_core.metrics.analyses.halves import NEEDS_HOLDOUT
from genomator_core.metrics.analyses.individuals import Risks, risks
from genomator_core.metrics.analyses.ld import Ld
from genomator_core.metrics.analyses.membership import Attack, Membership, membership, nearest_attack
from genomator_core.metrics.analyses.pca import Pca
from genomator_core.metrics.analyses.populations import Shares, population_shares
from genomator_core.metrics.analyses.proximity import Proximity, proximity
from genomator_core.metrics.analyses.tuples import Tuples
from genomator_core.metrics.metric import METRICS
from genomator_core.study.study import Study
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.support.estimate import Estimate, binomial_interval
from genomator_core.support.libraries import import_libraries
from genomator_core.support.memo import Memo
from genomator_core.support.seeds import derive
from genomator_core.support.workers import Threads, Workers

_ONLY_GENOMATOR = "Does not apply: it reasons from Genomator's own rules."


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
        self.study, self.subject, self._workers, self._memo = study, subject, workers or Threads(1), Memo()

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
        return self._memo.get("synthetic", lambda: self._generate(self.study.source, "source", control))

    def genomes(self, control: Control) -> Cohort:
        control.check()
        return self.synthetic(control).cohort

    def pca(self, control: Control) -> Pca:
        return self._memo.get("pca", lambda: self.study.pca().measure(self.genomes(control)))

    def ld(self, control: Control) -> Ld:
        return self._memo.get("ld", lambda: self.study.ld().measure(self.genomes(control)))

    def tuples(self, control: Control, order: int = 4) -> Tuples:
        return self._memo.get(("tuples", order), lambda: self.study.tuples(order).measure(self.genomes(control)))

    def frequencies(self, control: Control) -> Frequencies:
        return self._memo.get("frequencies", lambda: self.study.frequencies().measure(self.genomes(control)))

    def wasserstein(self, control: Control) -> Estimate:
        return self._memo.get("wasserstein", lambda: self.study.wasserstein().measure(self.genomes(control)))

    def _proximity(self, people: Cohort, control: Control) -> Proximity:
        return self._memo.get(("proximity", people), lambda: proximity(people, self.genomes(control), control))

    def nearest_attack(self, control: Control) -> Attack | None:
        source, holdout = self.study.source, self.study.holdout
        if holdout is None:
            return None
        near = self._proximity(source, control), self._proximity(holdout, control)
        return self._memo.get("nearest", lambda: nearest_attack(*near, self.study.persons()))

    def membership(self, control: Control) -> Membership | None:
        nearest, synthetic, study = self.nearest_attack(control), self.synthetic(control), self.study
        if nearest is None:
            return None
        used = synthetic.provenance.used > 0 if synthetic.provenance else np.ones(study.source.size, bool)
        return self._memo.get(
            "membership",
            lambda: membership(
                nearest,
                study.residual().measure(synthetic.cohort, control),
                study.persons(),
                used,
                study.residual().sampled_sites,
            ),
        )

    def copies(self, control: Control) -> Copies:
        exact = isinstance(self.subject, Cohort) or (
            isinstance(self.subject, Genomator) and self.subject.min_distance > 0
        )
        return copies(
            self._proximity(self.study.source, control).to_real, self.study.real_distances(control), exact=exact
        )

    def attribute(self, control: Control) -> Attribute:
        return self._memo.get("attribute", lambda: self._attribute(control))

    def _attribute(self, control: Control) -> Attribute:
        source, holdout = self.study.source, self.study.holdout
        columns, inside = source.genotypes.layout.columns, self._proximity(source, control).by_column
        strangers = self.study.strangers(control)
        if holdout is None or strangers is None:
            return attribute(inside / columns, None, None, self.study.seed)
        outside = self._proximity(holdout, control).by_column
        if mirror := self._mirror(holdout, control):
            inside = np.concatenate([inside, proximity(holdout, mirror, control).by_column])
            outside = np.concatenate([outside, proximity(source, mirror, control).by_column])
        return attribute(inside / columns, outside / columns, strangers.by_column / columns, self.study.seed)

    def _mirror(self, holdout: Cohort, control: Control) -> Cohort | None:
        """Genomes made from the holdout, where there is a generator and it can make them."""
        if isinstance(self.subject, Cohort) or (isinstance(self.subject, Genomator) and self.subject.n > holdout.size):
            return None
        return self._generate(holdout, "holdout", control).cohort

    def shares(self, control: Control) -> Shares | None:
        labels = self.study.source.populations
        if not labels:
            return None
        pca, points = self.pca(control), self.study.pca().source_points
        return self._memo.get(
            "shares", lambda: population_shares(points, labels, pca.real, pca.real_populations, pca.synthetic)
        )

    def risks(self, control: Control) -> Risks | None:
        attack, holdout, provenance = self.membership(control), self.study.holdout, self.synthetic(control).provenance
        if attack is None or holdout is None:
            return None
        return risks(self.study.source, holdout, attack, self.tuples(control), provenance.used if provenance else None)

    def _exposure(self, control: Control) -> Estimate:
        if not isinstance(self.subject, Genomator):
            return Estimate(note=_ONLY_GENOMATOR)
        return self.study.exposure(self.subject, control).estimate

    def _failures(self, control: Control) -> Estimate:
        provenance = self.synthetic(control).provenance
        if provenance is None:
            return Estimate(note=_ONLY_GENOMATOR)
        total = len(provenance.attempts)
        return Estimate(provenance.failure_rate, *binomial_interval(round(provenance.failure_rate * total), total))

    def estimate(self, key: str, control: Control) -> Estimate:
        no_holdout = Estimate(note=NEEDS_HOLDOUT)
        sources: dict[str, Callable[[], Estimate]] = {
            "pca_wasserstein": lambda: self.pca(control).distance,
            "wasserstein": lambda: self.wasserstein(control),
            "ld_error_percent": lambda: self.ld(control).error,
            "allele_frequency_r": lambda: self.frequencies(control).correlation,
            "fictitious_rate": lambda: self.tuples(control).fictitious,
            "in_distance": lambda: self.attribute(control).in_distance,
            "private_rate": lambda: self.tuples(control).private,
            "distance_gap": lambda: self.attribute(control).gap,
            "membership_auc": lambda: attack.auc if (attack := self.nearest_attack(control)) else no_holdout,
            "strongest_auc": lambda: attack.strongest.auc if (attack := self.membership(control)) else no_holdout,
            "membership_hit_rate": lambda: attack.hit_rate if (attack := self.membership(control)) else no_holdout,
            "copy_rate": lambda: self.copies(control).rate,
            "exposure_risk": lambda: self._exposure(control),
            "failure_rate": lambda: self._failures(control),
        }
        return sources[key]()

    def evaluation(self, control: Control) -> Evaluation:
        synthetic, metrics = self.synthetic(control), {}
        for done, key in enumerate(METRICS):
            control.report("Measuring", done, len(METRICS))
            metrics[key] = self.estimate(key, control.silent())
        return Evaluation(metrics, synthetic.cohort.size, synthetic.warnings)
