"""The threat model, and what an attack declares."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.genotypes import Genotypes, aligned
from genomator_core.cohort.traits import Traits, joined
from genomator_core.support.arrays import Flags, Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.memo import Memo

# What an attacker sees: the release, the targets and a reference.

FOLDS = 4  # even, so that each lies within one of the shadow attack's halves

# Runs the release's own generator on some people, for a number of genomes and with a number for its seed.
Imitate = Callable[[Cohort, int, int, Control], Cohort]


class Fold(NamedTuple):
    scored: Indices  # targets: some outsiders, and as large a share of the members
    reference: Indices  # the other outsiders


class Listing(NamedTuple):
    """The site list that the source alone would have been released on, at the alleles near its threshold."""

    copies: Any  # a sparse matrix of targets × alleles
    listed: Flags
    needed: Indices  # copies in the source, for an allele to be listed
    source_size: int  # of whom the members may be a sample
    further: Indices | int = 0  # copies among the further outsiders
    further_size: int = 0


class Ordering(NamedTuple):
    """The order of alleles that the source alone would have given, at the sites where it could go either way."""

    sites: Indices
    alt_first: Flags  # whether ALT is the commoner there
    source_slots: Indices  # the source's called alleles


@dataclass(frozen=True, eq=False)
class Targets:
    """The people in question: members of the source first, then outsiders.

    The outsiders are also the attacker's reference, so they are cross-fitted: nobody is scored against a reference
    that they are in. An attack takes its reference from `folds` and `further` alone, and treats every scored target
    alike.
    """

    people: Cohort
    members: int
    listing: Listing | None = None  # None where the list does not depend on the source
    ordering: Ordering | None = None  # likewise
    further: Genotypes | None = None  # where the outsiders are a sample, the rest: they are in every fold's reference
    memo: Memo = field(default_factory=Memo, init=False)

    @staticmethod
    def of(
        members: Cohort,
        outsiders: Cohort,
        listing: Listing | None = None,
        ordering: Ordering | None = None,
        further: Genotypes | None = None,
    ) -> "Targets":
        first, second = aligned(members.genotypes, outsiders.genotypes)
        genotypes = Genotypes(np.concatenate([first.words, second.words]), first.layout)
        # Numbers for names: the two files of an audit may name their people alike.
        persons = np.concatenate([members.person_numbers(), members.size + outsiders.person_numbers()])
        names, traits = tuple(map(str, range(genotypes.people))), joined([members.traits, outsiders.traits])
        people = Cohort(genotypes, members.sites, names, traits=traits)
        return Targets(
            replace(people, owners=tuple(map(str, persons))),
            members.size,
            listing,
            ordering,
            further and further.in_layout(first.layout),
        )

    @property
    def size(self) -> int:
        return self.people.size

    @property
    def further_size(self) -> int:
        return self.further.people if self.further else 0

    def take(self, kept: Indices) -> "Targets":
        listing = self.listing and self.listing._replace(copies=self.listing.copies[kept])
        members = int(np.sum(kept < self.members))
        return Targets(self.people.take_people(kept), members, listing, self.ordering, self.further)

    def with_further(self, rows: Indices) -> Genotypes:
        """Some of the targets, and then the further outsiders."""
        some = self.people.genotypes.take_people(rows)
        return Genotypes(np.concatenate([some.words, self.further.words]), some.layout) if self.further else some

    def fold_numbers(self, count: int = FOLDS) -> Indices:
        """A person's two haplotypes share a fold."""
        persons = self.people.person_numbers()
        persons[self.members :] -= persons[self.members]
        return persons % min(count, persons[self.members :].max() + 1)

    def folds(self, count: int = FOLDS) -> list[Fold]:
        numbers, outside = self.fold_numbers(count), np.arange(self.size) >= self.members
        if not numbers.any():
            raise NotTriedError("The holdout is one person, which leaves no reference.")
        return [
            Fold(np.flatnonzero(numbers == fold), np.flatnonzero((numbers != fold) & outside))
            for fold in range(numbers.max() + 1)
        ]


@dataclass(frozen=True, eq=False)
class AttackerView:
    targets: Targets
    release: Genotypes
    imitate: Imitate | None = None  # None for another tool's release
    # To the nearest genome, without phase (True) and with it, where the metrics have worked them out already.
    distances: dict[bool, Floats] | None = None
    traits: Traits | None = None  # the release's
    memo: Memo = field(default_factory=Memo, init=False)

    @property
    def phased(self) -> bool:
        return self.release.ploidy == 2 and bool(self.targets.people.sites.phased.mean() > 0.5)


class NotTriedError(Exception):
    """An attack cannot be run here. The message says why, as a sentence."""


def by_fold(targets: Targets, score: Callable[[Fold], dict[str, Floats]], count: int = FOLDS) -> dict[str, Floats]:
    """Gathers each fold's scores into one array for all targets."""
    gathered: dict[str, Floats] = {}
    for fold in targets.folds(count):
        for name, values in score(fold).items():
            gathered.setdefault(name, np.zeros(targets.size))[fold.scored] = values
    return gathered


# What an attack declares, and what it gives back.


@dataclass(frozen=True, eq=False)
class Scores:
    """A number for each target, by each way of running the attack. Higher means likelier to have taken part."""

    ways: dict[str, Floats]
    clues: dict[str, Floats] = field(default_factory=dict)  # no attack alone, but of use to the combined one


@dataclass(frozen=True)
class Attack:
    key: str
    name: str
    idea: str  # one plain sentence
    _: KW_ONLY
    score: Callable[[AttackerView, Control], Scores] = field(repr=False)
    needs: str = "The release"  # beside the genotypes of the person in question
    place: int = 1000  # in tables, lowest first
    cubic: bool = False  # in the number of genomes, so that a large release must be attacked in batches


WITH_REFERENCE = "The release, and a reference of other people"
