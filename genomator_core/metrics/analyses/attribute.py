"""Attribute inference (the paper's Section 3.3)."""

from dataclasses import dataclass

import numpy as np

from genomator_core.metrics.analyses.halves import NEEDS_HOLDOUT
from genomator_core.metrics.analyses.proximity import proximity_of, strangers_proximity
from genomator_core.metrics.analyses.run import Run
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import CONFIDENCE, Estimate
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import generator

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
    """From distances, as shares of columns, to the nearest genome made with and without each person,
    and to the nearest of as many real strangers."""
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
