"""Releases add up. A rehearsal makes the earlier ones again, and attacks them together with the new one.

Each earlier release is made at its own setting and sites, from those of its people who are in the split's source.
The attacker can take all of their genomes as one release, or add up what each release says of a person. Each way of
doing so is a look of its own: given every score at once, the combined attack has too much to learn, and does worse.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from genomator_core.cohort.cohort import Cohort, synthetic_names
from genomator_core.cohort.genotypes import Genotypes, chunk_sites
from genomator_core.cohort.split import halves
from genomator_core.cohort.traits import joined
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Synthetic
from genomator_core.metrics.analyses.run import Run
from genomator_core.metrics.catalogue import METRICS
from genomator_core.metrics.worst_group_auc import FEWEST
from genomator_core.reading.matching import at_sites_of
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, InputError
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import Memo
from genomator_core.support.seeds import derive
from genomator_core.support.workers import Workers


@dataclass(frozen=True)
class _StandIn:
    """An earlier release's generator, under seeds of its own. Where the people at hand cannot bear its setting, it
    takes a smaller N and then a lower Z, both of which leak more."""

    settings: Genomator
    name: str

    @property
    def label(self) -> str:
        return self.settings.label

    def generate(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Synthetic:
        if source.quotas:
            present = set(source.populations or ())
            source = replace(source, quotas={label: each for label, each in source.quotas.items() if label in present})
        n, seed = min(self.settings.n, source.largest_cluster), derive(seed, self.name)
        fitted = replace(self.settings, n=n, z=self.settings.z * n / self.settings.n, min_separation=0)
        for settings in (fitted, replace(fitted, z=fitted.z / 2)):
            with suppress(InfeasibleError):
                return settings.generate(source, count, seed, workers, control)
        return replace(fitted, z=0, min_distance=0).generate(source, count, seed, workers, control)


@dataclass(frozen=True, eq=False)
class EarlierRelease:
    name: str
    settings: Genomator
    cohort: Cohort  # those of its people who are at hand, at its sites and with any labels and traits that it released
    genomes: int  # their share of its genomes
    memo: Memo = field(default_factory=Memo, init=False)

    def people_in(self, cohort: Cohort) -> frozenset[str]:
        shared = frozenset(self.cohort.roster.names) & frozenset(cohort.roster.names)
        if 0 < len(shared) < FEWEST:
            raise InputError(
                f"The release of {self.name} shares only {len(shared)} people with this cohort. Their risk adds up, "
                f"and it takes {FEWEST} to measure that. Leave them out with --samples, or on the Data page."
            )
        return shared

    def on_split(self, split: Study, workers: Workers) -> Trial:
        """Its people fall on the same sides as in the `split`. With no holdout there, it is made from all of them."""

        def make() -> Trial:
            cohort, stand_in = self.cohort, _StandIn(self.settings, self.name)
            if split.holdout is None:
                return Trial(Study(cohort, None, self.genomes, split.seed), stand_in, workers)
            names = np.array(cohort.owners or cohort.samples, object)
            inside, outside = (np.isin(names, half.roster.names) for half in (split.source, split.holdout))
            inside |= ~outside & np.isin(np.arange(cohort.size), halves(cohort, split.seed)[0])
            source, holdout = (cohort.take_people(np.flatnonzero(side)) for side in (inside, ~inside))
            return Trial(Study(source, holdout, (self.genomes + 1) // 2, split.seed, cohort), stand_in, workers)

        return self.memo.get((split.seed, split.source.samples, split.holdout is None), make)


def _as_one(releases: Sequence[Cohort]) -> Cohort:
    """Of the same sites and ploidy. Labels and traits are kept where all have the same ones."""
    first, total = releases[0], sum(each.size for each in releases)
    step = chunk_sites(total)
    runs = (np.arange(start, min(start + step, len(first.sites))) for start in range(0, len(first.sites), step))
    genotypes = Genotypes.from_chunks(np.concatenate([each.calls(run) for each in releases], axis=1) for run in runs)
    together = Cohort(genotypes, first.sites, synthetic_names(total), traits=joined([each.traits for each in releases]))
    if not all(each.quotas and each.quotas.keys() == (first.quotas or {}).keys() for each in releases):
        return together
    labels = tuple(label for each in releases for label in each.populations or ())
    return replace(together, populations=labels, quotas=first.quotas)


def _at_these_sites(genomes: Cohort, earlier: Sequence[Run], control: Control) -> list[Cohort]:
    """These genomes, and those of each earlier release that has some of their sites."""
    moved = (at_sites_of(genomes, each.genomes(control)) for each in earlier)
    return [genomes, *(each for each in moved if each)]


def with_earlier_genomes(
    genomes: Cohort, everyone: Study, earlier: Sequence[EarlierRelease], workers: Workers, control: Control
) -> Cohort:
    """Genomes made from everyone, with stand-ins for those of the earlier releases."""
    stand_ins = [each.on_split(everyone, workers) for each in earlier if each.people_in(everyone.cohort)]
    return _as_one(_at_these_sites(genomes, stand_ins, control))


def _groups(cohort: Cohort, earlier: Sequence[EarlierRelease]) -> list[frozenset[str]]:
    """The people who are shared with each earlier release; and those in the most releases, who bear the most risk."""
    shared = [each.people_in(cohort) for each in earlier]
    times = {name: sum(name in people for people in shared) for name in frozenset().union(*shared)}
    in_so_many = (frozenset(name for name in times if times[name] >= least) for least in range(len(shared), 0, -1))
    return list(dict.fromkeys([*shared, next(people for people in in_so_many if len(people) >= FEWEST)]))


def _used(trials: Sequence[Trial], control: Control) -> frozenset[str]:
    """The outsiders, and the members who went into some genome: the rest would dilute the figures."""
    names = set(trials[0].study.yardstick.roster.names)
    for trial in trials:
        source, provenance = trial.study.source, trial.synthetic(control).provenance
        used = provenance.used > 0 if provenance else slice(None)  # everyone steers a look-alike
        names.update(np.array(source.owners or source.samples, object)[used])
    return frozenset(names)


def _looks(
    trial: Trial, earlier: Sequence[EarlierRelease], groups: Sequence[frozenset[str]], control: Control
) -> tuple[list[Trial], list[Trial]]:
    """On one split: those for the attacks, and those for the other figures."""
    before = [each.on_split(trial.study, trial.workers) for each in earlier]
    releases = _at_these_sites(trial.genomes(control), before, control)
    everything = Trial(trial.study, _as_one(releases), trial.workers)
    pooled = [everything] * (len(releases) > 1)
    together = [[[trial, *before], pooled], [[trial], before], *([[pooled]] if pooled else [])]
    used, shared = _used([trial, *before], control), [each.people_in(trial.study.cohort) for each in earlier]
    attacked = [trial.beside(look, people & used) for people in groups for look in together]
    attacked += [
        trial.beside([[each]], people & _used([each], control)) for each, people in zip(before, shared, strict=True)
    ]
    return attacked, [everything, *before]


def _worst(estimates: Sequence[Estimate]) -> Estimate:
    """Of those that were measured, the first being the new release's own. The looks are of the same people, so the
    luck of choosing is small, and is left in. If any is a lower bound, so is the worst."""
    if estimates[0].high is None:
        return estimates[0]
    known = [each for each in estimates if each.high is not None]
    lows, values, highs = np.array([(each.low, each.value, each.high) for each in known], float).T
    worst, in_part = known[int(highs.argmax())], any(each.lower_bound for each in known)
    return replace(worst, value=float(values.max()), low=float(lows.max()), lower_bound=in_part)


def cumulative_figures(
    pool: Pool, earlier: Sequence[EarlierRelease], keys: Sequence[str], control: Control
) -> dict[str, Estimate]:
    """For those of the keys that add up and need a holdout: the worst that any look at the releases gives. That is
    never better than the new release's own figure. Each earlier release must have some of these people."""
    keys = [key for key in keys if METRICS[key].adds_up and not METRICS[key].of_release]
    if not (earlier and keys):
        return {}
    found, groups, splits = [pool.evaluation(control, keys).metrics], _groups(pool.first.study.cohort, earlier), []
    for done, trial in enumerate(pool.trials):
        control.report("Rehearsing the earlier releases", done, len(pool.trials))
        splits.append(trial.memo.get((_looks, *earlier), partial(_looks, trial, earlier, groups, control.silent())))
    for by_attacks, looks in zip((True, False), zip(*splits, strict=True), strict=True):
        wanted, pools = [key for key in keys if METRICS[key].by_attacks == by_attacks], list(zip(*looks, strict=True))
        for done, trials in enumerate(pools if wanted else ()):
            part = control.part("Attacking the releases together", done / len(pools), (done + 1) / len(pools))
            found.append(Pool(trials).evaluation(part, wanted).metrics)
    return {key: _worst([look[key] for look in found if key in look]) for key in keys}
