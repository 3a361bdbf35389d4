"""Records that split one site's ALT alleles between them, put together again.

Unphased, each is 0/1 for whoever has its allele. No pair of them shows that a genome can have only two such alleles.
"""

from collections.abc import Sequence

import numpy as np

from genomator_core.cohort.genotypes import ABSENT, MAX_ALLELES, MISSING
from genomator_core.cohort.sites import Sites
from genomator_core.cohort.variants import is_bases, unplaced, variants
from genomator_core.reading.filters import Block, renumber
from genomator_core.support.arrays import Calls, Flags

JOINED = "joined to another record of its site"
_OVERFULL = "{:,} calls have more alleles than copies once split records are joined, and are read as missing."


def follows_its_position(sites: Sites) -> Flags:
    """Whether each has the position of the one before it."""
    same = np.append(False, sites.position[1:] == sites.position[:-1])[: len(sites)]
    places = np.flatnonzero(same)
    same[places] = sites.chromosome[places] == sites.chromosome[places - 1]
    return same & ~unplaced(sites) if same.any() else same


def combined(parts: Sequence[Calls], phased: bool) -> Calls:
    """One record's calls, from those of several that already number their alleles as it does."""
    stacked, ploidy = np.array(parts), parts[0].shape[1]
    haploid = (stacked[:, :, -1] == ABSENT).all(axis=0) | (ploidy == 1)
    if phased:
        calls, overfull = stacked.max(axis=0), (np.sum(stacked > 0, axis=0) > 1).any(axis=1)
    else:
        calls = np.sort(np.concatenate(parts, axis=1), axis=1)[:, -ploidy:]
        calls[haploid, 0] = calls[haploid, -1]
        calls[haploid, 1:] = ABSENT
        overfull = np.sum(stacked > 0, axis=(0, 2)) > 2 - haploid
    calls[(overfull | (stacked[:, :, 0] == MISSING).any(axis=0))[:, None] & (calls != ABSENT)] = MISSING
    return np.asarray(calls, np.int8)


def _belongs(sites: Sites, group: list[int], site: int) -> bool:
    """Trimming leaves the records of one indel with REFs that start alike. A SNP beside a deletion is another site."""
    held, own = {each for member in group for each in variants(sites, member)}, set(variants(sites, site))
    refs = {sites.ref[member].upper() for member in (*group, site)}
    if not (held and own) or held & own or len(held | own) >= MAX_ALLELES:
        return False
    if len(refs) == 1:
        return all(is_bases(each.alt) or each.alt == "*" for each in held | own)
    indels = all(len(each.ref) != len(each.alt) and is_bases(each.alt) for each in held | own)
    return indels and all(max(refs, key=len).startswith(ref) for ref in refs)


def joined_alleles(sites: Sites, group: list[int]) -> tuple[str, list[str]]:
    """The REF and the ALT alleles of some records as one."""
    ref = max((str(sites.ref[site]) for site in group), key=len)
    padding = {site: ref[len(sites.ref[site]) :] for site in group}
    return ref, [alt if alt == "*" else alt + padding[site] for site in group for alt in sites.alleles(site)[1:]]


def _join(block: Block, group: list[int]) -> None:
    sites, parts, before = block.sites, [], 0
    ref, alts = joined_alleles(sites, group)
    for site in group:
        own = len(sites.alleles(site)) - 1
        parts.append(block.calls[site].copy())
        renumber(parts[-1], np.append(0, before + 1 + np.arange(own)))
        before += own
    block.calls[group[0]] = combined(parts, False)
    gaps = np.any([part[:, 0] == MISSING for part in parts], axis=0)
    block.changes[_OVERFULL] += int(np.sum((block.calls[group[0], :, 0] == MISSING) & ~gaps))
    sites.ref[group[0]], sites.alt[group[0]], sites.phased[group[0]] = ref, ",".join(alts), False


def split_groups(sites: Sites) -> list[list[int]]:
    """The records that share a position with their neighbours, in groups that are each one site."""
    follows, groups = follows_its_position(sites), []
    for site in np.flatnonzero(follows).tolist():
        if not follows[site - 1]:
            here = [[site - 1]]
            groups += here
        group = next((each for each in here if _belongs(sites, each, site)), None)
        if group is None:
            here.append([site])
            groups.append(here[-1])
        else:
            group.append(site)
    return groups


def join_split_records(block: Block) -> None:
    """Those that follow each other. Haploid ones need no joining: nobody has two of their alleles."""
    kept, groups = np.ones(len(block.sites), bool), split_groups(block.sites)
    for group in groups:
        if len(group) > 1 and np.any(block.calls[group, :, 1:] >= 0):
            _join(block, group)
            kept[group[1:]] = False
    block.keep(kept, JOINED)
