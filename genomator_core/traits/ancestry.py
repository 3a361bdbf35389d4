"""The leading principal components, as association studies take them for covariates."""

from typing import NamedTuple

import numpy as np

from genomator_core.cohort.counts import about, alt_copies, usual_copies
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sex_chromosomes import evenly
from genomator_core.support.arrays import Floats, Indices

COMPONENTS = 4
_PEOPLE, _SITES = 4000, 2000
_COMMON = 0.05
_FEWEST_PEOPLE = 50


class Axes(NamedTuple):
    sites: Indices
    usual: Floats  # copies at each
    loadings: Floats  # sites × components, scaled so that each component has a variance of 1
    variances: Floats  # before that scaling

    def points(self, genotypes: Genotypes) -> Floats:
        """People × components."""
        parts = (
            about(self.usual[part], alt_copies(calls)).T @ self.loadings[part]
            for part, calls in genotypes.chunks(self.sites)
        )
        return np.asarray(sum(parts), float)


def axes_of(genotypes: Genotypes, components: int = COMPONENTS, most_sites: int = _SITES) -> Axes:
    """Of standardised copies (Patterson et al. 2006), at common sites that are evenly spread. Few people get fewer."""
    from sklearn.utils.extmath import randomized_svd

    some = genotypes.take_people(evenly(slice(0, genotypes.people), _PEOPLE))
    sites = evenly(slice(0, genotypes.sites), 4 * most_sites)
    usual = np.concatenate([usual_copies(alt_copies(calls)) for _, calls in some.chunks(sites)])
    common = np.flatnonzero(np.minimum(usual, genotypes.ploidy - usual) >= _COMMON * genotypes.ploidy)
    count = min(components, len(common) // 4) * (some.people >= _FEWEST_PEOPLE)
    if not count:
        return Axes(sites[:0], usual[:0], np.empty((0, 0)), usual[:0])
    kept = common[evenly(slice(0, len(common)), most_sites)]
    sites, usual = sites[kept], usual[kept]
    spread = np.sqrt(usual * (genotypes.ploidy - usual)).astype(np.float32)[:, None]
    standardised = about(usual, alt_copies(some.calls(sites))) / spread
    vectors, lengths, _ = randomized_svd(standardised, count, n_iter=7 if count <= COMPONENTS else 2, random_state=0)
    real = lengths > 1e-4 * max(lengths[0], 1)
    deviations = lengths[real].astype(float) / np.sqrt(some.people)
    return Axes(sites, usual, (vectors[:, real] / spread / deviations).astype(np.float32), deviations**2)
