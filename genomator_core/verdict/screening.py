"""Reverse Genomator on genomes made from the whole cohort, and the replacement of those that it cannot clear."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Synthetic
from genomator_core.metrics.analyses.run import Run
from genomator_core.metrics.metric import Metric
from genomator_core.reverse.exact import Verdict
from genomator_core.reverse.exposure import Exposure
from genomator_core.reverse.local import MANY_PEOPLE
from genomator_core.reverse.reversal import Reversal, reverse_cohort
from genomator_core.support.arrays import Indices
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.seeds import derive
from genomator_core.support.workers import Workers

REVERSE_SITES = 12_000
_REVERSE_WORK = 2 * 10**12  # pairs of columns × words of people, over all genomes
_LOCAL_WORK = 10_000  # a site of a local genome takes about as long as so many pairs
_REVERSE_GENOMES = (20, 5000)
# Enough to know a rate of 10% to within two points.
_DRY_DRAWS = 600
_NEGLIGIBLE = 0.05  # of the genomes: replacing so few moves no other figure
_FIRST_LOOK = 60  # genomes examined before anything is replaced
_GLANCED = 40  # genomes examined for a live panel
_HOPELESS = 0.75  # of those; replacing more would leave a few easy clusters to stand for everyone
_LONGEST_RUN = 5  # times the genomes wanted


@dataclass(frozen=True, eq=False)
class Screened:
    synthetic: Synthetic
    reversal: Reversal  # of its first genomes, where all would take too long
    as_made: Exposure  # of every genome that was examined, kept or not
    worst_label: Exposure  # the same, in the label where it may be highest
    kept: Indices | None = None  # where any was replaced, the genomes' places in the seed's run

    @property
    def replaced(self) -> int:
        return 0 if self.kept is None else int(np.sum(self.kept >= len(self.kept)))

    @property
    def exposure(self) -> Estimate:
        """A genome that was not cleared counts as exposing. On a part of the sites, none can be cleared."""
        reversal, examined = self.reversal, len(self.reversal.verdicts)
        proven, undecided = reversal.exposing_genomes, reversal.undecided_genomes
        if examined < self.synthetic.cohort.size:
            return Exposure(self.as_made.z, examined, proven, undecided).estimate
        share = (proven + undecided) / examined
        return Estimate(share, proven / examined, share, upper_bound=undecided > 0)


def affordable(source: Cohort, settings: Genomator) -> int:
    """How many genomes are examined, unless they are to be replaced."""
    columns = min(len(source.sites), REVERSE_SITES) * source.genotypes.ploidy
    work = len(source.sites) * _LOCAL_WORK if settings.reach else columns**2
    people = min(source.size, MANY_PEOPLE) if settings.reach else source.size
    return int(np.clip(_REVERSE_WORK // (work * -(-people // 64)), *_REVERSE_GENOMES))


def _proven(verdict: Verdict) -> bool:
    return bool(verdict.exposed)


def _not_cleared(verdict: Verdict) -> bool:
    return bool(verdict.exposed) or not verdict.settled


class _Run:
    """The genomes that one seed gives. A longer run starts with the shorter one."""

    def __init__(self, source: Cohort, settings: Genomator, seed: int, workers: Workers, control: Control) -> None:
        self._source, self._settings, self._seed = source, settings, seed
        self._workers, self._control = workers, control
        self.length, self.reversal = 0, Reversal((), np.empty(0, np.int64), True)

    def extend(self, made: int, examined: int) -> None:
        source, settings, known = self._source, self._settings, self.reversal.verdicts
        if made > self.length:
            self.length, self.made = made, settings.generate(source, made, self._seed, self._workers, self._control)
        if examined > len(known):
            fresh = self.made.take(np.arange(len(known), examined))
            found = reverse_cohort(
                source,
                fresh.cohort,
                settings.n,
                self._workers,
                self._control,
                clusters=fresh.provenance.clusters if fresh.provenance else None,
                most_sites=REVERSE_SITES,
                seed=derive(self._seed, "evidence"),
                reach=settings.reach,
            )
            self.reversal = replace(found, verdicts=known + found.verdicts)

    def share(self, unwanted: Callable[[Verdict], bool]) -> float:
        return float(np.mean(list(map(unwanted, self.reversal.verdicts))))

    def _labels(self) -> np.ndarray:
        return np.array(self.made.cohort.populations or [""] * self.length, object)

    def worst_label(self) -> Exposure:
        """Among the genomes that were examined."""
        verdicts, found = self.reversal.verdicts, []
        for label in dict.fromkeys(labels := self._labels()[: len(verdicts)]):
            own = replace(self.reversal, verdicts=tuple(verdicts[place] for place in np.flatnonzero(labels == label)))
            found.append(Exposure(self._settings.z, len(own.verdicts), own.exposing_genomes, own.undecided_genomes))
        return max(found, key=lambda each: each.estimate.high or 0)

    def best(self, count: int, unwanted: Callable[[Verdict], bool]) -> Indices:
        """Of each label, the first genomes that are not unwanted; and then the least bad, if the run must end."""
        longest, quotas = _LONGEST_RUN * count + _FIRST_LOOK, Counter(self._labels()[:count])
        while True:
            self.extend(self.length, self.length)
            faults, labels = (
                np.array([unwanted(each) * (1 + _proven(each)) for each in self.reversal.verdicts]),
                self._labels(),
            )
            rows = {label: np.flatnonzero(labels == label) for label in quotas}
            filled = min(np.sum(faults[rows[label]] == 0) / quota for label, quota in quotas.items())
            if filled >= 1 or self.length >= longest:
                break
            self.extend(min(int(self.length * (1 + 1.2 * (1 / max(filled, 0.1) - 1))) + 8, longest), 0)
        chosen = (
            rows[label][np.argsort(faults[rows[label]], kind="stable")[:quota]] for label, quota in quotas.items()
        )
        return np.sort(np.concatenate(list(chosen)))


def screen(
    source: Cohort,
    settings: Genomator,
    count: int,
    seed: int,
    workers: Workers,
    control: Control,
    *,
    replacing: bool,
    dry: bool = False,
) -> Screened:
    """`count` genomes. Where most cannot be cleared, only those that provably expose someone are replaced, and where
    most do, none. A `dry` run examines as many as give a rate, whatever the count.
    """
    run, most = _Run(source, settings, seed, workers, control), affordable(source, settings)
    examined, unwanted = min(_DRY_DRAWS if dry else count, most), None
    if settings.min_separation:  # more genomes may not fit
        examined = min(examined, count)
    if replacing:
        run.extend(max(count, _FIRST_LOOK), _FIRST_LOOK)
        unwanted = next((rule for rule in (_not_cleared, _proven) if run.share(rule) <= _HOPELESS), None)
        if dry and (unwanted is None or (run.share(unwanted) <= _NEGLIGIBLE and not source.quotas)):
            examined, unwanted = _FIRST_LOOK, None
    if unwanted is None:
        run.extend(max(count, examined), examined)
    elif dry:
        run.extend(max(count, examined), 0)
    kept = run.best(count, unwanted) if unwanted else np.arange(count)
    every = run.reversal
    return Screened(
        run.made.take(kept, source),
        replace(every, verdicts=tuple(every.verdicts[place] for place in kept if place < len(every.verdicts))),
        Exposure(settings.z, len(every.verdicts), every.exposing_genomes, every.undecided_genomes),
        run.worst_label(),
        kept if kept[-1] >= count else None,
    )


def _first_genomes(runs: Sequence[Run], control: Control) -> Estimate:
    run, settings = runs[0], runs[0].subject
    assert isinstance(settings, Genomator)
    made = run.synthetic(control).first(min(_GLANCED, run.study.count))
    clusters = made.provenance.clusters if made.provenance else None
    found = reverse_cohort(
        run.study.source,
        made.cohort,
        settings.n,
        run.workers,
        control.silent(),
        clusters=clusters,
        reach=settings.reach,
    )
    return Exposure(settings.z, len(found.verdicts), found.exposing_genomes, found.undecided_genomes).estimate


# It is not among the metrics, since a limit is on what is released. A verdict's figure is the first dry run's.
AS_MADE = Metric(
    "exposure_as_made",
    "Exposing as made",
    "privacy",
    "The share of genomes that provably expose someone, or cannot be cleared, before any is replaced.",
    "share",
    measure=_first_genomes,
    grows_with_sites=True,
    per_genome=True,
)
