"""Where the sites are and which alleles they have."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from genomator_core.support.arrays import Flags, Indices
from genomator_core.support.errors import InputError, excerpt, require_range

TEXT = np.dtypes.StringDType()
MAX_POSITION = 2**31 - 2  # what BCF can hold
MAX_REACH = 1_000_000_000
UNNAMED_ALLELE = "<ALT>"  # of sites that came with no alleles
UNPLACED = "0"  # as in PLINK: the chromosome of sites that came with no coordinates

_COLUMNS = ("chromosome", "position", "id", "ref", "alt", "phased", "record", "extent", "passed")
_ALIASES = {"M": "MT"}
PLINK_NUMBERS = {"23": "X", "24": "Y", "25": "XY", "26": "MT"}
_RANKS = {"X": 1000, "Y": 1001, "XY": 1002, "MT": 1003}


def chromosome_key(name: str) -> str:
    """One spelling for a chromosome.

    >>> chromosome_key("chr1") == chromosome_key("1")
    True
    """
    bare = unquote(name).upper().removeprefix("CHR")
    return _ALIASES.get(bare, bare)


def plink_aliases(*cohorts: Iterable[str]) -> Mapping[str, str]:
    """What 23 to 26 stand for, given each cohort's names. In a species with more autosomes they are themselves."""
    for names in cohorts:
        keys = set(map(chromosome_key, names))
        beyond = any(re.fullmatch(r"[0-9]{2,3}", key) and int(key) > 26 for key in keys)
        if beyond or any({number, letters} <= keys for number, letters in PLINK_NUMBERS.items()):
            return {}
    return PLINK_NUMBERS


def aliased(name: str, aliases: Mapping[str, str]) -> str:
    return aliases.get(chromosome_key(name), chromosome_key(name))


def _chromosome_rank(name: str) -> tuple[int, str, str]:
    key = chromosome_key(name)
    return int(key) if re.fullmatch(r"[0-9]{1,3}", key) else _RANKS.get(key, 2000), key, name


@dataclass(frozen=True)
class Genome:
    """What is known of the reference. None of it turns on who is in a cohort, and all of it may be released."""

    build: str = ""  # in our own word for it
    lengths: Mapping[str, int] = field(default_factory=dict)  # by `chromosome_key`
    numbers_are_autosomes: bool = False  # 23 to 26, which in a human genome are PLINK's X, Y, XY and MT


@dataclass(frozen=True, eq=False)
class Sites:
    chromosome: NDArray[Any]
    position: NDArray[np.int32]
    id: NDArray[Any]
    ref: NDArray[Any]
    alt: NDArray[Any]  # comma-separated, as in VCF; "." for none
    phased: Flags
    record: NDArray[np.int32]  # the site's place in the input, to match files that have no coordinates
    extent: NDArray[Any]  # of a structural variant, as INFO has it: "END=900;SVLEN=-800"; or empty
    passed: Flags  # the variant caller's own filters
    genome: Genome = field(default_factory=Genome)

    @staticmethod
    def of(rows: Sequence[tuple[Any, ...]], phased: Flags | bool, first_record: int = 0) -> "Sites":
        """From rows of chromosome, position, ID, REF and ALT; and perhaps of extent and whether they passed."""
        chromosome, position, name, ref, alt, *marks = zip(*rows, strict=True) if rows else ((),) * 5
        extent, passed = marks or ([""] * len(rows), [True] * len(rows))
        return Sites(
            np.array(chromosome, TEXT),
            np.array(position, np.int32),
            np.array(name, TEXT),
            np.array(ref, TEXT),
            np.array(alt, TEXT),
            np.broadcast_to(phased, len(rows)).copy(),
            np.arange(first_record, first_record + len(rows), dtype=np.int32),
            np.array(extent, TEXT),
            np.array(passed, bool),
        )

    @staticmethod
    def join(parts: Sequence["Sites"]) -> "Sites":
        columns: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS}
        return replace(parts[0], **columns)

    def __len__(self) -> int:
        return len(self.position)

    def take(self, which: Indices | Flags | slice) -> "Sites":
        return replace(self, **{name: getattr(self, name)[which] for name in _COLUMNS})

    @property
    def aliases(self) -> Mapping[str, str]:
        return {} if self.genome.numbers_are_autosomes else plink_aliases(name for name, _ in self.runs())

    @property
    def placed(self) -> bool:
        return not len(self) or {self.chromosome[0], self.chromosome[-1]} != {UNPLACED}

    def label(self, site: int) -> str:
        return f"{self.chromosome[site]}:{self.position[site]}"

    def alleles(self, site: int) -> list[str]:
        return [self.ref[site], *([] if self.alt[site] == "." else self.alt[site].split(","))]

    def allele_totals(self) -> Indices:
        """How many alleles each site lists, REF included."""
        return np.where(self.alt == ".", 1, 2 + np.strings.count(self.alt, np.array(",", TEXT)))

    def alt_alleles(self) -> tuple[Indices, NDArray[np.int8]]:
        """For each ALT allele, its site and its number there. A site with no ALT counts as having one."""
        alts = np.maximum(self.allele_totals() - 1, 1)
        site_of = np.repeat(np.arange(len(alts)), alts)
        return site_of, (np.arange(len(site_of)) - np.repeat(np.cumsum(alts) - alts, alts) + 1).astype(np.int8)

    def runs(self) -> list[tuple[str, slice]]:
        """Each unbroken run of one chromosome."""
        edges = [0, *(np.flatnonzero(self.chromosome[1:] != self.chromosome[:-1]) + 1).tolist(), len(self)]
        return [(self.chromosome[a], slice(a, b)) for a, b in pairwise(edges) if a < b]

    def coordinates(self) -> Indices:
        """One number a site that sorts in genome order. Chromosomes are 2**32 apart."""
        runs = self.runs()
        ranks = {name: rank for rank, name in enumerate(sorted({name for name, _ in runs}, key=_chromosome_rank))}
        offsets = np.array([ranks[name] << 32 for name, _ in runs], np.int64)
        return np.repeat(offsets, [run.stop - run.start for _, run in runs]) + self.position

    def on(self, key: str, aliases: Mapping[str, str]) -> Flags:
        return self.within_spans([(key, 0, MAX_POSITION)], aliases)

    def within(self, region: str, aliases: Mapping[str, str] = PLINK_NUMBERS) -> Flags:
        """The sites inside a region such as `chr1`, `1:100-200` or `1:100-200,2`."""
        return self.within_spans(parse_region(region), aliases)

    def within_spans(self, spans: Sequence[tuple[str, int, int]], aliases: Mapping[str, str]) -> Flags:
        inside = np.zeros(len(self), bool)
        for name, run in self.runs():
            for key, start, end in spans:
                if aliased(key, aliases) == aliased(name, aliases):
                    inside[run] |= (self.position[run] >= start) & (self.position[run] <= end)
        return inside


def parse_region(region: str) -> list[tuple[str, int, int]]:
    """Chromosome, first and last position of each part of a region.

    >>> parse_region("chr15:66,185,803-66,547,776, X")[0]
    ('15', 66185803, 66547776)
    """
    spans = []
    for part in re.split(r"[,;\s]+", re.sub(r"(?<=\d),(?=\d{3}(?![\d:]))", "", region.strip().replace("–", "-"))):
        match = re.fullmatch(r"([^:]+)(?::([0-9]{1,12})(-([0-9]{0,12}))?)?", part)
        if match:
            start = int(match[2] or 0)
            end = start if match[2] and not match[3] else int(match[4] or MAX_POSITION)
        if not match or end < start:
            raise InputError(
                f"The region '{excerpt(region)}' cannot be read. Write it as 15, chr15:66185803-66547776, "
                "or several of these with commas between."
            )
        spans.append((chromosome_key(match[1]), min(start, MAX_POSITION + 1), min(end, MAX_POSITION)))
    return spans


def require_reach(reach: int) -> None:
    """A reach counts sites along one chromosome."""
    require_range("The reach", reach, 1, MAX_REACH, whole=True)
