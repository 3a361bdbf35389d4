"""What the ## lines of a VCF, a BCF or a .pvar say. Of the build, only our own word for it is kept."""

import re
from dataclasses import dataclass, field

from genomator_core.cohort.sites import MAX_POSITION, Genome, chromosome_key, plink_aliases
from genomator_core.reading.formats import text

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
_RECORD = re.compile(rb"(?i)##(contig|FORMAT|PEDIGREE|chrSet)=<(.*)>")
_FIELD = re.compile(r'(\w+)=("[^"]*"|[^,]*)')
_LONGEST_LINE = 2000
_HUMAN_AUTOSOMES = "22"


@dataclass
class Header:
    """It is shown each line in turn."""

    formats: set[str] = field(default_factory=set)  # the keys of FORMAT, declared or met
    parents: dict[str, tuple[str, ...]] = field(default_factory=dict)
    of_manifest: bool = False  # whose alleles come in no order
    _texts: set[bytes] = field(default_factory=set)
    _lengths: dict[str, int | None] = field(default_factory=dict)
    _by_plink: bool = False
    _other_species: bool = False

    def see(self, line: bytes) -> None:
        line = line[:_LONGEST_LINE]
        if found := _NAMING.match(line):
            self._texts.add(found[1] or found[2] or b"")
        self._by_plink |= line.upper().startswith(b"##SOURCE=PLINK")
        if not (found := _RECORD.match(line)):
            return
        fields = {key.lower(): value.strip('"') for key, value in _FIELD.findall(text.decode(found[2]))}
        match found[1].lower(), fields.get("id") or fields.get("child"):
            case b"contig", str(name):
                length = int(given) if re.fullmatch("[0-9]{1,10}", given := fields.get("length", "")) else 0
                key = chromosome_key(name)
                self._lengths[key] = length if 0 < length <= MAX_POSITION else self._lengths.get(key)
            case b"format", str(name):
                self.formats.add(name)
            case b"pedigree", str(name):
                self.parents[name] = tuple(
                    fields[key] for key in ("father", "mother") if fields.get(key, ".") not in ".0"
                )
            case b"chrset", _:
                self._other_species = fields.get("autosomepairct", _HUMAN_AUTOSOMES) != _HUMAN_AUTOSOMES

    @property
    def genome(self) -> Genome:
        """The build is empty unless the header agrees with itself: a lift-over often leaves the old name behind."""
        named, first = b" ".join(self._texts).lower(), self._lengths.get("1")
        found = {
            build
            for build, (names, length) in _BUILDS.items()
            if length == first or re.search(rb"(?<![a-z0-9])(?:%s)(?![a-z0-9])" % names, named)
        }
        # With no reference to hand, PLINK makes a length up from the last variant, which may be one person's.
        made_up = self._by_plink and all(length != first for _, length in _BUILDS.values())
        return Genome(
            found.pop() if len(found) == 1 else "",
            {key: length for key, length in self._lengths.items() if length and not made_up},
            self._other_species or not plink_aliases(self._lengths),
        )
