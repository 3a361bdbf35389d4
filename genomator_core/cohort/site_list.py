"""A list of sites that was fixed from outside the cohort."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from genomator_core.cohort.sites import PLINK_NUMBERS, Sites, aliased, chromosome_key, parse_region, plink_aliases
from genomator_core.support.arrays import Indices

Entry = tuple[str, int, int, str]  # chromosome, first and last position, and alleles with commas (or none)
_LINE = re.compile(r"[^\t]*\t[0-9]{1,10}\t[0-9]{1,10}\t[^\t]*")


@dataclass(frozen=True, repr=False)
class SiteList:
    """Held as text, a line to an entry, so that it compares, hashes and saves as the other filters do."""

    text: str

    @staticmethod
    def of(entries: Iterable[Entry]) -> "SiteList":
        spelling = cache(lambda name: " ".join(chromosome_key(name).split()))
        lines = sorted({(spelling(name), first, last, alleles.upper()) for name, first, last, alleles in entries})
        return SiteList("".join("\t".join(map(str, line)) + "\n" for line in lines))

    def __repr__(self) -> str:
        return f"<List of {len(self):,} sites>"

    def __len__(self) -> int:
        return self.text.count("\n")

    @cached_property
    def _by_chromosome(self) -> dict[str, tuple[Indices, Indices, list[str]]]:
        rows: dict[str, list[tuple[int, int, str]]] = {}
        for line in self.text.split("\n")[:-1]:
            name, first, last, alleles = line.split("\t")
            rows.setdefault(name, []).append((int(first), int(last), alleles))
        columns = {name: list(zip(*sorted(entries), strict=True)) for name, entries in rows.items()}
        return {name: (np.array(a, np.int64), np.array(b, np.int64), list(c)) for name, (a, b, c) in columns.items()}

    @property
    def is_valid(self) -> bool:
        return all(_LINE.fullmatch(line) for line in self.text.split("\n")[:-1]) and self.text.endswith("\n")

    @property
    def has_regions(self) -> bool:
        return any((lasts > firsts).any() for firsts, lasts, _ in self._by_chromosome.values())

    @property
    def names_alleles(self) -> bool:
        return all(all(alleles) for _, _, alleles in self._by_chromosome.values())

    def _own_key(self, name: str, aliases: Mapping[str, str]) -> str:
        """The list's name for a chromosome."""
        alike = (key for key in self._by_chromosome if aliased(key, aliases) == aliased(name, aliases))
        key = chromosome_key(name)
        return key if key in self._by_chromosome or not plink_aliases(self._by_chromosome) else next(alike, key)

    def alleles_at(self, sites: Sites, aliases: Mapping[str, str]) -> dict[int, set[str]]:
        """For each site at a listed position, the alleles listed there. An empty set allows any."""
        found: dict[int, set[str]] = {}
        for name, run in sites.runs():
            if (entries := self._by_chromosome.get(self._own_key(name, aliases))) is None:
                continue
            (firsts, lasts, alleles), positions = entries, sites.position[run]
            starts, stops = (np.searchsorted(firsts, positions, side) for side in ("left", "right"))
            reach = np.append(-1, np.maximum.accumulate(lasts))  # of any entry that starts at or before a position
            for site in np.flatnonzero(reach[stops] >= positions).tolist():
                here = alleles[starts[site] : stops[site]]
                found[run.start + site] = set(",".join(here).split(",")) if here and all(here) else set()
        return found

    def lacking(self, sites: Sites, region: str | None) -> int:
        """How many listed positions these sites lack, or lack an allele at, within the region if there is one."""
        held: dict[tuple[str, int], set[str]] = {}
        for name, run in sites.runs():
            key, spellings = (
                self._own_key(name, PLINK_NUMBERS),
                np.strings.upper(sites.ref[run] + "," + sites.alt[run]).tolist(),
            )
            for position, alleles in zip(sites.position[run].tolist(), spellings, strict=True):
                held.setdefault((key, position), set()).update(alleles.split(","))
        spans, total = parse_region(region) if region else None, 0
        for name, (firsts, lasts, alleles) in self._by_chromosome.items():
            for first, last, listed in zip(firsts.tolist(), lasts.tolist(), alleles, strict=True):
                if first == last and (spans is None or any(key == name and a <= first <= b for key, a, b in spans)):
                    here = held.get((name, first))
                    total += here is None or not here.issuperset(filter(None, listed.split(",")))
        return total
