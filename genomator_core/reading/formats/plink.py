"""Reads PLINK 1 and PLINK 2 filesets."""

import shutil
import tempfile
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np

from genomator_core.cohort.cohort import FEMALE, MALE, UNKNOWN, Person, Roster, places_of
from genomator_core.cohort.columns import as_code, tally
from genomator_core.cohort.genotypes import MISSING, chunk_sites
from genomator_core.cohort.sites import Sites
from genomator_core.reading.filters import Block
from genomator_core.reading.formats import htslib, text
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.formats.header import Header
from genomator_core.reading.formats.records import UNNAMED_ALT, calls_as_block, checked_sites, marks_of
from genomator_core.reading.size_limits import Bounds, Request
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError

# Reads the people and the sites of a PLINK fileset: .fam or .psam, and .bim or .pvar.

_FAM = ("FID", "IID", "PAT", "MAT", "SEX", "PHENO")
_BIM = ("CHROM", "ID", "CM", "POS", "ALT", "REF")  # allele 2 is REF, as plink2 writes it
_SEXES = {"1": MALE, "m": MALE, "male": MALE, "2": FEMALE, "f": FEMALE, "female": FEMALE}
_PEDIGREE = {*_FAM[:5], "SID"}
_NO_PARENT = ("0", "-9", "NA", ".")
_MOST_COLUMNS = 100_000
_MOST_COMMENTS = 2_000_000


def _rows(
    file: InputFile,
    columns: tuple[str, ...],
    needed: set[str],
    bound: str,
    bounds: Bounds,
    control: Control,
    header: Header,
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each line's number and cells. A line such as #IID or #CHROM names the columns, in place of those given."""
    count, tabbed_heading = 0, False
    with closing(file.chunks(bounds, control.silent())) as chunks:
        for number, line, _ in text.lines(chunks, bounds):
            if not count and line.startswith((b"##", b"# ")) and number < _MOST_COMMENTS:
                header.see(line)
                continue
            cells = list(map(text.decode, text.cells(line, len(columns), tabbed_heading, _MOST_COLUMNS)))
            if not count and cells[0].upper() in ("#FID", "#IID", "#CHROM"):
                columns = tuple(cell.lstrip("#").upper() for cell in cells)
                tabbed_heading = b" " not in line
                if lacking := needed - set(columns):
                    raise InputError(
                        f"Line {number} names no {min(lacking)} column. Export the file again with plink2."
                    )
                continue
            if not count and columns is _BIM and len(cells) == len(columns) - 1:
                columns = tuple(column for column in columns if column != "CM")  # plink2 does without it
            count += 1
            bounds.enforce(bound, count)
            if len(cells) < len(columns):
                raise InputError(
                    f"Line {number} has {len(cells)} columns, not {len(columns)}. Export the file again with plink2."
                )
            yield number, dict(zip(columns, cells, strict=False))


def read_people(file: InputFile, bounds: Bounds, control: Control) -> Roster:
    """Their names are their individual IDs, or family and individual together where the IDs alone repeat."""
    with file.blamed():
        people, headings = list[Person](), list[str]()
        for _, row in _rows(file, _FAM, {"IID"}, "people", bounds, control, Header()):
            headings = headings or [column for column in row if column not in _PEDIGREE]
            sex, cells = _SEXES.get(as_code(row.get("SEX", "")), UNKNOWN), tuple(map(row.__getitem__, headings))
            parents = tuple(row[column] for column in ("PAT", "MAT") if row.get(column, "0") not in _NO_PARENT)
            people.append(Person(row.get("FID", "0"), row["IID"], sex, cells, parents=parents))
        if not people:
            raise InputError("The file has no genotypes: it names no samples. Export it again with its samples.")
        unique = len({person.individual for person in people}) == len(people)
        names = text.sample_names(
            (each.individual if unique else f"{each.family}_{each.individual}" for each in people), bounds
        )
    codes = {heading: tally(person.cells[place] for person in people) for place, heading in enumerate(headings)}
    by_ids = {(person.family, person.individual): name for name, person in zip(names, people, strict=True)}

    def completed(person: Person) -> Person:
        """A parent's ID counts within the family."""
        parents = tuple(by_ids.get((person.family, each), f"{person.family}\t{each}") for each in person.parents)
        return person._replace(codes=codes, parents=parents)

    return Roster(names, dict(zip(names, map(completed, people), strict=True)))


def read_sites(file: InputFile, request: Request, header: Header) -> Sites:
    with file.blamed():
        rows = []
        for number, row in _rows(file, _BIM, {"POS", "REF", "ALT"}, "sites", request.bounds, request.control, header):
            ref, alt = "N" if row["REF"] in ("0", ".") else row["REF"], "." if row["ALT"] == "0" else row["ALT"]
            marks = marks_of(alt, row.get("FILTER", "."), row.get("INFO", ""), request.as_before)
            # A minus sign is PLINK's way of leaving a variant out.
            position = text.position(row["POS"].removeprefix("-").encode(), number)
            passed = marks[1] and not row["POS"].startswith("-")
            rows.append((row["CHROM"], position, row.get("ID", "."), ref, alt, marks[0], passed))
        return checked_sites(rows, False)


# Reads PLINK's genotypes: .bed through bed-reader, and .pgen through pgenlib.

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
