"""Why a small study cannot hide: what its allele frequencies alone give away."""

import math


def frequency_leak(people: int, sites: int) -> float:
    """The best attack's AUC on exact frequencies at independent sites, where members stand √(sites / people) standard
    deviations from outsiders (Sankararaman et al. 2009).

    >>> round(frequency_leak(300, 50_000), 3), round(frequency_leak(100_000, 1000), 3)
    (1.0, 0.528)
    """
    return (1 + math.erf(math.sqrt(sites / people) / 2)) / 2
