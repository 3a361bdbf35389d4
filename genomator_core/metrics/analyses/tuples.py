"""Private and fictitious combinations of alleles."""

import math
from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.analyses.run import Halves, Run
from genomator_core.support.arrays import Indices, Members, Words
from genomator_core.support.compiled import kernel, lowest_bit, popcount
from genomator_core.support.control import Control
from genomator_core.support.errors import require_range
from genomator_core.support.estimate import GROUPS, Estimate, binomial_interval, jackknife_margin
from genomator_core.support.seeds import below, derive, mix

ORDERS = range(2, 8)
WANTED = 100_000  # of each kind
# A bound on time.
MAX_DRAWS = 3_000_000


@dataclass(frozen=True, eq=False)
class Tuples:
    order: int
    genomes: int
    private: Estimate
    fictitious: Estimate
    private_held: Indices  # for each source person, the sampled private combinations that are theirs
    private_revealed: Indices


@kernel
def _sample(holders: Words, starts: Indices, order: int, key: int, wanted: int) -> tuple[Members, Members, Words]:
    """Combinations with one holder or none: their features, the holder (or -1), and an identity."""
    columns = len(starts) - 1
    found, owners = np.empty((2 * wanted, order), np.int32), np.empty(2 * wanted, np.int32)
    identities, drawn, kept = np.empty(2 * wanted, np.int64), np.empty(order, np.int64), np.zeros(2, np.int64)
    total, calls = 0, 0
    for _ in range(MAX_DRAWS if columns >= order else 0):
        slot, identity = 0, 0
        while slot < order:
            drawn[slot] = column = below(key, calls, columns)
            found[total, slot] = starts[column] + below(key, calls + 1, starts[column + 1] - starts[column])
            calls += 2
            repeated = False
            for earlier in range(slot):
                repeated |= drawn[earlier] == column
            if not repeated:
                identity ^= mix(0, found[total, slot])
                slot += 1
        count, owner = 0, -1
        for part in range(holders.shape[1]):
            both = -1
            for slot in range(order):
                both &= holders[found[total, slot], part]
            if both:
                count, owner = count + popcount(both), 64 * part + lowest_bit(both)
                if count > 1:
                    break
        if count < 2 and kept[count] < wanted:
            owners[total], identities[total] = owner, identity
            kept[count] += 1
            total += 1
            if total == 2 * wanted:
                break
    return found[:total], owners[:total], identities[:total]


@kernel
def _groups_holding(holders: Words, combinations: Members) -> np.ndarray:
    """For each combination, a bit for each group (genome i is in group i mod 8) in which someone has it."""
    groups = np.empty(len(combinations), np.uint8)
    for index in range(len(combinations)):
        anyone = 0
        for part in range(holders.shape[1]):
            both = -1
            for slot in range(combinations.shape[1]):
                both &= holders[combinations[index, slot], part]
            anyone |= both
        for shift in (32, 16, 8):
            anyone |= anyone >> shift
        groups[index] = anyone & 255
    return groups


class TupleEvaluator:
    """Columns are drawn evenly, and each one's value evenly among the alleles that the source has there."""

    def __init__(self, halves: Halves, order: int = 4) -> None:
        require_range("The order", order, ORDERS[0], ORDERS[-1], whole=True)
        self._order, self._people = order, halves.source.size
        self._sites = halves.some_sites(20_000, 20_000_000, "tuple sites")
        values = self._columns(halves.source)
        seen = np.stack([(values == allele).any(axis=1) for allele in range(max(int(values.max()), 0) + 1)], axis=1)
        self._column_of, self._allele_of = np.nonzero(seen)
        starts = np.append(np.unique(self._column_of, return_index=True)[1], len(self._column_of))
        found, owners, identities = _sample(
            self._holders(halves.source), starts, order, derive(halves.seed, f"tuples {order}"), WANTED
        )
        distinct = np.unique(identities, return_index=True)[1]
        self.combinations, self.owners = found[distinct], owners[distinct]
        stand_ins = halves.stand_ins_for_source
        self._stand_ins = stand_ins.size if stand_ins else 0
        self._baseline = None if stand_ins is None else _groups_holding(self._holders(stand_ins), self.combinations)

    def _columns(self, cohort: Cohort) -> np.ndarray:
        return cohort.calls(self._sites).transpose(0, 2, 1).reshape(-1, cohort.size)

    def _holders(self, cohort: Cohort) -> Words:
        has = self._columns(cohort)[self._column_of] == self._allele_of.astype(np.int8)[:, None]
        packed = np.packbits(has, axis=1, bitorder="little")
        return np.ascontiguousarray(np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8)))).view(np.int64)

    def measure(self, synthetic: Cohort) -> Tuples:
        groups, private = _groups_holding(self._holders(synthetic), self.combinations), self.owners >= 0
        return Tuples(
            self._order,
            synthetic.size,
            self._rate(groups, private, synthetic.size),
            self._rate(groups, ~private, synthetic.size),
            np.bincount(self.owners[private], minlength=self._people),
            np.bincount(self.owners[private & (groups > 0)], minlength=self._people),
        )

    def _rate(self, groups: np.ndarray, kind: np.ndarray, genomes: int) -> Estimate:
        patterns = np.bincount(groups[kind], minlength=256)
        total = int(patterns.sum())
        if not total:
            return Estimate(note=f"No such combination was found in {MAX_DRAWS:,} draws.")
        hits = total - int(patterns[0])
        rate, (low, high) = hits / total, binomial_interval(hits, total)
        # One genome can reveal many combinations at once, so the draw of genomes adds its own spread.
        spread = float(jackknife_margin((hits - patterns[1 << np.arange(GROUPS)]) / total))
        low, high = max(rate - math.hypot(rate - low, spread), 0), min(rate + math.hypot(high - rate, spread), 1)
        note = f"{hits:,} of {total:,} sampled combinations appear in {genomes:,} genomes."
        if 0 < self._stand_ins < genomes:
            note += f" The baseline has only {self._stand_ins:,} people."
        baseline = None if self._baseline is None else float(np.mean(self._baseline[kind] > 0))
        return Estimate(rate, low, high, baseline, note)


def tuples_of(run: Run, control: Control, order: int = 4) -> Tuples:
    """The shares of private and of fictitious combinations of alleles that turn up in some genome, from a random
    draw of each kind (Burgess et al.).
    """
    return run.memo.get((Tuples, order), lambda: run.study.shared(TupleEvaluator, order).measure(run.genomes(control)))
