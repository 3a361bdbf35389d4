"""Counts and tests at each site."""

import math

import numpy as np

from genomator_core.cohort.genotypes import MISSING
from genomator_core.support.arrays import Calls, Flags, Floats, Indices
from genomator_core.support.compiled import kernel


@kernel
def allele_counts(calls: Calls, alleles: int) -> Indices:
    """Sites × alleles. Missing calls and absent slots count towards no allele."""
    flat = calls.reshape(len(calls), calls.shape[1] * calls.shape[2])
    counts = np.zeros((len(calls), alleles), np.int64)
    for site in range(len(flat)):
        values, highest = flat[site], np.int8(0)
        for slot in range(len(values)):
            highest = max(highest, values[slot])
        for allele in range(min(int(highest) + 1, alleles)):
            total, wanted = np.int32(0), np.int8(allele)
            for slot in range(len(values)):
                total = np.int32(total + (values[slot] == wanted))
            counts[site, allele] = total
    return counts


def missing_calls(calls: Calls) -> Indices:
    if calls.min(initial=0) >= 0:
        return np.zeros(len(calls), np.int64)
    return np.asarray(np.count_nonzero(calls[:, :, 0] == MISSING, axis=1))


def minor_frequency(counts: Indices) -> Floats:
    """The frequency of each site's second commonest allele."""
    return np.asarray(np.sort(counts, axis=1)[:, -2] / np.maximum(counts.sum(axis=1), 1))


@kernel
def _alt_copies(calls: Calls) -> Floats:
    sites, people, ploidy = calls.shape
    flat, copies = calls.reshape(sites, people * ploidy), np.empty((sites, people), np.float32)
    for site in range(sites):
        row, out = flat[site], copies[site]
        if ploidy == 2:
            for person in range(people):
                first, last = row[2 * person], row[2 * person + 1]
                count = np.float32(first > 0) + np.float32((last > 0) | ((last < 0) & (first > 0)))
                out[person] = np.float32(np.nan) if first < 0 else count
        else:
            for person in range(people):
                out[person] = np.float32(np.nan) if row[person] < 0 else np.float32(row[person] > 0)
    return copies


def alt_copies(calls: Calls) -> Floats:
    """Sites × people: copies of any ALT, and NaN for no call. Among diploids, a haploid call counts as homozygous."""
    return _alt_copies(np.ascontiguousarray(calls))


def usual_copies(copies: Floats) -> Floats:
    """Each site's mean over those who have a call."""
    usual = np.asarray(copies.sum(axis=1).astype(float) / max(copies.shape[1], 1))
    gappy = copies[gaps := np.isnan(usual)]
    usual[gaps] = np.nansum(gappy, axis=1, dtype=float) / np.maximum(np.sum(~np.isnan(gappy), axis=1), 1)
    return usual


def about(usual: Floats, copies: Floats) -> Floats:
    """Copies less the usual number, which a missing call is taken to have."""
    deviations = copies - usual[:, None].astype(copies.dtype)
    deviations[np.isnan(deviations)] = 0
    return deviations


def heterozygous(calls: Calls) -> np.ndarray:
    """Sites × people: two called alleles that differ."""
    return np.asarray((calls[:, :, 0] != calls[:, :, -1]) & (calls[:, :, -1] >= 0))


@kernel
def hardy_weinberg(calls: Calls) -> Floats:
    """The exact test's p-value (Wigginton et al. 2005) for REF against the rest, on diploid calls."""
    sites, people, ploidy = calls.shape
    log_factorial, p_values = np.empty(people + 1), np.ones(sites)
    for count in range(people + 1):
        log_factorial[count] = math.lgamma(count + 1.0)
    weights = np.empty(people + 1)
    for site in range(sites if ploidy == 2 else 0):
        called, alts, hets = 0, 0, 0
        for person in range(people):
            if calls[site, person, 1] >= 0:
                dosage = int(calls[site, person, 0] > 0) + int(calls[site, person, 1] > 0)
                called, alts, hets = called + 1, alts + dosage, hets + (dosage == 1)
        rare, peak = min(alts, 2 * called - alts), -np.inf
        for count in range(rare % 2, rare + 1, 2):
            homs = (rare - count) // 2
            weights[count] = count * math.log(2.0) - log_factorial[count] - log_factorial[homs]
            weights[count] -= log_factorial[called - count - homs]
            peak = max(peak, weights[count])
        total, tail = 0.0, 0.0
        for count in range(rare % 2, rare + 1, 2):
            total += math.exp(weights[count] - peak)
            if weights[count] <= weights[hets] + 1e-7:
                tail += math.exp(weights[count] - peak)
        p_values[site] = tail / total
    return p_values


def put_in_order(calls: Calls, unphased: Flags) -> None:
    """Put the lower allele first in the diploid calls of the unphased sites."""
    swap = unphased[:, None] & (calls[:, :, -1] >= 0) & (calls[:, :, -1] < calls[:, :, 0])
    calls[swap] = calls[swap][:, ::-1]
