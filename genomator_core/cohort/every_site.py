"""A source as checks need it: with whatever sites a synthetic file may have, whichever filters it was made with."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from genomator_core.cohort.assemble import NoListedSiteError, refilter
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.filters import Filters
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.packing import ABSENT
from genomator_core.cohort.sites import Sites
from genomator_core.support.arrays import Calls
from genomator_core.support.control import Control


def _in_two_slots(calls: Calls, ploidy: int) -> Calls:
    return calls if calls.shape[2] == ploidy else np.concatenate([calls, np.full_like(calls, ABSENT)], axis=2)


def with_every_site(raw: Cohort, filters: Filters, control: Control) -> Cohort:
    """The sites as the filters leave them, and after each position's, those that the filters changed or left out. Of
    two records that could match a synthetic one, the one that was kept then comes first."""
    rest = refilter(raw, filters.selection(), control, for_attacks=False)
    with suppress(NoListedSiteError):
        kept = refilter(raw, replace(filters, haplotypes=False), control, for_attacks=False)
        if not len(kept.sites):
            return rest
        places = np.argsort(rest.sites.record)
        twins = places[np.minimum(np.searchsorted(rest.sites.record[places], kept.sites.record), len(places) - 1)]
        same = (rest.sites.record[twins] == kept.sites.record) & (rest.sites.alt[twins] == kept.sites.alt)
        others = np.delete(np.arange(len(rest.sites)), twins[same])
        if not len(others):
            return kept
        ploidy, sites = rest.genotypes.ploidy, Sites.join([kept.sites, rest.sites.take(others)])
        chunks = chain(kept.genotypes.chunks(), rest.genotypes.chunks(others))
        both = replace(
            rest, sites=sites, genotypes=Genotypes.from_chunks(_in_two_slots(calls, ploidy) for _, calls in chunks)
        )
        return both.take_sites(np.argsort(sites.coordinates(), kind="stable"))
    return rest
