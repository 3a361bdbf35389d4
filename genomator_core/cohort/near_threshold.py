"""The alleles whose place on a release's site list could turn on one person, and who carries them.

A frequency filter lists an allele if enough of the cohort carry it. Those that it drops are gone from the genotypes,
so the ones near its threshold are kept here, sparsely, for the attack on the site list.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from genomator_core.cohort.counts import allele_counts
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sites import Sites
from genomator_core.support.arrays import Calls, Flags, Floats, Indices, Members
from genomator_core.support.compiled import kernel

_DEVIATIONS = 6  # of a half's count: further from the threshold than this, no split moves an allele across it
_MARGIN = 10  # copies


@dataclass(frozen=True, eq=False)
class NearThreshold:
    slots: Any  # a sparse matrix of (people × ploidy) × alleles
    ploidy: int
    called: Floats  # for each allele, the share of slots that have a call at its site
    least: float  # the frequency that lists an allele; at 0, one copy does
    listed: Flags | None = None  # for another tool's release, whose list is given
    dropped_share: float = 1.0  # of the alleles under the threshold
    cut_before: float = 0.0  # the frequency at which the input seems to have been filtered already

    @staticmethod
    def of(genotypes: Genotypes, sites: Sites, least: float, listed: Flags | None = None) -> "NearThreshold":
        totals, parts = sites.allele_totals(), []
        for part, calls in genotypes.chunks():
            counts = allele_counts(calls, int(totals[part].max(initial=2)))
            parts.append(NearThreshold.among(calls, counts, least, None if listed is None else listed[part]))
        return NearThreshold.join(parts)

    @staticmethod
    def among(calls: Calls, counts: Indices, least: float, listed: Flags | None = None) -> "NearThreshold":
        """From some sites' calls and allele counts, and which of the sites are listed if that is known."""
        from scipy.sparse import csr_array

        called = counts.sum(axis=1, keepdims=True)
        threshold = np.maximum(least * called, 2)
        near = (counts > 0) & (np.abs(counts - threshold) <= _DEVIATIONS * np.sqrt(threshold) + _MARGIN)
        near[np.arange(len(counts)), counts.argmax(axis=1)] = False
        sites, alleles = np.nonzero(near)
        flat = calls.reshape(len(calls), calls.shape[1] * calls.shape[2])
        starts = np.append(0, np.cumsum(counts[near])).astype(np.int32)
        carriers = _carriers(flat, sites, alleles, starts)
        slots = csr_array((np.ones(len(carriers), np.int8), carriers, starts), shape=(len(sites), flat.shape[1]))
        shares = (called[sites, 0] / flat.shape[1]).astype(np.float32)
        return NearThreshold(slots.T, calls.shape[2], shares, least, None if listed is None else listed[sites])

    @staticmethod
    def join(parts: Sequence["NearThreshold"]) -> "NearThreshold":
        from scipy.sparse import hstack

        listed = [part.listed for part in parts if part.listed is not None]
        return replace(
            parts[0],
            slots=hstack([part.slots for part in parts], "csc").tocsr(),
            called=np.concatenate([part.called for part in parts]),
            listed=np.concatenate(listed) if listed else None,
        )

    def take_people(self, people: Indices) -> "NearThreshold":
        rows = np.asarray(people, np.int64)[:, None] * self.ploidy + np.arange(self.ploidy)
        return replace(self, slots=self.slots[rows.ravel()])

    def take_haplotypes(self, slots: Indices) -> "NearThreshold":
        return replace(self, slots=self.slots[slots], ploidy=1)

    def copies(self) -> Any:
        """A sparse matrix of people × alleles."""
        return sum((self.slots[slot :: self.ploidy] for slot in range(1, self.ploidy)), self.slots[:: self.ploidy])


@kernel
def _carriers(flat: Calls, sites: Indices, alleles: Indices, starts: Members) -> Members:
    carriers = np.empty(starts[-1] + 1, np.int32)
    for index in range(len(sites)):
        row, place = flat[sites[index]], starts[index]
        for slot in range(len(row)):
            carriers[place] = slot
            place += row[slot] == alleles[index]
    return carriers[:-1]
