"""What may leave with a release. Whatever is added here goes to a recipient, and no attack has measured it."""

import math
from dataclasses import replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.sites import TEXT, chromosome_key
from genomator_core.cohort.variants import tag, unplaced
from genomator_core.metrics.catalogue import METRICS
from genomator_core.metrics.metric import Metric
from genomator_core.release.decision import Decision
from genomator_core.release.fitness import fitness
from genomator_core.release.release import Release
from genomator_core.release.share import Facts, Figure
from genomator_core.support.estimate import Estimate

# Each is about the release as a whole, and worse when it is higher.
FIGURES = (
    "strongest_auc",
    "membership_hit_rate",
    "copy_rate",
    "exposure_risk",
    "ld_error_percent",
    "heterozygosity_error",
    "uncommon_allele_loss",
)
LABEL_FIGURES = ("worst_group_auc", "label_advantage")  # where labels are released
TRAIT_FIGURES = ("trait_advantage",)


def rounded(metric: Metric, estimate: Estimate) -> str:
    """The unfavourable end, up to a whole percent or a hundredth.

    >>> [rounded(METRICS[key], Estimate(0.56, 0.54, 0.5812)) for key in ("strongest_auc", "copy_rate")]
    ['0.59', '59%']
    """
    worst = metric.worst_end(estimate)
    if worst is None or estimate.lower_bound:
        return "not known"
    steps = math.ceil(round(worst * (metric.scale if metric.unit else 100), 6))
    return f"{steps}%" if metric.unit else f"{steps / 100:.2f}"


def _about(people: int) -> int:
    """
    >>> [_about(people) for people in (4, 37, 343, 2504)]
    [10, 40, 340, 2500]
    """
    return max(round(people, -max(len(str(people)) - 2, 1)), 10)


def released_genomes(made: Cohort) -> Cohort:
    """With only those of the sites' columns that are written."""
    ids = np.full(len(made.sites), ".", TEXT)
    for site in np.flatnonzero(unplaced(made.sites)).tolist():
        ids[site] = tag(made.sites, site)
    sites = replace(made.sites, id=ids, record=np.arange(len(ids), dtype=np.int32), passed=np.ones(len(ids), bool))
    # The lengths of other chromosomes are not written either.
    written = {chromosome_key(name) for name, _ in sites.runs()}
    lengths = {key: length for key, length in sites.genome.lengths.items() if key in written}
    return Cohort(
        made.genotypes,
        replace(sites, genome=replace(sites.genome, lengths=lengths)),
        made.samples,
        made.populations,
        traits=made.traits,
    )


def facts_of(release: Release, decision: Decision) -> Facts:
    source, settings, checks = release.source, release.settings, {check.limit.key: check for check in release.checks}

    def figure(metric: Metric) -> Figure:
        if check := checks.get(metric.key):
            return Figure(metric.name, metric.gist, rounded(metric, check.estimate), check.limit.shown, check.passed)
        return Figure(metric.name, metric.gist, rounded(metric, release.figures.get(metric.key, Estimate())), "", False)

    keys = FIGURES + LABEL_FIGURES * bool(source.quotas) + TRAIT_FIGURES * bool(source.traits)
    return Facts(
        "broke" if release.broken else "met" if checks else "unlimited",
        tuple(figure(METRICS[key]) for key in keys),
        tuple((use.name, use.grade) for use in fitness(release)),
        _about(len(source.roster.names)),
        bool(release.together),
        settings.label,
        settings.n,
        bool(settings.reach),
        decision.terms.shown(release),
        decision.terms.build_of(release),
        decision.plink,
    )
