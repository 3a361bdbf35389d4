"""One association study, run on the source, on the genomes and on the holdout."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import alt_copies, usual_copies
from genomator_core.cohort.labels import CASE, statuses, tells_status
from genomator_core.cohort.sites import Sites
from genomator_core.cohort.traits import Traits
from genomator_core.look_alike.generator import Rehearsed
from genomator_core.metrics.analyses.features import AlleleFeatures
from genomator_core.metrics.analyses.run import Halves, Measure, Run, beside_real
from genomator_core.metrics.analyses.scan import Scan, scan
from genomator_core.support.arrays import Flags, Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, pooled
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import generator, sample
from genomator_core.traits.ancestry import axes_of
from genomator_core.traits.fitting import with_drawn_traits

COMMON = 0.05  # the least minor allele frequency that is tested
NOMINAL = -np.log10(0.05)
_CAUSAL_SITES, _HERITABILITY = 10, 0.3
_MOST_SITES, _MOST_CALLS = 200_000, 100_000_000


@dataclass(frozen=True, eq=False)
class Association:
    """At the source's common sites."""

    sites: Sites
    source: Scan
    synthetic: Scan
    holdout: Scan | None  # as many people as there are genomes, or all
    trait: str  # says whose it is
    is_status: bool

    @property
    def threshold(self) -> float:
        """Of a hit's strength: Bonferroni's."""
        return float(NOMINAL + np.log10(len(self.sites)))

    def hits(self, found: Scan) -> Flags:
        return found.strength > self.threshold


def simulated_trait(cohorts: Sequence[Cohort], seed: int, *, is_status: bool = True) -> list[Cohort]:
    """With a trait that ten of the first cohort's common sites have a say in. As a status, half of its people have
    it."""
    first, random = cohorts[0], generator(seed, "trait")
    features = AlleleFeatures(first, sample(len(first.sites), 50 * _CAUSAL_SITES, seed, "trait sites"))
    dosages = [features.dosages(cohort) for cohort in cohorts]
    shares = dosages[0].mean(axis=0) / first.genotypes.ploidy
    causal = random.permutation(np.flatnonzero(np.minimum(shares, 1 - shares) >= COMMON))[:_CAUSAL_SITES]
    effects = random.choice([-1, 1], len(causal)) / np.maximum(dosages[0][:, causal].std(axis=0), 1e-9)
    genetic = [each[:, causal] @ effects for each in dosages]
    noise = max(genetic[0].std(), 1e-9) * np.sqrt(1 / _HERITABILITY - 1)
    liabilities = [each + random.normal(0, noise, len(each)) for each in genetic]
    values = [(each > np.median(liabilities[0])).astype(float) if is_status else each for each in liabilities]
    return [_having(cohort, each, is_status) for cohort, each in zip(cohorts, values, strict=True)]


def _having(cohort: Cohort, values: Floats, is_status: bool) -> Cohort:
    return replace(cohort, traits=Traits(("trait",), (is_status,), values[:, None]))


def _with_status(cohort: Cohort) -> Cohort | None:
    """From its labels or its fileset."""
    told = statuses(cohort)
    return None if told is None else _having(cohort, np.where(told, told == CASE, np.nan), True)


@remembered
def _real_people(study: Halves) -> tuple[list[Cohort], str]:
    """The source and any holdout, with a trait; and whose that is."""
    real = [study.source, *filter(None, [study.stand_ins_for_source])]
    if study.source.traits:
        return real, ""
    known = list(filter(None, map(_with_status, real)))
    if len(known) == len(real):
        return known, "With the cohort's own case status"
    return simulated_trait(real, study.seed), "With a simulated trait"


@remembered
def _tested_sites(study: Halves) -> tuple[Indices, str]:
    sites, genotypes = study.some_sites(_MOST_SITES, _MOST_CALLS, "association sites"), study.source.genotypes
    usual = np.concatenate([usual_copies(alt_copies(calls)) for _, calls in genotypes.chunks(sites)]) / genotypes.ploidy
    return sites[np.minimum(usual, 1 - usual) >= COMMON], study.sampling_note(sites)


def _scan(cohort: Cohort, sites: Indices, number: int, control: Control) -> Scan:
    """With its own components, which is all that a researcher has."""
    traits, genotypes = cohort.traits, cohort.genotypes
    assert traits
    points = axes_of(genotypes).points(genotypes)
    return scan(genotypes, sites, traits.values[:, number], traits.is_status[number], points, control)


@remembered
def _real_scans(study: Halves, number: int, control: Control) -> list[Scan]:
    return [_scan(cohort, _tested_sites(study)[0], number, control) for cohort in _real_people(study)[0]]


@remembered
def association_of(run: Run, number: int, control: Control) -> Association | str:
    """Of the trait with this number, or why there is none. Genomes with no trait are given one, as by `--trait`."""
    genomes: Cohort | None = run.genomes(control)
    assert genomes
    ((source, *_), whose), (sites, sampled) = _real_people(run.study), _tested_sites(run.study)
    assert source.traits
    if len(sites) < 2:
        return f"Not measured: it needs sites with a minor allele frequency of {COMMON:.0%} or more."
    if genomes.traits:
        whose = f"For the trait {genomes.traits.names[number]}"
    elif genomes.quotas and tells_status(genomes.quotas):
        genomes = _with_status(genomes)
    elif isinstance(run.subject, Cohort | Rehearsed):
        return "Does not apply: these genomes carry no trait."
    else:
        genomes, whose = (
            with_drawn_traits(run.synthetic(control), source, control).cohort,
            f"{whose}, had it been released",
        )
    if genomes is None:
        return "Not measured: there are too few genomes for both cases and controls."
    (own, *holdout), made = _real_scans(run.study, number, control), _scan(genomes, sites, number, control)
    note, is_status = f"{whose}. {sampled}".strip(), source.traits.is_status[number]
    return Association(source.sites.take(sites), own, made, holdout[0] if holdout else None, note, is_status)


def against_source(
    figure: Callable[[Association, Scan], float | None], lacking: str = "", floor: float = 0, ceiling: float = np.inf
) -> Measure:
    """A metric's measurement, from its figure for any one study. `lacking` says why that can be None. With several
    traits, it is the mean over those that have the figure."""

    def mean(values: Sequence[float | None]) -> float | None:
        known = [value for value in values if value is not None]
        return float(np.mean(known)) if known else None

    def one(run: Run, control: Control) -> Estimate:
        traits = run.genomes(control).traits
        found = [association_of(run, number, control) for number in range(len(traits.names) if traits else 1)]
        studies = [each for each in found if isinstance(each, Association)]
        if not studies:
            return Estimate(note=str(found[0]))
        value = mean([figure(each, each.synthetic) for each in studies])
        real = mean([figure(each, each.holdout) for each in studies if each.holdout is not None])
        whose = studies[0].trait if len(studies) == 1 else f"On average over {len(studies)} traits."
        return beside_real(value, real, whose if value is not None else f"{lacking} {whose}")

    return lambda runs, control: pooled([one(run, control) for run in runs], floor, ceiling)
