"""Reads PLINK's genotypes: .bed through bed-reader, and .pgen through pgenlib."""

import shutil
import tempfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from genomator_core.cohort.filters import Block
from genomator_core.cohort.formats import htslib
from genomator_core.cohort.formats.files import InputFile
from genomator_core.cohort.formats.records import UNNAMED_ALT, calls_as_block
from genomator_core.cohort.formats.request import Request
from genomator_core.cohort.genotypes import chunk_sites
from genomator_core.cohort.packing import MISSING
from genomator_core.cohort.roster import Roster, places_of
from genomator_core.cohort.sites import Sites
from genomator_core.support.errors import InputError

MAGIC = b"\x6c\x1b"
_CALLS = np.array([[0, 0], [0, 1], [1, 1], [MISSING, MISSING]], np.int8)  # by copies of allele 1


@contextmanager
def _on_disk(file: InputFile) -> Iterator[Path]:
    """Both libraries need a path, so an upload spends the reading in a private temporary folder."""
    if file.path:
        yield file.path
        return
    with tempfile.TemporaryDirectory(prefix="genomator-") as folder:
        path = Path(folder, "upload")
        with file.open() as source:
            try:
                with path.open("wb") as target:
                    shutil.copyfileobj(source, target)
            except OSError as error:
                raise InputError(
                    f"It cannot be copied to the temporary folder ({error.strerror}). Free some space there, or set "
                    f"TMPDIR."
                ) from None
        yield path


def read_bed(bed: InputFile, roster: Roster, sites: Sites, request: Request) -> Generator[Block, None, None]:
    from bed_reader import open_bed

    kept, everyone = places_of(roster.names, request.people), len(roster.names)
    samples = tuple(roster.names[place] for place in kept)
    with bed.open() as stream:
        if stream.read(3) != MAGIC + b"\x01":
            raise InputError("This .bed is compressed or in an old layout. Convert it with plink2 --make-bed.")
    expected = 3 + len(sites) * -(-everyone // 4)
    if bed.size != expected:
        raise InputError(
            f"It has {bed.size:,} bytes, but its .bim and .fam call for {expected:,}: it is truncated, or they "
            "belong to another file. Copy all three again."
        )
    size = chunk_sites(len(samples))
    with _on_disk(bed) as path, open_bed(path, iid_count=everyone, sid_count=len(sites), num_threads=1) as reader:
        for start in range(0, len(sites), size):
            request.control.report("Reading", start, len(sites))
            part = np.arange(start, min(start + size, len(sites)))
            copies = reader.read(np.s_[kept, start : part[-1] + 1], dtype="int8").T
            block = Block(
                samples,
                sites.take(part),
                _CALLS.take(np.where(copies < 0, 3, copies), axis=0),
                pedigree=roster.pedigree,
            )
            block.keep((block.sites.alt != ".") | (copies <= 0).all(axis=1), UNNAMED_ALT)
            yield block


def read_pgen(pgen: InputFile, roster: Roster, sites: Sites, request: Request) -> Generator[Block, None, None]:
    """Hard calls only: a dosage with none is a missing call."""
    kept, done = places_of(roster.names, request.people), 0
    samples, alleles = tuple(roster.names[place] for place in kept), np.maximum(sites.allele_totals(), 2)
    with _on_disk(pgen) as path, suppress(htslib.DecodeError):
        for ploidies, _, raw in htslib.decode_pgen(path, len(roster.names), alleles, kept, request.control):
            request.control.report("Reading", done, len(sites))
            block = calls_as_block(samples, sites.take(np.arange(done, done + len(raw))), ploidies, raw)
            block.pedigree, done = roster.pedigree, done + len(raw)
            yield block
    if done < len(sites):
        raise InputError(
            "It is truncated or compressed, or its .pvar and .psam belong to another file. Copy all three again, and "
            "check them with plink2 --validate."
        )
