"""Calls as numbers. An allele index is not a dosage, and a missing call is not the reference allele."""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.support.arrays import Floats, Indices


class AlleleFeatures:
    """One feature for each ALT allele of some sites. A gap takes the source's frequency."""

    def __init__(self, source: Cohort, sites: Indices) -> None:
        self.sites = sites
        self.site_of, self.allele_of = source.sites.take(sites).alt_alleles()
        carried, called = self._slots(source)
        self._frequency = carried.sum(axis=(0, 2)) / np.maximum(called.sum(axis=(0, 2)), 1)

    def _slots(self, cohort: Cohort) -> tuple[np.ndarray, np.ndarray]:
        """Slots × features × people: has the allele, and is called."""
        calls = np.ascontiguousarray(cohort.calls(self.sites[self.site_of]).transpose(2, 0, 1))
        return calls == self.allele_of[:, None], calls >= 0

    def by_column(self, cohort: Cohort) -> Floats:
        """People × (slots × features): 1 where the slot holds the allele."""
        carried, called = self._slots(cohort)
        values = carried.astype(float)
        if not called.all():
            values = np.where(called, values, self._frequency[:, None])
        return values.reshape(-1, cohort.size).T

    def dosages(self, cohort: Cohort) -> Floats:
        """People × features: copies of the allele. Among diploids, a haploid call counts as homozygous."""
        carried, called = self._slots(cohort)
        copies = carried.sum(axis=0, dtype=np.int8).astype(float)
        if not called.all():
            known = called.sum(axis=0, dtype=np.int8)
            copies = len(called) * np.where(known > 0, copies / np.maximum(known, 1), self._frequency[:, None])
        return np.asarray(copies.T)
