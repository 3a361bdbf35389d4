"""What an audit calls an alarm."""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import missing_calls
from genomator_core.metrics.analyses.copies import copies_of
from genomator_core.metrics.analyses.tuples import tuples_of
from genomator_core.metrics.catalogue import METRICS, keys_of
from genomator_core.metrics.metric import Metric
from genomator_core.study.pool import Evaluation
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, binomial_interval, widening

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
