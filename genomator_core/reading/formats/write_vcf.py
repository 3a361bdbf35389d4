"""Writes VCF, bgzipped VCF and BCF: coordinates, alleles, extents, GT and a new header, and nothing else."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray

from genomator_core.cohort.genotypes import ABSENT
from genomator_core.cohort.sites import TEXT, Sites, chromosome_key
from genomator_core.cohort.variants import tag, unplaced
from genomator_core.reading.formats import htslib
from genomator_core.support.arrays import Calls, Flags
from genomator_core.support.compiled import loop
from genomator_core.support.control import Control
from genomator_core.version import __version__

_BGZF_MODE: Any = "wb4"  # a third larger than the default level, and more than three times as fast
EXTENT_HEADER = (
    '##INFO=<ID=END,Number=1,Type=Integer,Description="End of the structural variant">',
    '##INFO=<ID=SVLEN,Number=.,Type=Integer,Description="Length of the structural variant">',
)
_TAB, _NEWLINE, _DOT, _BAR, _SLASH, _ZERO = b"\t\n.|/0"


def contig_name(name: str) -> str:
    """Percent-encode whatever could break out of a header line."""
    first, rest = quote(name[0], safe="%"), quote(name[1:], safe="!#$%&*+/:;=?@^|")
    return first + rest


def reference_lines(sites: Sites) -> list[str]:
    """A build can be in its owner's own words."""
    build, lengths = quote(sites.genome.build, safe=" ()+/:"), sites.genome.lengths
    contigs = {contig_name(name): lengths.get(chromosome_key(name)) for name, _ in sites.runs()}
    lines = [f"##contig=<ID={contig}{f',length={length}' if length else ''}>" for contig, length in contigs.items()]
    return [f"##reference={build}", *lines] if build else lines


@loop
def _render(prefixes: NDArray[np.uint8], calls: Calls, phased: Flags, out: NDArray[np.uint8]) -> int:
    """Write each line of `prefixes` followed by its site's calls, and return the length."""
    end, read = 0, 0
    for site in range(len(calls)):
        while prefixes[read] != _NEWLINE:
            out[end] = prefixes[read]
            end, read = end + 1, read + 1
        read += 1
        for person in range(calls.shape[1]):
            for slot in range(calls.shape[2]):
                value = calls[site, person, slot]
                if value == ABSENT:
                    break
                out[end] = _TAB if slot == 0 else _BAR if phased[site] and value >= 0 else _SLASH
                end += 1
                for power in (100, 10):
                    if value >= power:
                        out[end] = _ZERO + value // power % 10
                        end += 1
                out[end] = _DOT if value < 0 else _ZERO + value % 10
                end += 1
        out[end] = _NEWLINE
        end += 1
    return end


def _text(
    sites: Sites, samples: Sequence[str], chunks: Iterable[tuple[slice, Calls]], control: Control
) -> Iterator[bytes]:
    contigs = {name: contig_name(name) for name, _ in sites.runs()}
    header = [
        "##fileformat=VCFv4.2",
        f"##source=genomator-tuner {__version__}",
        *reference_lines(sites),
        *(EXTENT_HEADER if np.any(sites.extent != "") else ()),
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        "\t".join(["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *samples]),
    ]
    yield "".join(f"{line}\n" for line in header).encode()
    for part, calls in chunks:
        control.report("Writing", part.start, len(sites))
        some = sites.take(part)
        names = np.empty(len(some), TEXT)
        for name, run in some.runs():
            names[run] = contigs[name] + "\t"
        tags, info = np.full(len(some), ".", TEXT), np.where(some.extent == "", ".", some.extent)
        for site in np.flatnonzero(unplaced(some)).tolist():
            tags[site] = tag(some, site)
        lines = names + some.position.astype(TEXT) + "\t" + tags + "\t" + some.ref + "\t" + some.alt
        lines += "\t.\t.\t" + info + "\tGT\n"
        prefixes = np.frombuffer("".join(lines.tolist()).encode(), np.uint8)
        out = np.empty(len(prefixes) + 4 * calls.size, np.uint8)
        yield out[: _render(prefixes, calls, some.phased, out)].tobytes()
    control.report("Writing", len(sites), len(sites))


def write_genotypes(
    path: Path, sites: Sites, samples: Sequence[str], chunks: Iterable[tuple[slice, Calls]], control: Control
) -> None:
    """Write straight to `path`, in the format that its name tells. Callers stage it."""
    if path.suffix.lower() == ".bcf":
        plain = path.with_name(f"{path.name}.vcf.gz")
        write_genotypes(plain, sites, samples, chunks, control)
        htslib.convert_to_bcf(plain, path)
        plain.unlink()
        return
    from pysam import BGZFile

    path.touch()  # pysam crashes where it cannot create a file; this raises

    with path.open("wb") if path.suffix.lower() == ".vcf" else BGZFile(str(path), _BGZF_MODE, None) as stream:
        for piece in _text(sites, samples, chunks, control):
            stream.write(piece)


def write_index(path: Path, sites: Sites) -> Path:
    """Index a bgzipped VCF: with tabix, or with CSI where positions pass what tabix can hold."""
    from pysam import tabix_index

    long = bool(sites.position.max(initial=0) >= 2**29 - 2**20)
    index = path.with_name(f"{path.name}.{'csi' if long else 'tbi'}")
    tabix_index(str(path), preset="vcf", index=str(index), csi=long, force=True)
    return index
