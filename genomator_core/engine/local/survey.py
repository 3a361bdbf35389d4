"""The local method's survey of a cohort."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Layout
from genomator_core.cohort.sex_chromosomes import evenly
from genomator_core.engine.local.ancestry import Ancestry, ancestry_of
from genomator_core.engine.local.chromosomes import chromosomes_of
from genomator_core.engine.local.stretches import Source
from genomator_core.engine.local.table import Table, build_table
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.compiled import inner_loop, kernel, popcount, short_loops

# How far linkage extends at each place in the genome. The guide remembers no more than that.

LONGEST_LINKED_REACH = 50  # on dense sites, twice as far was no more private or accurate
PEOPLE = 128  # enough to tell an r² of 0.02 from none
# Tuned with the rest of the local method on the 1000 Genomes cohorts. A change here changes what a seed gives.
_DEEPEST = 256  # sites
_MOST_WINDOWS = 512
_LINKED = 0.02  # mean r², above that of unrelated sites


@inner_loop
def _mean_r_squared(one: Table, other: Table, lag: int) -> float:
    """Between each site of one table and the site `lag` further on in the other; -1 if none varies."""
    short_loops()
    total, pairs, people = 0.0, 0, one.people
    for site in range(min(len(one.gaps), len(other.gaps) - lag)):
        a, b = one.starts[site], other.starts[site + lag]
        if one.starts[site + 1] - a > 1 and other.starts[site + lag + 1] - b > 1:
            both, first, second = 0, float(one.carriers[a]), float(other.carriers[b])
            for word in range(len(one.signatures)):
                both += popcount(one.signatures[word, a] & other.signatures[word, b])
            excess = both * people - first * second
            total += excess * excess / (first * (people - first) * second * (people - second))
            pairs += 1
    return total / pairs if pairs else -1.0


@kernel
def linked_depths(words: Words, layout: Layout, people: Members, edges: Indices) -> NDArray[np.int16]:
    """By site, the greatest lag (a power of two, or 0) at which sites are more alike than ancestry makes any two."""
    short_loops()
    sites = edges[-1]
    depths, size = np.empty(sites, np.int16), max(_DEEPEST, sites // _MOST_WINDOWS)
    for chromosome in range(len(edges) - 1):
        first, last = edges[chromosome], edges[chromosome + 1]
        for start in range(first, last, size):
            low = max(min(start - _DEEPEST // 2, last - 2 * _DEEPEST), first)
            high, far = min(low + 2 * _DEEPEST, last), (low + sites // 2) % sites
            window = build_table(words, layout, people, low, high, False)
            distant = build_table(words, layout, people, far, min(far + high - low, sites), False)
            unrelated = max(_mean_r_squared(window, distant, 0), 1 / len(people))
            depth, lag = 0, 1
            while lag <= _DEEPEST and _mean_r_squared(window, window, lag) > unrelated + _LINKED:
                depth, lag = lag, 2 * lag
            for site in range(start, min(start + size, last)):
                depths[site] = depth
    return depths


# What the local method needs to know of a cohort, whatever the setting and the seed.


class Survey(NamedTuple):
    source: Source
    ancestry: Ancestry


_surveys: WeakKeyDictionary[Cohort, Survey] = WeakKeyDictionary()


def survey_of(cohort: Cohort) -> Survey:
    """Kept for as long as the cohort is, since a dashboard asks again at every move of a slider."""
    if cohort not in _surveys:
        words, layout, chromosomes = cohort.genotypes.words, cohort.genotypes.layout, chromosomes_of(cohort)
        some = evenly(slice(0, cohort.size), PEOPLE).astype(np.int32)
        source = Source(words, layout, chromosomes, linked_depths(words, layout, some, chromosomes.edges))
        _surveys[cohort] = Survey(source, ancestry_of(cohort, bool(chromosomes.paired.any())))
    return _surveys[cohort]


def linked_reach(cohort: Cohort, least: int) -> int:
    """About as far as linkage extends. Binding sites that are not linked would only lose alleles."""
    return int(np.clip(np.median(survey_of(cohort).source.depths), least, LONGEST_LINKED_REACH))
