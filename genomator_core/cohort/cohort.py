"""A cohort: genotypes, the sites that they are at and the people that they belong to."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.counts import heterozygous
from genomator_core.cohort.genotypes import ABSENT, MISSING, Genotypes
from genomator_core.cohort.near_threshold import NearThreshold
from genomator_core.cohort.sites import Sites
from genomator_core.cohort.traits import Traits
from genomator_core.support.arrays import Calls, Indices
from genomator_core.support.errors import InputError, excerpt

# The people of an input, with what its .fam or .psam says of them.

UNKNOWN, MALE, FEMALE = 0, 1, 2
_NUMBER_OR_DATE = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+|[0-9]{1,2}-[A-Z][a-z]{2}(-[0-9]{2,4})?|[A-Z][a-z]{2}-[0-9]{2}")


class Person(NamedTuple):
    family: str
    individual: str
    sex: int = UNKNOWN
    cells: tuple[str, ...] = ()  # the phenotype and any further columns
    codes: Mapping[str, Counter[str]] = {}
    parents: tuple[str, ...] = ()  # their names, or for one who is not in the file, anything that tells them apart


class Roster(NamedTuple):
    names: tuple[str, ...]
    pedigree: Mapping[str, Person]  # by name; empty where the format has none


def loosely(name: str) -> str:
    """A name after what spreadsheets do to it: case, leading zeros, a trailing .0, ="…"."""
    name = re.sub(r'^="(.*)"$|^\'(.*)', r"\1\2", name).casefold()
    number = re.fullmatch(r"0*([0-9]+?)([.,]0+)?", name)
    return number[1] if number else name


def _why_absent(unknown: Sequence[str], names: Sequence[str]) -> str:
    """Who is in a release is never guessed, so a likely match is only named."""
    alike = {loosely(name): name for name in names}
    if changed := [name for name in unknown if loosely(name) in alike]:
        cause = f"{len(changed):,} differ from the input's only in leading zeros, decimals or letter case"
        cause += f" ({excerpt(changed[0])} for {excerpt(alike[loosely(changed[0])])})"
    elif changed := [name for name in unknown if _NUMBER_OR_DATE.fullmatch(name)]:
        cause = f"{len(changed):,} look like rounded numbers or dates ({excerpt(changed[0])})"
    else:
        return "Correct the list, or take them off it."
    return f"{cause}, as when a spreadsheet has changed them. Export the list again, with that column as text."


def withdrawn(names: Sequence[str]) -> tuple[str, ...]:
    """Those with a negative ID, which is how the UK Biobank marks people whose data must not be used."""
    return tuple(name for name in names if re.fullmatch(r"-[0-9]+(_-[0-9]+)?", name))


def places_of(names: Sequence[str], wanted: Collection[str] | None) -> Indices:
    """Of the people who are kept, in the input's order."""
    if wanted is None:
        return np.arange(len(names))
    kept = set(wanted)
    if unknown := sorted(kept - set(names)):
        raise InputError(
            f"The input lacks {len(unknown):,} of the samples asked for: {excerpt(', '.join(unknown), 120)}. "
            + _why_absent(unknown, names)
        )
    return np.flatnonzero([name in kept for name in names])


# A cohort: genotypes, the sites that they are at and the people that they belong to.

UNLABELLED = "No label"


@dataclass(frozen=True, eq=False, repr=False)
class Cohort:
    """Real or synthetic people's genotypes. `read_cohort` and `generate` make these; do not build one yourself.

    Attributes:
        samples: The people's names. `size` is their number, and `len(sites)` that of the sites.
        populations: Their labels, or None.
        traits: Those that are released, or None. `traits["HDL"]` is an array; a case is 1, a control 0, and a missing
            value NaN.
        skipped: The number of sites that were left out, by reason.
        notes: What reading changed or could not use.
        digest: SHA-256 of the names, sites and calls, whatever format they came in.

    Example:
        >>> import genomator_core as gt
        >>> cohort = gt.example_cohort()
        >>> cohort.calls().shape == (len(cohort.sites), cohort.size, 2)
        True
    """

    genotypes: Genotypes
    sites: Sites
    samples: tuple[str, ...]
    populations: tuple[str, ...] | None = None
    # Where rows are haplotypes, the name of the person that each came from.
    owners: tuple[str, ...] | None = None
    skipped: Mapping[str, int] = field(default_factory=dict)  # sites left out, by reason
    notes: tuple[str, ...] = ()  # what reading changed or could not use
    paths: tuple[Path, ...] = ()  # the files that it came from, which no output may replace
    origin: object = None  # the reader's note of its files and filters, for as long as those would give this cohort
    near_threshold: NearThreshold | None = None  # where the list of sites depends on these people
    sites_from_outside: bool = False  # where it is known not to
    ordered_by_frequency: tuple[str, ...] = ()  # the chromosomes where these people decided which allele is REF
    sexes: Mapping[str, int] = field(default_factory=dict)  # by name, as the input gives them or its calls show
    parents: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by name, as the input declares them
    pedigree: Mapping[str, Person] = field(default_factory=dict)  # by name, from a .fam or a .psam
    # Where labels are kept apart and released, the relative number of genomes for each.
    quotas: Mapping[str, int] | None = None
    quotas_are_chosen: bool = False  # by the owner, and not the people's own numbers
    traits: Traits | None = None

    def __repr__(self) -> str:
        return f"<Cohort of {self.size:,} {self.unit} at {len(self.sites):,} sites>"

    @property
    def size(self) -> int:
        return len(self.samples)

    @property
    def build(self) -> str:
        return self.sites.genome.build

    @property
    def unit(self) -> str:
        return "haplotypes" if self.owners else "people"

    @property
    def roster(self) -> Roster:
        return Roster(tuple(dict.fromkeys(self.owners or self.samples)), self.pedigree)

    def calls(self, sites: Indices | None = None) -> Calls:
        """Allele indices as sites × people × ploidy. Missing is -1; a haploid call's second slot is -2."""
        return self.genotypes.calls(sites)

    def person_numbers(self) -> Indices:
        """For each row, a number that it shares only with the same person's other haplotype."""
        numbers: dict[str, int] = {}
        return np.array([numbers.setdefault(name, len(numbers)) for name in self.owners or self.samples], np.int64)

    def rows_by_label(self) -> dict[str, Indices]:
        """In the labels' sorted order."""
        names, numbers = np.unique(np.array(self.populations or (), object), return_inverse=True)
        return {name: np.flatnonzero(numbers == number) for number, name in enumerate(names.tolist())}

    @property
    def largest_cluster(self) -> int:
        return min(map(len, self.rows_by_label().values())) if self.quotas else self.size

    def take_people(self, people: Indices) -> "Cohort":
        def pick(values: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(values[person] for person in people)

        return replace(
            self,
            genotypes=self.genotypes.take_people(people),
            samples=pick(self.samples),
            origin=None,
            populations=self.populations and pick(self.populations),
            owners=self.owners and pick(self.owners),
            traits=self.traits and self.traits.take(people),
            near_threshold=self.near_threshold and self.near_threshold.take_people(people),
        )

    def take_sites(self, sites: Indices) -> "Cohort":
        if np.array_equal(sites, np.arange(len(self.sites))):
            return self
        return replace(self, genotypes=self.genotypes.take_sites(sites), sites=self.sites.take(sites), origin=None)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of names, coordinates, alleles and calls: the same whatever format they came in."""
        digest = hashlib.sha256(f"{self.genotypes.ploidy}\t".encode() + "\t".join(self.samples).encode())
        places, alleles, values = hashlib.sha256(), hashlib.sha256(), hashlib.sha256()
        for part, calls in self.genotypes.chunks():
            sites = self.sites.take(part)
            places.update(sites.position.astype("<i4").tobytes())
            spelled = sites.chromosome + "\t" + sites.ref + "\t" + sites.alt + sites.extent + "\n"
            alleles.update("".join(spelled.tolist()).encode())
            values.update(calls.data)
        digest.update(places.digest() + alleles.digest() + values.digest())
        return digest.hexdigest()

    @cached_property
    def context_digest(self) -> str:
        """SHA-256 of what else the figures depend on: the labels, the traits, and how the sites came to be listed."""
        near = self.near_threshold
        listing = near and (float(near.least), near.dropped_share, near.slots.shape, near.slots.nnz)
        context = [
            self.populations,
            self.sites_from_outside,
            listing,
            *([sorted(self.quotas.items())] if self.quotas else []),
            *self.ordered_by_frequency,
            *([self.traits.digest] if self.traits else []),
        ]
        return hashlib.sha256(json.dumps(context).encode()).hexdigest()


def synthetic_names(count: int) -> tuple[str, ...]:
    return tuple(f"SYN{number:06d}" for number in range(1, count + 1))


def schedule(quotas: Mapping[str, int], count: int) -> list[str]:
    """Each genome's label, in turns, so that any first few are in proportion too (Sainte-Laguë).

    >>> "".join(schedule({"a": 4, "b": 2}, 6))
    'abaaba'
    """
    total = sum(quotas.values())
    turns = (
        ((2 * turn + 1) / weight, label)
        for label, weight in quotas.items()
        for turn in range(-(-count // total) * weight if total <= count else min(weight, count))
    )
    return [label for _, label in sorted(turns)[:count]]


def synthetic_cohort(genotypes: Genotypes, source: Cohort) -> Cohort:
    """New genomes at a source's sites, with nothing about its people but any labels that are to be released."""
    labels = source.quotas and tuple(schedule(source.quotas, genotypes.people))
    names = synthetic_names(genotypes.people)
    return Cohort(genotypes, source.sites, names, labels or None, paths=source.paths, quotas=source.quotas)


# Each haplotype as a person of its own.


def as_haplotypes(cohort: Cohort) -> Cohort:
    """Rows `name_A` and `name_B` for each person. Where a haplotype is absent, its call is missing."""
    if cohort.genotypes.ploidy == 1:
        return cohort
    present = np.zeros((cohort.size, 2), bool)
    for part, calls in cohort.genotypes.chunks():
        unphased = np.flatnonzero(~cohort.sites.phased[part] & heterozygous(calls).any(axis=1))
        if len(unphased):
            raise InputError(
                f"Haplotypes need phased calls, and {cohort.sites.label(part.start + unphased[0])} is unphased. "
                "Phase the file first, or use diploid people throughout."
            )
        present |= (calls != ABSENT).any(axis=0) | (not len(calls))
    rows = np.flatnonzero(present.ravel())
    genotypes = Genotypes.from_chunks(
        np.maximum(calls, MISSING).reshape(len(calls), 2 * cohort.size, 1).take(rows, axis=1)
        for _, calls in cohort.genotypes.chunks()
    )
    return replace(
        cohort,
        genotypes=genotypes,
        samples=tuple(f"{cohort.samples[row // 2]}_{'AB'[row % 2]}" for row in rows),
        populations=cohort.populations and tuple(cohort.populations[row // 2] for row in rows),
        near_threshold=cohort.near_threshold and cohort.near_threshold.take_haplotypes(rows),
        owners=tuple(cohort.samples[row // 2] for row in rows),
        traits=cohort.traits and cohort.traits.take(rows // 2),
    )
