"""The look-alike as a method: its settings, and the two ways of running it."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import put_in_order
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.settings import MAX_N
from genomator_core.engine.synthetic import Synthetic
from genomator_core.look_alike.budget import DEFAULT_BOUND, Budget
from genomator_core.look_alike.making import Recipe, make, recipe_of, unsteered
from genomator_core.look_alike.noise import Noise, SecretNoise, SeededNoise
from genomator_core.look_alike.pairing import about_size, pair
from genomator_core.look_alike.panel import Panel
from genomator_core.look_alike.queries import steer
from genomator_core.look_alike.steering import Steering
from genomator_core.reading.filters import Filters
from genomator_core.reading.read import Files, Origin, read_genotypes, read_raw
from genomator_core.support.arrays import Calls
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.memo import Memo
from genomator_core.support.seeds import derive
from genomator_core.support.workers import Workers

DEFAULT_COUNT = 1000  # the cohort's size would tell on it

_memos: WeakKeyDictionary[Cohort, Memo] = WeakKeyDictionary()


@dataclass(frozen=True, init=False)
class LookAlike:
    """Genomes made from public people, in the proportions of a cohort's ancestry. It is differentially private.

    Public people can be recognised in it: give only people whose genomes anyone may have.

    Args:
        public: Their files, or a cohort that was read from them. Its sites are the look-alike's.
        auc_bound: How often, at most, any attack picks the participant out of two people.

    Raises:
        InputError: The bound is out of range, or the files cannot be read.

    Example:
        >>> import genomator_core as gt
        >>> look_alike = gt.LookAlike(gt.example_cohort(public=True), auc_bound=0.55)
        >>> look_alike.budget.rho, look_alike.budget.epsilon, look_alike.budget.delta
        (0.0102, 0.65, 1e-06)
        >>> gt.generate(gt.example_cohort(), look_alike, count=5).cohort.size
        5
    """

    public: Cohort
    auc_bound: float

    def __init__(self, public: Cohort | Files, auc_bound: float = DEFAULT_BOUND) -> None:
        Budget.within(auc_bound)
        people = (
            public if isinstance(public, Cohort) else read_genotypes(public, Filters(), Control(), for_attacks=False)
        )
        if people.owners or people.quotas or people.traits:
            raise InputError("Public people are taken whole, with no labels or traits of their own. Read them plainly.")
        object.__setattr__(self, "public", people)
        object.__setattr__(self, "auc_bound", float(auc_bound))

    @property
    def budget(self) -> Budget:
        return Budget.within(self.auc_bound)

    @property
    def label(self) -> str:
        return f"a look-alike at a bound of {self.auc_bound:g}"

    @property
    def panel(self) -> Panel:
        # A copy, or the memo would keep its own key alive.
        return _memos.setdefault(self.public, Memo()).get(Panel, lambda: Panel(replace(self.public)))

    @property
    def settings(self) -> Genomator:
        """They protect nobody, and are chosen for accuracy: a cluster is a whole group."""
        return Genomator(MAX_N, 0, 0, reach=self.panel.reach)

    def paired(self, cohort: Cohort, control: Control, records: Cohort | None = None) -> Cohort:
        """The cohort at the public sites. Its files are read again unless their `records` are given, since a filter
        turns on everyone."""

        def make_pair() -> Cohort:
            unfiltered = records
            if unfiltered is None:
                origin = Origin.of(cohort)
                unfiltered = read_raw(origin.files, origin.filters, control)
            return pair(cohort, unfiltered, self.panel, control)

        return _memos.setdefault(cohort, Memo()).get((pair, self.panel), make_pair)

    def warnings(self, paired: Cohort) -> tuple[str, ...]:
        """For the owner. A cohort that is too small for the noise is refused."""
        return (*paired.notes, *about_size(paired.size, self.budget))

    def steer(self, paired: Cohort, control: Control, noise: Noise | None = None) -> Steering:
        """Each call with no `noise` of its own spends the budget again, once what is made of it is shared."""
        rho = self.budget.rho
        return steer(paired, self.panel, rho, noise or SecretNoise(rho), control)

    def recipe(self, steering: Steering, paired: Cohort) -> Recipe:
        return recipe_of(steering, self.panel, self.settings, paired.quotas if paired.quotas_are_chosen else None)

    def generate(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Synthetic:
        """The seed chooses the genomes, and not the noise."""
        paired = self.paired(source, control)
        warnings, steering = self.warnings(paired), self.steer(paired, control)
        genomes = make(self.recipe(steering, paired), self.panel.people, count, seed, workers, control)
        return Synthetic(
            replace(genomes, paths=paired.paths), seed, warnings=(*warnings, *what_was_lost(steering, paired))
        )


def what_was_lost(steering: Steering, paired: Cohort) -> tuple[str, ...]:
    lost = sorted(set(paired.quotas or ()) - set(steering.votes))
    return (
        "These labels have too few people to show through the noise, and are left out: "
        f"{excerpt(', '.join(lost), 300)}.",
    ) * bool(lost)


@dataclass(frozen=True)
class Rehearsed:
    """A look-alike under seeded noise, or not steered at all, for measuring. Its source is paired already."""

    look_alike: LookAlike
    steered: bool = True

    @property
    def label(self) -> str:
        return self.look_alike.label if self.steered else "the public people, unsteered"

    def generate(self, source: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Synthetic:
        method = self.look_alike
        if self.steered:
            recipe = method.recipe(method.steer(source, control, SeededNoise(derive(seed, "noise"))), source)
        else:
            recipe = unsteered(method.panel, method.settings)
        genomes = make(recipe, method.panel.people, count, seed, workers, control)
        unphased = genomes.sites.phased & ~source.sites.phased
        if np.any(unphased):  # so that like is compared with like

            def in_order(part: slice, calls: Calls) -> Calls:
                put_in_order(calls, unphased[part])
                return calls

            genotypes = Genotypes.from_chunks(in_order(*each) for each in genomes.genotypes.chunks())
            genomes = replace(genomes, genotypes=genotypes, sites=source.sites)
        return Synthetic(genomes, seed)
