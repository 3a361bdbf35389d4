"""What cannot be settled until the whole input has been seen: the sexes, the phase, and which records to join.

Sites that wait on those are put aside, packed. The rest stream past, so that a large file is filtered as it is read.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import heterozygous, put_in_order
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sites import PLINK_NUMBERS, Sites, aliased
from genomator_core.reading.filters import OUTSIDE_REGION, Block, Deferred
from genomator_core.reading.multiallelic import follows_its_position, join_split_records
from genomator_core.reading.sex import Sexes, SexesAsBefore, numbers_look_autosomal
from genomator_core.support.arrays import Calls

_PARTLY_PHASED = (
    "Some calls are unphased, or phased in separate sets, so the whole cohort is read as unphased. Otherwise the marks "
    "in a release would show where those people are heterozygous. To keep the phase, phase them or leave them out."
)
_MOST_AT_A_POSITION = 1000


def in_whole_positions(blocks: Iterable[Block]) -> Iterator[Block]:
    """Cut again, so that the records of a position that follow each other are in one block."""
    held: Block | None = None
    for block in blocks:
        if held:
            block.sites, block.calls = Sites.join([held.sites, block.sites]), np.concatenate([held.calls, block.calls])
        tail = block.sites.position[-_MOST_AT_A_POSITION:]
        cut = len(block.sites) - len(tail) + int(np.flatnonzero(np.append(True, tail[1:] != tail[:-1]))[-1])
        held = Block(block.samples, block.sites.take(slice(cut, None)), block.calls[cut:], pedigree=block.pedigree)
        block.sites, block.calls = block.sites.take(slice(cut)), block.calls[:cut]
        yield block
    if held:
        yield held


def _denies_phase(block: Block) -> bool:
    return bool(heterozygous(block.calls[~block.sites.phased]).any())


class SecondPass:
    def __init__(self, *, as_before: bool) -> None:
        self.notes: list[str] = []
        self.sexes: dict[str, int] = {}
        self.numbers_are_autosomes, self._as_before = False, as_before
        self._waiting: list[tuple[Block, Genotypes]] = []
        self._claimed = self._denied = self._denied_by_waiting = False

    def see_phase(self, block: Block) -> None:
        self._claimed = self._claimed or bool(block.sites.phased.any())
        self._denied = self._denied or _denies_phase(block)

    @property
    def is_phased(self) -> bool:
        return self._claimed and not self._denied

    def put_aside(self, block: Block) -> int:
        """Returns how many sites are waiting now."""
        waits = follows_its_position(block.sites)
        waits[:-1] |= waits[1:].copy()
        for name, run in block.sites.runs():
            waits[run] |= aliased(name, PLINK_NUMBERS) in PLINK_NUMBERS.values()
        if waits.any():
            aside = Block(block.samples, block.sites.take(waits), block.calls[waits], pedigree=block.pedigree)
            # That decides the joins. The cohort's phase goes by the sites that the filters keep.
            self._claimed = self._claimed or bool(aside.sites.phased.any())
            self._denied_by_waiting = self._denied_by_waiting or _denies_phase(aside)
            self._waiting.append((replace(aside, calls=aside.calls[:0].copy()), Genotypes.from_calls(aside.calls)))
            block.sites, block.calls = block.sites.take(~waits), block.calls[~waits]
        return sum(genotypes.sites for _, genotypes in self._waiting)

    def deferred(self, region: str | None, aliases: Mapping[str, str]) -> Iterator[tuple[Block, Deferred]]:
        """The sites that were put aside."""
        if not self._waiting:
            return
        if not self._as_before and numbers_look_autosomal((block.sites, each) for block, each in self._waiting):
            self.numbers_are_autosomes, aliases = True, {}
        samples = self._waiting[0][0].samples
        sexes = (SexesAsBefore if self._as_before else Sexes)(samples, self._waiting[0][0].pedigree, aliases)
        for block, genotypes in self._waiting:
            sexes.count(block.sites, genotypes.calls())
        self.notes += sexes.infer()
        self.sexes = dict(zip(samples, sexes.sexes.tolist(), strict=True))
        for block, genotypes in self._waiting:
            sexes.weigh(block.sites, genotypes.calls())
        while self._waiting:
            block, genotypes = self._waiting.pop(0)
            block.calls = genotypes.calls()
            if region:  # only now is it known whether 23 is X
                block.keep(block.sites.within(region, aliases), OUTSIDE_REGION)
            if self._denied or self._denied_by_waiting or not self._claimed:
                join_split_records(block)
            yield block, Deferred(sexes.mend(block), aliases)

    def with_one_phase(self, cohort: Cohort) -> Cohort:
        """Phased or unphased throughout, so that no mark turns on one person."""
        phased, genotypes = cohort.sites.phased, cohort.genotypes
        if not phased.any() or (phased.all() and not self._denied):
            return cohort
        if not self._denied:
            others = np.flatnonzero(~phased)
            phased = phased.copy()
            for part, calls in genotypes.chunks(others):
                phased[others[part]] = np.any(calls[:, :, 1:] >= 0, axis=(1, 2))
            return replace(cohort, sites=replace(cohort.sites, phased=phased))
        return _unphased(cohort)


def _unphased(cohort: Cohort) -> Cohort:
    def chunks() -> Iterator[Calls]:
        for _, calls in cohort.genotypes.chunks():
            put_in_order(calls, np.ones(len(calls), bool))
            yield calls

    sites = replace(cohort.sites, phased=np.zeros(len(cohort.sites), bool))
    return replace(
        cohort, genotypes=Genotypes.from_chunks(chunks()), sites=sites, notes=(*cohort.notes, _PARTLY_PHASED)
    )
