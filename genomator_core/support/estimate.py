"""A measured figure with its interval, and the ways that intervals are made."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from genomator_core.support.arrays import Floats

CONFIDENCE = 0.90
GROUPS = 8  # a jackknife leaves out one of this many groups of genomes at a time
_TAIL = (1 - CONFIDENCE) / 2


@dataclass(frozen=True)
class Estimate:
    """A measured figure. Each number is None where there is none.

    Attributes:
        value: The figure. A share runs from 0 to 1.
        low: The low end of its 90% interval.
        high: The high end.
        baseline: What real people score in the genomes' place.
        note: How it was measured, or why it was not.
        upper_bound: The value counts undecided cases against the setting.
        lower_bound: It is from a part of the sites, genomes or groups: all of them may leak more. It passes no limit.
        provisional: It is from a preview or from too few splits. It passes no limit.

    Example:
        >>> import genomator_core as gt
        >>> gt.METRICS["strongest_auc"].show_value(gt.Estimate(0.58, 0.56, 0.6, lower_bound=True))
        '≥ 0.580'
    """

    value: float | None = None
    low: float | None = None
    high: float | None = None
    baseline: float | None = None
    note: str = ""
    upper_bound: bool = False
    lower_bound: bool = False
    provisional: bool = False


def binomial_interval(hits: float, trials: float, tries: int = 1) -> tuple[float, float]:
    """A proportion's exact interval (Clopper and Pearson 1934): never narrower than it should be, even at no hits.
    For the best of several `tries`, it is wider (Bonferroni).

    >>> [round(end, 4) for end in binomial_interval(0, 100)]
    [0.0, 0.0295]
    """
    from scipy.special import betaincinv

    low = betaincinv(hits, trials - hits + 1, _TAIL / tries) if hits > 0 else 0.0
    high = betaincinv(hits + 1, trials - hits, 1 - _TAIL / tries) if hits < trials else 1.0
    return float(low), float(high)


def margin(standard_error: Floats | float, freedom: int) -> Floats:
    """Half the width of a mean's interval, by Student's t."""
    from scipy.special import stdtrit

    return np.asarray(stdtrit(max(freedom, 1), 1 - _TAIL) * standard_error)


def jackknife_margin(leave_one_out: Floats) -> Floats:
    """Half the width of an interval, from a figure recomputed without each group, along the first axis: the
    delete-a-group jackknife (Efron and Tibshirani 1993, chapter 11)."""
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


def pooled(estimates: Sequence[Estimate], floor: float = 0.0, ceiling: float = np.inf) -> Estimate:
    """The mean of one figure over splits of the people.

    Its interval is Student's, from the spread between them. A few splits can agree by chance, so it is never
    narrower than their own intervals imply.

    >>> whole = pooled([Estimate(value, value - 0.1, value + 0.1) for value in (8.0, 9.0, 12.0, 11.0)])
    >>> [round(end, 1) for end in (whole.low, whole.value, whole.high)]
    [7.9, 10.0, 12.1]
    """
    known = [estimate for estimate in estimates if estimate.value is not None]
    if len(known) < 2:
        return replace(known[0], provisional=True) if known and len(estimates) > 1 else estimates[0]
    lows, values, highs = np.array([(each.low, each.value, each.high) for each in known], float).T
    value, root = float(values.mean()), np.sqrt(len(known))
    between = float(margin(values.std(ddof=1) / root, len(known) - 1))
    below, above = (max(between, np.nan_to_num(reach).mean() / root) for reach in (values - lows, highs - values))
    baselines = [each.baseline for each in known if each.baseline is not None]
    note = known[0].note
    return Estimate(
        value,
        float(max(value - below, min(floor, value))),
        float(min(value + above, ceiling)),
        statistics.mean(baselines) if baselines else None,
        f"First split: {note}" if note and any(each.note != note for each in known) else note,
        any(each.upper_bound for each in known),
        any(each.lower_bound for each in known),
    )


def widening(tries: int) -> float:
    """The factor by which a normal interval's end must move, to hold for the extreme of several (Bonferroni).

    >>> round(widening(1), 2), round(widening(10), 2)
    (1.0, 1.57)
    """
    normal = statistics.NormalDist()
    return normal.inv_cdf(_TAIL / tries) / normal.inv_cdf(_TAIL)
