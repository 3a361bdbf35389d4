"""A measurement's distribution, in so few numbers that nobody's own value is among them."""

from typing import NamedTuple

import numpy as np

from genomator_core.support.arrays import Floats

TAIL = 5  # people at each end whose values are never looked at
_FEWEST = 10  # people behind any one knot
# In normal scores. Each knot is a parameter that the source's chance has a say in, so there are few.
_EDGES = np.arange(-3.25, 3.3, 0.5)
_SHARED = 0.05  # a value that so many have, such as a 0 or a grade, is kept as it is
_STEPS_TO_THE_SPREAD = 20
_ON_THE_GRID = 0.9
_MOST_DECIMALS = 15


class Margin(NamedTuple):
    shares: Floats  # rising: of the people, below each knot
    values: Floats
    decimals: int


def normal_scores(values: Floats) -> Floats:
    """Each value's normal quantile, and for a tie the mean over its ranks. A missing value stays NaN."""
    from scipy.special import ndtri

    known, scores = ~np.isnan(values), np.full(len(values), np.nan)
    _, places, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    density = np.exp(-(ndtri(np.append(0, np.cumsum(counts)) / max(known.sum(), 1)) ** 2) / 2) / np.sqrt(2 * np.pi)
    scores[known] = (-np.diff(density) * known.sum() / counts)[places]
    return scores


def _decimals(inner: Floats) -> int:
    """A step of a twentieth of the spread or less, but none finer than most of the values have."""
    low, high = np.quantile(inner, [0.25, 0.75])
    spread = high - low or np.ptp(inner) or abs(low) or 1
    finest = min(int(np.ceil(-np.log10(spread / _STEPS_TO_THE_SPREAD))), _MOST_DECIMALS)
    uncommon = inner[inner != np.median(inner)] if np.ptp(inner) else inner
    for decimals in range(min(finest, 0), finest):
        if np.mean(np.isclose(uncommon, uncommon.round(decimals), rtol=1e-9, atol=0)) >= _ON_THE_GRID:
            return decimals
    return finest


def margin_of(values: Floats) -> Margin:
    """From values that are all known. A knot is the mean of a run of them in order, and the tails are left out."""
    from scipy.special import ndtr

    ordered, total = np.sort(values), len(values)
    tail = min(TAIL, (total - 1) // 2)
    inner = ordered[tail : total - tail]
    _, starts, counts = np.unique(ordered, return_index=True, return_counts=True)
    shared = counts >= max(_SHARED * total, _FEWEST)
    runs = list(zip(starts[shared].tolist(), (starts + counts)[shared].tolist(), strict=True))
    knots = [(rank, ordered[start]) for start, stop in runs for rank in (start, stop)]
    edges = np.round(ndtr(_EDGES) * total).astype(int).tolist()
    for start, stop in zip(
        [tail, *(stop for _, stop in runs)], [*(start for start, _ in runs), total - tail], strict=True
    ):
        cuts = [start]
        for edge in edges:
            cuts += [edge] * (cuts[-1] + _FEWEST <= edge <= stop - _FEWEST)
        for first, last in zip(cuts, [*cuts[1:], stop], strict=True):
            knots += [((first + last) / 2, ordered[first:last].mean())] if last - first >= _FEWEST else []
    ranks, means = np.array(sorted(knots) or [(total / 2, inner.mean())]).T
    decimals = _decimals(inner)
    # Rounding must not carry a value out to those in the tails.
    low, high = np.ceil(round(inner[0] * 10.0**decimals, 6)), np.floor(round(inner[-1] * 10.0**decimals, 6))
    if low <= high:
        means = np.clip(means, low / 10.0**decimals, high / 10.0**decimals)
    return Margin(ranks / total, means, decimals)
