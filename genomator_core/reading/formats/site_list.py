"""Reads a list of sites from VCF, BED, .bim or an array's manifest."""

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from pathlib import PurePath

from genomator_core.cohort.variants import extent_of
from genomator_core.reading.formats import text
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.formats.header import Header
from genomator_core.reading.formats.manifest import manifest_entries
from genomator_core.reading.site_list import Entry, SiteList
from genomator_core.reading.size_limits import Bounds
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath

_FORMATS = "a VCF (its sites alone will do), a BED file named .bed, a PLINK .bim, or an array's manifest as CSV"
_BINARY = {
    b"\x6c\x1b": "This is PLINK's binary .bed, which lists no sites. Give its .bim.",
    b"BPM\x01": "This is Illumina's binary manifest. Give the CSV form of it, which Illumina offers beside it.",
    b"BCF\x02": "This is BCF. Convert it first: bcftools view -G -o sites.vcf",
}
_ALLELE = re.compile(r"[!-+\--~]+")
_UNKNOWN_ALLELES = {".", "0", "N"}
_NEEDED, _WIDTH = 6, 8  # a .bim's columns, and a VCF's up to INFO


def _alleles(*fields: bytes) -> str:
    alleles = [allele.strip() for field in fields for allele in text.decode(field).split(",")]
    if not all(map(_ALLELE.fullmatch, alleles)):  # they are written into a release as they stand
        raise InputError(
            f"A site has the alleles '{excerpt(','.join(alleles))}'. Alleles must be plain text with no spaces; "
            "write . for one that is not known."
        )
    symbolic = alleles[0] == "N" and all(allele.startswith("<") for allele in alleles[1:])
    return "" if _UNKNOWN_ALLELES & set(alleles[symbolic:]) else ",".join(dict.fromkeys(alleles))


def _from_vcf(fields: list[bytes], line: int) -> Entry:
    position = text.position(fields[1], line)
    alleles, info = _alleles(fields[3], fields[4]), text.decode(b"".join(fields[7:8]))
    return Entry(text.decode(fields[0]), position, position, alleles, extent_of(alleles, info))


def _from_bim(fields: list[bytes], line: int) -> Entry:
    position = text.position(fields[3], line)
    return Entry(text.decode(fields[0]), position, position, _alleles(fields[5], fields[4]))


def _from_bed(fields: list[bytes], line: int) -> Entry:
    start, end = text.position(fields[1], line), text.position(fields[2], line)
    if end <= start:
        raise InputError(
            f"Line {line} covers no base. BED counts from 0 and leaves out the end: write position {end} as "
            f"{max(end - 1, 0)} and {end}."
        )
    return Entry(text.decode(fields[0]), start + 1, end)


_READERS = {".vcf": (_from_vcf, 5), ".bim": (_from_bim, 6), ".bed": (_from_bed, 3)}  # with the columns that each needs


def _suffix(file: InputFile) -> str:
    return PurePath(re.sub(r"\.(gz|bgz|bz2|xz)$", "", file.name.lower())).suffix


def _entries(file: InputFile, bounds: Bounds, header: Header) -> Iterator[Entry]:
    with closing(file.chunks(bounds, Control())) as chunks:
        start = next(chunks, b"")
        for magic, refusal in _BINARY.items():
            if start.startswith(magic):
                raise InputError(refusal)
        kind, count, tabbed_heading = _suffix(file), 0, False
        lines = text.lines(chain([start], chunks), bounds)
        for number, line, _ in lines:
            if line.startswith(b"##"):
                header.see(line)
            fields = [field.strip(b'"') for field in text.cells(line, _NEEDED, tabbed_heading, _WIDTH)[:_WIDTH]]
            if fields[0].startswith(b"##fileformat=VCF") or [f.upper() for f in fields[:2]] == [b"#CHROM", b"POS"]:
                kind, tabbed_heading = ".vcf", b" " not in line
            if fields[0].startswith(b"#") or fields[0] in (b"track", b"browser"):
                continue
            if kind not in _READERS:
                rest = chain([(number, line)], (each[:2] for each in lines))
                yield from manifest_entries(rest, bounds, header, f"Its format cannot be told. Give {_FORMATS}.")
                return
            read, columns = _READERS[kind]
            if len(fields) < columns:
                raise InputError(
                    f"Line {number} has {len(fields)} of the {columns} columns of a {kind} file. Part them with tabs."
                )
            count += 1
            bounds.enforce("sites", count)
            if count > 1 or any(field[:1].isdigit() for field in fields[1:]):  # else a row of headings
                yield read(fields, number)


def read_site_list(file: StrPath | InputFile) -> SiteList:
    bounds, file = Bounds().with_environment(), InputFile.of(file)
    entries, header = list[Entry](), Header()
    for member in (members := file.unzipped(bounds)):
        with member.blamed():
            entries += _entries(member, bounds, header)
    if not entries:
        raise InputError(f"{excerpt(file.name)} lists no site. Give {_FORMATS}.")
    any_order = header.of_manifest or ".bim" in map(_suffix, members)
    return SiteList.of(entries, any_order, header.genome.build)
