"""A measured figure with its interval, and the ways that intervals are made."""

from dataclasses import dataclass

import numpy as np

from genomator_core.support.arrays import Floats

CONFIDENCE = 0.90
GROUPS = 8  # a jackknife leaves out one of this many groups of genomes at a time
_TAIL = (1 - CONFIDENCE) / 2


@dataclass(frozen=True)
class Estimate:
    """A value, its 90% interval and what real people score instead. None where there is none."""

    value: float | None = None
    low: float | None = None
    high: float | None = None
    baseline: float | None = None
    note: str = ""
    upper_bound: bool = False  # the value counts undecided cases against the setting


def binomial_interval(hits: float, trials: float) -> tuple[float, float]:
    """Clopper-Pearson: never narrower than it should be, even at no hits.

    >>> [round(end, 4) for end in binomial_interval(0, 100)]
    [0.0, 0.0295]
    """
    from scipy.special import betaincinv

    low = betaincinv(hits, trials - hits + 1, _TAIL) if hits > 0 else 0.0
    high = betaincinv(hits + 1, trials - hits, 1 - _TAIL) if hits < trials else 1.0
    return float(low), float(high)


def margin(standard_error: Floats | float, freedom: int) -> Floats:
    """Half the width of a t interval."""
    from scipy.special import stdtrit

    return np.asarray(stdtrit(max(freedom, 1), 1 - _TAIL) * standard_error)


def jackknife_margin(leave_one_out: Floats) -> Floats:
    """Half the width of an interval, from a figure recomputed without each group (the first axis)."""
    groups = len(leave_one_out)
    return margin(np.sqrt((groups - 1) * np.var(leave_one_out, axis=0)), groups - 1)


def around(
    value: float,
    half_width: Floats | float,
    baseline: float | None,
    floor: float = 0.0,
    ceiling: float = np.inf,
    note: str = "",
) -> Estimate:
    if not np.isfinite(half_width):
        return Estimate(float(value), None, None, baseline, note)
    low, high = max(value - float(half_width), floor), min(value + float(half_width), ceiling)
    return Estimate(float(value), float(low), float(high), baseline, note)
