"""Rogers-Huff r² from bit counts, for all genomes and without each group of them, in one pass.

It equals scikit-allel's `rogers_huff_r` squared (a test holds it to that), which is too slow to
follow a slider. A pair with an invariant site has no LD: its r² is 0 here, where scikit-allel's is NaN.
"""

import numpy as np
from numpy.typing import NDArray

from genomator_core.support.arrays import Calls, Floats, Indices, Words
from genomator_core.support.compiled import float_loop, kernel, loop, popcount, step


def dosages(calls: Calls) -> NDArray[np.int8]:
    """Sites × people: alleles other than REF; -1 if missing. A haploid call counts as homozygous."""
    first, last = calls[:, :, 0], calls[:, :, -1]
    copies = (first > 0).view(np.int8) + (np.where(last >= 0, last, first) > 0).view(np.int8)
    return np.where(first < 0, np.int8(-1), copies)


def bit_planes(calls: Calls, groups: int) -> Words:
    """Groups × words × (called, dosage ≥ 1, dosage = 2) × sites. Genome i is in group i mod `groups`."""
    values = dosages(calls)
    values = np.pad(values, ((0, 0), (0, -values.shape[1] % (64 * groups))), constant_values=-1)
    grouped = np.ascontiguousarray(values.reshape(len(values), -1, groups).transpose(0, 2, 1))
    planes = np.stack([np.packbits(grouped >= least, axis=2).view(np.int64) for least in range(3)])
    return np.ascontiguousarray(planes.transpose(2, 3, 0, 1))


@step
def _r_squared(n: float, x: float, xx: float, y: float, yy: float, xy: float) -> float:
    spread = (n * xx - x * x) * (n * yy - y * y)
    return (n * xy - x * y) ** 2 / max(spread, 1.0) if spread > 0 else 0.0


@step
def _add_word(planes: Words, site: int, complete: bool, sums: NDArray[np.int32]) -> None:
    """Add 64 genomes to the six sums for `site` against each later site; where calls are `complete`, to the last
    alone."""
    m, a, b = planes[0, site], planes[1, site], planes[2, site]
    ms, ones, twos = planes[0, site + 1 :], planes[1, site + 1 :], planes[2, site + 1 :]
    n, x, xx, y, yy, xy = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    # Separate loops, each few enough arrays for the compiler to vectorise it.
    for other in range(0 if complete else len(ms)):
        n[other] += popcount(m & ms[other])
        x[other] += popcount(a & ms[other]) + popcount(b & ms[other])
        xx[other] += popcount(a & ms[other]) + 3 * popcount(b & ms[other])
    for other in range(0 if complete else len(ms)):
        y[other] += popcount(m & ones[other]) + popcount(m & twos[other])
        yy[other] += popcount(m & ones[other]) + 3 * popcount(m & twos[other])
    for other in range(len(ms)):
        xy[other] += (
            popcount(a & ones[other])
            + popcount(a & twos[other])
            + popcount(b & ones[other])
            + popcount(b & twos[other])
        )


@loop
def _row(planes: Words, site: int, totals: NDArray[np.int32], sums: NDArray[np.int32], out: Floats) -> None:
    """r² of `site` with each later site: in out[0] for all genomes, in out[1 + g] without group g. A group
    with no missing call has `totals`, by site, of its calls, dosages and their squares; another has -1."""
    groups, later = len(planes), planes.shape[3] - site - 1
    for group in range(groups + 1):
        for kind in range(6):
            row = sums[group, kind]
            for other in range(later):
                row[other] = 0
    for group in range(groups):
        own, complete = totals[group], totals[group, 0, 0] >= 0
        for kind in range(5 if complete else 0):
            row = sums[1 + group, kind]
            for other in range(later):
                row[other] = own[kind, site] if kind < 3 else own[kind - 2, site + 1 + other]
        for word in range(planes.shape[1]):
            _add_word(planes[group, word], site, complete, sums[1 + group])
    # Now turn each group's sums into those of all the others; row 0 takes everyone's.
    for kind in range(6):
        total = sums[0, kind]
        for group in range(groups):
            row = sums[1 + group, kind]
            for other in range(later):
                total[other] += row[other]
        for group in range(groups):
            row = sums[1 + group, kind]
            for other in range(later):
                row[other] = total[other] - row[other]
    for replicate in range(len(out)):
        s, target = sums[replicate], out[replicate]
        n, x, xx, y, yy, xy = s[0], s[1], s[2], s[3], s[4], s[5]
        for other in range(later):
            target[other] = _r_squared(
                float(n[other]), float(x[other]), float(xx[other]), float(y[other]), float(yy[other]), float(xy[other])
            )


@float_loop
def _add_errors(values: Floats, reference: Floats, ends: Indices, by_distance: Floats, by_band: Floats) -> None:
    for other in range(len(reference)):
        by_distance[other] += (values[other] - reference[other]) ** 2
    for band in range(len(by_band)):
        mine, theirs, total = values[ends[band] : ends[band + 1]], reference[ends[band] : ends[band + 1]], 0.0
        for other in range(len(mine)):
            total += (mine[other] - theirs[other]) ** 2
        by_band[band] += total


@kernel
def compare(planes: Words, reference: Floats, ends: Indices, replicates: int) -> tuple[Floats, Floats, Floats]:
    """The upper triangle of r², and for each replicate its squared errors summed by index distance
    and by band. `ends[i]` cuts the sites after site i into bands."""
    sites = planes.shape[3]
    matrix = np.zeros((sites, sites), np.float32)
    by_distance, by_band = np.zeros((replicates, sites - 1)), np.zeros((replicates, ends.shape[1] - 1))
    sums, values = np.empty((len(planes) + 1, 6, sites), np.int32), np.empty((replicates, sites), np.float32)
    totals = np.zeros((len(planes), 3, sites), np.int32)
    for group in range(len(planes)):
        complete = True
        for word in planes[group]:
            for site in range(sites):
                complete &= word[0, site] == word[0, 0]
                totals[group, 0, site] += popcount(word[0, site])
                totals[group, 1, site] += popcount(word[1, site]) + popcount(word[2, site])
                totals[group, 2, site] += popcount(word[1, site]) + 3 * popcount(word[2, site])
        totals[group, 0, 0] = totals[group, 0, 0] if complete else -1
    for site in range(sites - 1):
        _row(planes, site, totals, sums, values)
        own, wanted = matrix[site, site + 1 :], reference[site, site + 1 :]
        for other in range(len(own)):
            own[other] = values[0, other]
        for replicate in range(replicates):
            _add_errors(values[replicate], wanted, ends[site], by_distance[replicate], by_band[replicate])
    return matrix, by_distance, by_band


@kernel
def sums_of(matrix: Floats, ends: Indices) -> tuple[Floats, Floats]:
    """The upper triangle summed by index distance and by band."""
    by_distance, by_band = np.zeros(len(matrix) - 1), np.zeros(ends.shape[1] - 1)
    for site in range(len(matrix) - 1):
        row = matrix[site, site + 1 :]
        for other in range(len(row)):
            by_distance[other] += row[other]
        for band in range(len(by_band)):
            total = 0.0
            for value in row[ends[site, band] : ends[site, band + 1]]:
                total += value
            by_band[band] += total
    return by_distance, by_band
