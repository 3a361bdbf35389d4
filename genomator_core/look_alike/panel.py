"""The public people, and all that is worked out from them alone: components, groups, and what each predicts."""

from functools import cached_property

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import about, alt_copies, usual_copies
from genomator_core.cohort.variants import unplaced
from genomator_core.engine.local.survey import linked_reach
from genomator_core.support.arrays import Calls, Floats, Indices
from genomator_core.support.errors import InputError
from genomator_core.traits.ancestry import axes_of

# Tuned on 1000 Genomes, with the first of the two cohorts of docs/figures.md.
GROUPS, _COMPONENTS, _SITES = 9, 8, 8000
FEWEST_PEOPLE, _SMALLEST_GROUP = 100, 40
_LEAST_REACH = 2
_COMMON = 0.05
_FEWEST_SITES = 20
_STEPS = 2**12  # of a loading: whole numbers add up exactly, so that no vote turns on who else is in the batch


class Panel:
    def __init__(self, people: Cohort) -> None:
        if people.size < FEWEST_PEOPLE:
            raise InputError(f"There are only {people.size:,} public people. Give at least {FEWEST_PEOPLE}.")
        self.people, sites = people, people.sites
        usual = np.concatenate([usual_copies(alt_copies(calls)) for _, calls in people.genotypes.chunks()])
        # How these are spelled, and whether they are haploid, turns on nobody else's calls.
        plain = (np.strings.str_len(sites.ref) == 1) & (np.strings.str_len(sites.alt) == 1) & ~unplaced(sites)
        for name in ("X", "Y", "XY", "MT"):
            plain &= ~sites.on(name, sites.aliases)
        self.frequencies = usual / people.genotypes.ploidy
        self.sites = np.flatnonzero(plain & (np.minimum(self.frequencies, 1 - self.frequencies) >= _COMMON))
        axes = axes_of(people.genotypes.take_sites(self.sites), _COMPONENTS, _SITES) if len(self.sites) else None
        if axes is None or len(self.sites) < _FEWEST_SITES or not len(axes.variances):
            raise InputError(
                f"The public people have only {len(self.sites):,} common single-base sites with known positions, "
                f"outside the sex chromosomes. Give at least {_FEWEST_SITES}."
            )
        loadings = axes.loadings * np.sqrt(axes.variances)
        self._unit = float(np.abs(loadings).max()) / _STEPS
        self.axis_sites, self._usual, self._loadings = (
            self.sites[axes.sites],
            axes.usual,
            np.rint(loadings / self._unit),
        )
        self.points = self.points_of(people, filled=True)

    def points_of(self, people: Cohort, *, filled: bool = False) -> Floats:
        """People × components, each from that person's own calls."""
        totals = np.zeros((people.size, self._loadings.shape[1]))
        for part, calls in people.genotypes.chunks(self.axis_sites):
            copies = about(self._usual[part], alt_copies(calls)) + self._usual[part, None] if filled else carried(calls)
            totals += copies.T.astype(float) @ self._loadings[part]
        return np.asarray((totals - self._usual @ self._loadings) * self._unit)

    @cached_property
    def centres(self) -> Floats:
        from sklearn.cluster import KMeans

        count = min(GROUPS, self.people.size // (2 * _SMALLEST_GROUP), len(np.unique(self.points, axis=0)))
        centres: Floats = KMeans(count, n_init=5, random_state=0).fit(self.points).cluster_centers_
        while (sizes := np.bincount(_nearest(self.points, centres), minlength=len(centres))).min() < _SMALLEST_GROUP:
            centres = np.delete(centres, sizes.argmin(), axis=0)
        return centres

    def groups_of(self, points: Floats) -> Indices:
        return _nearest(points, self.centres)

    @cached_property
    def groups(self) -> Indices:
        """Each public person's."""
        return self.groups_of(self.points)

    @cached_property
    def expected(self) -> Floats:
        """`sites` × groups: the mean copies."""
        own = [self.groups == group for group in range(len(self.centres))]
        chunks = (alt_copies(calls) for _, calls in self.people.genotypes.chunks(self.sites))
        return np.concatenate([np.column_stack([usual_copies(copies[:, rows]) for rows in own]) for copies in chunks])

    def r_squared(self, place: int) -> Floats:
        """Of each of `sites` with the one at this place, within groups."""

        def residuals(part: slice, calls: Calls) -> Floats:
            found = np.nan_to_num(alt_copies(calls) - self.expected[part][:, self.groups].astype(np.float32))
            return np.asarray(found / np.maximum(np.linalg.norm(found, axis=1, keepdims=True), 1e-9))

        own = residuals(slice(place, place + 1), self.people.calls(self.sites[[place]]))[0]
        products = [residuals(*each) @ own for each in self.people.genotypes.chunks(self.sites)]
        return np.asarray(np.concatenate(products) ** 2)

    @cached_property
    def reach(self) -> int:
        return linked_reach(self.people, _LEAST_REACH)


def carried(calls: Calls) -> Floats:
    """Sites × people: the ALT alleles that are called. A missing call has none, just as a site that a file lacks."""
    return np.asarray(np.sum(calls > 0, axis=2, dtype=np.int8), np.float32)


def _nearest(points: Floats, centres: Floats) -> Indices:
    return np.asarray(np.sum((points[:, None] - centres) ** 2, axis=2).argmin(axis=1))
