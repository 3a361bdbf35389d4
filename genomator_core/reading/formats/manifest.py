"""Reads a list of sites from an array's manifest, Illumina's or Affymetrix's, or from any table with like headings."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from genomator_core.cohort.columns import as_code, head
from genomator_core.cohort.variants import other_strand
from genomator_core.reading.formats import text
from genomator_core.reading.formats.header import Header
from genomator_core.reading.site_list import Entry
from genomator_core.reading.size_limits import Bounds
from genomator_core.support.errors import InputError

_CHROMOSOME = ("chr", "chrom", "chromosome")
_POSITION = ("mapinfo", "physicalposition", "position", "pos", "bp")
_NAMED_ALLELES = (("refallele", "altallele"), ("ref", "alt"))
_BUILDS = {"36": b"NCBI36", "37": b"GRCh37", "38": b"GRCh38"}
_NOWHERE = ("", "0", "---", "NA")
_MOST_LINES_ABOVE = 100
_BASES = re.compile("[ACGT]+")


def _cells(line: bytes, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([text.decode(line)], delimiter=delimiter))]
    except csv.Error:
        return []


def _headings(lines: Iterator[tuple[int, bytes]]) -> tuple[list[str], str] | None:
    for _, line in islice(lines, _MOST_LINES_ABOVE):
        for delimiter in ",\t;":
            heads = list(map(head, _cells(line, delimiter)))
            if set(heads) & set(_CHROMOSOME) and set(heads) & set(_POSITION):
                return heads, delimiter
    return None


def _alleles(row: dict[str, str]) -> list[str]:
    """On the forward strand; none where the row does not say what they are there."""
    for ref, alt in _NAMED_ALLELES:
        if ref in row and alt in row:
            named = [row[ref].upper(), *row[alt].upper().replace(" // ", ",").split(",")]
            return named if all(map(_BASES.fullmatch, named)) else []
    probed = row.get("snp", "").strip("[]").upper().split("/")
    if len(probed) == 2 and all(map(_BASES.fullmatch, probed)) and row.get("refstrand") in ("+", "-"):
        return probed if row["refstrand"] == "+" else list(map(other_strand, probed))
    return []


def manifest_entries(
    lines: Iterator[tuple[int, bytes]], bounds: Bounds, header: Header, refusal: str
) -> Iterator[Entry]:
    """Probes with no place are passed over. The `header` is told of any build."""
    if not (found := _headings(lines)):
        raise InputError(f"{refusal} A table needs headings for the chromosome and the position.")
    heads, delimiter = found
    chromosome, position = (next(name for name in names if name in heads) for names in (_CHROMOSOME, _POSITION))
    header.of_manifest, builds = "snp" in heads and "refstrand" in heads, set()
    for count, (number, line) in enumerate(lines, 1):
        if line.lstrip(b'"').startswith(b"["):  # Illumina's controls follow the probes
            break
        bounds.enforce("sites", count)
        row = dict(zip(heads, _cells(line, delimiter), strict=False))
        if any(row.values()) and not {chromosome, position} <= row.keys():
            raise InputError(f"Line {number} has no chromosome or position. Correct it, or copy the file again.")
        if row.get(chromosome, "") not in _NOWHERE and row[position] not in _NOWHERE:
            place = text.position(row[position].removesuffix(".0").encode(), number)
            builds.add(as_code(row.get("genomebuild", "")).partition(".")[0])
            yield Entry(row[chromosome], place, place, ",".join(dict.fromkeys(_alleles(row))))
    for build in builds & _BUILDS.keys():
        header.see(b"##reference=" + _BUILDS[build])
