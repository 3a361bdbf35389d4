"""Which build of a reference genome a header names. Only our own word for it is kept, never the header's text."""

import re

# Each build's names, and the length of its chromosome 1.
_BUILDS = {
    "NCBI36": (rb"ncbi36|hg18|b36", 247_249_719),
    "GRCh37": (rb"grch37|hg19|b37|hs37d5|g1k_v37|assembly19", 249_250_621),
    "GRCh38": (rb"grch38|hg38|b38|hs38(?:dh|d1)?|assembly38", 248_956_422),
    "T2T-CHM13": (rb"chm13(?:v[0-9]+)?", 248_387_328),
    "GRCm38": (rb"grcm38|mm10", 195_471_971),
    "GRCm39": (rb"grcm39|mm39", 195_154_279),
}
_NAMING = re.compile(rb"(?i)##(?:reference|assembly)=(.*)|##contig=<.*\bassembly=([^,>]*)")
_FIRST_LENGTH = re.compile(rb"(?i)##contig=<ID=(?:chr)?1,(?:.*,)?length=([0-9]{1,12})")
_LONGEST_LINE = 2000


class BuildWatcher:
    def __init__(self) -> None:
        self._texts: set[bytes] = set()
        self._lengths: set[int] = set()

    def see(self, line: bytes) -> None:
        if found := _NAMING.match(line[:_LONGEST_LINE]):
            self._texts.add(found[1] or found[2] or b"")
        if found := _FIRST_LENGTH.match(line[:_LONGEST_LINE]):
            self._lengths.add(int(found[1]))

    @property
    def build(self) -> str:
        """Empty unless the header agrees with itself. A lift-over often leaves the old name behind."""
        text = b" ".join(self._texts).lower()
        found = {
            build
            for build, (names, length) in _BUILDS.items()
            if length in self._lengths or re.search(rb"(?<![a-z0-9])(?:%s)(?![a-z0-9])" % names, text)
        }
        return found.pop() if len(found) == 1 else ""
