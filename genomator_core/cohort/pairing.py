"""Which records of one cohort hold each site of another."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.identity import renumbering, tag, trimmed, unplaced, variants
from genomator_core.cohort.packing import MISSING
from genomator_core.cohort.sites import Sites, aliased, plink_aliases
from genomator_core.support.arrays import Flags, Indices

_ON_X = {"XY": "X", "PAR1": "X", "PAR2": "X"}  # PLINK's names for parts of X


class Part(NamedTuple):
    site: int  # of the follower
    numbers: list[int]  # the standard's number for each of its alleles


class Pairing(NamedTuple):
    partners: Indices  # for each of the standard's sites, the follower's first record of it, or -1
    parts: dict[int, list[Part]]  # where that is not simply the same record
    used: Flags  # by the follower's site
    places: tuple[Indices, Indices]  # of both, on one scale


def _places(standard: Sites, follower: Sites) -> Iterator[Indices]:
    runs = standard.runs(), follower.runs()
    aliases, numbers = plink_aliases(*({name for name, _ in each} for each in runs)), dict[str, int]()
    for sites, each in zip((standard, follower), runs, strict=True):
        keys = (aliased(name, aliases) for name, _ in each)
        offsets = np.array([numbers.setdefault(_ON_X.get(key, key), len(numbers)) << 32 for key in keys], np.int64)
        yield np.repeat(offsets, [run.stop - run.start for _, run in each]) + sites.position


def _spelling(sites: Sites, site: int) -> tuple[str, str, str]:
    return sites.ref[site], sites.alt[site], sites.extent[site]


def _unplaced_parts(standard: Sites, own: list[int], follower: Sites, theirs: list[int]) -> dict[int, list[Part]]:
    """By their tags. If none agrees, as with another tool, by order where both sides have as many."""
    tagged: dict[str, list[int]] = defaultdict(list)
    for site in theirs:
        tagged[tag(follower, site)].append(site)
    pairs = {site: options.pop(0) for site in own if (options := tagged[tag(standard, site)])}
    if len(own) == len(theirs) and not pairs:
        pairs = dict(zip(own, theirs, strict=True))
    numbers = {site: renumbering(standard, site, follower, other) for site, other in pairs.items()}
    return {site: [Part(pairs[site], found)] for site, found in numbers.items() if found}


def _placed_parts(
    standard: Sites, own: list[int], follower: Sites, theirs: list[int], in_step: bool, keeps_failed: bool
) -> dict[int, list[Part]]:
    """Records that are spelled alike pair off in order. Each of the rest takes its variants wherever they are."""
    parts, free = {}, list(theirs)
    for site in own:
        alike = [other for other in free if _spelling(follower, other) == _spelling(standard, site)]
        if in_step and any(follower.record[other] == standard.record[site] for other in free):
            alike = [other for other in alike if follower.record[other] == standard.record[site]]
        if alike:
            free.remove(alike[0])
            parts[site] = [Part(alike[0], list(range(len(standard.alleles(site)))))]
    listed, given = {each for site in own for each in variants(standard, site)}, set[tuple[int, int]]()
    for site in (site for site in own if site not in parts):
        if in_step:
            free.sort(
                key=lambda other: (
                    follower.record[other] < standard.record[site],
                    not (follower.passed[other] or keeps_failed),
                    follower.record[other],
                )
            )
        options = [Part(other, found) for other in free if (found := renumbering(standard, site, follower, other))]
        wanted = set(range(1, len(standard.alleles(site))))
        for other, numbers in options:
            offered = {(other, allele) for allele, number in enumerate(numbers) if allele and number in wanted}
            if numbers[0] == 0 and offered and not offered & given:
                given |= offered
                # An allele that has a record of its own beside this one is REF here, as in any split file.
                held = [False, *(each in listed for each in variants(follower, other))]
                kept = [
                    number if number in wanted else 0 if number != MISSING or beside else MISSING
                    for number, beside in zip(numbers, held, strict=True)
                ]
                parts.setdefault(site, []).append(Part(other, kept))
                wanted -= set(numbers)
        swapped = next((part for part in options if (part.site, 0) not in given), None)
        if site not in parts and swapped and not any(record == swapped.site for record, _ in given):
            given.add((swapped.site, 0))
            parts[site] = [swapped]
    return parts


def pair_sites(standard: Sites, follower: Sites, as_many_records: bool, keeps_failed: bool) -> Pairing:
    """Where the two files list the same positions in the same order, repeats of a site go by their places in the file;
    and the follower's failed records come last, unless the standard `keeps_failed` ones."""
    standard, follower = trimmed(standard), trimmed(follower)
    mine, theirs = _places(standard, follower)
    _, here, there = np.intersect1d(standard.record, follower.record, return_indices=True)
    in_step = as_many_records and np.array_equal(mine[here], theirs[there])
    order, own_order = np.argsort(theirs, kind="stable"), np.argsort(mine, kind="stable")
    first, last = (np.searchsorted(theirs[order], mine, side) for side in ("left", "right"))
    own_first, own_last = (np.searchsorted(mine[own_order], mine, side) for side in ("left", "right"))
    pairing = Pairing(np.full(len(standard), -1), {}, np.zeros(len(follower), bool), (mine, theirs))

    # Most sites are alone at their position and spelled alike; only the rest need a look each.
    single = np.flatnonzero((last - first == 1) & (own_last - own_first == 1) & (standard.position > 0))
    partner = order[first[single]]
    alike = (standard.ref[single] == follower.ref[partner]) & (standard.alt[single] == follower.alt[partner])
    alike &= standard.extent[single] == follower.extent[partner]
    pairing.partners[single[alike]], pairing.used[partner[alike]] = partner[alike], True
    adrift, rest = unplaced(standard), np.flatnonzero((pairing.partners < 0) & (last > first))
    for site in rest[np.unique(mine[rest], return_index=True)[1]].tolist():
        own, others = own_order[own_first[site] : own_last[site]].tolist(), order[first[site] : last[site]].tolist()
        found = (
            _unplaced_parts(standard, own, follower, others)
            if adrift[site]
            else _placed_parts(standard, own, follower, others, in_step, keeps_failed)
        )
        for each, parts in found.items():
            pairing.partners[each], pairing.used[[part.site for part in parts]] = parts[0].site, True
            if _spelling(standard, each) != _spelling(follower, parts[0].site) or len(parts) > 1:
                pairing.parts[each] = parts
    return pairing
