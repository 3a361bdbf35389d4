"""How much more often something is guessed right of members than of outsiders."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from genomator_core.support.arrays import Flags, Floats
from genomator_core.support.estimate import Estimate, around, margin, pooled, widening


def rates_of(right: Flags, classes: Sequence[Flags], members: Flags, outsiders: Flags, rows_to_a_person: int) -> Floats:
    """From ways × targets: ways × (members, outsiders) × (the share guessed right, its variance). Each class counts
    alike."""
    groups = [[side & inside for side in (members, outsiders)] for inside in classes]
    groups = [sides for sides in groups if all(map(np.any, sides))]
    shares = np.array([[right[:, side].mean(axis=1) for side in sides] for sides in groups]).reshape(-1, 2, len(right))
    sizes = np.array([[side.sum() for side in sides] for sides in groups]).reshape(-1, 2, 1) / rows_to_a_person
    variances = np.maximum(shares * (1 - shares), 1 / (sizes + 2)) / sizes
    count = max(len(groups), 1)
    return np.asarray(np.array([shares.sum(axis=0) / count, variances.sum(axis=0) / count**2]).T)


def largest_gap(rates: Floats, guessed: Sequence[str]) -> Estimate:
    """From each split's `rates_of`. `guessed` says what each way guesses, to open a sentence."""
    gaps, errors = rates[:, :, 0, 0] - rates[:, :, 1, 0], np.sqrt(rates[:, :, :, 1].sum(axis=2))
    way = int(gaps.mean(axis=0).round(9).argmax())
    found = pooled(
        [around(gap, margin(error, 100), 0.0, -1, 1) for gap, error in zip(gaps[:, way], errors[:, way], strict=True)],
        -1,
        1,
    )
    assert found.value is not None and found.low is not None and found.high is not None
    members, outsiders = rates[:, way, :, 0].mean(axis=0)
    return replace(
        found,
        value=max(found.value, 0),
        low=max(found.value - (found.value - found.low) * widening(gaps.shape[1]), 0),
        high=max(found.high, 0),
        note=f"{guessed[way]} is guessed right for {members:.1%} of participants and {outsiders:.1%} of outsiders.",
    )
