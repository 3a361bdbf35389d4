"""What makes two records the same site. Duplicates, joins, checks and audits all ask here.

A *variant* is one ALT allele: its chromosome and position, its REF and ALT without the bases that both end in, and its
length if it is structural. A probe with no known place has only its *tag*.
"""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.genotypes import MISSING
from genomator_core.cohort.sites import UNPLACED, Sites, chromosome_key
from genomator_core.support.arrays import Flags

_TAG = "unplaced-"
_BASES = re.compile(r"[ACGTN]+")
_COMPLEMENT = str.maketrans("ACGT", "TGCA")
_FIELD = re.compile(r"(?:^|;)(END|SVLEN)=((?:-?[0-9]{1,10}|\.)(?:,(?:-?[0-9]{1,10}|\.))*)(?=;|$)")
_NO_VARIANT = re.compile(r"<(NON_REF|\*|X)>")  # a gVCF's END is of a block of reference calls


class Variant(NamedTuple):
    ref: str
    alt: str
    length: int | None = None


def extent_of(alt: str, info: str) -> str:
    """END and SVLEN, of a record with a symbolic allele. Nothing else of INFO is ever kept."""
    if "<" not in alt or "<" not in _NO_VARIANT.sub("", alt):
        return ""
    found = dict(_FIELD.findall(info))
    return ";".join(
        f"{key}={found[key]}" for key in ("END", "SVLEN") if key in found and (key == "SVLEN" or found[key].isdigit())
    )


def extent_for(extent: str, kept: Flags) -> str:
    """For some of a record's ALT alleles."""
    found = dict(_FIELD.findall(extent))
    if len(lengths := found.get("SVLEN", "").split(",")) == len(kept) > 1:
        found["SVLEN"] = ",".join(np.array(lengths)[kept].tolist()) or "."
    return ";".join(f"{key}={value}" for key, value in found.items())


def is_bases(allele: str) -> bool:
    return bool(_BASES.fullmatch(allele.upper()))


def other_strand(allele: str) -> str:
    return allele.translate(_COMPLEMENT)[::-1]


def variants(sites: Sites, site: int) -> list[Variant]:
    (ref, *alts), found = [allele.upper() for allele in sites.alleles(site)], []
    extent = dict(_FIELD.findall(sites.extent[site]))
    lengths = extent.get("SVLEN", ".").split(",")
    for number, alt in enumerate(alts):
        if alt.startswith("<"):
            length = lengths[min(number, len(lengths) - 1)]
            span = int(extent["END"]) - int(sites.position[site]) if "END" in extent else None
            found.append(Variant("", alt, span if length == "." else abs(int(length))))
            continue
        own, bases = ref, is_bases(alt)
        while bases and min(len(own), len(alt)) > 1 and own[-1] == alt[-1]:
            own, alt = own[:-1], alt[:-1]
        found.append(Variant(own, alt))
    return found


def _shared_start(alleles: Sequence[str]) -> int:
    return sum(1 for _ in takewhile(lambda bases: len(set(bases)) == 1, zip(*alleles, strict=False)))


def without_padding(position: int, alleles: Sequence[str]) -> tuple[int, list[str]]:
    """The shortest spelling: less the bases that all the alleles end in, and then those that they start with.

    >>> without_padding(100, ["GGTA", "TGTA", "*"]), without_padding(100, ["CG", "CT"])
    ((100, ['G', 'T', '*']), (101, ['G', 'T']))
    """
    spelled = [allele.upper() for allele in alleles if allele != "*" and not allele.startswith("<")]
    if len(alleles) < 2 or not spelled or not all(map(is_bases, spelled)):
        return position, list(alleles)
    spare = min(map(len, spelled)) - 1
    tail = min(_shared_start([each[::-1] for each in spelled]), spare)
    head = min(_shared_start(spelled), spare - tail) * (position > 0)
    return position + head, [each[head : len(each) - tail] if is_bases(each) else each for each in alleles]


def trimmed(sites: Sites) -> Sites:
    """A record is padded to the length of its longest deletion. Where that allele has been left out, here or before,
    the padding would still spell it, and it may be one person's."""
    padded = np.flatnonzero((np.strings.str_len(sites.ref) > 1) & ~unplaced(sites))
    if not len(padded):
        return sites
    position, ref, alt = sites.position.copy(), sites.ref.copy(), sites.alt.copy()
    for site in padded.tolist():
        # With no END, a symbolic allele's REF may be all that gives its length.
        if sites.extent[site] or "<" not in _NO_VARIANT.sub("", alt[site]):
            position[site], (ref[site], *alts) = without_padding(int(position[site]), sites.alleles(site))
            alt[site] = ",".join(alts) or "."
    return replace(sites, position=position, ref=ref, alt=alt)


def lengths_of(position: int, extent: str) -> set[int]:
    """Those that an END or an SVLEN gives."""
    found = dict(_FIELD.findall(extent))
    lengths = {abs(int(each)) for each in found.get("SVLEN", ".").split(",") if each != "."}
    return lengths | ({int(found["END"]) - position} if "END" in found else set())


def unplaced(sites: Sites) -> Flags:
    """Sites whose coordinates do not tell them apart: at position 0, or on chromosome 0."""
    found: Flags = sites.position == 0
    for name, run in sites.runs():
        found[run] |= chromosome_key(name) == UNPLACED
    return found


def tag(sites: Sites, site: int) -> str:
    """What a release gives an unplaced site as its ID: a digest of the input's ID, or else its record's number."""
    name = str(sites.id[site])
    if re.fullmatch(_TAG + "[0-9a-f]{1,12}", name):
        return name
    return _TAG + (str(sites.record[site] + 1) if name == "." else hashlib.sha256(name.encode()).hexdigest()[:12])


def renumbering(standard: Sites, own: int, follower: Sites, theirs: int) -> list[int] | None:
    """For two records at one position, the standard's number for each of the follower's alleles, or MISSING. None if
    they are different sites. REF and ALT may be swapped only where that cannot turn an insertion into a deletion."""
    wanted, held = variants(standard, own), variants(follower, theirs)
    if not (standard.extent[own] and follower.extent[theirs]):  # a length that one side lacks tells nothing
        wanted, held = ([each._replace(length=None) for each in side] for side in (wanted, held))
    first, second = ([allele.upper() for allele in each] for each in (standard.alleles(own), follower.alleles(theirs)))
    if set(wanted) & set(held) or (not (wanted and held) and first[0] == second[0]):
        return [0, *(wanted.index(each) + 1 if each in wanted else MISSING for each in held)]
    alike = len({*map(len, first + second)}) == 1 and not any(allele.startswith("<") for allele in first + second)
    if alike and (set(first) <= set(second) or set(second) <= set(first)):
        return [first.index(allele) if allele in first else MISSING for allele in second]
    return None


def repeated_sites(sites: Sites, *, in_either_order: bool = True) -> dict[int, int]:
    """Those of some sorted sites that are an earlier one again, each with that one."""
    coordinates, adrift = sites.coordinates(), unplaced(sites)
    repeated, first = {}, dict[object, int]()
    shared = np.flatnonzero(coordinates[1:] == coordinates[:-1])
    for site in np.union1d(shared, shared + 1).tolist():
        held: object = frozenset(own := variants(sites, site)) or sites.ref[site].upper()
        if in_either_order and len(own) == 1 and len(own[0].ref) == len(own[0].alt):
            held = frozenset(own[0][:2])
        identity = (coordinates[site], held, adrift[site] and tag(sites, site))
        if first.setdefault(identity, site) != site:
            repeated[site] = first[identity]
    return repeated
