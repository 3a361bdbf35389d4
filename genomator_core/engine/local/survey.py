"""What the local method needs to know of a cohort, whatever the setting and the seed."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.sex_chromosomes import evenly
from genomator_core.engine.local import linkage
from genomator_core.engine.local.ancestry import Ancestry, ancestry_of
from genomator_core.engine.local.chromosomes import chromosomes_of
from genomator_core.engine.local.stretches import Source


class Survey(NamedTuple):
    source: Source
    ancestry: Ancestry


_surveys: WeakKeyDictionary[Cohort, Survey] = WeakKeyDictionary()


def survey_of(cohort: Cohort) -> Survey:
    """Kept for as long as the cohort is, since a dashboard asks again at every move of a slider."""
    if cohort not in _surveys:
        words, layout, chromosomes = cohort.genotypes.words, cohort.genotypes.layout, chromosomes_of(cohort)
        some = evenly(slice(0, cohort.size), linkage.PEOPLE).astype(np.int32)
        source = Source(words, layout, chromosomes, linkage.linked_depths(words, layout, some, chromosomes.edges))
        _surveys[cohort] = Survey(source, ancestry_of(cohort, bool(chromosomes.paired.any())))
    return _surveys[cohort]
