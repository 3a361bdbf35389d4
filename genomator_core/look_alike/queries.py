"""The only way from the cohort into a look-alike. It returns noisy values alone.

Two cohorts are neighbours if one has a person more. Every query is a sum over people of a bounded term, which turns on
that person's own calls, label and traits, on the public people, and on earlier noisy answers.
"""

from dataclasses import replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.look_alike.budget import DELTA
from genomator_core.look_alike.noise import Noise, choice_scale, deviation
from genomator_core.look_alike.panel import Panel, carried
from genomator_core.look_alike.steering import (
    BINS,
    EVERYONE,
    OCTAVES,
    STEPS,
    NoisyTrait,
    Steering,
    least_votes,
    residual_steps,
)
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError

# Shares of ρ. With no trait, the votes have it all.
_VOTES = 0.3
_COUNTS, _CHOICES, _SUMS = 0.3, 0.5, 0.2  # of each trait's equal part of the rest
_STRAY = 0.1  # over the chance that an empty bin is taken to hold values
_LIKELY = 1.0  # deviations
_MOST_LOCI = 10
_LOCUS_TO_A_PERSON = 0.12  # the score of a locus that explains a twentieth of a trait
_LINKED = 0.1  # r² among the public people


def _votes(cohort: Cohort, groups: Indices, panel: Panel, rho: float, noise: Noise) -> dict[str, list[int]]:
    """A person adds 1 to one count."""
    size = len(panel.centres)
    if not cohort.quotas:
        return {EVERYONE: noise.added(np.bincount(groups, minlength=size), 1, rho)}
    rows = cohort.rows_by_label()
    counts = np.concatenate([np.bincount(groups[own], minlength=size) for own in rows.values()])
    votes = dict(zip(rows, np.reshape(noise.added(counts, 1, rho), (-1, size)).tolist(), strict=True))
    in_one, in_all = least_votes(deviation(1, rho), size, DELTA)
    if named := {label: each for label, each in votes.items() if max(each) >= in_one or sum(each) >= in_all}:
        return named
    raise InputError(
        f"No label has enough people to show through the noise: it takes about {in_one:.0f} of like ancestry, or "
        f"{in_all:.0f} in all, and twice that in a rehearsal. Merge labels, release none, or raise the bound."
    )


def _counts(edges: Floats, known: Floats, rho: float, noise: Noise) -> list[int]:
    """A person adds 1 to one count. Whatever lies beyond the edges counts in the outermost."""
    bins = np.clip(np.searchsorted(edges, known, "right") - 1, 0, len(edges) - 2)
    return noise.added(np.bincount(bins, minlength=len(edges) - 1), 1, rho)


def _narrowed(edges: Floats, known: Floats, rho: float, noise: Noise) -> Floats | None:
    """New edges, over the bins that surely hold values, and those beside them that are likely to."""
    counts = np.array(_counts(edges, known, rho, noise)) / deviation(1, rho)
    if not len(sure := np.flatnonzero(counts >= np.sqrt(2 * np.log(len(counts) / _STRAY)))):
        return None
    first, last = sure[0], sure[-1]
    while first > 0 and counts[first - 1] >= _LIKELY:
        first -= 1
    while last < len(counts) - 1 and counts[last + 1] >= _LIKELY:
        last += 1
    return np.asarray(np.linspace(edges[first], edges[last + 1], BINS + 1))


def _distribution(name: str, is_status: bool, values: Floats, rho: float, noise: Noise) -> NoisyTrait:
    """A measurement's range is found among all octaves, and narrowed once, before its values are counted."""
    known = values[~np.isnan(values)]
    if is_status:
        return NoisyTrait(name, True, [], _counts(np.array([0, 0.5, 1]), known, rho, noise))
    if (wide := _narrowed(OCTAVES, known, rho / 3, noise)) is None:
        raise InputError(
            f"Too few people have {name} for its range to show through the noise, here or in a rehearsal on half of "
            "them. Release fewer traits, or raise the bound."
        )
    narrow = _narrowed(wide, known, rho / 3, noise)
    edges = wide if narrow is None else narrow
    return NoisyTrait(name, False, edges[[0, -1]].tolist(), _counts(edges, known, rho / 3, noise))


def _with_loci(
    trait: NoisyTrait, cohort: Cohort, groups: Indices, panel: Panel, rho: float, noise: Noise, control: Control
) -> NoisyTrait:
    """A person adds at most STEPS² to each site's sum, either way."""
    assert cohort.traits
    steps, parts, most = trait.steps(cohort.traits[trait.name]), [], STEPS**2
    for part, calls in cohort.genotypes.chunks(panel.sites):
        control.check()
        parts.append(residual_steps(carried(calls), panel.expected[part][:, groups]) @ steps)
    sums, free = np.concatenate(parts).astype(np.int64), np.ones(len(panel.sites), bool)
    # As many choices as could each still tell a strong locus from the luckiest of the rest.
    signal = _LOCUS_TO_A_PERSON * max(sum(trait.counts), 0) / np.log(len(panel.sites))
    loci, chosen = int(np.clip((signal / choice_scale(1, rho * _CHOICES)) ** 2, 1, _MOST_LOCI)), list[int]()
    while len(chosen) < loci and free.any():
        chosen.append(int(np.flatnonzero(free)[noise.largest(np.abs(sums[free]), most, rho * _CHOICES / loci)]))
        free &= panel.r_squared(chosen[-1]) < _LINKED
        free[chosen[-1]] = False
    each = rho * _SUMS / loci
    measured = [noise.added(sums[[site]], most, each)[0] for site in chosen]
    return replace(trait, sites=panel.sites[chosen].tolist(), sums=measured, deviation=deviation(most, each))


def steer(cohort: Cohort, panel: Panel, rho: float, noise: Noise, control: Control) -> Steering:
    """The cohort is at the public people's sites."""
    groups, kinds = panel.groups_of(panel.points_of(cohort)), cohort.traits.kinds if cohort.traits else ()
    for_votes, traits = rho * _VOTES if kinds else rho, []
    votes = _votes(cohort, groups, panel, for_votes, noise)
    for name, is_status in kinds:
        assert cohort.traits
        each = (rho - for_votes) / len(kinds)
        trait = _distribution(name, is_status, cohort.traits[name], each * _COUNTS, noise)
        traits.append(_with_loci(trait, cohort, groups, panel, each, noise, control))
    return Steering(votes, deviation(1, for_votes), traits)
