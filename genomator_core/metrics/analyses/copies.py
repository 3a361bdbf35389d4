"""Copies of real people, and how near the other genomes come."""

from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.analyses.proximity import proximity_of, real_distances
from genomator_core.metrics.analyses.run import Run
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate, binomial_interval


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
