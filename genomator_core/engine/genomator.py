"""Genomator: the run from a source cohort to synthetic genomes."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Protocol

import numpy as np

from genomator_core.cohort.cohort import Cohort, synthetic_cohort
from genomator_core.cohort.distance import first_within
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.labels import require_room
from genomator_core.engine.local.chromosomes import left_out
from genomator_core.engine.local.method import local_batches
from genomator_core.engine.local.survey import survey_of
from genomator_core.engine.published import published_batches
from genomator_core.engine.settings import Settings
from genomator_core.engine.stratified import Part, parts_of
from genomator_core.engine.synthetic import Batch, Provenance, Synthetic, require_count
from genomator_core.engine.wide.method import wide_batches
from genomator_core.support.arrays import Words
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, InputError, excerpt
from genomator_core.support.workers import Workers

# Saved records rely on this: it changes whenever a seed would give other genomes.
ENGINE_VERSION = 1

Placed = Iterator[tuple[int, Batch]]  # each with the place of its first genome


@dataclass(frozen=True)
class Genomator(Settings):
    """A setting of the SAT-solving generator (Burgess et al.), or with a `reach`, of our local method.

    Args:
        n: Cluster size: how many similar people each genome is made from.
        z: Privacy strength: pairs of alleles that up to so many of the cluster have are forbidden.
        min_distance: The fewest alleles by which a genome must differ from every real person. 0 allows copies.
        min_separation: The same, from every earlier genome.
        reach: The local method binds only sites that are at most so many apart on one chromosome.
        narrow: With a reach: the cluster decides which alleles are kept, and about so many of it a genome's ancestry.

    Raises:
        InputError: A value is out of range.

    Example:
        >>> import genomator_core as gt
        >>> gt.Genomator(n=165, z=2, reach=50).label
        'N = 165, Z = 2, reach 50'
    """

    def generate(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Synthetic:
        require_count(count)
        words = np.empty((count, source.genotypes.layout.width), np.int64)
        provenance = self.generate_into(words, source, count, seed, workers, control)
        cohort = synthetic_cohort(Genotypes(words, source.genotypes.layout), source)
        return Synthetic(cohort, seed, provenance, provenance.warnings(source))

    def generate_into(
        self, store: "Store", source: Cohort, count: int, seed: int, workers: Workers, control: Control
    ) -> Provenance:
        """Put the genomes' rows into an array, or into anything else that takes slices of them."""
        require_count(count)
        require_room(source, self.n)
        if self.n > source.size:
            raise InputError(
                f"The cluster size N is {self.n}, but there are only {source.size:,} {source.unit} to generate "
                f"from. Use an N of at most {source.size:,}."
            )
        if not len(source.sites):
            raise InputError("No site is left to generate from. Loosen the filters.")
        notes = left_out(source, survey_of(source).source.chromosomes) if self.reach else ()
        provenance = Provenance(
            np.empty((count, self.n), np.int32),
            np.empty(count, np.int32),
            np.zeros(source.size, np.int64),
            np.zeros((count, 2), np.int64),
            notes,
        )
        done = 0
        control.report("Generating", done, count)
        for first, batch in (self._stratified if source.quotas else self._together)(
            source, count, seed, workers, control
        ):
            part = slice(first, first + len(batch.genomes))
            store[part], provenance.clusters[part], provenance.attempts[part] = batch[1:4]
            provenance.repairs[part] = batch.repairs
            np.add.at(provenance.planned, batch.homes.ravel(), 1)
            done += len(batch.genomes)
            control.report("Generating", done, count)
        return provenance

    def _together(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Placed:
        method = wide_batches if self.narrow else local_batches if self.reach else published_batches
        first = 0
        for batch in method(self, source, count, seed, workers, control):
            yield first, batch
            first += len(batch.genomes)

    def _stratified(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Placed:
        if self.min_separation:
            raise InputError("A minimum separation cannot be kept between labels. Leave out one or the other.")
        for part in parts_of(source, count, seed):
            try:
                yield from zip(part.places.tolist(), self._far_from_all(source, part, workers, control), strict=False)
            except InfeasibleError as error:
                raise InfeasibleError(f"In the label {excerpt(part.label)}: {error}") from None

    def _far_from_all(self, source: Cohort, part: Part, workers: Workers, control: Control) -> Iterator[Batch]:
        """The label's genomes one by one, passing over any that is too near a person of another label."""
        (words, layout), seen = (source.genotypes.words, source.genotypes.layout), 0
        for length in (len(part.places), 2 * len(part.places) + 16, 8 * len(part.places) + 64):
            for first, batch in self._together(part.people, length, part.seed, workers, control):
                repairs = np.broadcast_to(batch.repairs, (len(batch.genomes), 2))
                for index in range(max(seen - first, 0), len(batch.genomes)):
                    if first_within(batch.genomes[index].copy(), words, layout, self.min_distance) < 0:
                        one = slice(index, index + 1)
                        homes, clusters = (
                            part.rows[each[one]].astype(np.int32) for each in (batch.homes, batch.clusters)
                        )
                        yield Batch(homes, batch.genomes[one], clusters, batch.attempts[one], repairs[one])
            seen = length
        raise InfeasibleError("Nearly every genome was too near a person of another label. Use more sites, or raise N.")


@dataclass(frozen=True)
class Hasty(Genomator):
    """For a look at a setting that nobody chose. It does without PySAT, which takes seconds for each cluster at the
    edge of what can be met, as many are where calls are missing."""

    thorough = False

    @staticmethod
    def of(settings: Genomator) -> "Hasty":
        return Hasty(*astuple(settings))


class Store(Protocol):
    def __setitem__(self, rows: slice, words: Words, /) -> None: ...
