"""Who has which sex chromosomes, as far as the calls tell."""

import re

import numpy as np

from genomator_core.cohort.genotypes import ABSENT, Genotypes
from genomator_core.cohort.sites import chromosome_key
from genomator_core.support.arrays import Flags, Floats, Indices, Members

_NAMES = re.compile(r"[XYZW]|2[34]|NC_00002[34](\.\d+)?")  # 23 and 24 are PLINK's X and Y, and NC_ RefSeq's
_SITES = 2000  # looked at on each
_FEWEST_HAPLOID = 0.02  # of someone's calls, for it to be more than a deletion
# A chromosome of another name counts if it is one of very few that divide the people. Many are gaps in the data.
_LONGEST, _MOST_UNNAMED, _FEWEST_SITES, _SMALLEST_SIDE = 64, 4, 10, 0.1


def evenly(run: slice, most: int) -> Indices:
    total = run.stop - run.start
    return np.asarray(run.start + np.arange(min(most, total)) * total // min(most, total))


def profiles(genotypes: Genotypes, runs: list[slice], most: int = _SITES) -> Floats:
    """Runs × 2 × people: the share of sites at which each has a call, and of those the share that are haploid."""
    found = np.zeros((len(runs), 2, genotypes.people))
    for profile, run in zip(found, runs, strict=True):
        calls = genotypes.calls(evenly(run, most))
        called = calls[:, :, 0] >= 0
        profile[:] = (
            called.mean(axis=0),
            np.sum(called & (calls[:, :, -1] == ABSENT), axis=0) / np.maximum(called.sum(axis=0), 1),
        )
    return found


def sex_chromosomes(genotypes: Genotypes, runs: list[tuple[str, slice]]) -> Flags:
    """By run: those that are named so, or that some people wholly lack, or have just one copy of."""
    named = np.array([bool(_NAMES.fullmatch(chromosome_key(name))) for name, _ in runs])
    if not genotypes.layout.planes:  # every call is whole
        return named
    lengths = np.array([run.stop - run.start for _, run in runs]) * ~named
    others = [number for number in np.argsort(-lengths, kind="stable")[:_LONGEST] if lengths[number] >= _FEWEST_SITES]
    called, haploid = profiles(genotypes, [runs[number][1] for number in others], 100).transpose(1, 0, 2)
    kinds = np.array([called < 0.1, (called > 0.5) & (haploid > 0.5), (called > 0.5) & (haploid < 0.1)])
    divided = np.sum(kinds.mean(axis=2) >= _SMALLEST_SIDE, axis=0) > 1
    if divided.sum() <= _MOST_UNNAMED:
        named[np.array(others, np.int64)[divided]] = True
    return named


def karyotypes(found: Floats) -> Members:
    """From profiles, a number for each person, shared by those who have the same chromosomes in as many copies."""
    traits = [np.zeros(found.shape[2], bool)]
    for called, haploid in found:
        present = 2 * called > called.max()
        traits += [present, present & (haploid > max(haploid[present].max(initial=0) / 2, _FEWEST_HAPLOID))]
    return np.unique(traits, axis=1, return_inverse=True)[1].astype(np.int32).ravel()
