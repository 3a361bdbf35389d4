"""Reads one cohort from one or more files, telling each one's format by its content."""

import os
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

from genomator_core.cohort.cohort import Cohort, Person, Roster
from genomator_core.reading.assemble import Reading, assemble
from genomator_core.reading.filters import Block, Filters
from genomator_core.reading.formats import bcf, hapt, plink, vcf
from genomator_core.reading.formats.detect import FILESETS, FORMATS, kind_of
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.formats.header import Header
from genomator_core.reading.formats.plink import read_people, read_sites
from genomator_core.reading.formats.records import NO_GT, why_no_genotypes
from genomator_core.reading.size_limits import Bounds, Request
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath

Files = StrPath | InputFile | Iterable[StrPath | InputFile]

_GENOTYPE_KINDS = ("vcf", "bcf", "hapt", "bed", "pgen")


def input_files(files: Files) -> list[InputFile]:
    """The files given, and the rest of any PLINK set on disk that one of them belongs to."""
    given = [InputFile.of(file) for file in ([files] if isinstance(files, str | os.PathLike | InputFile) else files)]
    for file in list(given):
        for suffixes in FILESETS:
            for sibling in map(file.path.with_suffix, suffixes) if file.path and file.path.suffix in suffixes else ():
                if sibling.is_file() and all(sibling != known.path for known in given):
                    given.append(InputFile.of(sibling))
    return given


def _companion(file: InputFile, kind: str, kinds: dict[InputFile, str]) -> InputFile | None:
    """The file of a kind that shares this one's name, or else the only one of its kind."""
    options = [other for other in kinds if kinds[other] == kind]

    def stem(candidate: InputFile) -> tuple[object, str]:
        return candidate.path and candidate.path.parent, PurePath(candidate.name.removesuffix(".gz")).stem

    named = [other for other in options if stem(other) == stem(file)]
    own = next((suffixes for suffixes in FILESETS if file.name.endswith(suffixes[0])), ())
    named.sort(key=lambda other: not other.name.removesuffix(".gz").endswith(own))
    if not named and len(options) > 1:
        raise InputError(
            f"It is unclear which .{kind} file belongs to {excerpt(file.name)}. Give the two the same name."
        )
    return next(iter(named or options), None)


def _fileset(file: InputFile, kinds: dict[InputFile, str]) -> tuple[InputFile, InputFile]:
    """The files of its sites and of its people."""
    sites, people = _companion(file, "bim", kinds), _companion(file, "fam", kinds)
    if not sites or not people:
        _, one, other = FILESETS[kinds[file] == "pgen"]
        raise InputError(
            f"{excerpt(file.name)} needs its {one} and its {other} file, unpacked. Give all three together."
        )
    return sites, people


def _blocks_of(file: InputFile, kinds: dict[InputFile, str], request: Request) -> Generator[Block, None, None]:
    bounds, control = request.bounds, request.control
    chunks, header = file.chunks(bounds, control), None
    if kinds[file] in ("bed", "pgen"):
        of_sites, of_people = _fileset(file, kinds)
        roster = read_people(of_people, bounds, control)
        read = plink.read_bed if kinds[file] == "bed" else plink.read_pgen
        header = Header()
        blocks = read(file, roster, read_sites(of_sites, request, header), request)
    elif kinds[file] == "hapt":
        sites = None
        if legend := _companion(file, "legend", kinds):
            with legend.blamed():
                sites = hapt.read_legend(legend.chunks(bounds, control.silent()), bounds)
        blocks = hapt.read_hapt(chunks, sites, request)
    else:
        blocks = (bcf.read_bcf if kinds[file] == "bcf" else vcf.read_vcf)(chunks, request)

    records = without_gt = 0
    with file.blamed(), closing(chunks), closing(blocks):
        for block in blocks:
            records += len(block.sites) + block.skipped.total()
            without_gt += block.skipped[NO_GT]
            block.header = header = block.header or header
            yield block
        if not records:
            raise InputError("The file has no records: there is a header but no site. Export it again.")
        if records == without_gt:
            remedy = why_no_genotypes(header.formats if header else ())
            raise InputError(f"The file has no genotypes: no record has a GT field. {remedy}")


def _blocks(kinds: dict[InputFile, str], request: Request) -> Generator[Block, None, None]:
    first: tuple[InputFile, set[str]] | None = None
    records = 0
    for file in [file for file in kinds if kinds[file] in _GENOTYPE_KINDS]:
        before = records
        with closing(_blocks_of(file, kinds, request)) as blocks:
            for index, block in enumerate(blocks):
                first = first or (file, set(block.samples))
                if index == 0 and (odd := first[1] ^ set(block.samples)):
                    raise InputError(
                        f"{excerpt(first[0].name)} and {excerpt(file.name)} hold different people: {len(odd):,} are in "
                        "only one of them. Keep those who are in both with --samples, or see bcftools merge."
                    )
                records += len(block.sites) + block.skipped.total()
                block.sites = replace(block.sites, record=block.sites.record + before)
                yield block


def _kinds(given: list[InputFile], bounds: Bounds) -> dict[InputFile, str]:
    kinds = {member: kind_of(member, bounds) for file in given for member in file.unzipped(bounds)}
    if not set(kinds.values()) & set(_GENOTYPE_KINDS):
        names = excerpt(", ".join(file.name for file in kinds) or "The input", 100)
        raise InputError(f"{names}: there are no genotypes here, only what goes with them. Give {FORMATS}.")
    return kinds


def read_roster(files: Files) -> Roster:
    """Everyone in any of the files, without their genotypes."""
    bounds, names, pedigree = Bounds().with_environment(), list[str](), dict[str, Person]()
    for file, kind in (kinds := _kinds(input_files(files), bounds)).items():
        if kind in ("bed", "pgen"):
            roster = read_people(_fileset(file, kinds)[1], bounds, Control())
            names, pedigree = [*names, *roster.names], pedigree | dict(roster.pedigree)
        elif kind in _GENOTYPE_KINDS:
            with file.blamed(), closing(file.chunks(bounds, Control())) as chunks:
                names += {"vcf": vcf.read_names, "bcf": bcf.read_names, "hapt": hapt.read_names}[kind](chunks, bounds)
    return Roster(tuple(dict.fromkeys(names)), pedigree)


def read_genotypes(
    files: Files,
    filters: Filters,
    control: Control,
    bounds: Bounds | None = None,
    *,
    for_attacks: bool = True,
    reading: Reading = Reading.CURRENT,
) -> Cohort:
    bounds = (bounds or Bounds()).with_environment()
    request = Request(bounds, control, filters.samples, as_before=reading.is_old)
    if reading == Reading.FIRST:
        request = request._replace(people=None, phase_sets=False)
    try:
        given = input_files(files)
        with closing(_blocks(_kinds(given, bounds), request)) as blocks:
            cohort = assemble(blocks, filters, bounds, for_attacks, reading)
        return replace(
            cohort, paths=tuple(file.path for file in given if file.path), origin=Origin(tuple(given), filters)
        )
    except MemoryError:
        raise InputError(f"The input does not fit in memory. {bounds.way_round}.") from None


def read_raw(files: Files, filters: Filters, control: Control, bounds: Bounds | None = None) -> Cohort:
    """The filters' people and region, with every record as the files have it."""
    return read_genotypes(files, filters.selection(), control, bounds, for_attacks=False, reading=Reading.RAW)


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a cohort came from, which a release's record must say."""

    files: tuple[InputFile, ...]
    filters: Filters

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        return type(None), ()  # another machine has no use for these files

    @cached_property
    def inputs(self) -> tuple[dict[str, str], ...]:
        return tuple({"name": file.name, "sha256": file.sha256()} for file in self.files)

    @staticmethod
    def of(cohort: Cohort) -> "Origin":
        if not isinstance(cohort.origin, Origin):
            raise InputError("This cohort was not read from files, so no record could remake it. Use read_cohort.")
        return cohort.origin


def within_region(cohort: Cohort, region: str, control: Control) -> Cohort:
    """The same people and labels, read again with this region for a filter."""
    origin = Origin.of(cohort)
    narrowed = read_genotypes(origin.files, replace(origin.filters, region=region), control)
    return replace(narrowed, populations=cohort.populations, quotas=cohort.quotas)
