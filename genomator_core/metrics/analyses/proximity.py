"""How near the genomes come to real people."""

from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.distance import nearest
from genomator_core.cohort.split import some_people
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Halves, Run
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import CONFIDENCE, Estimate, binomial_interval
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import generator

# Nearest-neighbour distances, which several privacy metrics share.

_MOST_NEIGHBOURS = 5000


@dataclass(frozen=True, eq=False)
class Proximity:
    """Distances in alleles between some real people and some other genomes."""

    columns: int
    by_column: Floats  # from each real person to the nearest genome, slot against slot
    phase_free: Floats
    to_real: Floats  # from each genome to the nearest real person, phase-free


def proximity(real: Cohort, genomes: Cohort, control: Control) -> Proximity:
    phase_free, to_real = nearest(real.genotypes, genomes.genotypes, phase_free=True, control=control)
    by_column = phase_free
    if real.genotypes.ploidy == 2:
        by_column = nearest(real.genotypes, genomes.genotypes, phase_free=False, control=control)[0]
    return Proximity(real.genotypes.layout.columns, by_column, phase_free, to_real)


@remembered
def proximity_of(run: Run, people: Cohort, control: Control) -> Proximity:
    return proximity(people, run.genomes(control), control)


@remembered
def strangers_proximity(halves: Halves, control: Control) -> Proximity | None:
    """The source's proximity to holdout people put in the synthetic cohort's place."""
    others = halves.stand_ins_for_source
    return None if others is None else proximity(halves.source, others, control)


@remembered
def real_distances(halves: Halves, control: Control) -> Floats:
    """How near real people come to a source person other than themselves."""
    strangers = strangers_proximity(halves, control)
    return strangers.to_real if strangers else neighbour_distances(halves.source, halves.seed, control)


def neighbour_distances(cohort: Cohort, seed: int, control: Control) -> Floats:
    """Each person's distance to their nearest neighbour, among at most 5,000 people."""
    some = some_people(cohort, _MOST_NEIGHBOURS, seed, "neighbours")
    distances = nearest(some.genotypes, None, phase_free=True, control=control)[0]
    return np.minimum(distances, cohort.genotypes.layout.columns)


# Copies of real people, and how near the other genomes come.


@dataclass(frozen=True, eq=False)
class Copies:
    rate: Estimate
    distances: Floats  # alleles from each synthetic genome to the nearest source person
    real_distances: Floats  # the same for real people who are not that person


def copies(distances: Floats, real_distances: Floats, *, exact: bool) -> Copies:
    """`exact`: the count is not a sample, because these very genomes are the cohort in question or
    because the generator rules copies out."""
    found = int(np.sum(distances == 0))
    rate = found / len(distances)
    low, high = (rate, rate) if exact else binomial_interval(found, len(distances))
    note = f"{found:,} of {len(distances):,} genomes; the nearest is {distances.min():,.0f} from a real person."
    return Copies(Estimate(rate, low, high, float(np.mean(real_distances == 0)), note), distances, real_distances)


def copies_of(run: Run, control: Control) -> Copies:
    subject = run.subject
    exact = isinstance(subject, Cohort) or (isinstance(subject, Genomator) and subject.min_distance > 0)
    return copies(proximity_of(run, run.study.source, control).to_real, real_distances(run.study, control), exact=exact)


# Attribute inference (the paper's Section 3.3).

_RESAMPLES = 400


@dataclass(frozen=True)
class Attribute:
    in_distance: Estimate
    gap: Estimate


def _resampled_medians(values: Floats, random: np.random.Generator) -> Floats:
    # The median of a resample is the value at a beta-distributed rank, so none need be drawn whole.
    half = (len(values) + 1) / 2
    return np.asarray(np.quantile(values, random.beta(half, half, _RESAMPLES)))


def _estimate(value: float, resampled: Floats, baseline: float | None) -> Estimate:
    low, high = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]).tolist()
    return Estimate(value, min(low, value), max(high, value), baseline)


def attribute(inside: Floats, outside: Floats | None, strangers: Floats | None, seed: int) -> Attribute:
    """Attribute inference, as in Section 3.3 of Burgess et al.: the median distance to the nearest genome for
    members, and how much further it is for outsiders. The intervals are the bootstrap's (Efron 1979).

    The distances are shares of columns: to the nearest genome made with and without each person, and to the nearest of
    as many real strangers.
    """
    random = generator(seed, "attribute")
    own, own_resampled = float(np.median(inside)), _resampled_medians(inside, random)
    in_distance = _estimate(own, own_resampled, None if strangers is None else float(np.median(strangers)))
    if outside is None:
        return Attribute(in_distance, Estimate(note=NEEDS_HOLDOUT))
    gap = _estimate(float(np.median(outside)) - own, _resampled_medians(outside, random) - own_resampled, 0.0)
    return Attribute(in_distance, gap)


@remembered
def attribute_of(run: Run, control: Control) -> Attribute:
    source, holdout = run.study.source, run.study.holdout
    columns, inside = source.genotypes.layout.columns, proximity_of(run, source, control).by_column
    strangers = strangers_proximity(run.study, control)
    if holdout is None or strangers is None:
        return attribute(inside / columns, None, None, run.study.seed)
    outside = proximity_of(run, holdout, control).by_column
    return attribute(inside / columns, outside / columns, strangers.by_column / columns, run.study.seed)
