"""Tells a file's format, by its content where that is possible."""

import re
from contextlib import closing
from pathlib import PurePath

from genomator_core.reading.formats import bcf, hapt, plink, text
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.size_limits import Bounds
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError

FORMATS = "VCF, BCF, .hapt, or a PLINK fileset (.bed, .bim and .fam; or .pgen, .pvar and .psam)"
FILESETS = ((".bed", ".bim", ".fam"), (".pgen", ".pvar", ".psam"))
_PGEN_MODES = (b"\x02", b"\x03", b"\x04", b"\x10", b"\x11", b"\x20", b"\x21")
_BY_NAME = {".bim": "bim", ".pvar": "bim", ".fam": "fam", ".psam": "fam"}  # plain columns, or columns like a VCF's
_TO_VCF = "--export vcf bgz --out converted"
_IMPUTE = "IMPUTE haplotypes", "bcftools convert --haplegendsample2vcf NAME -Oz -o converted.vcf.gz"
_PED = "PLINK's text format", "plink2 --pedmap NAME --make-bed --out converted"
_BGEN = "BGEN", f"plink2 --bgen NAME.bgen ref-first --sample NAME.sample {_TO_VCF}"
_UNREAD = {
    ".hap": _IMPUTE,
    ".haps": ("SHAPEIT haplotypes", f"plink2 --haps NAME.haps ref-first --sample NAME.sample {_TO_VCF}"),
    ".gen": ("Oxford genotypes", f"plink2 --gen NAME.gen ref-first --sample NAME.sample {_TO_VCF}"),
    ".ped": _PED,
    ".map": _PED,
    ".tped": ("PLINK's transposed text format", "plink2 --tfile NAME --make-bed --out converted"),
    ".bgen": _BGEN,
    ".geno": ("EIGENSTRAT genotypes", "EIGENSOFT's convertf, with outputformat: PACKEDPED"),
    ".gds": ("GDS", "SeqArray's seqGDS2VCF, in R"),
}


def _unread(start: bytes, suffix: str) -> tuple[str, str] | None:
    if start[16:20] == b"bgen":
        return _BGEN
    if suffix != ".hapt" and re.match(rb"([01?-]\*?[ \t]+){3,}[01?-]\*?[ \t]*(\r|\n|$)", start[: 1 << 20]):
        return _UNREAD.get(suffix, _IMPUTE)
    return _UNREAD.get(suffix)


def kind_of(file: InputFile, bounds: Bounds) -> str:
    with file.blamed(), closing(file.chunks(bounds, Control())) as chunks:
        start = next(chunks, b"")
        if not start:
            raise InputError("The file is empty. Copy or export it again.")
        if start.startswith(plink.MAGIC):
            return "pgen" if start[2:3] in _PGEN_MODES else "bed"
        for magic, kind in ((bcf.MAGIC, "bcf"), (b"TBI\x01", "index"), (b"CSI\x01", "index")):
            if start.startswith(magic):
                return kind
        if start.startswith(b"\x28\xb5\x2f\xfd"):
            raise InputError("This is compressed with zstd. Decompress it first: zstd -d, or plink2 --zst-decompress.")
        suffix = PurePath(file.name.lower().removesuffix(".gz")).suffix
        if suffix in _BY_NAME:
            return _BY_NAME[suffix]
        if suffix not in (".bgen", ".gds") and start[16:20] != b"bgen":
            head = next(text.as_utf8([start])).lstrip()[:2000]
            if head.lstrip(b'"').upper().startswith((b"##", b"#CHROM")):
                return "vcf"
            if hapt.LEGEND_HEADER.match(head):
                return "legend"
        if unread := _unread(start, suffix):
            raise InputError(
                f"No genotypes can be read from it: it is in a format that is not read here ({unread[0]}). "
                f"Convert it with: {unread[1]}"
            )
        if suffix == ".hapt" or (head and hapt.ROW.fullmatch(head.splitlines()[0])):
            return "hapt"
        raise InputError(
            f"No genotypes can be read from it: it does not start like {FORMATS}. Convert it to one of these."
        )
