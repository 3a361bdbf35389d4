"""How the leak grows with the number of sites and of genomes, and how much of it true frequencies alone give."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from genomator_core.attacks import frequency
from genomator_core.baselines.frequencies_only import FrequenciesOnly
from genomator_core.metrics.analyses.attack_scores import ScoreTable, attack_release, challenge_set_of, imitation
from genomator_core.metrics.analyses.membership import Membership
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study, splits_of
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError
from genomator_core.support.estimate import Estimate
from genomator_core.support.libraries import few_blas_threads
from genomator_core.support.memo import Memo, remembered
from genomator_core.support.seeds import generator
from genomator_core.support.workers import Threads

_LEAST_STEP = 1.3  # between the last round number and the whole


class Step(NamedTuple):
    size: int  # sites or genomes
    auc: Estimate


class Curves(NamedTuple):
    by_sites: list[Step]  # with all of the genomes
    by_genomes: list[Step]  # on all of the sites


def _round_numbers(total: int, least: int) -> list[int]:
    """
    >>> _round_numbers(1200, 30)
    [30, 100, 300, 1200]
    """
    numbers = (digit * 10**power for power in range(9) for digit in (1, 3))
    return [*(number for number in numbers if least <= number <= total / _LEAST_STEP), total]


class Scaling:
    """On a cohort's pooled splits. Fewer sites are a random choice, taken to be listed from outside."""

    def __init__(self, studies: Sequence[Study]) -> None:
        self.studies, self.memo = tuple(studies), Memo()
        self.sites, self.count = len(studies[0].source.sites), studies[0].count

    def _on(self, sites: int) -> Sequence[Study]:
        if sites == self.sites:
            return self.studies
        first = self.studies[0]
        chosen = np.sort(generator(first.seed, "fewer sites").permutation(self.sites)[:sites])
        fewer = replace(
            first.cohort.take_sites(chosen), near_threshold=None, sites_from_outside=True, ordered_by_frequency=()
        )
        return splits_of(fewer, self.count, first.seed, len(self.studies))

    @remembered
    def frequency_leak(self, sites: int, genomes: int, control: Control) -> Estimate:
        """The frequency attack on genomes that keep the source's allele frequencies and nothing else."""

        def attack(_: None, study: Study, control: Control) -> ScoreTable:
            made = FrequenciesOnly().generate(study.source, genomes, study.seed, Threads(1), control)
            return attack_release(challenge_set_of(study), made, None, control, [frequency.ATTACK])

        score_tables = []
        for score_table in Threads().map(attack, None, self._on(sites), control):
            score_tables.append(score_table)
            control.report("Measuring the frequencies' own leak", len(score_tables), len(self.studies))
        return Membership(score_tables, self.studies[0].seed).auc

    @remembered
    def list_leak(self, control: Control) -> Estimate:
        return Pool.of(self.studies, FrequenciesOnly()).estimate("site_list_auc", control)

    def _strongest(self, pool: Pool, sites: int, genomes: int, control: Control) -> Estimate:
        try:
            if sites < self.sites:
                pool = Pool.of(self._on(sites), pool.first.subject, pool.first.workers)
            if genomes == self.count:
                return pool.evaluation(control, ["strongest_auc"]).metrics["strongest_auc"]
            score_tables = []
            for trial in pool.trials:
                first = trial.synthetic(control).first(genomes)
                score_tables.append(
                    attack_release(challenge_set_of(trial.study), first, imitation(trial), control.silent())
                )
        except InfeasibleError as error:
            return Estimate(note=str(error))
        return Membership(score_tables, self.studies[0].seed).auc

    def _curves(self, measure: Callable[[int, int, Control], Estimate], control: Control) -> Curves:
        by_sites = [(sites, self.count) for sites in _round_numbers(self.sites, 10)]
        by_genomes = [(self.sites, genomes) for genomes in _round_numbers(self.count, 1)]
        wanted, found = list(dict.fromkeys(by_sites + by_genomes)), {}
        ends = np.cumsum([0, *(sites * (genomes + self.count) for sites, genomes in wanted)], dtype=float)
        for number, step in enumerate(wanted):
            with few_blas_threads(1):
                found[step] = measure(
                    *step, control.part("Measuring", ends[number] / ends[-1], ends[number + 1] / ends[-1])
                )
        return Curves(
            [Step(step[0], found[step]) for step in by_sites], [Step(step[1], found[step]) for step in by_genomes]
        )

    def frequency_curves(self, control: Control) -> Curves:
        return self._curves(self.frequency_leak, control)

    def setting_curves(self, pool: Pool, control: Control) -> Curves:
        """`pool` is on these very splits."""
        return self._curves(partial(self._strongest, pool), control)
