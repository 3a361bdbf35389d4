"""Allele frequencies, their spectrum, and the diversity that is lost."""

from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import allele_counts
from genomator_core.cohort.summary import spectrum
from genomator_core.metrics.analyses.run import Halves, Run
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.estimate import GROUPS, Estimate, around, jackknife_margin
from genomator_core.support.memo import remembered

RARE = 0.05


@dataclass(frozen=True, eq=False)
class Diversity:
    spectrum: Indices
    rare_lost: float | None  # of the source's alleles rarer than 5%, the share that is absent here


@dataclass(frozen=True, eq=False)
class Frequencies:
    correlation: Estimate
    real: Floats  # each ALT allele's frequency in the source
    synthetic: Floats
    real_diversity: Diversity  # of as many holdout people as there are genomes, or else of the source
    synthetic_diversity: Diversity


def _shares(counts: Indices) -> Floats:
    called = counts.sum(axis=1, keepdims=True)
    return np.asarray(counts / np.where(called > 0, called, np.nan))


class FrequencyEvaluator:
    def __init__(self, halves: Halves) -> None:
        self._sites = halves.some_sites(50_000, 50_000_000, "frequency sites")
        self._note = halves.sampling_note(self._sites)
        totals = halves.source.sites.take(self._sites).allele_totals()
        self._alleles = int(totals.max(initial=2))
        self._alts = (np.arange(self._alleles) > 0) & (np.arange(self._alleles) < totals[:, None])
        self._real = _shares(allele_counts(halves.source.calls(self._sites), self._alleles))
        stand_ins = halves.stand_ins_for_source
        calls = (stand_ins or halves.source).calls(self._sites)
        counts = allele_counts(calls, self._alleles)
        self._baseline = self._correlation(counts) if stand_ins else np.nan
        self._diversity = self._diversity_of(counts)

    def _correlation(self, counts: Indices) -> float:
        pairs = np.array([self._real[self._alts], _shares(counts)[self._alts]])
        pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
        return float(np.corrcoef(pairs)[0, 1]) if pairs.shape[1] > 1 and np.ptp(pairs, axis=1).all() else np.nan

    def _diversity_of(self, counts: Indices) -> Diversity:
        rare = (self._real > 0) & (self._real < RARE)
        return Diversity(spectrum(counts), float(np.mean(counts[rare] == 0)) if rare.any() else None)

    def measure(self, synthetic: Cohort) -> Frequencies:
        calls = synthetic.calls(self._sites)
        by_group = np.array(
            [allele_counts(np.ascontiguousarray(calls[:, group::GROUPS]), self._alleles) for group in range(GROUPS)]
        )
        counts = by_group.sum(axis=0)
        value, correlation = self._correlation(counts), Estimate(note="The frequencies do not vary between sites.")
        if np.isfinite(value):
            replicates = np.array([self._correlation(counts - group) for group in by_group])
            half_width = jackknife_margin(replicates) if synthetic.size >= 2 * GROUPS else np.nan
            baseline = self._baseline if np.isfinite(self._baseline) else None
            correlation = around(value, half_width, baseline, floor=-1, ceiling=1, note=self._note)
        real, made = self._real[self._alts], _shares(counts)[self._alts]
        return Frequencies(correlation, real, made, self._diversity, self._diversity_of(counts))


@remembered
def frequencies_of(run: Run, control: Control) -> Frequencies:
    """Pearson's correlation of the genomes' ALT frequencies with the source's, and both sides' frequency spectra."""
    return run.study.shared(FrequencyEvaluator).measure(run.genomes(control))
