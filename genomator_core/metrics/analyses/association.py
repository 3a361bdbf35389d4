"""Association studies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.labels import CASE, CONTROL, statuses, stratified, tells_status
from genomator_core.cohort.sites import Sites
from genomator_core.metrics.analyses.features import AlleleFeatures
from genomator_core.metrics.analyses.run import Measure, Run, beside_real
from genomator_core.support.arrays import Flags, Floats, Members
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, InputError
from genomator_core.support.estimate import Estimate, pooled
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import derive, generator, sample

# Logistic regression of case status on each site's count of ALT alleles, with no covariates.

_STEPS = 25
_LARGEST_EFFECT = 12  # beyond it, the genotypes part cases from controls and there is no estimate


class Scan(NamedTuple):
    """By site; NaN where there is no estimate."""

    effect: Floats  # the log odds ratio of one ALT allele
    z: Floats  # Wald's, as in `plink2 --glm no-firth`
    frequency: Floats

    @property
    def strength(self) -> Floats:
        """−log10 p, and 0 where there is none."""
        from scipy.special import log_ndtr

        return np.asarray(-(log_ndtr(-np.abs(np.nan_to_num(self.z))) + np.log(2)) / np.log(10))


def fit(cases: Floats, controls: Floats) -> Scan:
    """Each site's log odds ratio for one ALT allele, with Wald's test, as `plink2 --glm no-firth` gives them. From
    sites × people with 0, 1 and 2 copies, by Newton's method on all sites at once.
    """
    people, copies = cases + controls, np.arange(3.0)
    base, effect = np.zeros((2, len(cases)))
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            chance = 1 / (1 + np.exp(-base[:, None] - effect[:, None] * copies))
            residual, weight = cases - people * chance, people * chance * (1 - chance)
            total, first, second = weight.sum(axis=1), weight @ copies, weight @ copies**2
            determinant = total * second - first**2
            base += (second * residual.sum(axis=1) - first * (residual @ copies)) / determinant
            effect += (total * (residual @ copies) - first * residual.sum(axis=1)) / determinant
        effect[~(np.abs(effect) < _LARGEST_EFFECT) | (np.count_nonzero(people, axis=1) < 2)] = np.nan
        return Scan(effect, effect / np.sqrt(total / determinant), people @ copies / people.sum(axis=1))


def scan(cohort: Cohort, statuses: Members, control: Control) -> Scan:
    """People of unknown status, and missing calls, are left out. Any ALT counts, and a haploid call counts once."""
    tables = []
    for _, calls in cohort.genotypes.chunks():
        control.check()
        copies = np.where(calls[:, :, 0] < 0, -1, np.sum(calls > 0, axis=2, dtype=np.int8))
        sides = (copies.compress(statuses == status, axis=1) for status in (CASE, CONTROL))
        tables.append([[np.sum(side == number, axis=1) for number in range(3)] for side in sides])
    cases, controls = np.concatenate(tables, axis=2).transpose(0, 2, 1).astype(float)
    found = fit(cases, controls)
    return found._replace(frequency=found.frequency / cohort.genotypes.ploidy)


# One association study, run on the source, on the genomes and on the holdout.

COMMON = 0.05  # the least minor allele frequency that is tested
NOMINAL = -np.log10(0.05)
_CAUSAL_SITES, _HERITABILITY = 10, 0.3


@dataclass(frozen=True, eq=False)
class Association:
    """At the source's common sites."""

    sites: Sites
    source: Scan
    synthetic: Scan
    holdout: Scan | None  # as many people as there are genomes, or all
    trait: str  # says whose it is

    @property
    def threshold(self) -> float:
        """Of a hit's strength: Bonferroni's."""
        return float(NOMINAL + np.log10(len(self.sites)))

    def hits(self, found: Scan) -> Flags:
        return found.strength > self.threshold


def simulated_statuses(cohorts: Sequence[Cohort], seed: int) -> list[Members]:
    """A trait that ten of the first cohort's common sites have a say in, and that half of its people have."""
    first, random = cohorts[0], generator(seed, "trait")
    features = AlleleFeatures(first, sample(len(first.sites), 50 * _CAUSAL_SITES, seed, "trait sites"))
    dosages = [features.dosages(cohort) for cohort in cohorts]
    shares = dosages[0].mean(axis=0) / first.genotypes.ploidy
    causal = random.permutation(np.flatnonzero(np.minimum(shares, 1 - shares) >= COMMON))[:_CAUSAL_SITES]
    effects = random.choice([-1, 1], len(causal)) / np.maximum(dosages[0][:, causal].std(axis=0), 1e-9)
    genetic = [each[:, causal] @ effects for each in dosages]
    noise = max(genetic[0].std(), 1e-9) * np.sqrt(1 / _HERITABILITY - 1)
    liabilities = [each + random.normal(0, noise, len(each)) for each in genetic]
    return [np.where(each > np.median(liabilities[0]), CASE, CONTROL).astype(np.int32) for each in liabilities]


def by_status(cohort: Cohort, status: Members) -> Cohort:
    """Those whose status is known, with cases and controls kept apart."""
    known = np.flatnonzero(status)
    labels = tuple("case" if each == CASE else "control" for each in status[known])
    return stratified(replace(cohort.take_people(known), populations=labels))


@remembered
def association_of(run: Run, control: Control) -> Association | str:
    """Or why there is none. Genomes that carry no case status are made again, from cases and controls apart."""
    study, subject, genomes = run.study, run.subject, run.genomes(control)
    real = [study.source, *filter(None, [study.stand_ins_for_source])]
    known = [status for status in map(statuses, real) if status is not None]
    trait = "With the cohort's own case status."
    if len(known) < len(real):
        known, trait = simulated_statuses(real, study.seed), "With a simulated trait."
    if not (genomes.quotas and tells_status(genomes.quotas)):
        if isinstance(subject, Cohort):
            return "Does not apply: these genomes carry no case status."
        try:
            apart = by_status(study.source, known[0])
            genomes = subject.generate(apart, study.count, derive(study.seed, "by status"), run.workers, control).cohort
        except (InputError, InfeasibleError):
            return "Not measured: this setting cannot be met in the cases and the controls apart. Lower N."
        trait = f"{trait[:-1]}, had cases and controls been kept apart."
    if (made := statuses(genomes)) is None:
        return "Not measured: there are too few genomes for both cases and controls."
    scans = [scan(cohort, status, control) for cohort, status in zip([genomes, *real], [made, *known], strict=True)]
    common = np.flatnonzero(np.minimum(scans[1].frequency, 1 - scans[1].frequency) >= COMMON)
    if len(common) < 2:
        return f"Not measured: it needs sites with a minor allele frequency of {COMMON:.0%} or more."
    synthetic, source, *holdout = (Scan(*(column[common] for column in each)) for each in scans)
    return Association(study.source.sites.take(common), source, synthetic, holdout[0] if holdout else None, trait)


def against_source(
    figure: Callable[[Association, Scan], float | None], lacking: str = "", floor: float = 0, ceiling: float = np.inf
) -> Measure:
    """A metric's measurement, from its figure for any one study. `lacking` says why that can be None."""

    def one(run: Run, control: Control) -> Estimate:
        found = association_of(run, control)
        if isinstance(found, str):
            return Estimate(note=found)
        value = figure(found, found.synthetic)
        real = None if found.holdout is None else figure(found, found.holdout)
        return beside_real(value, real, found.trait if value is not None else f"{lacking} {found.trait}")

    return lambda runs, control: pooled([one(run, control) for run in runs], floor, ceiling)
