"""Reads PLINK 1 .bed, .bim and .fam through bed-reader."""

import shutil
import tempfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from genomator_core.cohort.bounds import Bounds
from genomator_core.cohort.filters import Block
from genomator_core.cohort.formats import text
from genomator_core.cohort.formats.files import InputFile
from genomator_core.cohort.formats.records import UNNAMED_ALT, checked_sites
from genomator_core.cohort.genotypes import chunk_sites
from genomator_core.cohort.packing import MISSING
from genomator_core.cohort.sites import Sites
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError

MAGIC = b"\x6c\x1b"
_CALLS = np.array([[0, 0], [0, 1], [1, 1], [MISSING, MISSING]], np.int8)  # by copies of allele 1


def _rows(file: InputFile, bounds: Bounds, bound: str, control: Control) -> Iterator[tuple[int, list[bytes]]]:
    for count, (number, line, _) in enumerate(text.lines(file.chunks(bounds, control.silent()), bounds), 1):
        bounds.enforce(bound, count)
        fields = line.split(None, 6)
        if len(fields) < 6:
            raise InputError(
                f"Line {number} has {len(fields)} columns, not 6. Export the file again with plink2 --make-bed."
            )
        yield number, fields


def read_fam(file: InputFile, bounds: Bounds, control: Control) -> tuple[str, ...]:
    """Individual IDs, or family and individual together where the IDs alone repeat."""
    with file.blamed():
        ids = [(text.decode(row[0]), text.decode(row[1])) for _, row in _rows(file, bounds, "people", control)]
        if not ids:
            raise InputError("The file has no genotypes: it names no samples. Export it again with its samples.")
        unique = len({person for _, person in ids}) == len(ids)
        return text.sample_names((person if unique else f"{family}_{person}" for family, person in ids), bounds)


def read_bim(file: InputFile, bounds: Bounds, control: Control) -> Sites:
    """Allele 2 is REF and allele 1 is ALT, as plink2 writes them."""
    with file.blamed():
        rows = []
        for number, fields in _rows(file, bounds, "sites", control):
            chromosome, name, _, _, alt, ref = map(text.decode, fields[:6])
            position = text.position(fields[3], number)
            rows.append((chromosome, position, name, "N" if ref in ("0", ".") else ref, "." if alt == "0" else alt))
        return checked_sites(rows, False)


@contextmanager
def _on_disk(file: InputFile) -> Iterator[Path]:
    """bed-reader needs a path, so an upload spends the reading in a private temporary folder."""
    if file.path:
        yield file.path
        return
    with tempfile.TemporaryDirectory(prefix="genomator-") as folder:
        path = Path(folder, "upload.bed")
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


def read_bed(bed: InputFile, samples: tuple[str, ...], sites: Sites, control: Control) -> Generator[Block, None, None]:
    from bed_reader import open_bed

    with bed.open() as stream:
        if stream.read(3) != MAGIC + b"\x01":
            raise InputError("This .bed is compressed or in an old layout. Convert it with plink2 --make-bed.")
    expected = 3 + len(sites) * -(-len(samples) // 4)
    if bed.size != expected:
        raise InputError(
            f"It has {bed.size:,} bytes, but its .bim and .fam call for {expected:,}: it is truncated, or they "
            "belong to another file. Copy all three again."
        )
    size = chunk_sites(len(samples))
    with _on_disk(bed) as path, open_bed(path, iid_count=len(samples), sid_count=len(sites), num_threads=1) as reader:
        for start in range(0, len(sites), size):
            control.report("Reading", start, len(sites))
            part = np.arange(start, min(start + size, len(sites)))
            copies = reader.read(np.s_[:, start : part[-1] + 1], dtype="int8").T
            block = Block(samples, sites.take(part), _CALLS.take(np.where(copies < 0, 3, copies), axis=0))
            block.keep((block.sites.alt != ".") | (copies <= 0).all(axis=1), UNNAMED_ALT)
            yield block
