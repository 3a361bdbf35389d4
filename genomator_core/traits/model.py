"""What is kept of the source's traits, and how a genome's are drawn from it. It is private: a record holds it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import about, alt_copies
from genomator_core.cohort.traits import Traits
from genomator_core.support.arrays import Calls, Floats
from genomator_core.support.seeds import derive, stream

_PLINK_MISSING = -9


@dataclass(frozen=True)
class Equation:
    """One trait. A genome's liability is its label's level, and a weighted sum of its copies."""

    name: str
    levels: dict[str, float]  # the mean liability; under "" where there are no labels
    weights: list[float]  # for each of the model's sites
    chosen: list[int]  # the sites that are in it for their own effect, beside ancestry and the polygenic term
    missing: float  # the share of people
    # For a measurement: liability plus noise is put through these knots, and rounded. A status has none: its
    # liability is a log odds.
    noise: float
    liabilities: list[float]
    values: list[float]
    decimals: int

    @property
    def is_status(self) -> bool:
        return not self.values

    def drawn(self, liability: Floats, chance: Floats) -> Floats:
        """`chance` is standard normal."""
        from scipy.special import expit, ndtr

        if self.is_status:
            return np.asarray(ndtr(-chance) < expit(liability), float)
        exact = np.interp(liability + self.noise * chance, self.liabilities, self.values)
        values = exact.round(self.decimals)
        # PLINK would read -9 as no value, so those go a step towards the middle.
        step = np.copysign(10.0**-self.decimals, np.median(self.values) - _PLINK_MISSING)
        return np.asarray(np.where(values == _PLINK_MISSING, values + step, values).round(self.decimals) + 0.0)


@dataclass(frozen=True)
class TraitModel:
    sites: list[int]  # rising
    usual: list[float]  # copies at each
    equations: list[Equation]
    mixing: list[list[float]]  # its product with its transpose is the correlation between the traits' noises

    def liabilities(self, chunks: Iterable[tuple[slice, Calls]], labels: Sequence[str] | None, count: int) -> Floats:
        """Genomes × traits, from runs of all sites. Genomes lean towards common alleles, which would shift a trait, so
        their sums are taken about their own label's mean."""
        sites, usual = np.array(self.sites, np.int64), np.array(self.usual)
        weights, totals = np.array([each.weights for each in self.equations]).T, np.zeros((count, len(self.equations)))
        for part, calls in chunks:
            here = slice(*np.searchsorted(sites, [part.start, part.stop]))
            totals += about(usual[here], alt_copies(calls[sites[here] - part.start]).astype(float)).T @ weights[here]
        carried = np.array(labels if labels and "" not in self.equations[0].levels else [""] * count, object)
        for label in set(carried.tolist()):
            own = carried == label
            totals[own] += [each.levels.get(label, 0.0) for each in self.equations] - totals[own].mean(axis=0)
        return totals

    def values(self, liabilities: Floats, normals: Floats) -> Floats:
        """Genomes × traits, with none missing."""
        chances = normals @ np.array(self.mixing).T
        return np.column_stack(
            [each.drawn(*pair) for each, *pair in zip(self.equations, liabilities.T, chances.T, strict=True)]
        )

    def draw(
        self, chunks: Iterable[tuple[slice, Calls]], labels: Sequence[str] | None, count: int, seed: int
    ) -> Traits:
        from scipy.special import ndtri

        equations = self.equations
        noise, gaps = (
            uniforms(derive(seed, purpose), count, len(equations)) for purpose in ("traits", "missing traits")
        )
        values = self.values(self.liabilities(chunks, labels, count), ndtri(noise))
        values[gaps < [each.missing for each in equations]] = np.nan
        return Traits(tuple(each.name for each in equations), tuple(each.is_status for each in equations), values)

    def given_to(self, genomes: Cohort, seed: int) -> Cohort:
        return replace(genomes, traits=self.draw(genomes.genotypes.chunks(), genomes.populations, genomes.size, seed))


def uniforms(key: int, rows: int, columns: int) -> Floats:
    """Strictly between 0 and 1, and the same under any version of NumPy."""
    return np.asarray(((stream(key, 0, rows * columns) >> 11) + 0.5) * 2.0**-52).reshape(rows, columns)
