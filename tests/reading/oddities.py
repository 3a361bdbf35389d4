"""One named file for each kind of input that users bring, with its right result."""

import bz2
import gzip
import io
import lzma
import re
import struct
import zipfile
import zlib

import numpy as np

from tests.factories import random_calls, vcf_text

CALLS = random_calls(np.random.default_rng(4), 30, 12)
CLEAN = vcf_text(CALLS)
BYTES = CLEAN.encode()
LINES = CLEAN.splitlines(keepends=True)
HEADER = "".join(LINES[:4])


def changed(**fields):
    """The clean file with fields of line 10 (site 1:1685) replaced: pos, alt, keys, or call (the first)."""
    cells = LINES[9].rstrip("\n").split("\t")
    for name, value in fields.items():
        cells[{"chrom": 0, "pos": 1, "ref": 3, "alt": 4, "keys": 8, "call": 9}[name]] = value
    return "".join([*LINES[:9], "\t".join(cells) + "\n", *LINES[10:]]).encode()


def bgzf(content):
    body = zlib.compress(content, wbits=-15)
    head = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 25)
    return head + body + struct.pack("<II", zlib.crc32(content), len(content))


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name.replace("_", ".")), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def with_depth(first):
    def respell(line):
        cells = line.rstrip("\n").split("\t")
        pairs = [("GT", "DP"), *((call, "123456") for call in cells[9:])]
        return "\t".join(cells[:8] + [":".join(pair if first else pair[::-1]) for pair in pairs]) + "\n"

    return (HEADER + "".join(map(respell, LINES[4:]))).encode()


SAME_AS_CLEAN = {
    "blank lines": CLEAN.replace("\n", "\n\n \t\n").encode(),
    "windows": b"\xef\xbb\xbf" + BYTES.replace(b"\n", b"\r\n"),
    "old mac": BYTES.replace(b"\n", b"\r"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "gzip": gzip.compress(BYTES),
    "bgzip": bgzf(BYTES[:700]) + bgzf(BYTES[700:]) + bgzf(b""),
    "bzip2": bz2.compress(BYTES),
    "xz": lzma.compress(BYTES),
    "zip": zipped(cohort_vcf_gz=gzip.compress(BYTES)),
    "no contig lines": "".join(LINES[3:]).encode(),
    "no last newline": BYTES[:-1],
    "trailing tabs": BYTES.replace(b"\n", b"\t\t\n"),
    "unsorted": (HEADER + "".join(LINES[:3:-1])).encode(),
    "latin-1 header": BYTES.replace(b"Genotype", b"G\xe9notype"),
    "other format fields": with_depth(first=True),
    "VCF 4.4 marks": re.sub(rb"\t([01]\|)", rb"\t|\1", BYTES),
    "GT not first": with_depth(first=False),
}

REFUSED = {
    "allele out of range": (changed(call="5|0"), "1:1685 has a call with allele 5"),
    "allele that overflows": (changed(call="65536|0"), "Line 10 has a call with allele 65536"),
    "extra column": (changed(call="0|0\t0|0"), "Line 10 has 22 columns"),
    "bad position": (changed(pos="1,685"), "Line 10 has the position '1,685'"),
    "huge position": (changed(pos="9" * 11), "Line 10 has the position"),
    "bad call": (changed(call="A|C"), "Line 10 .1:1685. has a call that cannot be read"),
    "empty allele": (changed(alt="C,"), "1:1685 has REF 'A' and ALT 'C,'"),
    "cut in last call": (BYTES[:-3], "truncated"),
    "cut after the bar": (BYTES[:-2], "truncated"),
    "cut in a line": (BYTES[:-20], "truncated"),
    "cut in the header": (BYTES[:30], "truncated"),
    "cut at a block": (bgzf("".join(LINES[:20]).encode()), "truncated"),
    "cut gzip": (gzip.compress(BYTES)[:-30], "truncated"),
    "cut zip": (zipped(a_vcf=BYTES)[:-30], "damaged or truncated"),
    "zip that lost a byte": (zipped(cohort_vcf=BYTES)[:60] + zipped(cohort_vcf=BYTES)[61:], "damaged or truncated"),
    "header only": (HEADER.encode(), "no records"),
    "sites only": ("".join("\t".join(line.rstrip().split("\t")[:8]) + "\n" for line in LINES).encode(), "no genotypes"),
    "no GT anywhere": (BYTES.replace(b"\tGT\t", b"\tDS\t"), "no genotypes"),
    "duplicate sample": (BYTES.replace(b"P04", b"P03"), "P03 appears more than once"),
    "two files joined": (BYTES * 2, "second header"),
    "spaces for tabs": (BYTES.replace(b"\t", b" "), "with tabs between"),
    "binary inside": (BYTES[:900] + b"\0" * 9 + BYTES[900:], "binary data"),
    "empty": (b"", "empty"),
    "not genotypes": (b"%PDF-1.4 ...", "No genotypes can be read"),
}
