"""The audit of a synthetic cohort that any tool made."""

from dataclasses import dataclass, replace

import numpy as np

from genomator_core.attacks.attack import Targets
from genomator_core.cohort.cohort import Cohort, as_haplotypes
from genomator_core.cohort.counts import allele_counts, minor_frequency, missing_calls
from genomator_core.cohort.near_threshold import NearThreshold
from genomator_core.metrics.analyses.membership import Membership, membership_of
from genomator_core.metrics.analyses.proximity import copies_of
from genomator_core.metrics.analyses.tuples import tuples_of
from genomator_core.metrics.catalogue import METRICS, keys_of
from genomator_core.metrics.metric import Metric
from genomator_core.reading.filters import TOO_RARE
from genomator_core.reading.matching import ONLY_IN_REAL, Match, match
from genomator_core.study.pool import Evaluation, Pool
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from genomator_core.support.arrays import Flags, Floats
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.support.estimate import Estimate, binomial_interval, widening

# What an audit calls an alarm.

# No trial is on record for these two. The benchmark `strangers` measures how often an audit then cries wolf.
_FEWEST_FOR_BASELINE = 8
_EXTRA_GAPS = 0.1


def find_alarms(trial: Trial, evaluation: Evaluation, control: Control) -> dict[str, str]:
    """Privacy figures whose whole interval is worse than what real strangers score."""
    alarms = {}
    baselines = {key: estimate.baseline for key, estimate in evaluation.metrics.items()} | {"copy_rate": 0.0}
    baselines["private_rate"] = _strangers_private_rate(trial, control)
    if (related := baselines["kin_rate"]) is not None:  # itself a count, of few people
        strangers = min(trial.study.count, trial.study.yardstick.size)
        baselines["kin_rate"] = binomial_interval(related * strangers, strangers)[1]
    for key, estimate in evaluation.metrics.items():
        metric, baseline = METRICS[key], baselines[key]
        if metric.family == "privacy" and baseline is not None and _least(metric, estimate) > baseline:
            most = "up to " * (key in ("private_rate", "kin_rate"))
            against = "" if key == "copy_rate" else f", where real strangers score {most}{metric.show(baseline)}"
            alarms[key] = f"{metric.name}: {metric.show(estimate.value)}{against}."
    near = copies_of(trial, control)
    # The first pair finds a cohort that is near throughout, the second a few near-copies.
    for quantile, least_share in ((0.5, 0.45), (0.05, 0)):
        bound = float(np.quantile(near.real_distances, quantile)) / 2
        close, usual = int(np.sum(near.distances < bound)), float(np.mean(near.real_distances < bound))
        if binomial_interval(close, len(near.distances))[0] > max(2 * usual, least_share):
            alarms["nearest"] = (
                f"{close:,} genomes are under {bound:,.0f} alleles from a real person, as {usual:.1%} of real people "
                f"are."
            )
    gaps = [_missing_share(cohort) for cohort in (trial.genomes(control), trial.study.source)]
    if gaps[0] > gaps[1] + _EXTRA_GAPS:
        alarms["missing"] = (
            f"{gaps[0]:.0%} of its calls are missing, against {gaps[1]:.0%} of the real ones. Gaps can hide a leak "
            f"from these measures."
        )
    return alarms


def _least(metric: Metric, estimate: Estimate) -> float:
    """The low end, allowing for the number of figures that could each raise an alarm by chance. Those of the
    attacks allow for many already."""
    if estimate.value is None or estimate.low is None:
        return -np.inf
    factor = 1 if metric.by_attacks else widening(len(keys_of("privacy")))
    return estimate.value - factor * (estimate.value - estimate.low)


def _missing_share(cohort: Cohort) -> float:
    return sum(int(missing_calls(calls).sum()) for _, calls in cohort.genotypes.chunks()) / (
        cohort.size * len(cohort.sites)
    )


def _strangers_private_rate(trial: Trial, control: Control) -> float | None:
    """The upper end of the holdout's rate, or without one, of one half of the source against the other.

    Fewer strangers than genomes reveal less, so their rate is scaled up as if each were a fresh chance.
    """
    study, genomes = trial.study, trial.study.count
    if study.holdout is None:
        if study.source.size < _FEWEST_FOR_BASELINE:
            return None
        genomes = max(genomes // 2, 1)
        study = Study.of(study.source, genomes, study.seed)
    strangers = study.stand_ins_for_source
    rate = tuples_of(Trial(study, strangers), control).private.high if strangers else None
    return None if rate is None or strangers is None else 1 - (1 - rate) ** (genomes / strangers.size)


# Measures a synthetic cohort that any tool made.

_NO_HOLDOUT = (
    "There is no holdout, so accuracy is measured against the source itself, which rewards copying, and membership "
    "and inference advantage cannot be measured."
)
_RAREST_LISTED = 0.005  # a quantile, so that a few odd sites do not hide the threshold


@dataclass(frozen=True, eq=False)
class Audit:
    evaluation: Evaluation
    sites: int  # matched
    unmatched: dict[str, int]
    alarms: dict[str, str]  # by metric, or "nearest" or "missing"
    trial: Trial
    membership: Membership | None


def audit_cohort(
    source: Cohort,
    synthetic: Cohort,
    holdout: Cohort | None,
    seed: int,
    control: Control,
    unfiltered: Cohort | None = None,
) -> Audit:
    """`source` is what the tool was given; `holdout` is other people from the same population.

    Rare sites leak most, so where filters or the holdout leave out some that `unfiltered` (or else the
    source) shares with the synthetic cohort, the alarms are tried on all of them too.
    """
    notes: list[str] = [] if holdout else [_NO_HOLDOUT]
    if holdout and (shared := set(source.owners or source.samples) & set(holdout.owners or holdout.samples)):
        raise InputError(
            f"{len(shared):,} people are in both the source and the holdout. Give a holdout that the tool never saw."
        )
    matched = match(source, synthetic)
    real, made, held, lacking = _three_ways(matched, holdout)
    if lacking:
        notes.append(f"{lacking:,} sites are left out because the holdout lacks them.")
    notes += matched.notes
    notes += [f"{count:,} sites are left out: {reason}." for reason, count in matched.unmatched.items()]
    trial = Trial(Study(real, held, made.size, seed), made)
    attacked = _attacked(source, synthetic, holdout, unfiltered, seed) if holdout else trial
    keys = {side: [key for key, metric in METRICS.items() if metric.by_attacks == side] for side in (False, True)}
    rest = Pool([trial]).evaluation(control.part("Measuring", 0, 0.4), keys[False])
    evaluation = Pool([attacked]).evaluation(control.part("Measuring", 0.4, 1), keys[True])
    metrics = {key: (rest.metrics | evaluation.metrics)[key] for key in METRICS}
    evaluation = replace(evaluation, metrics=metrics)
    alarms = find_alarms(trial, evaluation, control)
    if len(real.sites) < len(synthetic.sites) and (holdout or unfiltered):
        wider = match(unfiltered or source, synthetic, haplotypes=real.owners is not None)
        if len(wider.real.sites) > len(real.sites):
            more = audit_cohort(wider.real, wider.other, None, seed, control).alarms
            alarms = {key: f"With the sites that were left out: {text}" for key, text in more.items()} | alarms
    evaluation = replace(evaluation, warnings=tuple(notes))
    return Audit(evaluation, len(real.sites), matched.unmatched, alarms, trial, membership_of([attacked], control))


def _three_ways(matched: Match, holdout: Cohort | None) -> tuple[Cohort, Cohort, Cohort | None, int]:
    """Source, genomes and holdout alike, and the number of sites that the holdout lacks."""
    if holdout is None:
        return matched.real, matched.other, None, 0
    # Each match can drop sites or phase, so go round until all three agree.
    with_holdout = match(matched.real, holdout)
    again = match(with_holdout.real, matched.other)
    held = match(again.real, with_holdout.other).other
    return again.real, again.other, held, with_holdout.unmatched.get(ONLY_IN_REAL, 0)


def _attacked(source: Cohort, synthetic: Cohort, holdout: Cohort, unfiltered: Cohort | None, seed: int) -> Trial:
    """The three at every site that they share. Sites that we chose by the source's own frequencies would give its
    people away, through no fault of the release."""
    everything = source
    if unfiltered:
        everything = replace(as_haplotypes(unfiltered) if source.owners else unfiltered, populations=source.populations)
    matched = match(everything, synthetic)
    real, made, held, _ = _three_ways(matched, holdout)
    assert held is not None
    least = source.near_threshold.least if source.near_threshold and TOO_RARE in source.skipped else 0
    if least and not unfiltered and len(matched.other.sites) < len(synthetic.sites):
        # Our filter cannot be undone, so the holdout gets it too.
        kept = np.flatnonzero(np.minimum(_minor_frequencies(real), _minor_frequencies(held)) >= least)
        real, made, held = (
            replace(each.take_sites(kept) if len(kept) else each, near_threshold=None) for each in (real, made, held)
        )
    else:
        both = match(everything, holdout, haplotypes=real.owners is not None)
        near = _published_list(both.real, both.other, np.isin(both.real.sites.record, matched.real.sites.record))
        real = replace(real, near_threshold=near.take_people(np.arange(real.size)))
        held = replace(held, near_threshold=near.take_people(real.size + np.arange(held.size)))
    return Trial(Study(real, held, made.size, seed), made)


def _minor_frequencies(cohort: Cohort) -> Floats:
    alleles = int(cohort.sites.allele_totals().max(initial=2))
    return np.concatenate([minor_frequency(allele_counts(calls, alleles)) for _, calls in cohort.genotypes.chunks()])


def _published_list(source: Cohort, holdout: Cohort, listed: Flags) -> NearThreshold:
    """The alleles near the frequency at which another tool's list seems to have been cut."""
    least = float(np.quantile(_minor_frequencies(source)[listed], _RAREST_LISTED, method="lower"))
    return NearThreshold.of(Targets.of(source, holdout).people.genotypes, source.sites, least, listed)
