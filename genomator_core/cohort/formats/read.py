"""Reads one cohort from one or more files, telling each one's format by its content."""

import os
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import PurePath

from genomator_core.cohort.assemble import assemble
from genomator_core.cohort.bounds import Bounds
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.filters import Block, Filters
from genomator_core.cohort.formats import bcf, hapt, plink, text, vcf
from genomator_core.cohort.formats.files import InputFile
from genomator_core.cohort.formats.records import NO_GT
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath

Files = StrPath | InputFile | Iterable[StrPath | InputFile]

_GENOTYPE_KINDS = ("vcf", "bcf", "hapt", "bed")
_FORMATS = "VCF, BCF, .hapt, or PLINK .bed with its .bim and .fam"


def input_files(files: Files) -> list[InputFile]:
    """The files given, and the rest of any PLINK set on disk that one of them belongs to."""
    given = [InputFile.of(file) for file in ([files] if isinstance(files, str | os.PathLike | InputFile) else files)]
    for file in list(given):
        if file.path and file.path.suffix in (".bed", ".bim", ".fam"):
            for sibling in map(file.path.with_suffix, (".bed", ".bim", ".fam")):
                if sibling.is_file() and all(sibling != known.path for known in given):
                    given.append(InputFile.of(sibling))
    return given


def _kind(file: InputFile, bounds: Bounds) -> str:
    with file.blamed(), closing(file.chunks(bounds, Control())) as chunks:
        start = next(chunks, b"")
        if not start:
            raise InputError("The file is empty. Copy or export it again.")
        for magic, kind in ((bcf.MAGIC, "bcf"), (plink.MAGIC, "bed"), (b"TBI\x01", "index"), (b"CSI\x01", "index")):
            if start.startswith(magic):
                return kind
        suffix = PurePath(file.name.lower().removesuffix(".gz")).suffix
        if suffix in (".bim", ".fam"):  # six plain columns each: only the name tells them apart
            return suffix[1:]
        head = next(text.as_utf8([start])).lstrip()[:2000]
        if head.lstrip(b'"').upper().startswith((b"##", b"#CHROM")):
            return "vcf"
        if hapt.LEGEND_HEADER.match(head):
            return "legend"
        if suffix == ".hapt" or (head and hapt.ROW.fullmatch(head.splitlines()[0])):
            return "hapt"
        if start.startswith(b"\x28\xb5\x2f\xfd"):
            raise InputError("This is compressed with zstd. Decompress it first.")
        raise InputError(
            f"No genotypes can be read from it: it does not start like {_FORMATS}. Convert it to one of these."
        )


def _companion(file: InputFile, kind: str, kinds: dict[InputFile, str]) -> InputFile | None:
    """The file of a kind that shares this one's name, or else the only one of its kind."""
    options = [other for other in kinds if kinds[other] == kind]

    def stem(candidate: InputFile) -> tuple[object, str]:
        return candidate.path and candidate.path.parent, PurePath(candidate.name.removesuffix(".gz")).stem

    named = [other for other in options if stem(other) == stem(file)]
    if not named and len(options) > 1:
        raise InputError(
            f"It is unclear which .{kind} file belongs to {excerpt(file.name)}. Give the two the same name."
        )
    return next(iter(named or options), None)


def _blocks_of(
    file: InputFile, kinds: dict[InputFile, str], bounds: Bounds, control: Control
) -> Generator[Block, None, None]:
    chunks = file.chunks(bounds, control)
    if kinds[file] == "bed":
        bim, fam = _companion(file, "bim", kinds), _companion(file, "fam", kinds)
        if not bim or not fam:
            raise InputError(f"{excerpt(file.name)} needs its .bim and its .fam file. Give all three together.")
        blocks = plink.read_bed(
            file, plink.read_fam(fam, bounds, control), plink.read_bim(bim, bounds, control), control
        )
    elif kinds[file] == "hapt":
        sites = None
        if legend := _companion(file, "legend", kinds):
            with legend.blamed():
                sites = hapt.read_legend(legend.chunks(bounds, control.silent()), bounds)
        blocks = hapt.read_hapt(chunks, sites, bounds)
    else:
        blocks = (bcf.read_bcf if kinds[file] == "bcf" else vcf.read_vcf)(chunks, bounds, control)

    records = without_gt = 0
    with file.blamed(), closing(chunks), closing(blocks):
        for block in blocks:
            records += len(block.sites) + block.skipped.total()
            without_gt += block.skipped[NO_GT]
            yield block
        if not records:
            raise InputError("The file has no records: there is a header but no site. Export it again.")
        if records == without_gt:
            raise InputError("The file has no genotypes: no record has a GT field. Call genotypes first.")


def _blocks(kinds: dict[InputFile, str], bounds: Bounds, control: Control) -> Generator[Block, None, None]:
    first: tuple[InputFile, set[str]] | None = None
    records = 0
    for file in [file for file in kinds if kinds[file] in _GENOTYPE_KINDS]:
        before = records
        with closing(_blocks_of(file, kinds, bounds, control)) as blocks:
            for index, block in enumerate(blocks):
                first = first or (file, set(block.samples))
                if index == 0 and (odd := first[1] ^ set(block.samples)):
                    raise InputError(
                        f"{excerpt(first[0].name)} and {excerpt(file.name)} hold different people: {len(odd):,} are in "
                        "only one of them. Files that make one cohort must hold the same people; see bcftools merge."
                    )
                records += len(block.sites) + block.skipped.total()
                block.sites = replace(block.sites, record=block.sites.record + before)
                yield block


def read_genotypes(
    files: Files, filters: Filters, control: Control, bounds: Bounds | None = None, *, for_attacks: bool = True
) -> Cohort:
    bounds = (bounds or Bounds()).with_environment()
    try:
        given = input_files(files)
        kinds = {member: _kind(member, bounds) for file in given for member in file.unzipped(bounds)}
        if not set(kinds.values()) & set(_GENOTYPE_KINDS):
            names = excerpt(", ".join(file.name for file in kinds) or "The input", 100)
            raise InputError(f"{names}: there are no genotypes here, only what goes with them. Give {_FORMATS}.")
        with closing(_blocks(kinds, bounds, control)) as blocks:
            return replace(
                assemble(blocks, filters, bounds, for_attacks), paths=tuple(file.path for file in given if file.path)
            )
    except MemoryError:
        raise InputError(f"The input does not fit in memory. {bounds.way_round}.") from None
