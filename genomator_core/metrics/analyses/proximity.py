"""How near the genomes come to real people."""

from dataclasses import dataclass, replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.distance import CopyScreen, nearest
from genomator_core.cohort.genotypes import aligned
from genomator_core.cohort.split import some_people
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Halves, Run
from genomator_core.metrics.analyses.samples import in_question, some_genomes
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import CONFIDENCE, Estimate, binomial_interval
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import generator

# Nearest-neighbour distances, which several privacy metrics share.

_MOST_NEIGHBOURS = 5000


@remembered
def distances_of(run: Run, people: Cohort, phase_free: bool, control: Control) -> tuple[Floats, Floats]:
    """In alleles: from each of some real people to the nearest genome, and from each genome to the nearest of them."""
    if people.genotypes.ploidy == 1 and not phase_free:
        return distances_of(run, people, True, control)
    return nearest(people.genotypes, run.genomes(control).genotypes, phase_free=phase_free, control=control)


@remembered
def _to_strangers(halves: Halves, control: Control) -> Floats | None:
    """From the members, slot against slot, to holdout people put in the synthetic cohort's place."""
    others, members = halves.stand_ins_for_source, in_question(halves).members
    return nearest(members.genotypes, others.genotypes, phase_free=False, control=control)[0] if others else None


def to_real(genomes: Cohort, source: Cohort, seed: int, control: Control) -> Floats:
    """From each genome, or each of a sample, to the nearest source person."""
    return nearest(some_genomes(genomes, source, seed).genotypes, source.genotypes, phase_free=True, control=control)[0]


@remembered
def real_distances(halves: Halves, control: Control) -> Floats:
    """How near real people come to a source person other than themselves."""
    if others := halves.stand_ins_for_source:
        return to_real(others, halves.source, halves.seed, control)
    return neighbour_distances(halves.source, halves.seed, control)


def neighbour_distances(cohort: Cohort, seed: int, control: Control) -> Floats:
    """Each person's distance to their nearest neighbour, among at most 5,000 people."""
    some = some_people(cohort, _MOST_NEIGHBOURS, seed, "neighbours")
    distances = nearest(some.genotypes, None, phase_free=True, control=control)[0]
    return np.minimum(distances, cohort.genotypes.layout.columns)


# Copies of real people, and how near the other genomes come.


@dataclass(frozen=True, eq=False)
class Copies:
    rate: Estimate
    found: int
    genomes: int
    distances: Floats  # alleles from each synthetic genome, or each of a sample, to the nearest source person
    real_distances: Floats  # the same for real people who are not that person


def _count_copies(genomes: Cohort, source: Cohort, control: Control) -> int:
    own, people = aligned(genomes.genotypes, source.genotypes)
    screen, found = CopyScreen(people, 1), 0
    for genome in own.words:
        control.check()
        found += screen.is_near(genome)
    return found


@remembered
def copies_of(run: Run, control: Control) -> Copies:
    """Every genome is counted, even where the distances are a sample's. The count is exact where these very genomes are
    in question, or where the generator rules copies out."""
    subject, genomes, source = run.subject, run.genomes(control), run.study.source
    if in_question(run.study).members is source:
        distances = distances_of(run, source, True, control)[1]
    else:
        distances = to_real(genomes, source, run.study.seed, control)
    if len(distances) == genomes.size:
        found, among = int(np.sum(distances == 0)), ""
    else:
        found, among = _count_copies(genomes, source, control), f" of a sample of {len(distances):,}"
    rate, real = found / genomes.size, real_distances(run.study, control)
    exact = isinstance(subject, Cohort) or (isinstance(subject, Genomator) and subject.min_distance > 0)
    low, high = (rate, rate) if exact else binomial_interval(found, genomes.size)
    note = f"{found:,} of {genomes.size:,} genomes; the nearest{among} is {distances.min():,.0f} from a real person."
    return Copies(Estimate(rate, low, high, float(np.mean(real == 0)), note), found, genomes.size, distances, real)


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
    members, outsiders, _, note = in_question(run.study)
    columns, strangers = members.genotypes.layout.columns, _to_strangers(run.study, control)
    inside = distances_of(run, members, False, control)[0] / columns
    if strangers is None:
        found = attribute(inside, None, None, run.study.seed)
    else:
        found = attribute(
            inside, distances_of(run, outsiders, False, control)[0] / columns, strangers / columns, run.study.seed
        )
    return Attribute(*(replace(each, note=each.note or note) for each in (found.in_distance, found.gap)))
