"""Figures that need no holdout: of a release's own genomes, and forecast for any seed by dry runs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from genomator_core.engine.attempts import MAX_ATTEMPTS
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Synthetic
from genomator_core.metrics.catalogue import METRICS
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError
from genomator_core.support.estimate import Estimate, binomial_interval
from genomator_core.support.memo import Memo
from genomator_core.support.seeds import derive
from genomator_core.support.workers import Threads, Workers
from genomator_core.verdict.cumulative import EarlierRelease, with_earlier_genomes
from genomator_core.verdict.screening import Screened, affordable, screen

EXPOSURE = "exposure_risk"
OWN_KEYS = tuple(key for key, metric in METRICS.items() if metric.of_release and key != EXPOSURE)
REPLACEABLE = 0.5  # of each label's genomes, at the top of the interval
# One seed's genomes share the local method's ranks, so seeds differ by about twice what one run's interval implies.
# Eight keep Student's forecast within about a third of a normal one's reach.
RUNS = 8
# A share is forecast from a part of a large release, and from fewer runs. Both widen the interval.
_PART_SITES, _FEWEST_IN_A_PART, _RUNS_OF_A_PART = 10**8, 2500, 4  # the first is genomes × sites
_SURE = 0.99  # that another seed's figure is within a forecast


def own_figures(
    everyone: Study,
    settings: Genomator,
    made: Synthetic,
    keys: Sequence[str],
    control: Control,
    earlier: Sequence[EarlierRelease] = (),
) -> dict[str, Estimate]:
    """Of genomes made from the study's source, which is everyone. Where a figure adds up, the `earlier` ones count."""
    trial, figures = Trial(everyone, settings, made=made), {}
    for key in keys:
        run = trial
        if earlier and METRICS[key].adds_up:
            run = Trial(everyone, with_earlier_genomes(made.cohort, everyone, earlier, Threads(), control.silent()))
        found = METRICS[key].measure([run], control.silent())
        figures[key] = replace(found, low=found.value, high=found.value) if METRICS[key].tallied else found
    return figures


def _predicted(runs: Sequence[Estimate], shift: float, ceiling: float) -> Estimate:
    """Student's prediction interval for the ends that a further run would have (Hahn and Meeker 1991)."""
    from scipy.special import stdtrit

    ends = np.array([(run.low, run.value, run.high) for run in runs], float) + shift
    if np.isnan(ends).any():
        return runs[0]
    reach = stdtrit(len(runs) - 1, _SURE) * np.sqrt(1 + 1 / len(runs)) * ends.std(axis=0, ddof=1) * [-1, 0, 1]
    low, value, high = np.clip(ends.mean(axis=0) + reach, 0, ceiling).tolist()
    return replace(runs[0], value=value, low=low, high=high)


class DryRuns:
    """Genomes made just as a release's are, under fixed seeds, and never released."""

    def __init__(
        self,
        everyone: Study,
        settings: Genomator,
        replacing: bool,
        workers: Workers,
        earlier: Sequence[EarlierRelease] = (),
    ) -> None:
        self._everyone, self._settings, self._replacing, self._workers = everyone, settings, replacing, workers
        self._earlier, self._memo = earlier, Memo()

    def _reliable(self, made: Synthetic) -> Synthetic:
        if made.provenance and 2 * int(made.provenance.attempts.max()) > MAX_ATTEMPTS:
            raise InfeasibleError(
                f"Some genomes at {self._settings.label} took most of their {MAX_ATTEMPTS} attempts, so a release may "
                "give none. Raise N or lower Z."
            )
        return made

    def _seed(self, number: int) -> int:
        return derive(self._everyone.seed, f"dry run {number}")

    def _size(self, keys: Sequence[str]) -> int:
        if any(not (METRICS[key].tallied or METRICS[key].per_genome) for key in keys):
            return self._everyone.count
        return min(self._everyone.count, max(_PART_SITES // len(self._everyone.source.sites), _FEWEST_IN_A_PART))

    def _screened(self, control: Control, keys: Sequence[str] = ()) -> Screened:
        def run() -> Screened:
            source, seed = self._everyone.source, self._seed(0)
            made = screen(
                source, self._settings, size, seed, self._workers, control, replacing=self._replacing, dry=True
            )
            self._reliable(made.synthetic)
            return made

        size = self._size(keys)
        return self._memo.get(("screened", size), run)

    def _figures(self, made: Synthetic, keys: Sequence[str], control: Control) -> dict[str, Estimate]:
        return own_figures(self._everyone, self._settings, made, keys, control, self._earlier)

    def first(self, keys: Sequence[str], control: Control) -> dict[str, Estimate]:
        """The first run's figures, after any replacement."""
        return self._memo.get(
            ("first", *keys), lambda: self._figures(self._screened(control, keys).synthetic, keys, control)
        )

    def forecast(self, keys: Sequence[str], control: Control) -> dict[str, Estimate]:
        """Each figure's is the same whichever others are asked for with it."""
        sizes = {key: self._size([key]) for key in keys}
        found: dict[str, Estimate] = {}
        for size in dict.fromkeys(sizes.values()):
            found |= self._forecast([key for key in keys if sizes[key] == size], size, control)
        return found

    def _forecast(self, keys: Sequence[str], size: int, control: Control) -> dict[str, Estimate]:
        """Replacing is slow, so its effect on the first run stands for its effect on the others."""
        first, total = self.first(keys, control), RUNS if size == self._everyone.count else _RUNS_OF_A_PART

        def run(number: int) -> dict[str, Estimate]:
            if number == 0 and self._screened(control, keys).kept is None:
                return first
            part = control.part("", number / total, (number + 1) / total)
            made = self._settings.generate(self._everyone.source, size, self._seed(number), self._workers, part)
            return self._figures(self._reliable(made), keys, control)

        # Each is kept, since a moved slider can interrupt them.
        runs = [self._memo.get((number, *keys), partial(run, number)) for number in range(total)]
        return {
            key: _predicted(
                [run[key] for run in runs],
                (first[key].value or 0) - (runs[0][key].value or 0),
                METRICS[key].ceiling or np.inf,
            )
            for key in keys
        }

    def as_made(self, control: Control) -> Estimate:
        return self._screened(control).as_made.estimate

    def exposure(self, control: Control) -> Estimate:
        """With the worst that a release's own check could find, by chance, for its high end."""
        from scipy.stats import binom

        screened, count = self._screened(control), self._everyone.count
        seen = screened.as_made.estimate
        assert seen.value is not None and seen.high is not None
        if self._replacing and (screened.worst_label.estimate.high or 1) <= REPLACEABLE:
            return Estimate(0.0, 0.0, 0.0, note=f"After replacing about {seen.value:.0%} of the genomes.")
        examined = min(count, affordable(self._everyone.source, self._settings))
        worst = int(binom.ppf(_SURE, examined, seen.high))
        high = worst / examined if examined == count else binomial_interval(worst, examined)[1]
        return replace(seen, high=max(high, seen.value), note=seen.note + " Too many to replace." * self._replacing)
