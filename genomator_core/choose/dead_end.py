"""Leaks that no N or Z mends, and the ways out of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from genomator_core.baselines.frequencies_only import FrequenciesOnly
from genomator_core.choose.limits import Check, Limit
from genomator_core.study.pool import Pool
from genomator_core.study.scaling import Curves, Scaling, Step
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate

_KEY = "strongest_auc"


@dataclass(frozen=True)
class DeadEnd:
    frequency_leak: Estimate
    most_sites: int | None  # that would pass with true frequencies and as many genomes; None if none was found to
    most_genomes: int | None  # likewise, on all sites
    reasons: tuple[str, ...]  # empty where nothing stands in every setting's way


def attack_limit(limits: Sequence[Limit]) -> Limit | None:
    return next((limit for limit in limits if limit.key == _KEY), None)


def most_that_pass(steps: Sequence[Step], limit: Limit) -> int | None:
    return max((size for size, auc in steps if Check(limit, auc).passed), default=None)


def _ways_out(curves: Curves, limit: Limit, count: int) -> str:
    sites, genomes = (most_that_pass(steps, limit) for steps in curves)
    likely = max((size for size, auc in curves.by_sites if (auc.value or 0) <= limit.bound), default=None)
    by_sites = "No number of sites that was tried would pass."
    if sites:
        by_sites = f"About {sites:,} sites would pass, with {2 * count:,} genomes."
    elif likely:
        by_sites = f"About {likely:,} sites would come within the limit, but these are too few people to be sure of it."
    by_genomes = (
        f"On all sites, a release of about {2 * genomes:,} genomes would."
        if genomes
        else "On all sites, no number of genomes would."
    )
    return f"{by_sites} {by_genomes} More people would help too. A real setting may need fewer still."


def find_dead_end(scaling: Scaling, limit: Limit, control: Control) -> DeadEnd:
    show, reasons, sites, genomes = limit.metric.show, [], None, None
    leak = scaling.frequency_leak(scaling.sites, scaling.count, control)
    if (leak.value or 0) > limit.bound:
        curves = scaling.frequency_curves(control)
        sites, genomes = (most_that_pass(steps, limit) for steps in curves)
        reasons += [
            f"No N or Z keeps both the allele frequencies and privacy. On these {scaling.sites:,} sites, true "
            f"frequencies alone let an attacker pick out the participant {leak.value:.0%} of the time, and the "
            f"limit is {limit.bound:.0%}. A setting can pass only by getting the frequencies wrong.",
            _ways_out(curves, limit, scaling.count),
        ]
    listed = Pool.of(scaling.studies, FrequenciesOnly()).estimate("site_list_auc", control)
    if (listed.value or 0) > limit.bound:
        reasons.append(
            f"The list of sites alone gives an AUC of {show(listed.value)}, whatever the setting. Release on a list "
            "that was fixed from outside the cohort: --sites, or the Data page."
        )
    return DeadEnd(leak, sites, genomes, tuple(reasons))
