"""Reads the people and the sites of a PLINK fileset: .fam or .psam, and .bim or .pvar."""

from collections.abc import Iterator
from contextlib import closing

from genomator_core.cohort.bounds import Bounds
from genomator_core.cohort.formats import text
from genomator_core.cohort.formats.files import InputFile
from genomator_core.cohort.formats.records import checked_sites, marks_of
from genomator_core.cohort.roster import FEMALE, MALE, UNKNOWN, Person, Roster
from genomator_core.cohort.sites import Sites
from genomator_core.cohort.traits import as_code
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError

_FAM = ("FID", "IID", "PAT", "MAT", "SEX", "PHENO")
_BIM = ("CHROM", "ID", "CM", "POS", "ALT", "REF")  # allele 2 is REF, as plink2 writes it
_SEXES = {"1": MALE, "m": MALE, "male": MALE, "2": FEMALE, "f": FEMALE, "female": FEMALE}
_PEDIGREE = {*_FAM[:5], "SID"}
_MOST_TRAITS = 30
_MOST_COLUMNS = 1000
_MOST_COMMENTS = 2_000_000


def _rows(
    file: InputFile, columns: tuple[str, ...], needed: set[str], bound: str, bounds: Bounds, control: Control
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each line's number and cells. A line such as #IID or #CHROM names the columns, in place of those given."""
    count, tabbed_heading = 0, False
    with closing(file.chunks(bounds, control.silent())) as chunks:
        for number, line, _ in text.lines(chunks, bounds):
            if not count and line.startswith((b"##", b"# ")) and number < _MOST_COMMENTS:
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
            count += 1
            bounds.enforce(bound, count)
            if len(cells) < len(columns):
                raise InputError(
                    f"Line {number} has {len(cells)} columns, not {len(columns)}. Export the file again with plink2."
                )
            yield number, dict(zip(columns, cells, strict=False))


def _traits(row: dict[str, str]) -> tuple[tuple[str, str], ...]:
    return tuple((column, value) for column, value in row.items() if column not in _PEDIGREE)[:_MOST_TRAITS]


def read_people(file: InputFile, bounds: Bounds, control: Control) -> Roster:
    """Their names are their individual IDs, or family and individual together where the IDs alone repeat."""
    with file.blamed():
        people = [
            Person(row.get("FID", "0"), row["IID"], _SEXES.get(as_code(row.get("SEX", "")), UNKNOWN), _traits(row))
            for _, row in _rows(file, _FAM, {"IID"}, "people", bounds, control)
        ]
        if not people:
            raise InputError("The file has no genotypes: it names no samples. Export it again with its samples.")
        unique = len({person.individual for person in people}) == len(people)
        names = text.sample_names(
            (each.individual if unique else f"{each.family}_{each.individual}" for each in people), bounds
        )
    return Roster(names, dict(zip(names, people, strict=True)))


def read_sites(file: InputFile, bounds: Bounds, control: Control) -> Sites:
    with file.blamed():
        rows = []
        for number, row in _rows(file, _BIM, {"POS", "REF", "ALT"}, "sites", bounds, control):
            ref, alt = "N" if row["REF"] in ("0", ".") else row["REF"], "." if row["ALT"] == "0" else row["ALT"]
            marks = marks_of(alt, row.get("FILTER", "."), row.get("INFO", ""))
            rows.append(
                (row["CHROM"], text.position(row["POS"].encode(), number), row.get("ID", "."), ref, alt, *marks)
            )
        return checked_sites(rows, False)
